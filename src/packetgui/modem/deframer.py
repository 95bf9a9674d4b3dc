"""This module turns the bits in the lanes into frames.

Several detectors hear each frame. Each yields a *reading* of it, and the most trustworthy one is handed on.
"""

import math
from collections.abc import Generator

import numpy as np
from msgspec import Struct

from packetgui.modem import fx25, hdlc, il2p, scanner
from packetgui.modem.kernel import Bits, Record, Records
from packetgui.modem.lane import WRAP
from packetgui.modem.modes import TONES, Counters, Decoded, Framing
from packetgui.modem.repair import channel_bits, log_chance

_TIME_TOLERANCE = 24
"""Two readings of one frame may differ in time by this many symbols."""
_MIN_LOG_CHANCE = -9.0
"""Below this log probability, a correct FCS is more likely luck than a true frame."""
_MIN_LOG_CHANCE_WITHOUT_ADDRESSES = -5.0
_IL2P_MIN_LOG_CHANCE_PER_BIT = -0.05


class _Reading(Struct, frozen=True):
    """A _Reading is what one lane made of a frame. Its start and end are in symbol periods.

    `decoded` is None if the frame was broken, and `fault` then says how.
    """

    start: float
    end: float
    decoded: Decoded | None
    trust: float = 0.0
    fault: int = 0

    def overlaps(self, other: "_Reading") -> bool:
        return min(self.end, other.end) - max(self.start, other.start) > _TIME_TOLERANCE

    @property
    def rank(self) -> tuple[bool, bool, float]:
        """Return a key that sorts broken readings below repaired ones, and those below clean ones."""
        return self.decoded is not None, not (self.decoded and self.decoded.repaired), self.trust


BlockReader = Generator[int, None, None]
"""Such a generator reads one FX.25 or IL2P block. It yields the bit count that its lane must reach next."""


class Deframer:
    """A Deframer finds the frames in a detector's lanes.

    It may repair those of the first `repairable` lanes.
    """

    def __init__(self, baud: int, lanes: Records, repairable: int) -> None:
        self.counters = Counters()
        self._baud = baud
        self._lanes = lanes
        self._repairable = repairable
        self._scrambled = baud not in TONES
        self._scanners = np.zeros(len(lanes), scanner.SCANNER)
        self._matches = np.zeros(16, scanner.MATCH)
        self._counts = lanes["count"]
        self._blocks: list[tuple[BlockReader, int, int]] = []
        self._open_fx25 = [0] * len(lanes)
        self._readings: list[_Reading] = []
        self._chosen: list[_Reading] = []

    def collect(self) -> list[Decoded]:
        """Scan the new bits of all lanes, and return the frames that are now decided."""
        while found := scanner.scan(
            self._scanners, self._lanes, self._scrambled, self._repairable, self._matches
        ):
            for match in self._matches[:found]:
                self._on_match(match)
        if self._blocks:
            waiting = self._blocks
            self._blocks = []
            for block, lane, needed in waiting:
                self._continue(block, lane, needed)
        return self._choose_readings() if self._readings else []

    def _on_match(self, match: Record) -> None:
        kind, lane, start, end, value = (
            int(match[name]) for name in ("kind", "lane", "start", "end", "value")
        )
        if kind == scanner.FX25_TAG:
            self._continue(self._read_fx25(lane, start, value), lane, 0)
        elif kind == scanner.IL2P_SYNC:
            self._continue(self._read_il2p(lane, start, value), lane, 0)
        elif kind == scanner.BROKEN:
            self._readings.append(_Reading(self._time(lane, start), self._time(lane, end), None, fault=value))
        elif match["log_chance"] > (
            _MIN_LOG_CHANCE if match["has_addresses"] else _MIN_LOG_CHANCE_WITHOUT_ADDRESSES
        ):
            frame = match["frame"][:value].tobytes()
            framing = Framing.FX25 if self._open_fx25[lane] else Framing.AX25
            self._add(lane, start, end, frame, framing, float(match["log_chance"]), kind == scanner.REPAIRED)

    def _continue(self, block: BlockReader, lane: int, needed: int | None) -> None:
        """Run a block reader as far as its lane has bits, and keep it if it needs more."""
        while needed is not None and needed <= self._counts[lane]:
            needed = next(block, None)
        if needed is not None:
            self._blocks.append((block, lane, needed))

    def _read_fx25(self, lane: int, start: int, block: int) -> BlockReader:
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

    def _read_il2p(self, lane: int, start: int, inverted: int) -> BlockReader:
        def heard(size: int) -> bytes:
            bits: Bits = channel_bits(self._lanes[lane], start, start + 8 * size)
            return np.packbits(bits ^ inverted).tobytes()

        end = start + 8 * il2p.HEADER_SIZE
        yield end
        if log_chance(self._lanes[lane], start, end) < _IL2P_MIN_LOG_CHANCE_PER_BIT * (end - start):
            return
        for layout in il2p.layouts(heard(il2p.HEADER_SIZE)):
            end = start + 8 * layout.size
            yield end
            if self._is_known(lane, start, end, trust=1.0):
                return
            if (packet := layout.decode(heard(layout.size))) and len(packet.frame) >= hdlc.SHORTEST - 2:
                is_proven = packet.has_crc or any(check_bytes == 16 for _, check_bytes in layout.blocks)
                plausible = hdlc.has_addresses(
                    np.frombuffer(packet.frame, np.uint8).copy(), len(packet.frame)
                )
                if (is_proven or plausible) and (self._repairable or not packet.is_uncertain):
                    framing = Framing.IL2P_CRC if packet.has_crc else Framing.IL2P
                    trust = 1.0 if packet.has_crc or not layout.header_was_corrected else 0.5
                    self._add(
                        lane,
                        start,
                        start + 8 * packet.size,
                        packet.frame,
                        framing,
                        trust,
                        packet.is_uncertain,
                    )

    def _time(self, lane: int, bit: int) -> float:
        return float(self._lanes[lane]["symbol_time"][(bit - 1) & WRAP])

    def _is_known(self, lane: int, start: int, end: int, trust: float = -math.inf) -> bool:
        """Return whether these bits already have a clean reading with at least this trust."""
        span = _Reading(self._time(lane, start), self._time(lane, end), None)
        return any(
            each.overlaps(span) and each.rank >= (True, True, trust) for each in self._readings + self._chosen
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

    def _choose_readings(self) -> list[Decoded]:
        """Return the best reading of each frame that even the slowest lane has passed."""
        horizon = min(self._time(lane, int(count)) for lane, count in enumerate(self._counts)) - 10
        frames = []
        while self._readings and (first := min(self._readings, key=lambda each: each.end)).end < horizon:
            overlapping = [each for each in self._readings if each is first or each.overlaps(first)]
            best = max(overlapping, key=lambda each: each.rank)
            if any(self._open_fx25) and best.rank < (True, True):
                break  # The check bytes that are still to come may give the true frame.
            # Only what overlaps the best reading is dropped: a broken reading may span two frames.
            self._readings = [each for each in self._readings if each is not best and not each.overlaps(best)]
            if not any(each.overlaps(best) and each.rank[:2] >= best.rank[:2] for each in self._chosen):
                self._chosen = [*self._chosen[-7:], best]
                self._count(best)
                if best.decoded:
                    frames.append(best.decoded)
        return frames

    def _count(self, reading: _Reading) -> None:
        if reading.decoded:
            self.counters.repaired += reading.decoded.repaired
            self.counters.good += not reading.decoded.repaired
        else:
            self.counters.aborted += reading.fault == hdlc.ABORTED
            self.counters.bad += reading.fault == hdlc.BAD
