import shutil
import subprocess
import threading

import pytest
from PySide6.QtWidgets import QApplication

from packetgui.ax25.address import Route
from packetgui.features.alerts.ui import plugin
from packetgui.features.logbook import store as log
from packetgui.features.logbook.store import LogEntry
from packetgui.station.station import Notice
from packetgui.store import contacts
from packetgui.ui.terminal.connect_dialog import ConnectDialog
from tests.support.window.file_dialogs import choose_file
from tests.support.window.operator import CONTROL


def cells(table):
    model = table.model()
    return [[model.index(r, c).data() for c in range(model.columnCount())] for r in range(model.rowCount())]


def test_a_link_is_logged_named_noted_and_exported(open_window, tmp_path):
    operator = open_window()
    pane = operator.logbook.pane.get()
    operator.call("echo")
    operator.choose("name")
    operator.type("<b>Eco</b>")
    operator.press("L", CONTROL)
    operator.until(lambda: pane.table.rows)
    assert cells(pane.table)[0][2:7] == ["ECHO", "<b>Eco</b>", "", "1", "outgoing"]
    pane.table.selectRow(0)
    operator.do(pane.edit_note)
    operator.type("strong signal")
    operator.hang_up()
    operator.until(lambda: cells(pane.table)[0][-2:] == ["by us", "strong signal"])
    assert pane.chosen.call == "ECHO" and not (tmp_path / "station.db").exists()
    for action, name, words in (
        ("adif", "a.adi", "<COMMENT:13>strong signal"),
        ("csv", "a.csv", ",ECHO,<b>"),
    ):
        operator.choose(f"export {action}")
        choose_file(operator, tmp_path / name)
        operator.until((tmp_path / name).exists)
        assert words in (tmp_path / name).read_text(encoding="utf-8")
    pane.search.setText("weak")
    operator.until(lambda: pane.count.text() == "0 links")


def test_a_long_log_loads_as_it_is_scrolled(open_window, tmp_path):
    log.save(tmp_path / "practice.db", [LogEntry(n, n, n, "DL2BBB") for n in range(700)])
    operator = open_window()
    operator.choose("log")
    table = operator.logbook.pane.get().table
    operator.until(lambda: len(table.rows) == 500)
    operator.do(table.scrollToBottom)
    place = table.verticalScrollBar().value()
    operator.until(lambda: len(table.rows) == 700)
    assert table.verticalScrollBar().value() == place and cells(table)[0][-2] == "not recorded"


def test_names_are_added_searched_edited_and_removed(open_window):
    operator = open_window()
    known = operator.station.contacts
    known.update("DB0XYZ", name="Box", is_service=True)
    operator.choose("names")
    names = operator.dialog
    operator.click("Add…")
    for text in ("dl2bbb-7", "Bea", "Kiel"):
        operator.type(text + "\t", enter=False)
    operator.type("nowhere")
    assert "not a locator" in operator.dialog.error.text()
    operator.dialog.locator.setText("jo54")
    operator.dialog.switches["is_watched"].click()
    operator.click("Save")
    names.search.setText("kiel")
    assert cells(names.table) == [["DL2BBB", "Bea", "Kiel", "JO54", "watched", ""]]
    names.table.selectRow(0)
    operator.click("Edit…")
    known.update("DL2BBB", name="Beate")
    operator.dialog.notes.setPlainText("QRP")
    operator.click("Save")
    assert (known.of("DL2BBB").name, known.of("DL2BBB").notes) == ("Beate", "QRP")
    operator.click("Remove")
    operator.click("Remove")
    operator.click("Close")
    operator.finish()
    assert [each.call for each in contacts.load(operator.station.database)] == ["DB0XYZ"]


def test_the_connect_dialog_finds_a_station_by_its_name(qtbot):
    called, routes = [], [Route.parse("DB0XYZ"), Route.parse("DL2BBB via DB0AAA")]
    dialog = ConnectDialog(None, routes, {}, called.append, lambda call: "Bea" * (call.base == "DL2BBB"))
    qtbot.keyClicks(dialog.field, "bea")
    assert dialog.known.item(0).text().split() == ["DL2BBB", "via", "DB0AAA", "Bea"]
    dialog.known.setCurrentRow(0)
    dialog.accept()
    assert called == routes[1:]


@pytest.fixture
def desktop(monkeypatch, tmp_path):
    """A bus of our own with a notification service. It yields the calls of Notify."""
    jeepney = pytest.importorskip("jeepney")
    blocking = pytest.importorskip("jeepney.io.blocking")
    if not shutil.which("dbus-daemon"):
        pytest.skip("dbus-daemon is not installed")
    shown = []

    def serve(bus):
        with bus, pytest.raises(OSError):
            while True:
                member = (call := bus.receive()).header.fields.get(jeepney.HeaderFields.member)
                if member == "GetCapabilities":
                    bus.send(jeepney.new_method_return(call, "as", (["body-markup"],)))
                elif member == "Notify":
                    bus.send(jeepney.new_method_return(call, "u", (1,)))
                    shown.append(call.body)

    command = ["dbus-daemon", "--session", "--print-address", f"--address=unix:dir={tmp_path}"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as daemon:
        try:
            monkeypatch.setenv("DBUS_SESSION_BUS_ADDRESS", daemon.stdout.readline().strip())
            bus = blocking.open_dbus_connection()
            bus.send_and_get_reply(jeepney.message_bus.RequestName("org.freedesktop.Notifications"))
            (service := threading.Thread(target=serve, args=[bus])).start()
            yield shown
        finally:
            daemon.terminate()
    service.join()


@pytest.fixture
def beeps(monkeypatch):
    monkeypatch.setattr(plugin, "_FREEDESKTOP_PLATFORMS", ("offscreen", "xcb"))
    monkeypatch.setattr(plugin, "_PAUSE", 0.0)
    monkeypatch.setattr(QApplication, "beep", lambda: heard.append(1))
    heard = []
    return heard


def test_a_watched_station_is_notified_as_text_and_in_silence(open_window, desktop, beeps):
    operator = open_window()
    operator.station.contacts.update("ECHO", name="<img src=x>", is_watched=True)
    operator.window.call(Route.parse("ECHO"))
    operator.until(lambda: desktop)
    assert desktop[0][4] == "ECHO (&lt;img src=x&gt;) is on the air."
    assert desktop[0][6]["suppress-sound"] == ("b", True) and not beeps


@pytest.mark.parametrize("sounds", [True, False])
def test_a_hardware_tnc_may_beep_and_no_service_is_needed(open_window, beeps, monkeypatch, tmp_path, sounds):
    monkeypatch.setenv("DBUS_SESSION_BUS_ADDRESS", f"unix:path={tmp_path}/none")
    operator = open_window(f"hostmode://{tmp_path}/tty", ready=False, sounds=sounds)
    operator.until(lambda: operator.station.transports.fault)
    for notice in (Notice("plain"), Notice("ring", is_alert=True)):
        operator.station.noticed.emit(notice)
    operator.until(operator.alerts._task.done)
    assert len(beeps) == sounds and "ring" in operator.window.notice_banner.text
