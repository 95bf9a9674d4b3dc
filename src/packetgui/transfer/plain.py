"""This module sends and receives text and binary files without any protocol."""

import re

from packetgui.transfer.protocol import Failure, FileReceiver, FileSender, Offer, Stage

_END_OF_TEXT = re.compile(rb"\x1a\r?|(?<![^\r\n])//(?:END|CLOSE) *\r", re.IGNORECASE)
_LONGEST_MARK = 20


class PlainSender(FileSender):
    """A PlainSender sends the bytes of a file, and nothing else."""

    def __init__(self, offer: Offer, data: bytes, is_text: bool) -> None:
        super().__init__(offer, data)
        self.name = "text" if is_text else "binary"
        self.stage = Stage.TRANSFERRING

    def next_frame(self, room: int) -> bytes:
        frame = self._take(room) if self.stage is Stage.TRANSFERRING else b""
        if self.stage is Stage.TRANSFERRING and self.position == len(self._data):
            self.stage = Stage.DONE
        return frame

    def receive(self, frame: bytes) -> bytes:
        return frame

    def cancel(self, reason: bytes = b"") -> None:
        self._fail(Failure.CANCELLED)


class PlainReceiver(FileReceiver):
    """A PlainReceiver takes all data until `finish` is called. A text also ends at Ctrl+Z or a line //END."""

    def __init__(self, name: bytes, is_text: bool, is_upload: bool = False) -> None:
        """Set `is_upload` if the peer asked to send the file.

        An upload is complete only with its end mark, and the peer is told if it is refused.
        """
        super().__init__()
        self.name = "text" if is_text else "binary"
        self.offer = Offer(name, None)
        self.stage = Stage.OFFERED
        self._is_text = is_text
        self.is_upload = is_upload
        self._tail = b""

    def accept(self, fragment: bytes = b"") -> None:
        self.stage = Stage.TRANSFERRING

    def receive(self, frame: bytes) -> bytes:
        if self.expects_leftovers:
            self._tail = self._tail[-_LONGEST_MARK:] + frame
            end = _END_OF_TEXT.search(self._tail)
            self.expects_leftovers = not end
            return self._tail[end.end() :] if end else b""
        if self.stage is not Stage.TRANSFERRING:
            return frame
        self._append(frame)
        start = max(0, len(self.data) - len(frame) - _LONGEST_MARK)
        if self._is_text and (end := _END_OF_TEXT.search(self.data, start)):
            rest = bytes(self.data[end.end() :])
            del self.data[end.start() :]
            self.finish()
            return rest
        return b""

    def finish(self) -> None:
        """Treat the data that has arrived as the whole file."""
        self.stage = Stage.RECEIVED
        self.position = len(self.data)

    def confirm(self) -> None:
        self.stage = Stage.DONE

    def cancel(self, reason: bytes = b"") -> None:
        if self.is_upload:
            self.outbox.append(b"Not stored: %s\r" % (reason or b"Cancelled"))
            self.expects_leftovers = self.stage is Stage.TRANSFERRING
        self._fail(Failure.CANCELLED)
