"""This module searches the lanes, bit by bit, for HDLC frames, FX.25 tags and IL2P sync words."""

import numpy as np

from packetgui.modem import fx25, il2p
from packetgui.modem.hdlc import FLAG, HISTORY, SHORTEST, decode_bit, has_addresses, line_decode, unstuff
from packetgui.modem.kernel import Record, Records, kernel, record
from packetgui.modem.lane import WRAP
from packetgui.modem.repair import channel_bits, log_chance, repair

LONGEST = 2400
"""The longest frame has this many bytes. Dire Wolf sends up to 2048 bytes of data."""
FRAME, REPAIRED, BROKEN, FX25_TAG, IL2P_SYNC = range(5)
SCANNER = record(count=np.int64, channel=np.int64, decoded=np.uint64, frame_start=np.int64)
MATCH = record(
    kind=np.int64,
    lane=np.int64,
    start=np.int64,
    end=np.int64,
    # By kind, this is the frame's length, why it is broken, the FX.25 block, or whether IL2P is inverted.
    value=np.int64,
    log_chance=np.float64,
    has_addresses=np.bool_,
    frame=(np.uint8, LONGEST),
)
_TAGS = np.array([block[0] for block in fx25.BLOCKS], np.uint64)
_SYNC = int.from_bytes(il2p.SYNC)
_TAG_ERRORS = 10
_SYNC_ERRORS = 2


@kernel
def scan(scanners: Records, lanes: Records, scrambled: bool, repairable: int, matches: Records) -> int:
    """Scan the new bits, and return how many of `matches` were filled.

    If they run out, the next call goes on.
    """
    found = 0
    for index in range(len(lanes)):
        scanner = scanners[index]
        lane = lanes[index]
        while scanner.count < lane.count and found + 3 <= len(matches):
            scanner.channel = (scanner.channel << 1 | lane.bit[scanner.count & WRAP]) & 0xFFFFFF
            bit = np.uint64(decode_bit(scanner.channel, scrambled))
            scanner.decoded = scanner.decoded >> np.uint64(1) | bit << np.uint64(63)
            scanner.count += 1
            if scanner.decoded >> np.uint64(56) == FLAG:
                found += _end_frame(scanner, lane, index, scrambled, index < repairable, matches[found])
            wrong = _count_ones(np.uint64(scanner.channel ^ _SYNC))
            if wrong <= _SYNC_ERRORS or wrong >= 24 - _SYNC_ERRORS:
                found += _fill_match(
                    matches[found], IL2P_SYNC, index, scanner.count, scanner.count, int(wrong > 12)
                )
            for block in range(len(_TAGS)):
                if _count_ones(scanner.decoded ^ _TAGS[block]) <= _TAG_ERRORS:
                    found += _fill_match(matches[found], FX25_TAG, index, scanner.count, scanner.count, block)
    return found


@kernel
def _end_frame(
    scanner: Record, lane: Record, index: int, scrambled: bool, may_repair: bool, match: Record
) -> int:
    """Decode the bits before a flag into `match`. Return 1 if they are worth reporting, and otherwise 0."""
    start = scanner.frame_start
    end = scanner.count - 8
    scanner.frame_start = scanner.count
    if not 8 * SHORTEST <= end - start <= 8 * LONGEST:
        return 0
    kind = FRAME
    match.log_chance = log_chance(lane, start, end)
    match.frame[:14] = 0
    length = unstuff(line_decode(channel_bits(lane, start - HISTORY, end), scrambled), match.frame)
    match.has_addresses = has_addresses(match.frame, (end - start) // 8)
    if length < 0:
        kind = BROKEN
        if may_repair:
            repaired_length, chance = repair(lane, start, end, scrambled, match.log_chance, match.frame)
            if repaired_length > 0:
                kind = REPAIRED
                length = repaired_length
                match.log_chance = chance
                match.has_addresses = True
    return _fill_match(match, kind, index, start, end, length) if kind != BROKEN or match.has_addresses else 0


@kernel
def _fill_match(match: Record, kind: int, lane: int, start: int, end: int, value: int) -> int:
    """Fill in `match`, and return 1 for the caller's count."""
    match.kind = kind
    match.lane = lane
    match.start = start
    match.end = end
    match.value = value
    return 1


@kernel
def _count_ones(word: np.uint64) -> int:
    # LLVM turns this into one instruction.
    word -= word >> np.uint64(1) & np.uint64(0x5555555555555555)
    word = (word & np.uint64(0x3333333333333333)) + (word >> np.uint64(2) & np.uint64(0x3333333333333333))
    word = (word + (word >> np.uint64(4))) & np.uint64(0x0F0F0F0F0F0F0F0F)
    return int(word * np.uint64(0x0101010101010101) >> np.uint64(56))
