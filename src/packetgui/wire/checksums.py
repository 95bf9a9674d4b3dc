"""The sums that guard a line to a modem. Each returns its bytes in the order in which they are sent."""

from functools import reduce
from operator import xor


def _reflected_table(polynomial: int) -> tuple[int, ...]:
    def entry(register: int) -> int:
        for _ in range(8):
            register = register >> 1 ^ polynomial * (register & 1)
        return register

    return tuple(map(entry, range(256)))


_ARC, _CCITT = _reflected_table(0xA001), _reflected_table(0x8408)


def smack(data: bytes) -> bytes:
    """CRC-16/ARC."""
    register = 0
    for byte in data:
        register = register >> 8 ^ _ARC[(register ^ byte) & 0xFF]
    return register.to_bytes(2, "little")


def flexnet(data: bytes) -> bytes:
    """No standard CRC: a reflected table, altered, in a register that shifts the other way."""
    register = 0xFFFF
    for byte in data:
        register = (register << 8 ^ _CCITT[register >> 8 ^ byte] ^ 0x0F87) & 0xFFFF
    return register.to_bytes(2, "big")


def parity(data: bytes) -> bytes:
    return bytes([reduce(xor, data, 0)])
