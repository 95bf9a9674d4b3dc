"""This module notices that the other station offers a file by AutoBIN or YAPP."""

from packetgui.station.channel import Channel
from packetgui.transfer.autobin import AutoBinReceiver
from packetgui.transfer.autobin_header import Header
from packetgui.transfer.protocol import FileReceiver
from packetgui.transfer.yapp import START, YappReceiver


class OfferWatch:
    """An OfferWatch finds the offer at the end of a frame, where a sender stops to wait for our answer."""

    def __init__(self, channel: Channel) -> None:
        self._channel = channel
        self._sent_remote_command = False
        channel.opened.connect(lambda event: self._on_typed(""))
        channel.typed.connect(self._on_typed)

    def sees_offer(self, frame: bytes) -> bool:
        return self._ends_in_yapp_start(frame) or self._autobin_header(frame) is not None

    def take(self, frame: bytes) -> FileReceiver | None:
        """Give the frame's text to the channel, and return a receiver for the offer that ends it, if any."""
        channel = self._channel
        if self._ends_in_yapp_start(frame):
            channel.dispatch(frame.removesuffix(START))
            channel.lines.unfinished = b""
            return YappReceiver()
        header = self._autobin_header(frame)
        channel.dispatch(frame)
        is_terminal = (channel.has_caller or self._sent_remote_command) and not channel.is_service
        return AutoBinReceiver(header, is_terminal) if header else None

    def _on_typed(self, text: str) -> None:
        self._sent_remote_command = text.startswith("//")

    def _ends_in_yapp_start(self, frame: bytes) -> bool:
        text = self._channel.lines.unfinished + frame
        return START in (frame, text) or text.endswith((b"\r" + START, b"\n" + START))

    def _autobin_header(self, frame: bytes) -> Header | None:
        if not frame.endswith((b"\r", b"\n")):
            return None
        lines = frame.splitlines()
        if len(lines) > 1:
            return Header.parse(lines[-1])
        # A header in a frame of its own counts even behind a prompt that has no line end.
        return Header.parse(frame) or Header.parse(self._channel.lines.unfinished + lines[0])
