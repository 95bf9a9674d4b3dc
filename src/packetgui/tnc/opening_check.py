"""This module tells a packet program from whatever else connects to a shared port.

Any web page can make a browser send bytes of its choice to a port on this computer, and port scanners try
every protocol on every port. Such bytes may hold a frame, so a connection is judged by how it opens. Nothing
is held back for that: a TNC acts only at the end of a line, a frame or a header, and by then it is judged.
"""

import re
from collections.abc import Callable

from packetgui.errors import DeviceError
from packetgui.i18n import tr
from packetgui.wire.agwpe import MAX_PAYLOAD
from packetgui.wire.kiss import FEND

LONGEST_OPENING = 1024
"""Only this many bytes are looked at. A KISS program must have begun its first frame by then."""

_OTHER_PROTOCOLS = re.compile(
    rb"[\r\n]*(?:"
    rb"[A-Z][A-Z_-]{2,} (?:/|[a-z]+://)"  # HTTP with any method, before its long URL has ended
    rb"|(?i:[a-z_-]+ \S+ [a-z]+/\d\.\d)"  # HTTP through a proxy, HTTP/2, RTSP, SIP
    rb"|SSH-\d|RFB \d|AMQP|JRMI|GIOP|PROXY (?:TCP|UNKNOWN)"
    rb"|(?i:EHLO |HELO \S+\.\S|STARTTLS|AUTH TLS|CAP LS)|(?:HELO|USER|NICK) \S|PING\r\n|\*\d+\r\n\$"
    rb"|<\?xml|<stream|\{\s*\""
    rb")"
    rb"|(?s:.{4})\x21\x12\xa4\x42"  # STUN, which a web page can send through WebRTC
    rb"|\x16\x03|\x03\0\0|\r\n\r\n\0"  # TLS, RDP, a proxy's header
)

_TNC_COMMANDS = re.compile(rb"[\0-\x20*]*(?:[A-Za-z@#][\x01-\x7f]*)?")
_ENTERS_KISS = re.compile(rb"(?i)KISS|@K|JHOST|RESTART|RESET|\bTNC? ?\d")
_KEYS_OR_PARAMETER = re.compile(rb"[\0\x01\x03\b\n\r\x11-\x13\x15\x18\x1b *]*|[\x01-\x06][\0-\x20]")
"""This matches filler and terminal mode's control keys, or a KISS parameter without its first FEND."""
_FRAME_WITHOUT_FEND = re.compile(rb"\0[\x40-\xb4]{1,6}\Z|\0[\x40-\xb4]{6}")

_TERMINAL_OPENING = re.compile(
    rb"[\x03\b\t\n\x12\x13\x15]"  # Control keys
    rb"|\0*(?:[\x01\r\x11\x18\x1b]|\Z)"  # The ways into hostmode, perhaps behind filler
    rb"|[\xaa\xc0\xff]"  # CRC hostmode, leaving KISS, a telnet option or the extended poll
    rb"|[\x02-\x1f](?:\x01(?:.|\Z)(?:[A-Za-z@#]|\Z)|\Z)"  # A hostmode command for that channel
    rb"|[ -~\x7f\xa0-\xfe][^\0-\x02\x04-\x07\r\n]*(?:[\r\n]|\x01\x01|\x01?\Z)",  # Typed text
    re.DOTALL,
)
_HEADER_LINES = re.compile(rb"[ -~]+\r?\n[A-Za-z-]+: ")

_AGWPE_PORTS = 16
_AGWPE_KIND = slice(4, 5)
_AGWPE_LENGTH = slice(28, 32)


def _opens_like_kiss(opening: bytes) -> bool:
    """Allow a KISS frame, and before it the commands that put a hardware TNC into KISS mode."""
    before, fend, _ = opening.partition(FEND)
    if _FRAME_WITHOUT_FEND.match(before):
        return True
    if not _TNC_COMMANDS.fullmatch(before):
        return False
    if not fend:
        return len(before) < LONGEST_OPENING
    # A TNC's commands end in CR, and the lines of internet protocols in LF.
    is_commands = b"\n" not in before and before.rstrip(bytes(range(13))).endswith(b"\r")
    return is_commands or bool(_ENTERS_KISS.search(before)) or bool(_KEYS_OR_PARAMETER.fullmatch(before))


def _opens_like_hostmode(opening: bytes) -> bool:
    return bool(_TERMINAL_OPENING.match(opening)) and not _HEADER_LINES.match(opening)


def _opens_like_agwpe(opening: bytes) -> bool:
    """Check the first header.

    Programs leave junk in the reserved bytes, so those count only together with a port number that no TNC
    has.
    """
    if len(opening) >= 4 and opening[0] >= _AGWPE_PORTS and any(opening[1:4]):
        return False
    kind = opening[_AGWPE_KIND]
    length = int.from_bytes(opening[_AGWPE_LENGTH], "little")
    return (not kind or kind.isalpha()) and length <= MAX_PAYLOAD


_PROTOCOLS: dict[str, tuple[str, Callable[[bytes], bool]]] = {
    "kiss": ("KISS", _opens_like_kiss),
    "hostmode": ("Hostmode", _opens_like_hostmode),
    "agwpe": ("AGWPE", _opens_like_agwpe),
}


class OpeningCheck:
    """An OpeningCheck inspects the first bytes of one connection."""

    def __init__(self, protocol: str, address: str) -> None:
        self._title, self._opens_as_expected = _PROTOCOLS[protocol]
        self._address = address
        self._opening = b""

    def inspect(self, data: bytes) -> None:
        """Raise DeviceError if these bytes show that the connection speaks another protocol."""
        if len(self._opening) >= LONGEST_OPENING:
            return
        self._opening += data[: LONGEST_OPENING - len(self._opening)]
        if _OTHER_PROTOCOLS.match(self._opening) or not self._opens_as_expected(self._opening):
            raise DeviceError(
                tr(
                    "A connection to {name} was dropped, since it did not open like {protocol}. It may have "
                    "come from a web browser or a port scanner.",
                    name=self._address,
                    protocol=self._title,
                )
            )
