"""Answers to the password challenges of boxes and nodes. None of them puts the secret itself on the air."""

import hashlib
import re

from packetgui.errors import InputError
from packetgui.i18n import tr

_CHALLENGES = {
    "positions": rb"(?<![\d.:/])(\d{1,3}) +(\d{1,3}) +(\d{1,3}) +(\d{1,3}) +(\d{1,3})(?: +\[\d+\])? *(?=\r)",
    "md5": rb"\[(\d{10})\]",
    "md2": rb"\[(\d{10})\]",
    "flexnet": rb"\(\d+\) +(\d{1,5})>",
    "diebox": rb"Login: +(\d\d)\.\d\d\.\d{2,4} +(\d\d):(\d\d)",
}
_DIEBOX_ROWS, _DIEBOX_COLUMNS = 60, 27


def scheme_names() -> dict[str, str]:
    return {
        "": tr("None"),
        "positions": tr("Five positions"),
        "md5": "MD5",
        "md2": "MD2",
        "flexnet": "FlexNet",
        "diebox": "DieBox",
    }


def is_challenged(scheme: str, output: bytes) -> bool:
    """Whether the output ends with this scheme's challenge."""
    return bool(scheme) and bool(re.search(_CHALLENGES[scheme] + rb" *\r\Z", output[-200:]))


def answer(scheme: str, secret: str, output: bytes) -> bytes:
    """To the last challenge in the output."""
    challenges = list(re.finditer(_CHALLENGES[scheme], output))
    if not challenges:
        raise InputError(
            tr("No password request of the kind “{kind}” has come.", kind=scheme_names()[scheme])
        )
    asked, key = challenges[-1].groups(), secret.encode("latin-1", "replace")
    match scheme:
        case "positions":
            if not all(1 <= int(place) <= len(key) for place in asked):
                raise InputError(tr("The request asks for a position that your password does not have."))
            return bytes(key[int(place) - 1] for place in asked)
        case "md5":
            return hashlib.md5(asked[0] + key).hexdigest().encode()
        case "md2":
            from Crypto.Hash import MD2  # hashlib has none.

            return MD2.new(asked[0] + key).hexdigest().encode()
        case "flexnet":
            if not re.fullmatch(rb"\d{1,5}", key):
                raise InputError(tr("A FlexNet password is a number of five digits."))
            return b"%d" % sum(
                (a - 48) * (b - 48) for a, b in zip(asked[0].zfill(5), key.zfill(5), strict=True)
            )
        case _:
            day, hour, minute = map(int, asked)
            table = b"".join(key.split())
            if len(table) != _DIEBOX_ROWS * _DIEBOX_COLUMNS:
                raise InputError(tr("A DieBox password has 60 rows of 27 characters."))
            start = (day + minute) % _DIEBOX_ROWS * _DIEBOX_COLUMNS + hour
            return b"PRIV " + table[start : start + 4]
