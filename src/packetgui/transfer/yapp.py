"""YAPP and YAPP-C, with resume. Its packets are a byte stream, but each of ours is one frame."""

import re
from abc import abstractmethod

from packetgui.transfer.protocol import (
    Failure,
    FileReceiver,
    FileSender,
    Offer,
    Protocol,
    Stage,
    looks_like_text,
)

START, _READY, _ACCEPT, _ACCEPT_SUMS = b"\x05\x01", b"\x06\x01", b"\x06\x02", b"\x06\x06"
_FILE_END, _FILE_END_OK, _END, _END_OK, _CANCEL_OK = (
    b"\x03\x01",
    b"\x06\x03",
    b"\x04\x01",
    b"\x06\x04",
    b"\x06\x05",
)
_HEADER, _DATA, _TEXT, _REFUSE, _CANCEL = 0x01, 0x02, 0x10, 0x15, 0x18
_SHORT, _COUNTED = b"\x03\x04\x05\x06", (_HEADER, _DATA, _TEXT, _REFUSE, _CANCEL)
_LONGEST_DATA = 250
"""LinBPQ fails on 256."""
_HEADER_FIELDS = re.compile(rb"([^\0]*)\0 *([0-9]{1,12}) *(?:\0 *([0-9A-Fa-f]{8})?.*)?", re.DOTALL)
_RESUME = re.compile(rb"R\0 *([0-9]{1,12})(?:\0(C)?.*)?", re.DOTALL)


def _packet(kind: int, body: bytes) -> bytes:
    return bytes([kind, len(body)]) + body


class _Yapp(Protocol):
    name = "YAPP"
    _buffer = b""
    _has_sums = False

    def receive(self, frame: bytes) -> bytes:
        self._buffer, text = self._buffer + frame, b""
        while self._buffer and (self.stage not in (Stage.DONE, Stage.FAILED) or self.expects_leftovers):
            kind = self._buffer[0]
            if kind not in _SHORT and kind not in _COUNTED:
                text += self._on_stray()
            elif len(self._buffer) < (size := self._packet_size()):
                return text
            else:
                packet, self._buffer = self._buffer[:size], self._buffer[size:]
                text += packet[2:] if kind == _TEXT else b""
                self._dispatch(packet)
        rest, self._buffer = self._buffer, b""
        return text + rest

    def _packet_size(self) -> int:
        kind, length = self._buffer.ljust(2, b"\1")[:2]
        return 2 if kind in _SHORT else 2 + (length or 256) + self._has_sums if kind == _DATA else 2 + length

    def _on_stray(self) -> bytes:
        """Before the peer has begun, text passes. Later it means that the peer has given up."""
        if self.stage is Stage.WAITING and not self._has_begun:
            text = re.match(rb"[^\x01-\x06\x10\x15\x18]+", self._buffer)
            assert text
            self._buffer = self._buffer[text.end() :]
            return text[0]
        if self.expects_leftovers:
            self.expects_leftovers = False
        elif looks_like_text(self._buffer):
            self._fail(Failure.CANCELLED_BY_PEER)
        else:
            self._abort(Failure.OUT_OF_STEP, b"Unexpected data")
        return b""

    def _dispatch(self, packet: bytes) -> None:
        if packet[0] == _CANCEL:
            # LinBPQ's has no length, and it would take our answer for a command.
            self.outbox += [_CANCEL_OK] * bool(packet[1])
            self.expects_leftovers = False
            if self.stage is not Stage.FAILED:
                self._fail(Failure.CANCELLED_BY_PEER, packet[2:])
        elif self.expects_leftovers:
            self.expects_leftovers = packet != _CANCEL_OK
        elif packet[0] != _TEXT and not self._on_packet(packet):
            self._abort(Failure.OUT_OF_STEP, b"Unexpected packet")

    def cancel(self, reason: bytes = b"") -> None:
        self._abort(Failure.CANCELLED, reason or b"Cancelled")

    def _abort(self, failure: Failure, reason: bytes) -> None:
        self.outbox.append(_packet(_CANCEL, reason))
        self.expects_leftovers = True
        self._fail(failure)

    @property
    @abstractmethod
    def _has_begun(self) -> bool: ...

    @abstractmethod
    def _on_packet(self, packet: bytes) -> bool:
        """False if it has no place here."""


class YappSender(_Yapp, FileSender):
    """An offer with a time stamp offers YAPP-C."""

    needs_last_word = True

    def __init__(self, offer: Offer, data: bytes) -> None:
        super().__init__(offer, data)
        stamp = b"" if offer.stamp is None else b"%08X\0" % offer.stamp
        self._header = _packet(_HEADER, b"%s\0%d\0%s" % (offer.name, len(data), stamp))
        self._sent_header = self._sent_end = False
        self.outbox.append(START)

    @property
    def _has_begun(self) -> bool:
        return self._sent_header

    def _on_packet(self, packet: bytes) -> bool:
        if self.stage is Stage.WAITING:
            return self._on_answer(packet)
        if self.stage is Stage.CLOSING and packet == _FILE_END_OK and not self._sent_end:
            self._sent_end = True
            self.outbox.append(_END)
        elif self._sent_end and packet == _END_OK:
            self.stage = Stage.DONE
        else:
            return False
        return True

    def _on_answer(self, packet: bytes) -> bool:
        resume = _RESUME.fullmatch(packet[2:]) if packet[0] == _REFUSE else None
        if packet == _READY:
            self.outbox += [self._header] * (not self._sent_header)
            self._sent_header = True
        elif packet in (_ACCEPT, _ACCEPT_SUMS) or (resume and int(resume[1]) <= len(self._data)):
            self._has_sums = packet == _ACCEPT_SUMS or bool(resume and resume[2])
            self.stage, self.position = Stage.MOVING, int(resume[1]) if resume else 0
            self.name += "-C" * self._has_sums
        elif packet[0] == _REFUSE and not resume:
            self._fail(Failure.REFUSED_BY_PEER, packet[2:])
        else:
            return False
        return True

    def next_frame(self, room: int) -> bytes:
        if self.stage is not Stage.MOVING:
            return b""
        if piece := self._take(min(max(1, room - 3), _LONGEST_DATA)):
            return _packet(_DATA, piece) + bytes([sum(piece) & 0xFF] * self._has_sums)
        self.stage = Stage.CLOSING
        return _FILE_END


class YappReceiver(_Yapp, FileReceiver):
    """It is made when Start has come. After a file, its successor takes the next header or the end."""

    can_resume = True

    def __init__(self, is_first: bool = True) -> None:
        super().__init__()
        self.outbox += [_READY] * is_first

    @property
    def _has_begun(self) -> bool:
        return True

    def _on_packet(self, packet: bytes) -> bool:
        if (
            self.stage is Stage.WAITING
            and packet[0] == _HEADER
            and (found := _HEADER_FIELDS.fullmatch(packet[2:]))
        ):
            self.offer = Offer(found[1], int(found[2]), int(found[3], 16) if found[3] else None)
            self.stage = Stage.OFFERED
        elif self.stage is Stage.WAITING and packet == _END:
            self.outbox.append(_END_OK)
            self.stage = Stage.DONE
        elif self.stage is Stage.MOVING and (packet[0] == _DATA or packet == _FILE_END):
            self._on_data(packet)
        else:
            return packet == START and self.stage in (Stage.WAITING, Stage.OFFERED)
        return True

    def _on_data(self, packet: bytes) -> None:
        assert self.offer and self.offer.size is not None
        data = packet[2 : len(packet) - self._has_sums]
        if packet == _FILE_END and self.position == self.offer.size:
            self.stage = Stage.RECEIVED
        elif packet == _FILE_END or self.position + len(data) > self.offer.size:
            self._abort(Failure.BAD_SIZE, b"Wrong size")
        elif self._has_sums and sum(data) & 0xFF != packet[-1]:
            self._abort(Failure.BAD_SUM, b"Checksum error")
        else:
            self._keep(data)

    def accept(self, fragment: bytes = b"") -> None:
        # LinBPQ sends no stamp, and stalls if it is asked for checksums.
        self._has_sums = bool(self.offer and self.offer.stamp is not None)
        self.name += "-C" * self._has_sums
        resume = _packet(_REFUSE, b"R\0%d\0" % len(fragment) + b"C\0" * self._has_sums)
        self.outbox.append(resume if fragment else _ACCEPT_SUMS if self._has_sums else _ACCEPT)
        self._keep(fragment)
        self.stage = Stage.MOVING

    def confirm(self) -> None:
        self.outbox.append(_FILE_END_OK)
        self.stage = Stage.DONE

    def cancel(self, reason: bytes = b"") -> None:
        if self.stage is Stage.OFFERED:
            self.outbox.append(_packet(_REFUSE, reason or b"Refused"))
            self._fail(Failure.CANCELLED)
        else:
            super().cancel(reason)

    def successor(self) -> FileReceiver | None:
        return YappReceiver(is_first=False) if self.stage is Stage.DONE and self.offer else None
