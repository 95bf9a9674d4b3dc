"""This module sets up one link, for a test that plays its peer."""

from packetgui.ax25.address import Callsign
from packetgui.ax25.airtime import AirtimeClock
from packetgui.ax25.events import Connected, Payload
from packetgui.ax25.frame import Frame, Kind, Role
from packetgui.ax25.link import Link
from packetgui.ax25.settings import LinkSettings
from packetgui.hostmode.monitor import control_mark, control_name

US, PEER = Callsign("DL1AAA"), Callsign("DB0XYZ")


class Bench:
    """Each step returns what the link did: frames by their monitor names, events as they are."""

    def __init__(self, path=(), kiss_rate=None, up=True, version_2_2=False, **settings):
        self.clock = AirtimeClock(kiss_rate or 1200, shows_carrier=not kiss_rate)
        self.link = Link(US, PEER, path, LinkSettings(**settings), self.clock)
        self.now = 0.0
        assert [each.kind for each in self.link.connect(0, version_2_2)] == [
            Kind.SABME if version_2_2 else Kind.SABM
        ]
        if up:
            assert self.hear(Kind.UA, poll=True) == [Connected()]

    def do(self, method, *arguments):
        output = getattr(self.link, method)(*arguments, self.clock.quiet_time(self.now))
        return [control_name(o) + control_mark(o) if isinstance(o, Frame) else o for o in output]

    def hear(self, kind, role=Role.RESPONSE, **fields):
        return self.do("receive", Frame(US, PEER, kind, role, **fields))

    def data(self, ns, info, **fields):
        return self.hear(Kind.I, Role.COMMAND, ns=ns, info=info, pid=0xF0, **fields)

    def send(self, *frames):
        return [name for data in frames for name in self.do("send", data)]

    def timeout(self):
        self.now = self.clock.real_time(self.link.deadline)
        return self.do("expire")


def got(*frames):
    return [Payload(data, 0xF0) for data in frames]
