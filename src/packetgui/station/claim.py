"""This module gives one owner, such as a mail run or a file transfer, the bytes of a channel's link."""

from collections.abc import Callable
from typing import Protocol

from packetgui.errors import PacketError
from packetgui.i18n import tr
from packetgui.session.events import Closed, Phase, Progress
from packetgui.station import event_text

MAX_OPEN_FRAMES = 4
"""A TNC repeats its open frames right after a link reset, before we can stop it. So it gets only a few."""
_LONGEST_STALL = 600.0


class LinkLostError(PacketError):
    """A claimed link was reset, has ended, or has stopped taking data."""


class ClaimedChannel(Protocol):
    """This is the part of a Channel that a Claim uses."""

    progress: Progress

    @property
    def frame_length(self) -> int: ...
    @property
    def open_frames(self) -> int: ...
    def send(self, data: bytes) -> None: ...
    def show(self, data: bytes) -> None: ...
    def abort(self) -> None: ...
    async def wait_until(self, condition: Callable[[], object], timeout: float | None = None) -> bool: ...


class Claim:
    """A Claim is a byte stream on one link. Its methods raise LinkLostError once the link is reset or gone.

    The stream's bytes are shown in the channel as they pass. An owner that needs whole frames, or decides
    what is shown, gives `on_frame` and gets each frame there in place of `read`.
    """

    def __init__(
        self, channel: ClaimedChannel, refusal: str, on_frame: Callable[[bytes], None] | None
    ) -> None:
        self.refusal = refusal
        """This tells the operator why nothing can be typed now. While it is empty, typing is allowed."""
        self.is_active = True
        """This turns false when the owner releases the claim, or when the link ends."""
        self.closed: Closed | None = None
        """This says how the link has ended."""
        self._channel = channel
        self._on_frame = on_frame
        self._received = bytearray()
        self._unwritten = bytearray()
        self._is_damaged = False

    @property
    def is_stream(self) -> bool:
        return self._on_frame is None

    def release(self) -> None:
        """Give the channel back to the operator."""
        self.is_active = False

    def write(self, data: bytes) -> None:
        """Queue data. It leaves a few frames at a time, while the owner waits in `read`."""
        self._check_link()
        self._unwritten += data
        self._feed()

    async def read(self, timeout: float) -> bytes:
        """Return what has arrived, or nothing after a silence of `timeout` seconds.

        The silence counts from when the other station has all that was written. What arrived before the
        link ended is still returned, but not what arrived before a reset.
        """
        await self._wait_for_delivery()
        if timeout:
            await self._channel.wait_until(self._has_news, timeout)
        data = bytes(self._received)
        self._received.clear()
        if self._is_damaged or not data:
            self._check_link()
        return data

    def on_data(self, data: bytes) -> None:
        """Take a frame from the channel."""
        if self._on_frame:
            self._on_frame(data)
        else:
            self._received += data
            self._channel.show(data)

    def on_damaged(self) -> None:
        """End a stream's link, since after a reset the other end may take our data for commands."""
        self._is_damaged = True
        self._unwritten.clear()
        if self.is_stream:
            self._channel.abort()

    def on_closed(self, event: Closed) -> None:
        self.closed = event
        self.is_active = False

    def _has_news(self) -> bool:
        return bool(self._received or self.closed or self._is_damaged)

    def _may_feed(self) -> bool:
        return bool(self._unwritten) and self._channel.open_frames < MAX_OPEN_FRAMES

    def _feed(self) -> None:
        if self._may_feed():
            size = (MAX_OPEN_FRAMES - self._channel.open_frames) * self._channel.frame_length
            self._channel.send(bytes(self._unwritten[:size]))
            del self._unwritten[:size]

    async def _wait_for_delivery(self) -> None:
        """Return when the other station has all that was written, or as soon as there is news from it."""
        channel = self._channel

        def is_over() -> bool:
            is_calling = channel.progress.phase is Phase.CALLING
            return self._has_news() or not (is_calling or channel.open_frames or self._unwritten)

        while not is_over():
            self._feed()
            delivered = channel.progress.delivered
            can_go_on = await channel.wait_until(lambda: is_over() or self._may_feed(), _LONGEST_STALL)
            if not can_go_on and channel.progress.delivered == delivered:
                raise LinkLostError(tr("The other station has stopped answering."))

    def _check_link(self) -> None:
        if self._is_damaged:
            raise LinkLostError(tr("Data may have been damaged on the way, so the run has stopped."))
        if self.closed:
            raise LinkLostError(event_text.closed(self.closed).removesuffix(".") + ".")
