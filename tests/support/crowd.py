"""Many links at once between two TNCs, on a simulated frequency and clock."""

import random
from dataclasses import dataclass
from datetime import datetime

from packetgui.ax25.address import Callsign
from packetgui.hostmode.framing import Code, Request, cut
from packetgui.practice.simulated_channel import SimulatedChannel
from packetgui.tnc.commands.dispatch import answer
from packetgui.tnc.engine import Tnc


@dataclass
class Outcome:
    sent: dict
    received: dict
    longest_wait: float
    """This is the longest time for which a link delivered nothing."""
    seconds: float
    frames: int


def run_crowd(links, size=10_240, rate=9600, loss=0.0, shows_carrier=True, seed=1):
    rng = random.Random(seed)
    frequency = SimulatedChannel(rate, 0.0)
    frames = []
    frequency.loses = lambda frame: frames.append(None) or rng.random() < loss * len(frame) / 272
    radios = [frequency.add_radio() for _ in range(2)]
    for radio in radios:
        radio.shows_carrier = shows_carrier
    tncs = [Tnc([radio], datetime.min) for radio in radios]
    clients = [tnc.add_client(links, Callsign("NODE")) for tnc in tncs]
    if not shows_carrier:
        for radio in radios:
            radio.on_busy = lambda busy, now: None

    def ask(end, channel, body):
        is_command = isinstance(body, str)
        return answer(
            tncs[end], clients[end], Request(channel, is_command, body.encode() if is_command else body)
        )

    for end in (0, 1):
        ask(end, 0, "M N")
        ask(end, 0, f"Y {links}")
    sent = {f"U{number}": rng.randbytes(size) for number in range(1, links + 1)}
    waiting = {number: cut(data)[::-1] for number, data in enumerate(sent.values(), 1)}
    for number, call in enumerate(sent, 1):
        ask(0, number, f"I {call}")
        ask(0, number, "C NODE")
        for _ in range(min(14, len(waiting[number]))):
            ask(0, number, waiting[number].pop())
    received = dict.fromkeys(sent, b"")
    last = {}
    longest = 0.0
    now = 0.0
    left = links * size
    while left and (times := [due for each in (frequency, *tncs) if (due := each.deadline) is not None]):
        now = max(now, min(times))
        for each in (frequency, *tncs):
            each.expire(now)
        for number in clients[1].waiting():
            while (reply := ask(1, number, "G")).code is not Code.DONE:
                if reply.code is Code.DATA:
                    call = str(clients[1].channels[number].link.peer)
                    received[call] += reply.body
                    left -= len(reply.body)
                    longest = max(longest, now - last.get(call, 0.0))
                    last[call] = now
                    if waiting[int(call[1:])]:
                        assert ask(0, int(call[1:]), waiting[int(call[1:])].pop()).code is Code.DONE
        if not tncs[0].links or len(frames) > 20 * links * size / 256:
            break
    return Outcome(sent, received, longest, now, len(frames))
