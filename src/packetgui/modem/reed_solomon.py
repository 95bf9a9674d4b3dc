"""This module wraps the Reed-Solomon codes of FX.25 and IL2P, which differ only in their first root."""

from functools import cache
from typing import Any

import reedsolo


@cache
def _codec(check_bytes: int, first_root: int) -> Any:
    return reedsolo.RSCodec(check_bytes, fcr=first_root, prim=0x11D, generator=2)


def parity(data: bytes, check_bytes: int, first_root: int) -> bytes:
    """Return the check bytes for the data."""
    return bytes(_codec(check_bytes, first_root).encode(data)[-check_bytes:])


def correct(block: bytes, check_bytes: int, first_root: int) -> tuple[bytes, int] | None:
    """Return a block's corrected data and the number of wrong bytes, or None if there are too many."""
    try:
        data, _, wrong = _codec(check_bytes, first_root).decode(block)
    except reedsolo.ReedSolomonError:
        return None
    return bytes(data), len(wrong)
