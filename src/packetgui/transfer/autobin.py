"""This module sends and receives files with AutoBIN: a header line, `#OK#`, and then the file's bytes."""

import re

from packetgui.transfer.autobin_header import ABORT, ACCEPT, REFUSE, Header, is_abort
from packetgui.transfer.common import crc
from packetgui.transfer.protocol import Failure, FileReceiver, FileSender, Offer, Stage, looks_like_text
from packetgui.transfer.yapp import START

_LONGEST_LINE = 300
_SUCCESS_LINE = re.compile(rb"BIN-RX OK *#?([0-9]{1,5})?|AutoBIN-receive finished|Autobin RX finished")
_FAILURE_LINE = re.compile(rb"CRC-Error|AutoBIN-receive not successful|CRC check FAILED")


class AutoBinSender(FileSender):
    """An AutoBinSender sends one file with AutoBIN."""

    name = "AutoBIN"

    def __init__(self, offer: Offer, data: bytes) -> None:
        super().__init__(offer, data)
        self._crc = crc(data)
        self._line = b""
        # The header must begin a line and a frame.
        self.outbox.append(Header(len(data), self._crc, offer.stamp, offer.name).encode() + b"\r")

    def receive(self, frame: bytes) -> bytes:
        *lines, self._line = re.split(rb"[\r\n]", self._line[:_LONGEST_LINE] + frame)
        for line in lines:
            self._on_line(line)
        return frame

    def _on_line(self, line: bytes) -> None:
        if self.stage in (Stage.DONE, Stage.FAILED):
            return
        if line.startswith(ABORT.strip()):
            self._fail(Failure.CANCELLED_BY_PEER)
        elif self.stage is Stage.WAITING and line.startswith(ACCEPT):
            self.stage = Stage.TRANSFERRING if self._data else Stage.CLOSING
        elif self.stage is Stage.WAITING and line.startswith(REFUSE):
            self._fail(Failure.REFUSED_BY_PEER, line[len(REFUSE) :])
        elif self.stage is Stage.WAITING and Header.parse(line):
            self._fail(Failure.UNEXPECTED_DATA)  # Both have offered at once.
        elif self.stage is Stage.CLOSING and line.startswith(b"//"):
            self.stage = Stage.DONE  # The peer has gone on without a closing line.
        elif self.stage is Stage.CLOSING and _FAILURE_LINE.search(line):
            self._fail(Failure.BAD_CHECKSUM)
        elif self.stage is Stage.CLOSING and (success := _SUCCESS_LINE.search(line)):
            # FBB says OK with whatever CRC it has found.
            self.stage = Stage.DONE
            if success[1] and int(success[1]) != self._crc:
                self._fail(Failure.BAD_CHECKSUM)

    def next_frame(self, room: int) -> bytes:
        if self.stage is not Stage.TRANSFERRING:
            return b""
        frame = self._take(room)
        if is_abort(frame):  # The peer would take this piece of the file for an abort.
            frame = frame[:-1]
            self.position = self.position - 1
        if self.position == len(self._data):
            self.stage = Stage.CLOSING
        return frame

    def cancel(self, reason: bytes = b"") -> None:
        self.outbox.append(ABORT)
        self._fail(Failure.CANCELLED)


class AutoBinReceiver(FileReceiver):
    """An AutoBinReceiver receives the file that an AutoBIN header has announced."""

    name = "AutoBIN"

    def __init__(self, header: Header, reports: bool) -> None:
        """Send a closing line only if `reports` is set, as a BBS would take it for a command."""
        super().__init__()
        self.offer = Offer(header.name, header.size, header.stamp)
        self.stage = Stage.OFFERED
        self._header = header
        self._reports = reports
        self._remaining = header.size

    def accept(self, fragment: bytes = b"") -> None:
        self.outbox.append(ACCEPT + b"\r")
        self.stage = Stage.TRANSFERRING
        self.receive(b"")

    def receive(self, frame: bytes) -> bytes:
        if is_abort(frame):
            self.expects_leftovers = False
            if self.stage in (Stage.OFFERED, Stage.TRANSFERRING):
                self._fail(Failure.CANCELLED_BY_PEER)
            return b""
        if self.expects_leftovers and (frame == START or Header.parse(frame)):
            self.expects_leftovers = False
        if self.stage is Stage.OFFERED and frame.strip():
            self._fail(Failure.UNEXPECTED_DATA)  # What looked like a header was only a line of text.
        if self.stage is not Stage.TRANSFERRING and not self.expects_leftovers:
            return frame
        ours = frame[: self._remaining]
        rest = frame[self._remaining :]
        self._remaining -= len(ours)
        if self.expects_leftovers:
            # Nothing marks where a sender has stopped.
            self.expects_leftovers = self._remaining > 0
            return frame if self._remaining and looks_like_text(frame) else rest
        self._append(ours)
        if not self._remaining:
            self._check()
        return rest

    def _check(self) -> None:
        self.stage = Stage.RECEIVED
        if self._header.crc not in (None, crc(bytes(self.data))):
            if self._reports:
                self.outbox.append(b"CRC-Error\r")
            self._fail(Failure.BAD_CHECKSUM)

    def confirm(self) -> None:
        if self._reports:
            self.outbox.append(b"BIN-RX OK #%d\r" % crc(bytes(self.data)))
        self.stage = Stage.DONE

    def cancel(self, reason: bytes = b"") -> None:
        self.outbox.append(REFUSE + reason + b"\r" if self.stage is Stage.OFFERED else ABORT)
        self.expects_leftovers = self.stage is Stage.TRANSFERRING
        self._fail(Failure.CANCELLED)
