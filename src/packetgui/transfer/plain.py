"""Text and binary files without a protocol: the peer is told nothing."""

import re

from packetgui.transfer.protocol import Failure, FileReceiver, FileSender, Offer, Stage

_END_OF_TEXT = re.compile(rb"\x1a\r?|(?<![^\r\n])//(?:END|CLOSE) *\r", re.IGNORECASE)
_LONGEST_MARK = 20


class PlainSender(FileSender):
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


class PlainReceiver(FileReceiver):
    """Binary takes all until `finish`. A text also ends at Ctrl+Z or a line //END."""

    def __init__(self, name: bytes, is_text: bool, is_upload: bool = False) -> None:
        """An upload is the peer's wish: only its end mark makes it whole, and a refusal is told."""
        super().__init__()
        self.name, self.offer, self.stage = "text" if is_text else "binary", Offer(name, None), Stage.OFFERED
        self._is_text, self.is_upload = is_text, is_upload
        self._tail = b""

    def accept(self, fragment: bytes = b"") -> None:
        self.stage = Stage.MOVING

    def receive(self, frame: bytes) -> bytes:
        if self.expects_leftovers:
            self._tail = self._tail[-_LONGEST_MARK:] + frame
            self.expects_leftovers = not (end := _END_OF_TEXT.search(self._tail))
            return self._tail[end.end() :] if end else b""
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
        if self.is_upload:
            self.outbox.append(b"Not stored: %s\r" % (reason or b"Cancelled"))
            self.expects_leftovers = self.stage is Stage.MOVING
        self._fail(Failure.CANCELLED)
