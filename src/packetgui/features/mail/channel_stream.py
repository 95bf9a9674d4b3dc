"""A channel as the line to a mailbox. What passes can be watched in the channel."""

from packetgui.i18n import tr
from packetgui.mail.expect import MailError
from packetgui.session.events import Closed, Phase
from packetgui.station import event_text
from packetgui.station.channel import Channel
from packetgui.station.station import Station
from packetgui.station.transcript import RenderedEntry
from packetgui.text.charsets import decode_whole

_LONGEST_STALL = 600.0
MAX_OPEN_FRAMES = 4
"""A TNC repeats its open frames right after a link reset, before we can stop it. So it gets only a few."""
_AFTER_RETURN = 20.0
"""A message may quote a node's words of return, so a run believes them only after so long a silence."""


class ChannelLine:
    def __init__(self, station: Station, channel: Channel) -> None:
        self._station, self._channel = station, channel
        self._received = bytearray()
        self._unwritten = bytearray()
        self._end: Closed | None = None
        self._is_damaged = False
        channel.transcript.shown.connect(self._on_shown)
        channel.closed.connect(self._on_closed)
        channel.damaged.connect(self._on_damaged)
        channel.is_reserved = True

    def close(self) -> None:
        self._channel.transcript.shown.disconnect(self._on_shown)
        self._channel.closed.disconnect(self._on_closed)
        self._channel.damaged.disconnect(self._on_damaged)
        self._channel.is_reserved = False

    @property
    def has_ended(self) -> bool:
        return self._end is not None

    async def read(self, timeout: float) -> bytes:
        # The box's silence counts only from when it has all that we sent.
        await self._await_delivery()
        if (
            not await self._station.wait_until(self._has_news, min(timeout, _AFTER_RETURN))
            and timeout > _AFTER_RETURN
        ):
            if words := self._channel.position.returned_with:
                raise MailError(tr("The mailbox has ended the link. The node says: {answer}", answer=words))
            await self._station.wait_until(self._has_news, timeout - _AFTER_RETURN)
        return self._take()

    async def wait_for_end(self, seconds: int) -> None:
        """Give the mailbox so long to hang up, or to hand the link back to its node."""
        for _ in range(seconds):
            if await self._station.wait_until(lambda: self._end or self._channel.position.returned_with, 1):
                return

    def write(self, data: bytes) -> None:
        self._check_link()
        self._unwritten += data
        self._feed()
        self._channel.show_own(decode_whole(data))

    async def drain(self) -> bytes:
        await self._await_delivery()
        return self._take()

    def _has_news(self) -> bool:
        return bool(self._received or self._end or self._is_damaged)

    def _take(self) -> bytes:
        data = bytes(self._received)
        self._received.clear()
        if self._is_damaged or not data:
            self._check_link()
        return data

    def _may_feed(self) -> bool:
        return bool(self._unwritten) and self._channel.open_frames < MAX_OPEN_FRAMES

    def _feed(self) -> None:
        if self._may_feed():
            size = (MAX_OPEN_FRAMES - self._channel.open_frames) * self._channel.frame_length
            self._channel.send(bytes(self._unwritten[:size]))
            del self._unwritten[:size]

    async def _await_delivery(self) -> None:
        """Return when the box has all that was written, or as soon as there is news from it."""

        def is_over() -> bool:
            is_calling = self._channel.progress.phase is Phase.CALLING
            return self._has_news() or not (is_calling or self._channel.open_frames or self._unwritten)

        while not is_over():
            self._feed()
            before = self._channel.progress.delivered
            await self._station.wait_until(lambda: is_over() or self._may_feed(), _LONGEST_STALL)
            if not (is_over() or self._may_feed()) and self._channel.progress.delivered == before:
                raise MailError(tr("The mailbox has stopped answering."))

    def _check_link(self) -> None:
        if self._is_damaged:
            raise MailError(tr("Data may have been damaged on the way, so the run has stopped."))
        if self._end:
            raise MailError(event_text.closed(self._end) + ".")

    def _on_shown(self, shown: RenderedEntry) -> None:
        if isinstance(shown.entry.content, bytes) and not self._end:
            self._received += shown.entry.content

    def _on_damaged(self) -> None:
        """After a link reset the box may be at its prompt, and would take our text for commands."""
        self._is_damaged = True
        self._unwritten.clear()
        self._channel.withdraw(self._channel.open_frames)
        # Only the second request makes a TNC drop the frames that it holds.
        self._channel.disconnect()
        self._channel.disconnect()

    def _on_closed(self, event: Closed) -> None:
        self._end = self._end or event
