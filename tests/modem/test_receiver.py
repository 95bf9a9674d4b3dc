import json
import os
import shutil
import subprocess
import sys

import numpy as np
import pytest
import soundfile

from benchmarks.atest import atest
from benchmarks.channels import PATHS, RATE, make_frames, ramp, threshold
from packetgui.modem.modes import BAUD_RATES, Counters, Framing, Probe, lowest_rate
from packetgui.modem.probes import BitErrorMeter, probe_audio
from packetgui.modem.receiver import Receiver
from packetgui.modem.transmitter import channel_bits, modulate, transmission
from packetgui.store.audio_files import WavWriter
from tests.support.air import ui
from tests.support.shared import AUDIO

FRAMES = [
    *make_frames(2, np.random.default_rng(1)),
    ui("A", b"").encode(),
    ui("A", bytes(range(256))).encode(),
]
needs_dire_wolf = pytest.mark.skipif(not shutil.which("atest"), reason="needs the Debian package direwolf")


def hear(audio, baud, rate=RATE, repair=True):
    receiver = Receiver(baud, rate, repair)
    return receiver.feed(audio) + receiver.flush()


def noise(seconds, level=0.1, seed=1):
    return np.random.default_rng(seed).normal(0, level, int(seconds * RATE)).astype(np.float32)


@pytest.mark.parametrize("framing", Framing)
@pytest.mark.parametrize("baud", BAUD_RATES)
def test_every_speed_and_framing_either_way_up(baud, framing):
    frames = [*FRAMES, FRAMES[-2], FRAMES[-2]]
    for sign in (1, -1):
        heard = hear(sign * transmission(frames, baud, RATE, framing, tx_delay=64 / baud), baud)
        assert [(each.data, each.repaired) for each in heard] == [(data, False) for data in frames]
        assert heard[0].framing is framing


@pytest.mark.parametrize(
    ("baud", "rate"),
    [(b, r) for b in BAUD_RATES for r in (8000, 11025, 22050, 44100, 96000, 192000) if r >= lowest_rate(b)],
)
@pytest.mark.parametrize("gain", [0.01, 8], ids=["-40 dBFS", "clipped"])
def test_usual_rates_and_levels(baud, rate, gain):
    audio = np.rint((gain * transmission(FRAMES[:2], baud, rate)).clip(-1, 1) * 32767) / 32768
    assert [each.data for each in hear(audio.astype(np.float32), baud, rate)] == FRAMES[:2]


@pytest.mark.parametrize("baud", [300, 1200, 9600])
@pytest.mark.parametrize("rate", [44100, 44056, 44144])
def test_a_card_at_44100_hz_with_its_clock_off_hears_as_well(baud, rate):
    path = next(path for path in PATHS if path.baud == baud)
    frames, audio = ramp(path, 12, span=(9.5, 9.5))
    audio = np.fft.irfft(np.fft.rfft(audio), len(audio) * rate // RATE).astype(np.float32)
    assert [each.data for each in hear(audio, baud, 44100, repair=False)] == frames


@pytest.mark.parametrize("path", [PATHS[0], PATHS[-2]], ids=lambda path: path.name)
def test_the_block_size_changes_nothing(path):
    _, audio = ramp(path, 20, span=(8, 5))
    whole = hear(audio, path.baud)
    for cuts in (np.arange(0, len(audio), 97), np.sort(np.random.default_rng(1).integers(0, len(audio), 40))):
        receiver = Receiver(path.baud, RATE)
        assert [
            each for piece in np.split(audio, cuts) for each in receiver.feed(piece)
        ] + receiver.flush() == whole
    assert 5 < len(whole) < 20


FLOORS = (6.6, 7.2, 7.0, 7.9, 16.2, 17.4, 16.2, 6.4, 6.8, 7.3, 10.1)
"""Eb/N0 in dB that each path's short ramp must reach without repair."""


@pytest.mark.parametrize(
    ("path", "floor"), list(zip(PATHS, FLOORS, strict=True)), ids=[path.name for path in PATHS]
)
def test_short_ramps(path, floor):
    frames, audio = ramp(path, 60)
    heard = hear(audio, path.baud)
    assert len(heard) == len({each.data for each in heard} & set(frames))
    assert threshold(path, sum(not each.repaired for each in heard), len(frames)) <= floor


@pytest.mark.parametrize("path", [PATHS[0], PATHS[-2]], ids=lambda path: path.name)
def test_repair_and_error_correction_each_gain_frames(path):
    def count(framing, repair):
        frames, audio = ramp(path, 50, framing=framing, span=(7, 5))
        heard = hear(audio, path.baud, repair=repair)
        assert len(heard) == len({each.data for each in heard} & set(frames))
        return len(heard), sum(each.repaired for each in heard)

    plain, _ = count(Framing.AX25, repair=False)
    total, marked = count(Framing.AX25, repair=True)
    assert total - marked == plain and marked >= 4
    assert count(Framing.FX25, repair=False)[0] >= total + 5 <= count(Framing.IL2P_CRC, repair=False)[0]


@pytest.mark.parametrize("baud", [300, 1200, 9600])
def test_noise_hum_and_a_steady_tone_give_no_frame_and_no_carrier(baud):
    time = np.arange(3 * RATE) / RATE
    for audio in (noise(30), np.zeros(RATE), np.sin(2 * np.pi * 100 * time), np.sin(2 * np.pi * 1750 * time)):
        receiver = Receiver(baud, RATE)
        receiver.feed(audio[:RATE].astype(np.float32))
        for piece in np.split(audio[RATE:].astype(np.float32), 40):
            assert receiver.feed(piece) == [] and not receiver.has_carrier


@pytest.mark.parametrize(
    ("baud", "rise", "latency"), [(300, 0.4, 0.4), (1200, 0.125, 0.15), (9600, 0.1, 0.15), (4800, 0.15, 0.15)]
)
def test_carrier_and_delivery_are_prompt_behind_an_open_squelch(baud, rise, latency):
    """In audio time, which does not depend on the computer."""
    signal = 0.1 * transmission(FRAMES[:1], baud, RATE, tx_delay=0.5, tail=0)
    audio = np.concatenate((noise(1, 0.2), signal + noise(9, 0.02)[: len(signal)], noise(1, 0.2)))
    end, receiver, carrier, delivered = 1 + len(signal) / RATE - 24 / baud, Receiver(baud, RATE), [], []
    for at in range(0, len(audio), 240):
        now = (at + 240) / RATE
        delivered += [(now, each.time) for each in receiver.feed(audio[at : at + 240])]
        carrier += [now] * (receiver.has_carrier and now > 0.5)  # The onset of the noise may count too.
    assert 1 < carrier[0] <= 1 + rise and end < carrier[-1] < end + 0.1 + rise
    assert len(carrier) == round((carrier[-1] - carrier[0]) / 0.005) + 1
    [(when, stamp)] = delivered
    assert when - end < latency and stamp == pytest.approx(end, abs=3 / baud)


def test_quality_follows_the_noise():
    qualities = [hear(ramp(PATHS[0], 1, span=(level, level))[1], 1200)[0].quality for level in (8, 12, 16)]
    assert qualities == pytest.approx([8, 12, 16], abs=2)


def test_it_still_decodes_after_nan_and_huge_samples():
    audio = np.concatenate(
        ([np.nan, np.inf, 1e30], np.zeros(RATE), transmission(FRAMES[:1], 1200, RATE))
    ).astype(np.float32)
    assert [each.data for each in hear(audio, 1200)] == FRAMES[:1]


def test_bad_and_aborted_frames_are_counted_once():
    receiver = Receiver(1200, RATE)
    for damage in (slice(0), slice(700, 702), slice(700, 712)):
        bits = channel_bits(FRAMES[:1], 1200, Framing.AX25, 0.25, 0.03)
        bits[damage] = bits[damage] ^ 1 if damage.stop < 710 else 1
        receiver.feed(modulate(bits, 1200, RATE))
    receiver.flush()
    assert receiver.counters == Counters(good=1, bad=1, aborted=1)


@pytest.mark.parametrize("baud", [1200, 9600])
def test_the_bit_error_meter_counts_the_pattern_alone(baud):
    receiver, counters = Receiver(baud, RATE), Counters()
    meter = BitErrorMeter(counters)
    for audio in (noise(1), *(probe_audio(probe, 4000 / baud, baud, RATE) for probe in Probe), noise(1)):
        receiver.feed(audio)
        meter.feed(receiver.take_bits())
    assert 3000 < counters.pattern_bits <= 4000 and counters.pattern_errors == 0
    receiver.feed(probe_audio(Probe.PATTERN, 9000 / baud, baud, RATE))
    bits = receiver.take_bits()
    bits[3000:7000:100] ^= 1
    meter.feed(bits)
    assert counters.pattern_errors == 40


def test_every_frame_of_every_recording():
    if not AUDIO.is_dir():
        pytest.skip("the recordings in ../shared/data/recordings are not here")
    missing = {}
    for entry in (manifest := json.loads((AUDIO / "manifest.json").read_text())):
        audio, rate = soundfile.read(AUDIO / entry["file"], dtype="float32")
        heard = {each.data.hex() for each in hear(audio, entry["baud"], rate, repair=False)}
        missing[entry["file"]] = len(set(entry["frames"]) - heard)
    assert len(manifest) > 20 and not any(missing.values()), missing


@needs_dire_wolf
@pytest.mark.parametrize(("baud", "floor"), [(300, 95), (1200, 97), (9600, 70)])
def test_the_noisy_frames_of_gen_packets(tmp_path, baud, floor):
    subprocess.run(
        ["gen_packets", "-n", "100", "-r", "48000", "-B", str(baud), "-o", tmp_path / "a.wav"],
        capture_output=True,
        check=True,
    )
    heard = hear(soundfile.read(tmp_path / "a.wav", dtype="float32")[0], baud, repair=False)
    assert len({each.data for each in heard if b"over the lazy dog!  0" in each.data}) == len(heard) >= floor


@needs_dire_wolf
@pytest.mark.parametrize(
    "flags", [["-b", "4800", "-g"], ["-B", "19200"], ["-X", "32"], ["-X", "64", "-B", "9600"]], ids=" ".join
)
def test_other_signals_of_gen_packets(tmp_path, flags):
    subprocess.run(["gen_packets", *flags, "-o", tmp_path / "a.wav"], capture_output=True, check=True)
    audio, rate = soundfile.read(tmp_path / "a.wav", dtype="float32")
    baud = next((int(flag) for flag in flags if flag.isdigit() and int(flag) in BAUD_RATES), 1200)
    if "-X" in flags:
        # Without the check bytes, no frame would survive these holes.
        for start in range(0, len(audio), 400 * rate // baud):
            audio[start : start + 4 * rate // baud] *= -1 if baud > 1200 else 0
    assert len(hear(audio, baud, rate, repair=False)) == 4


@needs_dire_wolf
@pytest.mark.parametrize("baud", [1200, 9600])
def test_dire_wolf_corrects_our_fx25(tmp_path, baud):
    for framing, expected in ((Framing.AX25, []), (Framing.FX25, FRAMES[:1])):
        bits = channel_bits(FRAMES[:1], baud, framing, 200 / baud, 0.1)
        bits[[500, 700]] ^= 1
        writer = WavWriter(tmp_path / "a.wav", RATE)
        writer.write(0.5 * modulate(bits, baud, RATE))
        writer.close()
        assert atest(tmp_path / "a.wav", baud)[0] == expected


def test_the_loops_compile_where_nothing_can_be_cached():
    """numba is told to look for a cache where it can find none, as in a read-only install with no home."""
    environment = os.environ | {"NUMBA_CACHE_LOCATOR_CLASSES": "IPythonCacheLocator"}
    code = "from packetgui.modem.kernel import power; print(power(3 + 4j), power.stats.cache_path)"
    assert subprocess.check_output([sys.executable, "-c", code], env=environment).split() == [
        b"25.0",
        b"None",
    ]


@pytest.mark.parametrize("baud", [1200, 9600])
@pytest.mark.parametrize("error", [-0.02, 0.02])
def test_a_sender_whose_clock_is_far_off(baud, error):
    audio = transmission(FRAMES[:2], baud, round(RATE * (1 + error)))
    assert [each.data for each in hear(audio, baud, repair=False)] == FRAMES[:2]
