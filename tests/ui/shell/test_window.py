import pytest
from msgspec.structs import replace
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication, QComboBox, QLabel, QLineEdit, QSpinBox

from packetgui.ax25.address import Callsign, Route
from packetgui.features.setup.ui.settings_form import SettingsForm
from packetgui.session.events import Phase, Progress
from packetgui.station.settings import load_settings
from packetgui.tnc.engine import Tnc
from packetgui.ui.widgets import theme
from tests.support.bench import received
from tests.support.processes import free_port, tnc_process
from tests.support.window.operator import ALT, CONTROL


def own_frames(operator):
    return [heard.frame for heard in operator.window.monitor.model.all if heard.own]


def picker_of(dialog):
    return next(form.picker for form in dialog.findChildren(SettingsForm) if form.picker)


def test_first_start_leads_to_a_practice_qso(open_window):
    operator = open_window(None, call="", ready=False)
    operator.until(lambda: operator.dialog)
    operator.settle()
    assert picker_of(operator.dialog).value() == ("practice:",)
    operator.type("not a call")
    assert "is not a callsign" in operator.dialog.error.text()
    operator.press("A", CONTROL)
    operator.type("dl1aaa")
    operator.until(lambda: operator.station.is_ready)
    saved = load_settings(operator.station.profile.settings)
    assert (saved.call, saved.devices) == ("DL1AAA", ("practice:",))
    assert "simulated" in operator.window.menus.identity.text()
    operator.call("echo")
    operator.type("hello")
    operator.until(lambda: operator.text.endswith("hello\nhello\n"))
    assert operator.window.tabs.tabText(0) == "F1 ECHO"
    assert [lamp.text()[2:] for lamp in operator.window.status.lamps.values() if lamp.isVisible()] == [
        "CON",
        "STA",
        "PTT",
        "DCD",
    ]
    assert operator.window.status.lamps["CON"].text() == "● CON"


def test_the_test_button_says_what_it_finds(open_window, tmp_path):
    operator = open_window(None, ready=False)
    operator.until(lambda: operator.dialog)
    editor = picker_of(operator.dialog).editor
    operator.do(lambda: editor.kind.setCurrentIndex(editor.kind.findData("hostmode")))
    editor.port.setEditText(str(tmp_path / "line"))
    operator.click("Test")
    operator.until(lambda: "no such port" in editor.result.text())
    with tnc_process(tmp_path, f"hostmode+pty://{tmp_path}/line", "practice:"):
        operator.click("Test")
        operator.until(lambda: editor.result.text().startswith("Found packetgui TNC"))


@pytest.mark.parametrize(
    ("change", "words"), [({"call": ""}, "Set your callsign"), ({"transmit": False}, "switched off")]
)
def test_nothing_is_transmitted_unless_allowed(open_window, change, words):
    operator = open_window(**change)
    operator.press("C", ALT)
    assert not operator.dialog and words in operator.window.error_banner.text
    operator.press("F11")
    operator.type("cq cq")
    assert operator.page.input.toPlainText() == "cq cq"
    assert operator.window.menus.actions["transmit"].iconText() == "Transmit off"
    assert own_frames(operator) == []


def test_unproto_and_the_transmit_switch(open_window):
    operator = open_window(transmit=False)
    operator.press("T", CONTROL)
    operator.press("F11")
    operator.until(lambda: "BEACON: CQ CQ" in operator.text)
    operator.page.destination.setText("test v digi")
    operator.type("anyone there?")
    operator.until(lambda: len(own_frames(operator)) == 2)
    frame = own_frames(operator)[1]
    assert (str(frame.destination), frame.repeated, frame.info) == ("TEST", 1, b"anyone there?\r")
    assert operator.text.count("BEACON:") == 1


def test_typing(open_window):
    operator = open_window()
    operator.type("too early")
    assert "not connected" in operator.window.error_banner.text
    operator.call("ECHO")
    operator.press("Return")
    QApplication.clipboard().setText("one\r\ntwo\n")
    operator.press("V", CONTROL)
    assert "two" not in operator.text
    operator.press("Return")
    operator.press("Z", CONTROL)
    operator.press("Return")
    operator.type("draft", enter=False)
    for key, shown in (("Up", "␚"), ("Down", "draft"), ("Escape", ""), ("Escape", "draft")):
        operator.press(key)
        assert operator.page.input.toPlainText() == shown
    operator.press("A", CONTROL)
    long_line = "x" * 256 + "\x1bD"
    operator.page.input.setPlainText(long_line)
    operator.press("Return")
    operator.until(
        lambda: received(operator.page.channel) == b"too early\rone\rtwo\r\x1a\r" + long_line.encode() + b"\r"
    )
    assert operator.page.channel.progress.phase is Phase.CONNECTED


def test_esc_takes_a_tnc_command_and_alt_d_cancels_a_call(open_window):
    operator = open_window()
    operator.press("F3")
    operator.press("Escape")
    operator.type("t")
    operator.until(lambda: "TNC: 250" in operator.text)
    operator.press("Escape")
    operator.type("c nobody")
    assert operator.window.tabs.tabText(2) == "F3 calling…"
    operator.hang_up()
    assert "The call to NOBODY was cancelled" in operator.text


def test_an_incoming_call_marks_its_tab_and_leaves_focus_and_caret(open_window):
    operator = open_window()
    operator.do(lambda: operator.station.change(operator.station.settings.with_channel(4, call="DL1AAA-4")))
    operator.press("C", ALT)
    operator.type("DL1AAA-4 DIGI")
    operator.type("half a line", enter=False)
    operator.press("Left")
    operator.until(lambda: "on channel 4" in operator.window.notice_banner.text)
    assert QApplication.focusWidget() is operator.window.tabs.widget(0).get().input
    assert operator.page.input.textCursor().position() == 10
    assert operator.window.tabs.tabText(3) == "F4 DL1AAA (1)"
    assert operator.window.status.lamps["STA"].text() == "● STA"
    operator.click("Show")
    assert operator.window.tabs.tabText(3) == "F4 DL1AAA" and "called by DL1AAA via DIGI" in operator.text


def test_the_connect_dialog_completes_with_paths_and_a_double_click_calls(open_window, qtbot):
    operator = open_window()
    operator.call("ECHO DIGI")
    operator.hang_up()
    operator.press("C", ALT)
    operator.type("ec", enter=False)
    operator.press("Down")
    assert operator.dialog.field.text() == "ECHO via DIGI"
    operator.click("Cancel")
    heard = operator.window.heard
    operator.do(lambda: heard.filter.setText("echo"))
    assert len(heard.model.rows) == 1
    spot = heard.table.visualRect(heard.model.index(0, 0)).center()
    qtbot.mouseClick(heard.table.viewport(), Qt.MouseButton.LeftButton, pos=spot)
    operator.do(lambda: qtbot.mouseDClick(heard.table.viewport(), Qt.MouseButton.LeftButton, pos=spot))
    operator.until(lambda: operator.text.count("Connected to ECHO") == 2)


def test_settings_change_without_a_restart(open_window):
    operator = open_window()
    operator.choose("settings")
    operator.dialog.findChild(QLineEdit, "call").setText("dl2bbb")
    operator.dialog.findChild(QSpinBox, "channels").setValue(12)
    operator.dialog.findChild(QComboBox, "theme").setCurrentText("Dark")
    operator.click("Save")
    operator.until(lambda: operator.station.is_ready and operator.window.tabs.count() == 13)
    assert theme.current() is theme.DARK
    assert [operator.window.tabs.tabText(index) for index in (9, 11, 12)] == ["F10", "12", "Unproto"]
    operator.choose("channel settings")
    operator.dialog.findChild(QSpinBox, "packet_length").setValue(4)
    operator.click("Save")
    operator.call("ECHO")
    operator.type("hello")
    operator.until(lambda: received(operator.page.channel) == b"hello\r")
    assert [(str(f.source), f.info) for f in own_frames(operator) if f.info] == [
        ("DL2BBB", b"hell"),
        ("DL2BBB", b"o\r"),
    ]


def test_a_missing_device_is_a_banner_until_it_is_there(open_window, tmp_path):
    url = f"hostmode+tcp://127.0.0.1:{free_port()}"
    operator = open_window(url, ready=False)
    operator.until(lambda: "Cannot reach" in operator.window.device_banner.text)
    with tnc_process(tmp_path, url, "practice:", "--channels", "4"):
        operator.until(lambda: operator.station.is_ready)
        assert operator.window.device_banner.text == ""
        assert sum(map(operator.window.tabs.isTabVisible, range(11))) == 5
        assert not operator.window.status.lamps["DCD"].isVisible()
    operator.until(lambda: operator.window.device_banner.text)


def test_a_dead_device_is_a_banner_while_another_carries_a_qso(open_window, tmp_path):
    working = f"hostmode+tcp://127.0.0.1:{free_port()}"
    with tnc_process(tmp_path, working, "practice:?air=115200"):
        operator = open_window(devices=(f"hostmode://{tmp_path}/none", working), ready=False)
        operator.until(lambda: operator.station.has_ready_device and operator.window.device_banner.text)
        operator.call("2:ECHO")
        assert "no such port" in operator.window.device_banner.text
        assert operator.window.status.devices.text().startswith("packetgui TNC")
        operator.finish()


def test_quitting_with_an_open_link_asks_and_then_delivers(open_window):
    operator = open_window()
    operator.call("ECHO")
    operator.press("X", ALT)
    assert "1 link is still open: ECHO" in operator.dialog.text()
    operator.click("Stay")
    assert not operator.running.done() and not operator.page.channel.is_idle
    operator.do(lambda: operator.page.channel.send(bytes(5000)))
    operator.do(operator.window.close)
    operator.click("Disconnect and quit")
    operator.until(operator.running.done)
    assert "Disconnected from ECHO" in operator.text and not operator.page.channel.left_data_behind


def test_layout_and_heard_list_are_remembered(open_window):
    first = open_window()
    first.until(lambda: first.window.heard.model.rows)
    first.choose("monitor")
    first.finish()
    second = open_window(ready=False)
    second.until(lambda: second.window.heard.model.rows)
    assert not second.window.monitor.model.all
    assert not second.window.monitor.isVisible() and not second.window.menus.actions["monitor"].isChecked()
    assert not second.station.profile.database(practice=False).exists()


def test_a_channel_in_its_own_window(open_window):
    operator = open_window()
    page = operator.page
    operator.choose("own window")
    assert page.window() is not operator.window and page.isVisible()
    operator.call("ECHO")
    assert page.window().windowTitle() == "F1 ECHO"
    operator.do(page.window().close)
    assert page.window() is operator.window and page.isVisible()


def test_markup_from_the_air_stays_text(open_window):
    operator = open_window()
    for action in ("settings", "keys", "palette", "profiles", "about"):
        operator.choose(action)
        operator.do(operator.dialog.hide)
    route = Route(Callsign("<b>&x"))
    operator.do(
        lambda: operator.page.channel.handle(replace(Progress(1), phase=Phase.CONNECTED, route=route))
    )
    assert operator.window.tabs.tabText(0) == "F1 <b>&&x"
    operator.do(operator.window.close)
    showing = [each for each in operator.window.findChildren(QLabel) if each.text()]
    assert any("<b>&x" in each.text() for each in showing)
    # Only the fixed titles of form rows are left to Qt's guess.
    assert [
        each.text()
        for each in showing
        if each.textFormat() is not Qt.TextFormat.PlainText and "<" in each.text()
    ] == []
    operator.do(lambda: operator.page.channel.handle(Progress(1)))


def test_a_command_after_a_refused_one_is_not_sent_as_text(open_window):
    operator = open_window()
    operator.call("ECHO")
    for command in ("JHOST0", "N"):
        operator.press("Escape")
        operator.type(command)
    operator.until(lambda: "TNC: 10" in operator.text)
    assert not any(frame.info for frame in own_frames(operator))


def test_a_tnc_thread_that_dies_is_reported_and_started_again(open_window, monkeypatch, caplog):
    operator, troubles = open_window(), []
    operator.station.changed.connect(lambda: troubles.append(operator.window.device_banner.text))
    operator.call("ECHO")

    def fail(*_):
        monkeypatch.undo()
        raise RuntimeError("a bug")

    monkeypatch.setattr(Tnc, "expire", fail)
    operator.type("hello"), operator.until(lambda: any(troubles), 10)
    operator.until(lambda: operator.station.is_ready and operator.page.channel.is_idle)
    assert (
        not operator.window.device_banner.text
        and "a bug" in caplog.text
        and "no longer has the link" in operator.text
    )
    operator.call("ECHO"), operator.type("again"), operator.until(lambda: operator.text.count("again\n") == 2)
