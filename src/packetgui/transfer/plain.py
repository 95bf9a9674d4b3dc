"""Text and binary files without a protocol: the peer is told nothing."""

import re

from packetgui.transfer.protocol import Failure, Offer, Receiver, Sender, Stage

_END_OF_TEXT = re.compile(rb"\x1a\r?|(?<![^\r\n])//(?:END|CLOSE) *\r", re.IGNORECASE)
_LONGEST_MARK = 20


class PlainSender(Sender):
    def __init__(self, offer: Offer, data: bytes, is_text: bool) -> None:
        super().__init__(offer, data)
        self.name, self.stage = "text" if is_text else "binary", Stage.MOVING

    def next_frame(self, room: int) -> bytes:
        frame = self._take(room) if self.stage is Stage.MOVING else b""
        if self.stage is Stage.MOVING and self.position == len(self._data):
            self.stage = Stage.DONE
        return frame

    def receive(self, frame: bytes) -> bytes:
        return frame

    def cancel(self, reason: bytes = b"") -> None:
        self._fail(Failure.CANCELLED)


class PlainReceiver(Receiver):
    """Binary takes all until `finish`. A text also ends at Ctrl+Z or a line //END."""

    def __init__(self, name: bytes, is_text: bool) -> None:
        super().__init__()
        self.name, self.offer, self.stage = "text" if is_text else "binary", Offer(name, None), Stage.OFFERED
        self._is_text = is_text

    def accept(self, fragment: bytes = b"") -> None:
        self.stage = Stage.MOVING

    def receive(self, frame: bytes) -> bytes:
        if self.stage is not Stage.MOVING:
            return frame
        self._keep(frame)
        start = max(0, len(self.data) - len(frame) - _LONGEST_MARK)
        if self._is_text and (end := _END_OF_TEXT.search(self.data, start)):
            rest = bytes(self.data[end.end() :])
            del self.data[end.start() :]
            self.finish()
            return rest
        return b""

    def finish(self) -> None:
        self.stage, self.position = Stage.RECEIVED, len(self.data)

    def confirm(self) -> None:
        self.stage = Stage.DONE

    def cancel(self, reason: bytes = b"") -> None:
        self._fail(Failure.CANCELLED)
