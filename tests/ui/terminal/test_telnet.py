"""A host is called by telnet from the connect dialog, with or without a device."""

import threading
from contextlib import contextmanager

import pytest
from PySide6.QtWidgets import QLineEdit

from packetgui.ax25.host_route import parse_route
from packetgui.ports.streams.trace import TRACE
from packetgui.ui.terminal.connect_dialog import ConnectDialog
from packetgui.ui.widgets import host_form
from tests.support.telnet_host import PASSWORD, TelnetHost
from tests.support.window.operator import ALT
from tests.support.window.telnet import FBB_URL, files_with_password, fill_in, open_without_device

ROUTE = f"DB0XYZ via {FBB_URL}"


@contextmanager
def recording(operator, folder):
    """Capture channel 1 and trace the connections, into files in the folder."""
    captures = operator.texts.service
    operator.run(captures.begin(operator.page.channel, folder / "capture.txt"))
    TRACE.start((folder / "trace.jsonl").open("wb"), "trace.jsonl")
    try:
        yield
    finally:
        TRACE.stop()


@pytest.fixture
def dialog(qtbot):
    called = []
    known = [parse_route("DB0AAA via telnet://anna@[::1]:23?kind=telnet"), parse_route("DL2BBB")]
    made = ConnectDialog(None, known, {}, lambda route: called.append(str(route)), lambda call: "")
    made.called = called
    return made


@pytest.mark.parametrize(
    ("host", "port", "kind", "url"),
    [
        ("bbs.test", "", "telnet", "bbs.test:8010"),
        (" bbs.test ", "", "fbb", "bbs.test:6300?kind=fbb"),
        ("bbs.test", "23", "bpq", "bbs.test:23?kind=bpq"),
        ("bbs.test:24", "23", "winlink", "bbs.test:24?kind=winlink"),
        ("127.0.0.1 24", "", "raw", "127.0.0.1:24?kind=raw"),
        ("::1", "", "bpq", "[::1]:8011?kind=bpq"),
        ("[::1]", "23", "telnet", "[::1]:23"),
        ("[::1]:24", "23", "telnet", "[::1]:24"),
        ("telnet://bbs.test/", "", "fbb", "bbs.test:6300?kind=fbb"),
        ("telnet://bbs.test:24", "", "fbb", "bbs.test:24?kind=fbb"),
        ("telnet://anna@bbs.test:24?kind=bpq", "", "fbb", "anna@bbs.test:24?kind=bpq"),
    ],
)
@pytest.mark.parametrize("leaves_field", [False, True])
def test_the_form_makes_the_url(dialog, host, port, kind, url, leaves_field):
    form = dialog.route_form.host_form
    dialog.route_form.by_telnet.click()
    dialog.field.setText("db0xyz")
    form.host.setText(host)
    form.port.setText(port)
    form.kind.setCurrentIndex(form.kind.findData(kind))
    if leaves_field:
        form.host.editingFinished.emit()
    dialog.accept()
    assert dialog.called == [f"DB0XYZ via telnet://{url}"]


@pytest.mark.parametrize(
    ("call", "host", "port", "words"),
    [
        ("", "bbs.test", "", "Enter the callsign"),
        ("DB0XYZ", "", "", "host’s name"),
        ("DB0XYZ", "two words", "", "host’s name"),
        ("DB0XYZ", f"anna:{PASSWORD}@bbs.test:23", "", "host’s name"),
        ("DB0XYZ", "bbs.test", "65536", "from 1 to 65535"),
        ("DB0XYZ", "bbs.test", "x", "from 1 to 65535"),
        ("DB0XYZ", f"telnet://anna:{PASSWORD}@bbs.test:23", "", "must not hold a password"),
        (f"DB0XYZ via telnet://anna:{PASSWORD}@bbs.test:23", "", "", "must not hold a password"),
        ("DB0XYZ via telnet://bbs.test:23?kind=x", "bbs.test", "", "must be one of"),
    ],
)
def test_a_wrong_field_is_explained(dialog, call, host, port, words):
    dialog.route_form.by_telnet.click()
    dialog.field.setText(call)
    dialog.route_form.host_form.host.setText(host)
    dialog.route_form.host_form.port.setText(port)
    dialog.accept()
    assert not dialog.called
    assert words in dialog.error.text()
    assert PASSWORD not in dialog.error.text()


def test_a_typed_or_remembered_route_fills_the_form(dialog, qtbot):
    form = dialog.route_form.host_form
    dialog.known.setCurrentRow(0)
    assert (dialog.field.text(), form.host.text(), form.port.text()) == ("DB0AAA", "::1", "23")
    assert str(dialog.route_form.value()) == "DB0AAA via telnet://anna@[::1]:23?kind=telnet"
    form.password.setText(PASSWORD)
    dialog.known.setCurrentRow(1)
    assert dialog.route_form.by_radio.isChecked()
    assert not form.password.text()
    dialog.field.clear()
    qtbot.keyClicks(dialog.field, ROUTE)
    assert dialog.route_form.by_telnet.isChecked()
    assert (form.host.text(), form.kind.currentData(), form.user.text()) == ("bbs.test", "fbb", "")
    dialog.accept()
    assert dialog.called == [ROUTE]


def test_a_host_is_called_without_a_device_and_its_password_stays_secret(open_window, monkeypatch, tmp_path):
    host = TelnetHost(monkeypatch, "fbb", password="")
    host.echoes = True
    operator = open_without_device(open_window)
    with recording(operator, tmp_path):
        operator.press("C", ALT)
        form = operator.dialog.route_form.host_form
        assert form.warning.isVisible()
        assert "not encrypted" in form.warning.text()
        assert form.password.echoMode() is QLineEdit.EchoMode.Password
        operator.type("db0xyz", enter=False)
        fill_in(operator, form, "wrong")
        operator.press("Return")
        operator.until(lambda: "refused the password" in operator.text)
        assert "no keyring" in operator.window.notice_banner.text

        operator.press("C", ALT)
        operator.press("Down")
        operator.dialog.route_form.host_form.password.setText(PASSWORD)
        operator.press("Return")
        operator.until(lambda: "DB0XYZ BBS>" in operator.text)
        assert PASSWORD not in operator.text
        operator.choose("name")
        operator.click("Cancel")
        operator.hang_up()
    operator.finish()
    assert "Logon Ok" in (tmp_path / "capture.txt").read_text()
    assert "Logon Ok" in (tmp_path / "trace.jsonl").read_text()
    assert files_with_password(tmp_path) == [operator.station.profile.secrets]

    operator = open_window(None, ready=False)
    operator.until(operator.station.heard.suggestions)
    operator.settle()
    assert not operator.dialog  # The first start is over.
    operator.press("C", ALT)
    assert operator.dialog.known.item(0).text() == ROUTE
    operator.press("Down")
    operator.press("Return")
    operator.until(lambda: "DB0XYZ BBS>" in operator.text)


def test_the_call_waits_for_a_slow_keyring_and_the_window_does_not(open_window, monkeypatch):
    host = TelnetHost(monkeypatch, "fbb")
    unlocked = threading.Event()
    saved = []
    monkeypatch.setattr(host_form, "save_secret", lambda _, *secret: saved.append(secret) or unlocked.wait(9))
    operator = open_without_device(open_window, call="DL1AAA-3")
    for button in ("Cancel", "Connect"):
        assert not saved
        operator.press("C", ALT)
        operator.type("db0xyz", enter=False)
        fill_in(operator, operator.dialog.route_form.host_form)
        operator.click(button)
    operator.until(lambda: saved)
    assert saved == [("DL1AAA at telnet://bbs.test:6300", PASSWORD)]
    assert operator.page.channel.is_idle
    unlocked.set()
    operator.until(lambda: host.attempts)
    assert "keyring" not in operator.window.notice_banner.text


def test_the_port_list_names_a_host_that_is_a_device(open_window, monkeypatch):
    TelnetHost(monkeypatch, "fbb")
    operator = open_window(FBB_URL)
    operator.press("C", ALT)
    assert operator.dialog.port.isVisible()
    assert operator.dialog.port.currentText() == "1: Telnet bbs.test:6300"
    operator.type("db0xyz")
    operator.until(lambda: "DB0XYZ BBS>" in operator.text)
