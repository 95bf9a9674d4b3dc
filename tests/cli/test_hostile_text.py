"""A stranger fills every field. None of it may act on a terminal, a spreadsheet, a folder or the TNC."""

import csv
import json
from datetime import datetime

import pytest

from packetgui.ax25.address import Route
from packetgui.ax25.text_form import format_line
from packetgui.cli.console import say
from packetgui.errors import InputError
from packetgui.features.logbook import formats
from packetgui.features.logbook import store as log
from packetgui.hostmode.monitor import Monitored
from packetgui.mail.records import Folder, Message
from packetgui.mail.store import MailStore
from packetgui.station import monitor_text
from packetgui.store.contacts import Contact
from packetgui.store.downloads import save_new
from tests.support import hostile
from tests.support.hostile import CALLS, MARK, TEXT


def test_frames_and_notices(capsys):
    for frame in hostile.frames():
        heard = Monitored(frame, when=datetime.now())
        for line in (
            monitor_text.as_line(heard),
            json.dumps(monitor_text.as_record(heard)),
            format_line(frame.encode()),
        ):
            assert not hostile.acts(line) and "\n" not in line
    say(TEXT)
    assert MARK in (said := capsys.readouterr().err) and not hostile.acts(said)


@pytest.mark.parametrize(
    "words", ["list", "list --json", "read 1", "export --format text", "export --format mbox"]
)
def test_mail(run_here, tmp_path, words):
    fields = {"sender": TEXT, "to": TEXT, "subject": TEXT, "text": TEXT, "box": TEXT, "bid": TEXT}
    MailStore(tmp_path / "station.db").receive(Message(Folder.INBOX, **fields))
    status, output, errors = run_here(tmp_path, "mail", *words.split())
    assert status == 0 and MARK in output and not hostile.acts(output + errors)


def test_the_log_and_its_exports(tmp_path):
    entries = [log.LogEntry(n, 0, 0, str(call), str(call)) for n, call in enumerate(CALLS)]
    log.save(tmp_path / "a.db", entries)
    assert log.search(tmp_path / "a.db", {"';--": ["';--"]})[0] == [entries[3]]
    contact = Contact("A", TEXT, TEXT)
    for name in ("csv", "adi"):
        formats.export(tmp_path / name, entries, lambda _: contact, as_csv=name == "csv")
        text = (tmp_path / name).read_text(encoding="utf-8-sig")
        assert MARK in text and not hostile.acts(text)
    rows = csv.reader((tmp_path / "csv").read_text(encoding="utf-8-sig").splitlines())
    assert not [cell for row in rows for cell in row if cell.startswith(tuple("=+-@"))]
    assert not hostile.acts(formats.as_text(formats.cells(each, contact) for each in entries))


def test_file_names(tmp_path):
    for name in (TEXT, TEXT[:30], *(call.base for call in CALLS)):
        path = save_new(tmp_path / "in", name, b"")
        assert path.parent == tmp_path / "in" and path.name[0] not in ".-" and not hostile.acts(path.name)


def test_no_heard_callsign_becomes_a_second_tnc_command(bench, loop):
    station, radio = bench.start(), bench.runner.tnc.radios[1]
    for frame in hostile.frames():
        loop.call_soon(radio.on_frame, frame.encode(), loop.time())
    loop.wait(1)
    heard = [each.route for each in station.heard.stations.values()]
    assert Route(CALLS[-1]) in heard
    for route in heard:
        if route not in station.heard.suggestions():
            with pytest.raises(InputError, match="cannot call"):
                station.channels[1].connect(route)
    assert not any(hostile.acts(str(route)) or "^" in str(route) for route in station.heard.suggestions())
    assert not any(hostile.acts(str(way)) for way in station.routes.known.values())
