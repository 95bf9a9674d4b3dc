"""The search for passwords in what passes a device line."""

from packetgui.ports.streams.password_mask import PasswordMask, Secrets
from packetgui.station.tracing import asks_for_password
from tests.fuzz.target import joined, pieces

SECRET = b"sesame\r"
LINES = [
    joined(b"\x01\x00\x0aXPW ses", b"ame1\r"),
    joined(b"DB0XYZ> 1 2 3 4 5 [0123456789]\r", b"ses", b"ame\r"),
    b"Password:\r> ",
]


def masked(data):
    secrets = Secrets()
    secrets.add(SECRET)
    mask = PasswordMask(secrets, margin=len(data) % 5)
    line = b"".join(pieces(data))
    result = b"".join([mask.mask(piece) for piece in pieces(data)])
    assert SECRET not in result
    assert all(new in (old, ord("*")) for old, new in zip(line, result, strict=True))
    asks_for_password(line)
