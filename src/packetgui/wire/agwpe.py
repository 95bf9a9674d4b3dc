"""This module encodes and decodes AGWPE messages, which have the same form in both directions."""

import struct

from msgspec import Struct

from packetgui.errors import DeviceError
from packetgui.i18n import tr

MAX_PAYLOAD = 65536
_HEADER = struct.Struct("<B3xcxBx10s10sI4x")


class AgwpeMessage(Struct, frozen=True):
    """An AgwpeMessage is one message between an application and an AGWPE server."""

    kind: str
    """The kind is one letter, whose case matters."""
    port: int = 0
    """Ports are counted from 0."""
    pid: int = 0
    source: str = ""
    destination: str = ""
    payload: bytes = b""

    def encode(self) -> bytes:
        # A callsign is cut to nine characters, so that the NUL always fits.
        calls = (call.encode("latin-1", "replace")[:9] for call in (self.source, self.destination))
        header = _HEADER.pack(self.port, self.kind.encode("latin-1"), self.pid, *calls, len(self.payload))
        return header + self.payload


def _call(field: bytes) -> str:
    # The original AGWPE leaves junk behind the NUL.
    return field.partition(b"\0")[0].decode("latin-1")


class AgwpeDecoder:
    """An AgwpeDecoder splits a byte stream into messages."""

    def __init__(self) -> None:
        self._buffer = bytearray()

    def feed(self, data: bytes) -> list[AgwpeMessage]:
        """Return the messages that these bytes complete.

        Raise DeviceError if the stream is not AGWPE. The caller must then close the connection, because the
        protocol has no way to resynchronise.
        """
        self._buffer += data
        messages = []
        while len(self._buffer) >= _HEADER.size:
            port, kind, pid, source, destination, length = _HEADER.unpack_from(self._buffer)
            if length > MAX_PAYLOAD:
                self._buffer.clear()
                raise DeviceError(tr("The other end does not speak AGWPE."))
            end = _HEADER.size + length
            if len(self._buffer) < end:
                break
            payload = bytes(self._buffer[_HEADER.size : end])
            messages.append(
                AgwpeMessage(kind.decode("latin-1"), port, pid, _call(source), _call(destination), payload)
            )
            del self._buffer[:end]
        return messages
