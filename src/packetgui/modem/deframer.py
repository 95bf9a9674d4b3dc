"""From the lanes to frames.

Several detectors hear each frame, and the most trustworthy reading is handed on.
"""

import math
from collections.abc import Generator
from dataclasses import dataclass

import numpy as np

from packetgui.modem import fx25, hdlc, il2p, scanner
from packetgui.modem.kernel import Bits, Record, Records
from packetgui.modem.lane import WRAP
from packetgui.modem.modes import TONES, Counters, Decoded, Framing
from packetgui.modem.repair import channel_bits, log_chance

_SLACK = 24
"""Symbols by which two readings of one frame may differ in time."""
_LEAST_CHANCE = -9.0
"""Below it, a fitting FCS is more likely luck than truth."""
_LEAST_CHANCE_WITHOUT_ADDRESSES = -5.0
_IL2P_LEAST_CHANCE_PER_BIT = -0.05


@dataclass(frozen=True, slots=True)
class _Reading:
    start: float
    end: float
    """In symbol periods."""
    decoded: Decoded | None
    trust: float = 0.0
    fault: int = 0

    def overlaps(self, other: "_Reading") -> bool:
        return min(self.end, other.end) - max(self.start, other.start) > _SLACK

    @property
    def rank(self) -> tuple[bool, bool, float]:
        return self.decoded is not None, not (self.decoded and self.decoded.repaired), self.trust


Block = Generator[int, None, None]
"""Reads one FX.25 or IL2P block. It yields the bit count that its lane must reach before it can go on."""


class Deframer:
    def __init__(self, baud: int, lanes: Records, repairable: int) -> None:
        self.counters = Counters()
        self._baud, self._lanes, self._repairable = baud, lanes, repairable
        self._scrambled = baud not in TONES
        self._scanners, self._finds = np.zeros(len(lanes), scanner.SCANNER), np.zeros(16, scanner.FIND)
        self._counts = lanes["count"]
        self._blocks: list[tuple[Block, int, int]] = []
        self._open_fx25 = [0] * len(lanes)
        self._readings: list[_Reading] = []
        self._settled: list[_Reading] = []

    def collect(self) -> list[Decoded]:
        while found := scanner.scan(
            self._scanners, self._lanes, self._scrambled, self._repairable, self._finds
        ):
            for find in self._finds[:found]:
                self._take(find)
        if self._blocks:
            waiting, self._blocks = self._blocks, []
            for block, lane, needed in waiting:
                self._continue(block, lane, needed)
        return self._settle() if self._readings else []

    def _take(self, find: Record) -> None:
        kind, lane, start, end, value = (
            int(find[name]) for name in ("kind", "lane", "start", "end", "value")
        )
        if kind == scanner.FX25_TAG:
            self._continue(self._read_fx25(lane, start, value), lane, 0)
        elif kind == scanner.IL2P_SYNC:
            self._continue(self._read_il2p(lane, start, value), lane, 0)
        elif kind == scanner.BROKEN:
            self._readings.append(_Reading(self._time(lane, start), self._time(lane, end), None, fault=value))
        elif find["log_chance"] > (
            _LEAST_CHANCE if find["has_addresses"] else _LEAST_CHANCE_WITHOUT_ADDRESSES
        ):
            frame = find["frame"][:value].tobytes()
            framing = Framing.FX25 if self._open_fx25[lane] else Framing.AX25
            self._add(lane, start, end, frame, framing, float(find["log_chance"]), kind == scanner.REPAIRED)

    def _continue(self, block: Block, lane: int, needed: int | None) -> None:
        while needed is not None and needed <= self._counts[lane]:
            needed = next(block, None)
        if needed is not None:
            self._blocks.append((block, lane, needed))

    def _read_fx25(self, lane: int, start: int, block: int) -> Block:
        end = start + fx25.bits_after_tag(block)
        self._open_fx25[lane] += 1
        yield end
        self._open_fx25[lane] -= 1
        if not self._is_known(lane, start, end):
            bits = hdlc.line_decode(
                channel_bits(self._lanes[lane], start - hdlc.HISTORY, end), self._scrambled
            )
            if frame := fx25.decode(block, bits):
                self._add(lane, start, end, frame, Framing.FX25, trust=1.0)

    def _read_il2p(self, lane: int, start: int, inverted: int) -> Block:
        def heard(size: int) -> bytes:
            bits: Bits = channel_bits(self._lanes[lane], start, start + 8 * size)
            return np.packbits(bits ^ inverted).tobytes()

        yield (end := start + 8 * il2p.HEADER_SIZE)
        if log_chance(self._lanes[lane], start, end) < _IL2P_LEAST_CHANCE_PER_BIT * (end - start):
            return
        for layout in il2p.layouts(heard(il2p.HEADER_SIZE)):
            yield (end := start + 8 * layout.size)
            if self._is_known(lane, start, end, trust=1.0):
                return
            if (packet := layout.decode(heard(layout.size))) and len(packet.frame) >= hdlc.SHORTEST - 2:
                is_proven = packet.has_crc or any(check_bytes == 16 for _, check_bytes in layout.blocks)
                plausible = hdlc.has_addresses(
                    np.frombuffer(packet.frame, np.uint8).copy(), len(packet.frame)
                )
                if (is_proven or plausible) and (self._repairable or not packet.is_doubtful):
                    framing = Framing.IL2P_CRC if packet.has_crc else Framing.IL2P
                    trust = 1.0 if packet.has_crc or not layout.header_was_corrected else 0.5
                    self._add(
                        lane, start, start + 8 * packet.size, packet.frame, framing, trust, packet.is_doubtful
                    )

    def _time(self, lane: int, bit: int) -> float:
        return float(self._lanes[lane]["symbol_time"][(bit - 1) & WRAP])

    def _is_known(self, lane: int, start: int, end: int, trust: float = -math.inf) -> bool:
        span = _Reading(self._time(lane, start), self._time(lane, end), None)
        return any(
            each.overlaps(span) and each.rank >= (True, True, trust)
            for each in self._readings + self._settled
        )

    def _add(
        self,
        lane: int,
        start: int,
        end: int,
        frame: bytes,
        framing: Framing,
        trust: float,
        repaired: bool = False,
    ) -> None:
        snr = np.median(self._lanes[lane]["snr"][np.arange(start, end, 8) & WRAP])
        end_time = self._time(lane, end)
        decoded = Decoded(
            frame, end_time / self._baud, self._baud, framing, 10 * math.log10(snr + 0.1), repaired
        )
        self._readings.append(_Reading(self._time(lane, start), end_time, decoded, trust))

    def _settle(self) -> list[Decoded]:
        """A reading waits until the slowest lane has had its say."""
        horizon = min(self._time(lane, int(count)) for lane, count in enumerate(self._counts)) - 10
        frames = []
        while self._readings and (first := min(self._readings, key=lambda each: each.end)).end < horizon:
            interlocked_ports = [each for each in self._readings if each is first or each.overlaps(first)]
            best = max(interlocked_ports, key=lambda each: each.rank)
            if any(self._open_fx25) and best.rank < (True, True):
                break  # The check bytes that are still to come may give the true frame.
            # Only what overlaps the winner is settled: a broken reading may span two frames.
            self._readings = [each for each in self._readings if each is not best and not each.overlaps(best)]
            if not any(each.overlaps(best) and each.rank[:2] >= best.rank[:2] for each in self._settled):
                self._settled = [*self._settled[-7:], best]
                self._count(best)
                frames += [best.decoded] if best.decoded else []
        return frames

    def _count(self, reading: _Reading) -> None:
        if reading.decoded:
            self.counters.repaired += reading.decoded.repaired
            self.counters.good += not reading.decoded.repaired
        else:
            self.counters.aborted += reading.fault == hdlc.ABORTED
            self.counters.bad += reading.fault == hdlc.BAD
