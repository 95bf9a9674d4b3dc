"""This module implements //COMP, a fixed Huffman code that is applied to each frame by itself."""

LONGEST_PLAIN = 255
"""`compress` may add one byte, so it is given at most this many for a frame."""
_STORED = 0xFF
_TABLE = """
D596 D542 CFE2 D59E D58E D57E D576 D56A D55A 7CD D552 BEB2 D56E FA D54A CFFA
CFEA BEBA D5A2 D59A D592 D58A D582 D57A D572 6AD8 D586 D566 D55E D556 D54E D546
E 275 6AF 803 17D4 6AD7 1000 6AD6 2F8 279 BE8 1001 89 BD 6E 99
91 1F6 13D 33C 37B 2F9 201 354 37A 33E 103 356F 356D 278 260 801
17D5 9C BC CE FF 49 1BC 102 101 1F1 802 131 1F2 9A 8E 8F
DF D5D 9F 45 9B 3E7 3E1 120 1FC 67E 33D 1AB9 277 1AB8 6AD5 274A
6AD4 34 46 66 2E A 41 6B 7E 16 4E8 1FD 25 6C 18 6D
88 17D2 3C 32 3D 21 1F7 D4 2FB 7CC BF 6AD2 2749 6AD3 13A6 CFFE
CFF6 121 CFEE CFE6 3E0 BEBE BEB6 4E90 D5A0 D59C D598 D594 D590 D58C 356E D588
D584 D580 D57C D578 276 D574 D570 D56C D568 6AD9 17D3 D564 D560 D55C D558 D554
D550 D54C D548 D544 D540 CFFC CFF8 CFF4 CFF0 CFEC CFE8 CFE4 CFE0 BEBC BEB8 274B
BEB4 BEB0 D5A3 D5A1 D59F D59D D59B D599 D597 D595 D593 D591 D58F D58D D58B D589
D587 D585 D583 D581 D57F D57D D57B D579 D577 D575 D573 D571 D56F D56D D56B D569
D567 D565 D563 D561 D55F D55D D55B D559 D557 D555 D553 D551 D54F 13A7 D54D D54B
D549 261 D547 D545 D543 D541 CFFF CFFD CFFB CFF9 CFF7 CFF5 CFF3 CFF1 CFEF CFED
CFEB CFE9 CFE7 CFE5 CFE3 CFE1 BEBF BEBD BEBB BEB9 BEB7 BEB5 BEB3 BEB1 9D23 9D22
"""
"""Each entry is a byte's code, in binary behind a leading 1. These are the codes of TNT and LinPac."""
_CODES = [f"{int(entry, 16):b}"[1:] for entry in _TABLE.split()]
_BYTES = {code: byte for byte, code in enumerate(_CODES)}


def compress(data: bytes) -> bytes:
    """Return the data as one //COMP frame. Data that would not shrink is stored as it is."""
    bits = "".join(_CODES[byte] for byte in data)
    size = -(-len(bits) // 8)
    if size >= len(data):
        return bytes([_STORED]) + data
    return bytes([len(data) - 1]) + int(bits.ljust(8 * size, "0"), 2).to_bytes(size)


def expand(frame: bytes) -> bytes | None:
    """Return the data of a //COMP frame, or None if the frame is not one."""
    if frame.startswith(bytes([_STORED])):
        return frame[1:]
    bits = "".join(f"{byte:08b}" for byte in frame[1:])
    data = bytearray()
    start = 0
    for end in range(1, len(bits) + 1):
        if (byte := _BYTES.get(bits[start:end])) is not None:
            data.append(byte)
            start = end
            if len(data) > frame[0]:
                return bytes(data) if len(bits) - end < 8 else None
    return None
