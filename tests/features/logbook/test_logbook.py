import csv
import re
import time
from types import SimpleNamespace

import pytest
from msgspec.structs import replace

from packetgui.ax25.address import Callsign
from packetgui.ax25.frame import Frame, Kind
from packetgui.features.alerts import service as watchlist
from packetgui.features.alerts.sound_safety import sounds_are_safe
from packetgui.features.logbook import formats
from packetgui.features.logbook import store as log
from packetgui.features.logbook.service import Logbook
from packetgui.features.logbook.store import LogEntry
from packetgui.hostmode.monitor import Monitored
from packetgui.ports.url import DeviceUrl
from packetgui.store.contacts import Contact
from packetgui.store.files import StoreError


@pytest.mark.parametrize("firmware", ["bundled", "turbo", "tf"])
def test_a_link_is_on_disk_from_its_start(make_bench, loop, firmware):
    bench = make_bench(firmware)
    logbook = Logbook(station := bench.start())
    channel = bench.call("ECHO via DIGI")
    (entry,), _ = loop.run_until_complete(logbook.search())
    assert (entry.call, entry.path, entry.port, entry.own_call) == ("ECHO", "DIGI", 1, "DL1AAA")
    assert not entry.ending and logbook.is_open(entry)
    loop.run_until_complete(logbook.set_note(entry, "first QSO"))
    channel.send_text("hello\n")
    loop.until(lambda: channel.bytes_delivered == 6 and channel.bytes_received >= 6)
    bench.stop()
    loop.run_until_complete(logbook.close())
    (entry,), _ = log.search(station.database, {})
    assert (entry.ending, entry.sent, entry.note) == ("closed_by_us", 6, "first QSO")
    assert entry.received == channel.bytes_received and entry.end >= entry.start


def test_a_caller_is_logged_and_an_unanswered_call_is_not(bench, loop):
    logbook = Logbook(station := bench.start())
    bench.call("NOBODY")
    bench.tell_peer("C DL1AAA")
    loop.until(lambda: station.busy_channels)
    bench.tell_peer("D")
    loop.until(lambda: not station.busy_channels)
    (entry,), _ = loop.run_until_complete(logbook.search())
    assert (entry.call, entry.origin, entry.ending) == ("DB0XYZ", "incoming", "closed_by_peer")


def test_a_full_disk_is_told_once_and_loses_no_link(bench, loop, monkeypatch):
    def refuse(*_):
        raise StoreError("The disk is full.")

    logbook = Logbook(station := bench.start())
    with monkeypatch.context() as patch:
        patch.setattr(log, "save", refuse)
        for number, call in ((1, "ECHO"), (2, "DB0XYZ")):
            bench.call(call, number)
            assert loop.run_until_complete(logbook.search()) == ([], 0)
    assert bench.notices == ["The log is not being saved. The disk is full."]
    loop.run_until_complete(logbook.close())
    assert [entry.call for entry in log.search(station.database, {})[0]] == ["DB0XYZ", "ECHO"]


def test_searching_a_large_log(bench, loop):
    logbook = Logbook(station := bench.start())
    entries = [LogEntry(n, n * 600.0, n * 600.0, f"DL{n % 5000}X-{n % 3 + 1}") for n in range(100_000)]
    entries[7] = entries[7]._replace(note="Über 100% ' Regen")
    log.save(station.database, entries)
    station.contacts.update("DL42X", name="Jürgen")
    began = time.process_time()
    counts = {"": 100_000, "dl4999x": 20, "JÜRGEN": 20, "jürgen 1970-01-01": 1, "über": 1, "%": 1, "_": 0}
    for text, count in counts.items():
        found, total = loop.run_until_complete(logbook.search(text, 500))
        assert (len(found), total) == (min(count, 500), count), text
    assert time.process_time() - began < len(counts) * 1.0


def test_adif_lengths_are_right_whatever_the_text(tmp_path):
    entries = [
        LogEntry(1, 86399.0, 86460.0, "DB0XYZ-8", "DB0AAA", 2, "DL1AAA-1", "outgoing", "failed", 5, 6),
        LogEntry(2, 0.0, 0.0, "DB0XYZ", note="<EOR>\r\né 📻"),
        LogEntry(3, 0.0, 0.0, "DL1AAA-8", port=0),
    ]
    formats.export(tmp_path / "a.adi", entries, lambda _: Contact("DB0XYZ", "Jürgen <b>"), as_csv=False)
    rest, records = (tmp_path / "a.adi").read_bytes().decode("ascii").partition("<EOH>")[2], [{}]
    while found := re.match(r"\s*<(\w+)(?::(\d+))?>", rest):
        end = found.end() + int(found[2] or 0)
        records.append({}) if found[1] == "EOR" else records[-1].update({found[1]: rest[found.end() : end]})
        rest = rest[end:]
    first, second, _ = records
    assert not rest.strip() and second["COMMENT"] == "<EOR> e ?" and "TIME_OFF" not in second
    names = "CALL", "QSO_DATE", "TIME_ON", "QSO_DATE_OFF", "TIME_OFF", "MODE", "NAME"
    assert "|".join(map(first.get, names)) == "DB0XYZ|19700101|235959|19700102|000100|PKT|Juergen <b>"


@pytest.mark.parametrize(
    ("text", "cell"),
    [("=1+1", "'=1+1"), ("\t@A1", "'@A1"), ("-5", "'-5"), ("a;+1", "a;'+1"), ('Jö, "x"\r=1', 'Jö, "x" =1')],
)
def test_a_cell_never_becomes_a_formula(tmp_path, text, cell):
    entry = LogEntry(1, 0.0, 0.0, "=A1", note=text)
    formats.export(tmp_path / "a.csv", [entry], lambda call: Contact(call, text), as_csv=True)
    with (tmp_path / "a.csv").open(encoding="utf-8-sig", newline="") as file:
        (row,) = csv.DictReader(file)
    assert (row["call"], row["name"], row["note"]) == ("'=A1", cell, cell)


def test_a_watched_station_is_told_once_in_a_while(bench, monkeypatch):
    watchlist.WatchList(station := bench.start())
    monkeypatch.setattr(watchlist, "time", SimpleNamespace(monotonic=lambda: now))
    now, heard = 0, Monitored(Frame(source=Callsign("DL2BBB", 7), destination=Callsign("CQ"), kind=Kind.UI))
    station.monitored.emit(heard)
    station.contacts.update("DL2BBB", name="Bea", is_watched=True)
    for mark in ("own", "repaired", "recorded"):
        station.monitored.emit(replace(heard, **{mark: True}))
    assert bench.notices == []
    for moment, count in ((0, 1), (1799, 1), (1800, 2)):
        now = moment
        station.monitored.emit(heard)
        assert bench.notices == ["DL2BBB-7 (Bea) is on the air."] * count


@pytest.mark.parametrize(
    ("urls", "is_safe"),
    [
        ("hostmode:///dev/ttyUSB0", True),
        ("kiss+tcp://192.0.2.1:8001", True),  # A number needs no look-up, and nothing is sent to it.
        ("kiss+tcp://127.0.0.1:8001", False),
        ("agwpe://localhost:8000", False),
        ("kiss:///dev/pts/3", False),
        ("kiss:///dev/ttyUSB0 sound://?out=USB", False),
        ("practice:", False),
        ("", False),
    ],
)
def test_sounds_only_where_the_modem_is_elsewhere(urls, is_safe):
    assert sounds_are_safe([DeviceUrl.parse(url) for url in urls.split()]) == is_safe
