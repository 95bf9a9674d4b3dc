"""This module adds and removes the header and CRC that SCS's CRC hostmode (JHOST4) puts around a frame."""

from packetgui.ax25.fcs import fcs

HEADER = b"\xaa\xaa"
REPEAT_REQUEST = b"\xaa\xaa\xaa\x55"
"""These bytes ask the other end to repeat its last frame."""
TOGGLE = 0x80
"""Unless this bit of a request's second byte has flipped, the TNC only repeats its last reply."""
FORCE = 0x40
"""With this bit in its second byte, a request is carried out whatever the toggle."""


def wrap(frame: bytes, flags: int = 0) -> bytes:
    """Return a hostmode frame as it goes on the line, with `flags` set in its second byte."""
    frame = bytes([frame[0], frame[1] | flags]) + frame[2:]
    return HEADER + (frame + fcs(frame)).replace(b"\xaa", b"\xaa\0")


def unwrap(received: bytes) -> bytes | None:
    """Return the frame at the end of these bytes, without its flags, or None if no valid one ends there."""
    before, header, stuffed = received.rpartition(HEADER)
    frame = _unstuff_and_check(stuffed) if header else None
    # Channel 170 is AA too, so the header may begin a byte earlier.
    return _unstuff_and_check(b"\xaa" + stuffed) if frame is None and before.endswith(b"\xaa") else frame


def _unstuff_and_check(stuffed: bytes) -> bytes | None:
    content = stuffed.replace(b"\xaa\0", b"\xaa")
    if len(content) < 4 or fcs(content[:-2]) != content[-2:]:
        return None
    return bytes([content[0], content[1] & ~(TOGGLE | FORCE)]) + content[2:-2]
