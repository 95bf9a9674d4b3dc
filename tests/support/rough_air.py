"""This module runs two links on a channel that loses, delays and doubles frames, but keeps their order."""

import random
from collections import deque
from itertools import pairwise

from packetgui.ax25.address import Callsign
from packetgui.ax25.airtime import AirtimeClock
from packetgui.ax25.events import Connected, Ended, Payload
from packetgui.ax25.frame import Frame, Kind, Role
from packetgui.ax25.link import Link, State
from packetgui.ax25.settings import LinkSettings
from packetgui.ax25.tf27_link import Tf27Link

CALLS = (Kind.SABM, Kind.SABME)


class End:
    def __init__(self, rng, local, peer, loss, kinds):
        kind = rng.choice(kinds)
        settings = LinkSettings(
            window=rng.randint(1, 7), ack_delay=rng.choice([0, 1, 3]), auto=kind == "auto"
        )
        clock = AirtimeClock(1200, shows_carrier=rng.random() < 0.5)
        self.link = (Tf27Link if kind == "classic" else Link)(
            Callsign(local), Callsign(peer), (), settings, clock
        )
        # Few different contents, or many: the collector must be right with both.
        variety = rng.choice([1, 2, 1000])
        self.frames = [
            b"%d" % rng.randrange(variety) * rng.choice([1, 40])
            for _ in range(rng.randint(0, rng.choice([20, 60, 300])))
        ]
        self.rng = rng
        self.loss = loss
        self.delay = rng.choice([0.5, 3, 15])
        self.in_flight = deque()
        self.received = []
        self.ended = None
        self.was_reset = False
        self.was_connected = False
        self.warned_at = []
        self.fades = []

    def handle(self, output, now):
        for each in output:
            match each:
                case Frame():
                    for _ in range(2 if self.rng.random() < 0.15 else 1):
                        if self.rng.random() >= self.loss and not any(a <= now < b for a, b in self.fades):
                            earliest = self.in_flight[-1][0] if self.in_flight else now
                            arrival = max(earliest, now + self.rng.uniform(0, self.delay))
                            self.in_flight.append((arrival, each.encode()))
                case Payload():
                    self.received.append(each.data)
                case Ended():
                    self.ended = each
                case _:
                    if each != Connected() or self.was_connected:
                        self.was_reset = True
                        self.warned_at.append(len(self.received))
                    self.was_connected = True

    def hear(self, frame, now):
        if frame and not self.ended and (self.link.state is not State.DISCONNECTED or frame.kind in CALLS):
            self.handle(self.link.receive(frame, now), now)
            if self.rng.random() < (0.5 if self.link.own_busy else 0.03):
                self.handle(self.link.set_own_busy(not self.link.own_busy, now), now)

    @property
    def done(self):
        return self.ended or not (self.link.unsent or self.link.unacknowledged)


def run(seed, loss, kinds, version_2_2, with_fades_and_resets=False):
    rng = random.Random(seed)
    a, b = End(rng, "A", "B", loss, kinds), End(rng, "B", "A", loss, kinds)
    resets = sorted(rng.uniform(0, 300) for _ in range(rng.randint(0, 3))) if with_fades_and_resets else []
    for end in (a, b) if with_fades_and_resets else ():
        end.frames = [b"%d" % number for number in range(len(end.frames))]
        starts = [rng.uniform(0, 300) for _ in range(rng.randint(0, 2))]
        end.fades = [(start, start + rng.choice([10, 60, 600])) for start in starts]
    for end in (a, b):
        for data in end.frames:
            end.handle(end.link.send(data, 0), 0)
    for end in [a, b][: rng.randint(1, 2)]:
        end.handle(end.link.connect(0, version_2_2), 0)
    closed = False
    for _ in range(100_000):
        times = [end.link.deadline for end in (a, b)] + [e.in_flight[0][0] for e in (a, b) if e.in_flight]
        now = min((time for time in times if time is not None), default=None)
        if now is None:
            return a, b
        for end, other in ((a, b), (b, a)):
            while other.in_flight and other.in_flight[0][0] <= now:
                end.hear(Frame.parse(other.in_flight.popleft()[1], end.link.params.modulo), now)
            end.handle(end.link.expire(now), now)
        if resets and resets[0] <= now and (end := rng.choice([a, b])).link.state is State.CONNECTED:
            del resets[0]
            end.hear(Frame(end.link.local, end.link.peer, Kind.FRMR, Role.RESPONSE, info=bytes(3)), now)
        if b.done and not (closed or a.ended) and a.link.state is State.CONNECTED:
            closed = True
            a.handle(a.link.close(now), now)
    raise AssertionError(f"seed {seed}: the links never came to rest")


def storm(seed, version_2_2):
    """Run one link with fades and resets. Return the outcome, and the delivery errors that had no warning."""
    a, b = run(seed, (0, 0.1, 0.3)[seed % 3], ("plain", "auto"), version_2_2, with_fades_and_resets=True)
    faults = [*_faults(a, b), *_faults(b, a)]
    if a.was_reset or b.was_reset:
        return "reset", faults
    return "whole" if (a.received, b.received) == (b.frames, a.frames) else "failed", faults


def _faults(sender, receiver):
    if not set(receiver.received) <= set(sender.frames):
        yield "wrong"
        return
    numbers = [-1, *map(int, receiver.received)]
    for index, (before, number) in enumerate(pairwise(numbers)):
        if number != before + 1 and index not in receiver.warned_at:
            yield "doubled" if number <= before else "missing"
    if sender.ended and not sender.was_reset:
        confirmed = len(sender.frames) - sender.ended.unsent - sender.ended.unconfirmed
        if not set(range(confirmed)) <= set(numbers):
            yield "confirmed but lost"
