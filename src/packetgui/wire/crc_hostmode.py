"""The envelope that SCS's CRC hostmode (JHOST4) puts around a hostmode frame."""

from packetgui.ax25.fcs import fcs

HEADER = b"\xaa\xaa"
REPEAT_PLEASE = b"\xaa\xaa\xaa\x55"
TOGGLE = 0x80
"""In a frame's second byte. Unless it has flipped, the TNC only repeats its last reply."""
FORCE = 0x40
"""Likewise. The TNC carries the request out whatever the toggle."""


def wrap(frame: bytes, flags: int = 0) -> bytes:
    frame = bytes([frame[0], frame[1] | flags]) + frame[2:]
    return HEADER + (frame + fcs(frame)).replace(b"\xaa", b"\xaa\0")


def unwrap(heard: bytes) -> bytes | None:
    """The frame with which these bytes end, without its flags. None if they do not end with a sound one."""
    before, header, stuffed = heard.rpartition(HEADER)
    frame = _checked(stuffed) if header else None
    # Channel 170 is AA too, so the header may begin a byte earlier.
    return _checked(b"\xaa" + stuffed) if frame is None and before.endswith(b"\xaa") else frame


def _checked(stuffed: bytes) -> bytes | None:
    content = stuffed.replace(b"\xaa\0", b"\xaa")
    if len(content) < 4 or fcs(content[:-2]) != content[-2:]:
        return None
    return bytes([content[0], content[1] & ~(TOGGLE | FORCE)]) + content[2:-2]
