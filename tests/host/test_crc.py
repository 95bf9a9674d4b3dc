"""CRC hostmode, against our TNC in an envelope that follows SCS's description."""

import random
from functools import partial

import pytest

from packetgui.host.autobaud import Autobaud
from packetgui.hostmode.framing import ENTRY
from packetgui.wire.crc_hostmode import FORCE, HEADER, REPEAT_REQUEST, TOGGLE, unwrap, wrap
from tests.support import bench as bench_module
from tests.support.bench import FakeFirmware, received

TEXT = b"\xaa\xaa\xaa\x55\xaa\0" + random.Random(1).randbytes(1500)


class Envelope:
    def __init__(self, bench):
        self._to_tnc, self._to_host = bench.to_tnc, bench.to_host
        self.is_on, self._toggle, self._reply = False, None, b""
        bench.to_tnc = self._take
        bench.to_host = lambda data: self._keep(data) if self.is_on else self._to_host(data)
        bench.frontend.close()
        bench.frontend = FakeFirmware(bench)

    def _keep(self, reply):
        self._reply = wrap(reply)

    def _take(self, data):
        if not self.is_on:
            self._to_tnc(data.replace(b"JHOST4", b"JHOST1"))
            self.is_on = b"JHOST4" in data
        elif HEADER in data:
            frame = unwrap(data.partition(b"\xc0\xff\xc0")[0] if b"JHOST0" in data else data)
            flags = data[data.rindex(HEADER) + 3] if frame else 0
            if frame and (flags & FORCE or flags & TOGGLE != self._toggle):
                self._toggle = flags & TOGGLE
                self._to_tnc(frame)
                self.is_on = not frame.endswith(b"JHOST0")
            self._to_host(self._reply if frame else REPEAT_REQUEST)


@pytest.fixture
def bench(make_bench, monkeypatch):
    monkeypatch.setattr(bench_module, "Autobaud", partial(Autobaud, wants_crc=True))
    return make_bench("tracker")


def test_the_envelope():
    poll = b"\xff\1\0G"
    assert (wrap(poll).hex(), wrap(poll, TOGGLE).hex()) == ("aaaaff0100476b55", "aaaaff8100478759")
    assert wrap(b"\1\0\0\xaa").startswith(b"\xaa\xaa\1\0\0\xaa\0")
    assert unwrap(b"noise\xaa" + wrap(b"\1\0\0\xaa", TOGGLE)) == b"\1\0\0\xaa"
    assert unwrap(wrap(b"\xaa\0")) == b"\xaa\0" and unwrap(b"\xaa" + wrap(b"\0\0")) == b"\0\0"
    assert unwrap(wrap(poll)[:-1]) is unwrap(wrap(poll)[2:]) is None


@pytest.mark.parametrize("state", [b"", ENTRY, ENTRY.replace(b"1", b"4")], ids=["terminal", "plain", "CRC"])
def test_it_is_entered_from_any_mode_and_left_at_the_end(bench, state):
    envelope = Envelope(bench)
    bench.to_tnc(state)
    assert bench.start().transports.tnc().info.mode == "JHOST4" and envelope.is_on
    bench.stop()
    assert not envelope.is_on and all(request.is_command for request in bench.requests)


@pytest.mark.parametrize("delay", [0.001, 0.2])
def test_on_a_bad_or_slow_line_nothing_is_lost_or_doubled(bench, loop, delay):
    Envelope(bench)
    bench.start()
    rng, damaged = random.Random(2), []

    def damage(data):
        if rng.random() > 0.15:
            return data
        damaged.append(at := rng.randrange(len(data)))
        return rng.choice([b"", data[:at] + data[at + 1 :], data[:at] + b"?" + data[at + 1 :]])

    bench.outward, bench.inward, bench.delay = damage, damage, delay
    channel = bench.call("ECHO")
    channel.send(TEXT)
    loop.until(lambda: len(received(channel).partition(TEXT[:8])[2]) >= len(TEXT) - 8, 600)
    assert received(channel).count(TEXT) == 1 and received(channel).endswith(TEXT)
    assert len(damaged) > 10 and bench.notices == []


def test_after_a_long_break_it_gets_in_sync_again(bench, loop):
    Envelope(bench)
    station = bench.start()
    channel = bench.call("ECHO")
    bench.outward = lambda data: b""
    loop.until(lambda: bench.notices)
    bench.outward = lambda data: data
    channel.send(b"again\r")
    loop.until(lambda: received(channel).endswith(b"again\r"))
    assert station.transports.tnc().info.mode == "JHOST4"


def test_a_tnc_without_it_is_reported(bench, loop):
    station = bench.start(wait=False)
    loop.until(lambda: station.transports.fault)
    assert "does not speak CRC hostmode" in station.transports.fault and not bench.sent_by()
