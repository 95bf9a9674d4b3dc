"""Two links on a channel that loses, delays and doubles frames, but keeps their order."""

import random
from collections import deque

import pytest

from packetgui.ax25.address import Callsign
from packetgui.ax25.classic import ClassicLink
from packetgui.ax25.events import Cause, Connected, Ended, Payload
from packetgui.ax25.frame import Frame, Kind
from packetgui.ax25.link import Link, State
from packetgui.ax25.medium import Medium
from packetgui.ax25.settings import LinkSettings

CALLS = (Kind.SABM, Kind.SABME)


class End:
    def __init__(self, rng, local, peer, loss, kinds):
        kind = rng.choice(kinds)
        settings = LinkSettings(
            window=rng.randint(1, 7), ack_delay=rng.choice([0, 1, 3]), auto=kind == "auto"
        )
        medium = Medium(1200, shows_carrier=rng.random() < 0.5)
        self.link = (ClassicLink if kind == "classic" else Link)(
            Callsign(local), Callsign(peer), (), settings, medium
        )
        # Few different contents, or many: the collector must be right with both.
        variety = rng.choice([1, 2, 1000])
        self.frames = [
            b"%d" % rng.randrange(variety) * rng.choice([1, 40])
            for _ in range(rng.randint(0, rng.choice([20, 60, 300])))
        ]
        self.rng, self.loss = rng, loss
        self.delay = rng.choice([0.5, 3, 15])
        self.in_flight, self.received = deque(), []
        self.ended = None
        self.was_reset = self.was_connected = False

    def handle(self, output, now):
        for each in output:
            match each:
                case Frame():
                    for _ in range(2 if self.rng.random() < 0.15 else 1):
                        if self.rng.random() >= self.loss:
                            earliest = self.in_flight[-1][0] if self.in_flight else now
                            arrival = max(earliest, now + self.rng.uniform(0, self.delay))
                            self.in_flight.append((arrival, each.encode()))
                case Payload():
                    self.received.append(each.data)
                case Ended():
                    self.ended = each
                case _:
                    self.was_reset |= each != Connected() or self.was_connected
                    self.was_connected = True

    def hear(self, frame, now):
        if frame and not self.ended and (self.link.state is not State.DISCONNECTED or frame.kind in CALLS):
            self.handle(self.link.receive(frame, now), now)
            if self.rng.random() < (0.5 if self.link.own_busy else 0.03):
                self.handle(self.link.set_own_busy(not self.link.own_busy, now), now)

    @property
    def done(self):
        return self.ended or not (self.link.unsent or self.link.unacknowledged)


def run(seed, loss, kinds, version_2_2):
    rng = random.Random(seed)
    a, b = End(rng, "A", "B", loss, kinds), End(rng, "B", "A", loss, kinds)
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
                end.hear(Frame.parse(other.in_flight.popleft()[1], end.link.terms.modulo), now)
            end.handle(end.link.expire(now), now)
        if b.done and not (closed or a.ended) and a.link.state is State.CONNECTED:
            closed = True
            a.handle(a.link.close(now), now)
    raise AssertionError(f"seed {seed}: the links never came to rest")


@pytest.mark.parametrize(("loss", "least_complete"), [(0, 60), (0.1, 57), (0.3, 35), (0.6, 0)])
@pytest.mark.parametrize(
    ("kinds", "version_2_2"),
    [(("plain", "auto"), False), (("plain", "auto"), True), (("classic", "auto"), False)],
)
def test_bytes_arrive_once_and_in_order_or_the_failure_is_reported(loss, least_complete, kinds, version_2_2):
    complete = 0
    for seed in range(60):
        a, b = run(seed, loss, kinds, version_2_2)
        complete += a.received == b.frames and b.received == a.frames
        if a.was_reset or b.was_reset:
            # TheFirmware takes a doubled UA for a fault. Otherwise only a fallback that is lost can cause
            # one.
            assert "classic" in kinds or (version_2_2 and loss), seed
            continue
        for sender, receiver in ((a, b), (b, a)):
            assert receiver.received == sender.frames[: len(receiver.received)], seed
            if sender.ended:
                handed_over = len(sender.frames) - sender.ended.unsent
                assert handed_over - sender.ended.unconfirmed <= len(receiver.received) <= handed_over, seed
            else:
                assert not receiver.received and receiver.ended.cause is Cause.FAILED, seed
    assert complete >= least_complete * (0.75 if "classic" in kinds else 1)
