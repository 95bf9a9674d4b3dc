"""This module holds the stations of the practice frequency. Each is a TNC with a very small host program."""

from datetime import datetime

from packetgui.ax25.address import Callsign
from packetgui.hostmode.framing import Code, Reply, Request
from packetgui.i18n import tr
from packetgui.practice.simulated_channel import SimulatedChannel
from packetgui.tnc.commands.dispatch import answer
from packetgui.tnc.engine import Tnc
from packetgui.tnc.firmware import MAX_CHANNELS

_ECHO_BACKLOG = 20


class PracticeStation:
    """A PracticeStation sends a beacon, and echoes what a caller sends."""

    def __init__(
        self,
        frequency: SimulatedChannel,
        call: str,
        setup: list[str],
        beacon: str,
        first_beacon: float,
        interval: float,
    ) -> None:
        self._tnc = Tnc([frequency.add_radio()], datetime.min)
        self._client = self._tnc.add_client(MAX_CHANNELS, Callsign(call))
        self._beacon = beacon
        self._next_beacon = first_beacon
        self._interval = interval
        for command in ["M N", *setup]:
            self._ask(0, command.encode())
        self._tnc.observers.append(self._echo)

    @property
    def deadline(self) -> float:
        due = self._tnc.deadline
        return self._next_beacon if due is None else min(due, self._next_beacon)

    def expire(self, now: float) -> None:
        self._tnc.expire(now)
        if now >= self._next_beacon - 1e-6:
            self._next_beacon = now + self._interval
            self._ask(0, self._beacon.encode() + b"\r", is_command=False)

    def _echo(self) -> None:
        for number in self._client.waiting():
            channel = self._client.channels[number]
            while channel.unread and channel.counts().unsent < _ECHO_BACKLOG:
                reply = self._ask(number, b"G")
                # A status further on means that this data came from an earlier caller.
                if reply.code is Code.DATA and not channel.unread_status:
                    self._ask(number, reply.body, is_command=False)

    def _ask(self, channel: int, body: bytes, is_command: bool = True) -> Reply:
        return answer(self._tnc, self._client, Request(channel, is_command, body))


def populate(frequency: SimulatedChannel, now: float) -> list[PracticeStation]:
    """Put BEACON, ECHO and DIGI on the frequency, and return them. The caller must run their timers."""
    cq = tr("CQ CQ de BEACON on the simulated frequency")
    invitation = tr("Connect to ECHO: it sends back what you type.")
    digi = tr("DIGI repeats frames. Try: ECHO via DIGI")
    return [
        PracticeStation(frequency, "BEACON", ["Y 0", "R 0", "C CQ via DIGI"], cq, now + 0.5, 45),
        PracticeStation(frequency, "ECHO", ["R 0", "C ID", f"Y {MAX_CHANNELS}"], invitation, now + 2.5, 120),
        PracticeStation(frequency, "DIGI", ["Y 0", "C ID"], digi, now + 6, 180),
    ]
