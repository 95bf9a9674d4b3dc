import re
import shutil
import subprocess
from datetime import datetime, timedelta

import pytest
from msgspec.structs import replace

from packetgui.ax25.frame import Kind
from packetgui.errors import InputError, PacketError
from packetgui.features.watch import pcap_files
from packetgui.hostmode.monitor import Monitored
from tests.support.traffic import ARP, CALL, NODES, TCP, between, carrying

START = datetime(2026, 1, 2, 3, 4, 5, 678901)
FRAMES = [
    carrying(0xCF, NODES),
    between("DB0AAA", "DB0XYZ", Kind.I, CALL, pid=0xCF),
    carrying(0xCC, TCP),
    carrying(0xCD, ARP),
    between("A", "B", Kind.SABME),
    between("A", "B", Kind.I, b"wide", ns=100, modulo=128),
]
HEARD = [Monitored(each, 1 + n % 2, when=START + timedelta(seconds=n)) for n, each in enumerate(FRAMES)]
AGAIN = [replace(each, raw=each.frame.encode(), recorded=True) for each in HEARD]
needs_wireshark = pytest.mark.skipif(not shutil.which("tshark"), reason="tshark is not installed")


@pytest.fixture
def file(tmp_path):
    pcap_files.save(path := tmp_path / "a.pcap", [*HEARD, replace(HEARD[0], repaired=True)])
    return path


def run(*command):
    return subprocess.run(command, capture_output=True, text=True, check=True).stdout


def test_frames_times_and_ports_come_back(file):
    assert list(pcap_files.load(file, 100).frames) == AGAIN
    last = pcap_files.load(file, 2)
    assert (list(last.frames), last.left_out) == (AGAIN[-2:], 4)


@needs_wireshark
def test_wireshark_reads_it(file):
    fields = ("frame.time_epoch", "frame.protocols", "_ws.col.Source", "_ws.malformed")
    lines = run("tshark", "-nr", file, "-Tfields", *(f"-e{name}" for name in fields)).splitlines()
    times, protocols, sources, faults = zip(*(line.split("\t") for line in lines), strict=True)
    assert [float(each) for each in times] == [each.when.timestamp() for each in HEARD]
    assert re.findall(r"KISS: Data frame, Port (\d)", run("tshark", "-nVr", file)) == ["0", "1"] * 3
    assert sources[0] == "DB0XYZ" and not any(faults)
    assert [each.split(":")[2] for each in protocols[:4]] == ["netrom", "netrom", "ip", "arp"]


@needs_wireshark
@pytest.mark.parametrize("forms", [["pcapng"], ["nsecpcap"], ["nsecpcap", "pcapng"]])
def test_what_wireshark_writes_is_read(file, forms):
    for form in forms:
        run("editcap", "-F", form, file, file := file.with_suffix(f".{form}"))
    assert list(pcap_files.load(file, 100).frames) == AGAIN
    check_every_damage(file)


def check_every_damage(file):
    sound = file.read_bytes()
    for at in range(0, len(sound), 3):
        for data in (sound[:at], sound[:at] + b"\xff" + sound[at + 1 :]):
            file.write_bytes(data)
            try:
                assert len(pcap_files.load(file, 100).frames) <= len(HEARD)
            except InputError as error:
                assert file.name in str(error)


def test_a_file_that_is_cut_gives_what_it_has(file):
    file.write_bytes(file.read_bytes()[:-1])
    capture = pcap_files.load(file, 100)
    assert list(capture.frames) == AGAIN[:-1] and "cut short at byte" in capture.damage


def test_other_files_are_refused_with_the_cause(file, monkeypatch):
    sound = file.read_bytes()
    for data, cause in (
        (b"", "no pcap"),
        (b"text", "no pcap"),
        (sound[:20] + b"\1" + sound[21:], "link type 1"),
    ):
        file.write_bytes(data)
        with pytest.raises(InputError, match=cause):
            pcap_files.load(file, 100)
    monkeypatch.setattr(pcap_files, "MAX_MEGABYTES", 0)
    for path, cause in ((file, "larger than"), (file.parent / "none", "Cannot read")):
        with pytest.raises(PacketError, match=cause):
            pcap_files.load(path, 100)
    with pytest.raises(PacketError, match="Cannot write"):
        pcap_files.save(file / "impossible", HEARD)
