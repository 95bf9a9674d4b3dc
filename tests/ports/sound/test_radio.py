"""Channel access and keying, on a simulated clock."""

import asyncio
import random
import sys
from contextlib import asynccontextmanager

import numpy as np
import pytest

from packetgui.errors import DeviceError, InputError
from packetgui.modem.bank import Bank
from packetgui.modem.modes import Counters, Decoded, Framing, Probe
from packetgui.ports.sound.card import choose_device, find_sound_devices
from packetgui.ports.sound.names import stable_name
from packetgui.ports.sound.radio import SoundRadio
from packetgui.ports.sound.receiver import AudioReceiver, RxResult
from packetgui.ports.sound_options import SoundOptions
from packetgui.ports.url import DeviceUrl
from tests.support.air import frame, ui

FRAME = ui("DL1AAA", b"hello").encode()


class Bench:
    output_rate, counters = 24000, Counters()

    def __init__(self, loop, seed=1, **options):
        self.loop, self.log, self.played, self.statuses, self.busy = loop, [], [], [], []
        self.fault = None
        self.radio = SoundRadio(SoundOptions(**options), self.open, random.Random(seed))
        self.radio.access.persistence = 255
        self.radio.on_status = self.statuses.append
        self.radio.on_busy = lambda busy, now: self.busy.append(busy)
        self.running = loop.create_task(self.radio.run())
        loop.wait(0)
        loop.wait(0)

    @asynccontextmanager
    async def open(self, options, status):
        try:
            yield self
        finally:
            self.log.append(("closed", self.loop.time()))

    async def listen(self, heard):
        self.hear = lambda hearing: (self.loop.call_soon(heard, hearing), self.loop.wait(0))
        self.listening = asyncio.Future()
        await self.listening

    async def key(self, timeout):
        self.log.append(("key", self.loop.time()))

    async def unkey(self):
        self.log.append(("unkey", self.loop.time()))

    async def play(self, audio):
        self.played.append(audio)
        if self.fault == "vanishes":
            raise DeviceError("The card is gone.")
        await asyncio.sleep(1000 if self.fault == "stalls" else len(audio) / self.output_rate)

    def send(self, *frames):
        for data in frames:
            self.radio.transmit(data, self.loop.time())

    def carrier(self, is_on):
        self.hear(RxResult([], is_on, None))

    @property
    def steps(self):
        return [name for name, _ in self.log]

    def heard_from_us(self):
        banks = [(Bank([1200, 9600], self.output_rate), audio[:, None]) for audio in self.played]
        return [[(each.baud, each.data) for each in bank.feed(audio) + bank.flush()] for bank, audio in banks]


def test_a_window_written_frame_by_frame_is_one_transmission_and_the_link_learns_its_end(loop):
    bench = Bench(loop, level=30)
    bench.radio.access.tx_delay, bench.radio.access.tx_tail = 0.5, 0.2
    for _ in range(7):
        bench.send(FRAME)
        loop.wait(0.01)
    loop.wait(1)
    assert bench.busy == [True]
    loop.wait(9)
    assert (bench.steps, bench.busy, bench.heard_from_us()) == (
        ["key", "unkey"],
        [True, False],
        [[(1200, FRAME)] * 7],
    )
    assert bench.log[1][1] - bench.log[0][1] == pytest.approx(0.7 + 7 * 25 * 8 / 1200, abs=0.05)
    assert bench.played[0].max() == pytest.approx(0.3, abs=0.001)


@pytest.mark.parametrize("full_duplex", [0, 1])
def test_it_waits_for_a_clear_channel_unless_duplex(loop, full_duplex):
    bench = Bench(loop)
    bench.radio.access.full_duplex = full_duplex
    bench.carrier(True)
    bench.send(FRAME)
    loop.wait(70)
    assert (bool(bench.steps), "busy for a minute" in bench.statuses[-1].fault) == (
        full_duplex,
        not full_duplex,
    )
    bench.carrier(False)
    loop.wait(1)
    assert bench.steps == ["key", "unkey"] and not bench.statuses[-1].fault


def test_persistence_and_slot_time(loop):
    bench, waits = Bench(loop), []
    bench.radio.access.persistence, bench.radio.access.slot_time = 63, 0.2
    for _ in range(300):
        start = loop.time()
        bench.send(FRAME)
        loop.wait(20)
        waits.append(round((bench.log[-2][1] - start) / 0.2))
    assert np.mean(waits) == pytest.approx(3, abs=0.5) and waits.count(0) == pytest.approx(75, abs=20)


@pytest.mark.parametrize(("framing", "size"), [(Framing.AX25, 256), (Framing.FX25, 128)])
def test_no_transmission_is_longer_than_a_minute(loop, framing, size):
    bench = Bench(loop, bauds=(300,), framing=framing)
    bench.send(*[ui("A", bytes(size)).encode()] * 22)
    loop.wait(200)
    assert sum(map(len, bench.played)) > 145 * bench.output_rate
    assert max(map(len, bench.played)) < 60 * bench.output_rate


def test_each_station_is_answered_at_its_speed(loop):
    bench = Bench(loop, bauds=(1200, 9600))
    for header, repaired in (
        ("fm FAST to A", False),
        ("fm SLOW to A via DIGI*", False),
        ("fm SLOW to A", True),
    ):
        heard = Decoded(frame(header + " ctl UI^ pid F0").encode(), 0, 9600, Framing.AX25, 10, repaired)
        bench.hear(RxResult([heard], False, None))
    frames = [frame(f"fm A to {to} ctl UA-").encode() for to in ("FAST", "SLOW via DIGI", "SLOW")]
    bench.send(*frames)
    loop.wait(5)
    assert bench.heard_from_us() == [[(9600, frames[0]), (9600, frames[1])], [(1200, frames[2])]]


@pytest.mark.parametrize(
    ("fault", "steps"), [("stalls", ["key", "unkey", "closed"]), ("vanishes", ["key", "closed"])]
)
def test_a_card_that_fails_on_the_air_is_released_reported_and_reopened(loop, fault, steps):
    bench = Bench(loop)
    bench.fault = fault
    bench.send(FRAME)
    loop.wait(10)
    assert bench.steps == steps and bench.log[1][1] < 3
    assert (
        any(status.fault for status in bench.statuses)
        and bench.statuses[-1].is_open
        and bench.busy == [True, False]
    )


def test_a_modem_that_dies_on_the_air_releases_the_radio(loop):
    bench = Bench(loop)
    bench.radio.start_probe(Probe.FLAGS, 30), loop.wait(1)
    bench.listening.set_exception(RuntimeError("a bug")), loop.wait(0.01)
    assert (bench.steps[0], bench.steps[-1]) == ("key", "closed") and "a bug" in repr(
        bench.running.exception()
    )


def test_the_transmit_switch_cuts_a_transmission_off(loop):
    bench = Bench(loop)
    bench.radio.start_probe(Probe.FLAGS, 30)
    loop.wait(1)
    bench.send(FRAME)
    bench.radio.discard_queue()
    loop.wait(0.01)
    assert bench.steps == ["key", "unkey"]
    loop.wait(60)
    assert len(bench.played) == 1


@pytest.mark.parametrize("any_sound", [False, True])
def test_voice_holds_the_channel_only_when_asked(any_sound):
    listener = AudioReceiver(SoundOptions(waits_for_any_sound=any_sound), 48000)
    word, pause = (
        np.random.default_rng(1).normal(0, 0.05, 4800).astype(np.float32),
        np.zeros(4800, np.float32),
    )
    carrier = [listener.feed(block).carrier for block in [pause, word, *[pause] * 9]]
    assert carrier[:7] == [False, *[any_sound] * 6] and not carrier[-1]


def test_a_card_is_found_by_name_when_its_number_has_changed():
    names = ["HDA Intel: ALC Analog (hw:0,0)", "HDA Intel: HDMI (hw:0,3)", "USB Audio Device: - (hw:2,0)"]
    devices = {stable_name(name): number for number, name in enumerate(names)}
    assert [choose_device(name, devices) for name in ("USB Audio Device: - (hw:1,0)", "usb", "")] == [
        2,
        2,
        None,
    ]
    for name in ("Intel", "Signalink"):
        with pytest.raises(DeviceError, match="There are: HDA Intel: ALC Analog, HDA Intel: HDMI #3"):
            choose_device(name, devices)


def test_a_missing_portaudio_names_its_package(monkeypatch, tmp_path):
    (tmp_path / "sounddevice.py").write_text("raise OSError('PortAudio library not found')")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.delitem(sys.modules, "sounddevice", raising=False)
    with pytest.raises(DeviceError, match="apt install libportaudio2"):
        find_sound_devices("input")


def test_sound_urls():
    text = "sound://?in=USB%20%26%20Co&side=right&baud=1200,9600&framing=fx25&ptt=-rts:/dev/ttyUSB0&dcd=sound&level=20"
    options = SoundOptions.parse(DeviceUrl.parse(text).options)
    assert (options.input, options.bauds, options.ptt.kind) == ("USB & Co", (1200, 9600), "-rts")
    assert str(DeviceUrl("sound", options=options.as_options())) == text
    for bad in ("baud=2400", "baud=", "level=0", "side=up", "ptt=yes", "framing=x"):
        with pytest.raises(InputError):
            DeviceUrl.parse(f"sound://?{bad}")


def test_stopping_a_test_leaves_frames_alone(loop):
    bench = Bench(loop)
    bench.send(*[FRAME] * 10)
    loop.wait(0.5)
    bench.radio.stop_probe()
    loop.wait(0.5)
    assert bench.steps == ["key"]
