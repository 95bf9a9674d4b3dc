"""This module sends and receives files with YAPP and YAPP-C, and can resume them.

YAPP's packets form a byte stream, but we send each as one frame.
"""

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

START = b"\x05\x01"
_READY = b"\x06\x01"
_ACCEPT = b"\x06\x02"
_ACCEPT_CHECKSUMS = b"\x06\x06"
_FILE_END = b"\x03\x01"
_FILE_END_OK = b"\x06\x03"
_END = b"\x04\x01"
_END_OK = b"\x06\x04"
_CANCEL_OK = b"\x06\x05"
_HEADER = 0x01
_DATA = 0x02
_TEXT = 0x10
_REFUSE = 0x15
_CANCEL = 0x18
_TWO_BYTE_KINDS = b"\x03\x04\x05\x06"
_KINDS_WITH_LENGTH = (_HEADER, _DATA, _TEXT, _REFUSE, _CANCEL)
_LONGEST_DATA = 250
"""LinBPQ fails on packets with 256 bytes of data."""
_HEADER_FIELDS = re.compile(rb"([^\0]*)\0 *([0-9]{1,12}) *(?:\0 *([0-9A-Fa-f]{8})?.*)?", re.DOTALL)
_RESUME = re.compile(rb"R\0 *([0-9]{1,12})(?:\0(C)?.*)?", re.DOTALL)


def _packet(kind: int, body: bytes) -> bytes:
    return bytes([kind, len(body)]) + body


class _Yapp(Protocol):
    """_Yapp splits the stream into packets, and handles cancellation for both ends."""

    name = "YAPP"
    _buffer = b""
    _peer_has_begun = True
    _has_checksums = False

    def receive(self, frame: bytes) -> bytes:
        self._buffer = self._buffer + frame
        text = b""
        while self._buffer and (self.stage not in (Stage.DONE, Stage.FAILED) or self.expects_leftovers):
            kind = self._buffer[0]
            if kind not in _TWO_BYTE_KINDS and kind not in _KINDS_WITH_LENGTH:
                text += self._on_non_packet()
            elif len(self._buffer) < (size := self._packet_size()):
                return text
            else:
                packet = self._buffer[:size]
                self._buffer = self._buffer[size:]
                if kind == _TEXT:
                    text += packet[2:]
                self._dispatch(packet)
        rest = self._buffer
        self._buffer = b""
        return text + rest

    def _set_checksums(self, enabled: bool) -> None:
        self._has_checksums = enabled
        if enabled:
            self.name += "-C"

    def _packet_size(self) -> int:
        kind, length = self._buffer.ljust(2, b"\1")[:2]
        if kind == _DATA:
            return 2 + (length or 256) + (1 if self._has_checksums else 0)
        return 2 if kind in _TWO_BYTE_KINDS else 2 + length

    def _on_non_packet(self) -> bytes:
        """Handle bytes that begin no packet, and return those that are passed on as text.

        Text is normal before the peer has begun. Later it means that the peer has given up.
        """
        if self.stage is Stage.WAITING and not self._peer_has_begun:
            text = re.match(rb"[^\x01-\x06\x10\x15\x18]+", self._buffer)
            assert text
            self._buffer = self._buffer[text.end() :]
            return text[0]
        if self.expects_leftovers:
            self.expects_leftovers = False
        elif looks_like_text(self._buffer):
            self._fail(Failure.CANCELLED_BY_PEER)
        else:
            self._abort(Failure.UNEXPECTED_DATA, b"Unexpected data")
        return b""

    def _dispatch(self, packet: bytes) -> None:
        if packet[0] == _CANCEL:
            # LinBPQ's cancel packet has length 0, and LinBPQ would take our answer for a command.
            if packet[1]:
                self.outbox.append(_CANCEL_OK)
            self.expects_leftovers = False
            if self.stage is not Stage.FAILED:
                self._fail(Failure.CANCELLED_BY_PEER, packet[2:])
        elif self.expects_leftovers:
            self.expects_leftovers = packet != _CANCEL_OK
        elif packet[0] != _TEXT and not self._on_packet(packet):
            self._abort(Failure.UNEXPECTED_DATA, b"Unexpected packet")

    def cancel(self, reason: bytes = b"") -> None:
        self._abort(Failure.CANCELLED, reason or b"Cancelled")

    def _abort(self, failure: Failure, reason: bytes) -> None:
        self.outbox.append(_packet(_CANCEL, reason))
        self.expects_leftovers = True
        self._fail(failure)

    @abstractmethod
    def _on_packet(self, packet: bytes) -> bool:
        """Handle a packet. Return False if it is not expected at this stage."""


class YappSender(_Yapp, FileSender):
    """A YappSender sends one file. If the offer has a time stamp, the peer may choose YAPP-C."""

    needs_confirmation = True

    def __init__(self, offer: Offer, data: bytes) -> None:
        super().__init__(offer, data)
        stamp = b"" if offer.stamp is None else b"%08X\0" % offer.stamp
        self._header = _packet(_HEADER, b"%s\0%d\0%s" % (offer.name, len(data), stamp))
        self._peer_has_begun = False
        self._sent_end = False
        self.outbox.append(START)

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
            if not self._peer_has_begun:
                self.outbox.append(self._header)
            self._peer_has_begun = True
        elif packet in (_ACCEPT, _ACCEPT_CHECKSUMS) or (resume and int(resume[1]) <= len(self._data)):
            self._set_checksums(packet == _ACCEPT_CHECKSUMS or bool(resume and resume[2]))
            self.stage = Stage.TRANSFERRING
            self.position = int(resume[1]) if resume else 0
        elif packet[0] == _REFUSE and not resume:
            self._fail(Failure.REFUSED_BY_PEER, packet[2:])
        else:
            return False
        return True

    def next_frame(self, room: int) -> bytes:
        if self.stage is not Stage.TRANSFERRING:
            return b""
        piece = self._take(min(max(1, room - 3), _LONGEST_DATA))
        if piece:
            checksum = bytes([sum(piece) & 0xFF]) if self._has_checksums else b""
            return _packet(_DATA, piece) + checksum
        self.stage = Stage.CLOSING
        return _FILE_END


class YappReceiver(_Yapp, FileReceiver):
    """A YappReceiver receives one file. It is created once the peer's `START` has arrived.

    After the file, its successor takes the next header or the end of the transfer.
    """

    can_resume = True

    def __init__(self, is_first: bool = True) -> None:
        super().__init__()
        if is_first:
            self.outbox.append(_READY)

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
        elif self.stage is Stage.TRANSFERRING and (packet[0] == _DATA or packet == _FILE_END):
            self._on_data(packet)
        else:
            return packet == START and self.stage in (Stage.WAITING, Stage.OFFERED)
        return True

    def _on_data(self, packet: bytes) -> None:
        assert self.offer and self.offer.size is not None
        data = packet[2:-1] if self._has_checksums else packet[2:]
        if packet == _FILE_END and self.position == self.offer.size:
            self.stage = Stage.RECEIVED
        elif packet == _FILE_END or self.position + len(data) > self.offer.size:
            self._abort(Failure.BAD_SIZE, b"Wrong size")
        elif self._has_checksums and sum(data) & 0xFF != packet[-1]:
            self._abort(Failure.BAD_CHECKSUM, b"Checksum error")
        else:
            self._append(data)

    def accept(self, fragment: bytes = b"") -> None:
        # LinBPQ sends no stamp, and stalls if it is asked for checksums.
        self._set_checksums(bool(self.offer and self.offer.stamp is not None))
        if fragment:
            checksum_flag = b"C\0" if self._has_checksums else b""
            self.outbox.append(_packet(_REFUSE, b"R\0%d\0" % len(fragment) + checksum_flag))
        else:
            self.outbox.append(_ACCEPT_CHECKSUMS if self._has_checksums else _ACCEPT)
        self._append(fragment)
        self.stage = Stage.TRANSFERRING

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
