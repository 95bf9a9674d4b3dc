"""A listener reads the frames of a modulo-128 link rightly, wherever they come from."""

import asyncio

import numpy as np
import pytest
from msgspec.structs import replace

from packetgui.ax25.address import Callsign
from packetgui.ax25.modulo import MAX_LINKS, ModuloTracker
from packetgui.features.soundmodem import recordings
from packetgui.features.watch import pcap_files
from packetgui.modem.modes import Framing
from packetgui.modem.transmitter import transmission
from packetgui.station.monitor_text import control, summary
from packetgui.store.audio_files import WavWriter
from packetgui.wire import pcap
from tests.support.air import TncHarness, frame
from tests.support.processes import run

SABME = frame("fm A to B ctl SABME+")
SABM = frame("fm A to B ctl SABM+")
NARROW = frame("fm B to A ctl I12^ pid F0", b"hello")
WIDE = replace(NARROW, modulo=128, nr=9, ns=20)
WIDE_RR = replace(frame("fm A to B ctl RR0v"), modulo=128, nr=21)
WIDE_NET_ROM = replace(WIDE, pid=0xCF)
QSO = [SABME, frame("fm B to A ctl UA-"), WIDE, WIDE_RR]
SHOWN = ["SABME+", "UA-", "I9,20^ hello", "RR21v"]


def last_read(*frames):
    tracker = ModuloTracker()
    return [tracker.read(each.encode()) for each in frames][-1]


def shown(monitored):
    return [f"{control(each.frame)} {summary(each.frame)}".strip() for each in monitored]


@pytest.fixture
def recording(tmp_path):
    writer = WavWriter(tmp_path / "qso.wav", 48000)
    writer.write(0.5 * transmission([each.encode() for each in QSO], 1200, 48000, Framing.AX25, 0.3))
    writer.write(np.zeros(4800, np.float32))
    writer.close()
    return tmp_path / "qso.wav"


def test_a_recording_shows_a_2_2_qso(recording):
    heard = []
    asyncio.run(recordings.play(recording, heard.append, lambda percent: None))
    assert shown(heard) == SHOWN


def test_decode_shows_the_text_of_a_2_2_qso(recording, tmp_path):
    _, output, _ = run(tmp_path / "profile", "decode", recording, "--baud", 1200)
    assert [line.partition("dB ")[2] for line in output.decode().splitlines()][2:] == [
        "B>A:(I) hello",
        "A>B:(RR) ",
    ]


def test_a_capture_shows_a_2_2_qso(tmp_path):
    path = tmp_path / "qso.pcap"
    path.write_bytes(pcap.encode(pcap.Captured(1e9, 0, each.encode()) for each in QSO))
    assert shown(pcap_files.load(path, 10).frames) == SHOWN


def test_the_live_monitor_shows_a_2_2_qso():
    harness = TncHarness()
    harness.ask("M IUSC")
    for each in QSO:
        harness.radios[0].on_frame(each.encode(), 0)
    assert shown(harness.client.monitor.unread) == SHOWN


@pytest.mark.parametrize(
    "heard",
    [
        [SABME, WIDE_NET_ROM],
        [SABME, replace(WIDE_NET_ROM, nr=120)],  # Its second control byte is F0.
        [SABME, SABM, replace(NARROW, pid=0xCF, info=b"\xf0")],
        [WIDE],
        [WIDE_RR, WIDE_NET_ROM],
        [NARROW],
        [replace(NARROW, info=b"\xf0")],
        [frame("fm A to B ctl SREJ1v", b"\x60")],
        [SABME, frame("fm A to B ctl RR1v"), NARROW],
        [SABME, frame("fm A to B ctl RR0v"), WIDE],
        [SABME, frame("fm A to B ctl DISC+"), NARROW],
        [SABM, frame("fm B to A ctl DM-"), WIDE],
        [SABME, replace(NARROW, source=Callsign("C"))],
    ],
)
def test_the_call_decides_and_without_it_the_shape_of_the_frames(heard):
    assert last_read(*heard) == heard[-1]


def test_a_repaired_frame_is_read_with_its_link_but_changes_nothing():
    tracker = ModuloTracker()
    tracker.read(SABME.encode())
    tracker.read(SABM.encode(), is_repaired=True)
    assert tracker.read(WIDE_NET_ROM.encode(), is_repaired=True) == WIDE_NET_ROM


def test_only_links_that_have_long_been_silent_are_forgotten():
    others = [replace(SABM, source=Callsign(f"C{number}")) for number in range(MAX_LINKS)]
    assert last_read(SABME, *others, WIDE_NET_ROM).modulo == 8
    assert last_read(SABME, *others[:9], WIDE_RR, *others[9:], WIDE_NET_ROM).modulo == 128
