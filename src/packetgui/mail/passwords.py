"""This module answers the password challenges of BBSes and nodes.

No scheme puts the whole secret on the air.
"""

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
_DIEBOX_ROWS = 60
_DIEBOX_COLUMNS = 27


def scheme_names() -> dict[str, str]:
    """Return the name to show for each scheme, by the key that an account stores."""
    return {
        "": tr("None"),
        "positions": tr("Five positions"),
        "md5": "MD5",
        "md2": "MD2",
        "flexnet": "FlexNet",
        "diebox": "DieBox",
    }


def is_challenged(scheme: str, output: bytes) -> bool:
    """Return whether the output ends with this scheme's challenge."""
    return bool(scheme) and bool(re.search(_CHALLENGES[scheme] + rb" *\r\Z", output[-200:]))


def answer(scheme: str, secret: str, output: bytes) -> bytes:
    """Return the answer to the last challenge in the output.

    Raise InputError if there is no challenge, or if the secret does not suit it.
    """
    challenges = list(re.finditer(_CHALLENGES[scheme], output))
    if not challenges:
        raise InputError(
            tr("No password request of the kind “{kind}” has come.", kind=scheme_names()[scheme])
        )
    asked = challenges[-1].groups()
    key = secret.encode("latin-1", "replace")
    match scheme:
        case "positions":
            if not all(1 <= int(position) <= len(key) for position in asked):
                raise InputError(tr("The request asks for a position that your password does not have."))
            return bytes(key[int(position) - 1] for position in asked)
        case "md5":
            return hashlib.md5(asked[0] + key).hexdigest().encode()
        case "md2":
            from Crypto.Hash import MD2  # hashlib has no MD2.

            return MD2.new(asked[0] + key).hexdigest().encode()
        case "flexnet":
            if not re.fullmatch(rb"\d{1,5}", key):
                raise InputError(tr("A FlexNet password is a number of five digits."))
            digit_pairs = zip(asked[0].zfill(5).decode(), key.zfill(5).decode(), strict=True)
            return b"%d" % sum(int(a) * int(b) for a, b in digit_pairs)
        case _:
            day, hour, minute = map(int, asked)
            table = b"".join(key.split())
            if len(table) != _DIEBOX_ROWS * _DIEBOX_COLUMNS:
                raise InputError(tr("A DieBox password has 60 rows of 27 characters."))
            start = (day + minute) % _DIEBOX_ROWS * _DIEBOX_COLUMNS + hour
            return b"PRIV " + table[start : start + 4]
