import sqlite3
import threading
from contextlib import closing

import pytest

from packetgui.ax25.address import Callsign, Route
from packetgui.store import heard
from packetgui.store.files import StoreError


def test_a_hostile_callsign_stays_text(tmp_path):
    entry = heard.Heard(Route(Callsign("';--\x01", 3), (Callsign("A"),), 2), 1.0, 2.0, 5, True)
    heard.save(tmp_path / "a.db", [entry], {})
    assert heard.load(tmp_path / "a.db") == ([entry], {})


def test_only_the_newest_calls_are_kept(tmp_path):
    called = {Route(Callsign(f"C{number}")): float(number) for number in range(300)}
    heard.save(tmp_path / "a.db", [], called)
    assert list(heard.load(tmp_path / "a.db")[1]) == list(called)[100:]


def test_a_database_of_a_newer_release_is_refused(tmp_path):
    with closing(sqlite3.connect(tmp_path / "a.db")) as database:
        database.execute("PRAGMA user_version = 99")
    before = (tmp_path / "a.db").read_bytes()
    with pytest.raises(StoreError, match="newer packetgui"):
        heard.load(tmp_path / "a.db")
    assert (tmp_path / "a.db").read_bytes() == before


def test_a_new_database_waits_for_another_that_is_making_it(tmp_path):
    with closing(sqlite3.connect(tmp_path / "a.db", check_same_thread=False)) as other:
        other.execute("BEGIN IMMEDIATE")
        (done := threading.Timer(0.2, other.rollback)).start()
        try:
            assert heard.load(tmp_path / "a.db") == ([], {})
        finally:
            done.join()
