"""What the other stations of a busy frequency send."""

import asyncio
from datetime import datetime
from string import ascii_uppercase

from packetgui.ax25.address import Callsign
from packetgui.ax25.frame import Kind
from packetgui.hostmode.framing import Code, Request
from packetgui.tnc.commands.dispatch import answer
from packetgui.tnc.engine import Tnc
from tests.support.air import ui
from tests.support.traffic import between, carrying, shifted

_NETROM = 0xCF
_REGULARS = [f"DK1A{letter}" for letter in ascii_uppercase]
_PAUSE = 600


def stranger(chance):
    return f"D{chance.choice('BCDFGHJMO')}{chance.randrange(10)}" + "".join(
        chance.choices(ascii_uppercase, k=3)
    )


def _words(chance):
    return b"The weather is fine here, and this is line %06d.\r" % chance.randrange(10**6)


def minute_of_frames(chance):
    for _ in range(4):
        yield ui(stranger(chance), _words(chance))
    for _ in range(3):
        place = b"!49%05.2fN/008%05.2fE>On the road" % (chance.uniform(0, 59), chance.uniform(0, 59))
        yield ui(stranger(chance), place, "APRS", path=(Callsign("DB0AAA"), Callsign("WIDE2", 1)), repeated=1)
    if chance.random() < 0.1:
        nodes = (shifted(stranger(chance)) + b"      " + shifted("DB0AAA") + b"\xc0" for _ in range(10))
        yield carrying(_NETROM, b"\xffNODE  " + b"".join(nodes))
    if chance.random() < 0.5:
        yield from _qso(chance, stranger(chance), stranger(chance))


def _qso(chance, one, other):
    wide = {"modulo": chance.choice((8, 128))}
    yield between(one, other, Kind.SABM if wide["modulo"] == 8 else Kind.SABME, poll=True)
    yield between(other, one, Kind.UA, poll=True)
    yield between(one, other, Kind.I, _words(chance), **wide)
    yield between(other, one, Kind.I, _words(chance), nr=1, **wide)
    yield between(one, other, Kind.RR, nr=1, **wide)
    if chance.random() < 0.8:  # The others fade away.
        yield between(one, other, Kind.DISC, poll=True)
        yield between(other, one, Kind.UA, poll=True)


class Callers:
    """One after another, they call DL1AAA or its mailbox."""

    def __init__(self, radio):
        self.tnc = Tnc([radio], datetime.min)
        self._client = self.tnc.add_client(1, Callsign(_REGULARS[0]))
        self._ask("M N", channel=0)

    async def keep_calling(self, chance):
        while True:
            if chance.random() < 0.1:
                mail = b"S DL1AAA Hello\r" + _words(chance) * 3, b"***END\r", b"L DL1AAA 1-3\r"
                await self._visit(stranger(chance), "DL1AAA-8", mail)
            elif chance.random() < 0.3:  # Only regulars give their names, since a name is kept for good.
                await self._visit(
                    chance.choice(_REGULARS), "DL1AAA", (b"//name Kim\r", b"//rtt\r", b"//quit\r")
                )
            else:
                text = (b"".join(b"73 de %d\r" % chance.randrange(999) for _ in range(20)) for _ in range(5))
                await self._visit(stranger(chance), "DL1AAA", (*text, b"//mh\r", b"//help\r", b"//bell\r"))
            await asyncio.sleep(_PAUSE)

    async def _visit(self, call, destination, frames):
        for step in (f"I {call}", f"C {destination}", *frames, "D"):
            self._ask(step)
            await asyncio.sleep(15)
            while self._ask("G").code is not Code.DONE:
                pass

    def _ask(self, body, channel=1):
        self.tnc.now, is_command = asyncio.get_running_loop().time(), isinstance(body, str)
        reply = answer(
            self.tnc, self._client, Request(channel, is_command, body.encode() if is_command else body)
        )
        self.tnc.notify_observers()
        return reply
