"""A channel as the line to a mailbox. What passes can be watched in the channel."""

from packetgui.host.events import Closed, Phase
from packetgui.i18n import tr
from packetgui.mail.dialogue import MailError
from packetgui.station import wording
from packetgui.station.channel import Channel
from packetgui.station.station import Station
from packetgui.station.transcript import Shown
from packetgui.text.charsets import decode_whole

_LONGEST_STALL = 600.0


class ChannelLine:
    def __init__(self, station: Station, channel: Channel) -> None:
        self._station, self._channel = station, channel
        self._received = bytearray()
        self._end: Closed | None = None
        channel.transcript.shown.connect(self._on_shown)
        channel.closed.connect(self._on_closed)
        channel.is_reserved = True

    def close(self) -> None:
        self._channel.transcript.shown.disconnect(self._on_shown)
        self._channel.closed.disconnect(self._on_closed)
        self._channel.is_reserved = False

    @property
    def has_ended(self) -> bool:
        return self._end is not None

    async def read(self, timeout: float) -> bytes:
        # The box's silence counts only from when it has all that we sent.
        await self._await_delivery(or_data=True)
        await self._station.wait_until(lambda: self._received or self._end, timeout)
        if self._channel.may_be_damaged:
            raise MailError(tr("Data may have been damaged on the way, so the run has stopped."))
        data = bytes(self._received)
        self._received.clear()
        if not data:
            self._check_link()
        return data

    def write(self, data: bytes) -> None:
        self._check_link()
        self._channel.send(data)
        self._channel.show_own(decode_whole(data))

    async def drain(self) -> None:
        await self._await_delivery(or_data=False)
        self._check_link()

    async def _await_delivery(self, or_data: bool) -> None:
        def is_over() -> bool:
            progress = self._channel.progress
            is_open = progress.phase is Phase.CALLING or progress.unsent or progress.unacknowledged
            return not is_open or bool(self._end or (or_data and self._received))

        while not is_over():
            before = self._channel.progress.delivered
            if (
                not await self._station.wait_until(is_over, _LONGEST_STALL)
                and self._channel.progress.delivered == before
            ):
                raise MailError(tr("The mailbox has stopped answering."))

    def _check_link(self) -> None:
        if self._end:
            raise MailError(wording.closed(self._end) + ".")

    def _on_shown(self, shown: Shown) -> None:
        if isinstance(shown.entry.content, bytes) and not self._end:
            self._received += shown.entry.content

    def _on_closed(self, event: Closed) -> None:
        self._end = self._end or event
