"""These tests cover the hints, the command palette, the keys, the themes, the manual and the tray icon."""

import sys

import pytest
from PySide6.QtCore import QLocale, Qt, QTranslator, QUrl
from PySide6.QtGui import QKeySequence
from PySide6.QtWidgets import QApplication, QDialogButtonBox, QSystemTrayIcon

from packetgui import i18n
from packetgui.app.application import follow_language
from packetgui.errors import InputError
from packetgui.features.setup.presets import presets
from packetgui.features.setup.ui import profiles_dialog
from packetgui.mail.records import Folder
from packetgui.station.settings import load_settings
from packetgui.store.profile import folder_of
from packetgui.ui.shell import keys
from packetgui.ui.shell.help import Manual
from packetgui.ui.widgets import theme
from scripts import reference
from tests.support.window.operator import ALT, CONTROL


def saved(operator):
    return load_settings(operator.station.profile.settings)


def test_the_hints_lead_to_echo_and_to_mail(open_window):
    operator = open_window()
    guide = operator.tour.banner
    operator.until(lambda: "Call ECHO" in guide.text)
    assert not [each for each in operator.window.monitor.model.all if each.own]
    operator.click("Call ECHO")
    operator.until(lambda: "Type a line" in guide.text)
    operator.type("hello")
    operator.until(lambda: "MAIL has a message" in guide.text)
    operator.click("Get mail")
    operator.until(lambda: "has arrived" in guide.text)
    assert not operator.window.tabs.has_unread
    operator.click("Read it")
    operator.until(lambda: "real radio" in guide.text)
    assert "Welcome" in operator.mail.view.reader.toPlainText()
    assert not saved(operator).hints
    operator.press("R", CONTROL)
    operator.until(operator.mail.view.editor.isVisible)
    operator.press("Return", CONTROL)
    operator.until(lambda: operator.mail.service.store.summaries(Folder.OUTBOX))


def test_enter_calls_the_chosen_station_only_in_the_heard_list(open_window):
    operator = open_window()
    window = operator.window
    operator.until(lambda: window.heard.model.rows)
    window.heard.table.selectRow(0)
    operator.do(window.heard.filter.setFocus)
    operator.press("Return")
    assert not operator.station.busy_channels
    operator.choose("go to heard")
    operator.press("Return")
    assert operator.station.busy_channels


def test_the_palette_runs_what_is_typed(open_window):
    operator = open_window()
    operator.press("P", CONTROL | Qt.KeyboardModifier.ShiftModifier)
    operator.type("channel", enter=False)
    operator.press("Down"), operator.press("Down"), operator.press("Return")
    assert operator.window.tabs.channel.number == 2
    operator.choose("palette")
    operator.type("no such action")
    operator.choose("palette")
    operator.type("away")
    assert saved(operator).away
    operator.choose("palette")
    operator.type("font size")
    assert operator.dialog.pages.currentItem().text() == "Display"
    operator.click("Cancel")


def test_a_key_is_changed_and_taken_from_its_old_action(open_window):
    operator = open_window()
    operator.choose("keys")
    dialog = operator.dialog
    operator.type("unproto", enter=False)
    for key, complaint in (("U", "needed for typing"), ("Alt+C", "“Connect” had this key")):
        dialog.editor.setKeySequence(QKeySequence(key))
        operator.do(dialog.editor.editingFinished.emit)
        assert complaint in dialog.error.text()
    operator.click("Save")
    assert saved(operator).keys == ("connect =", "unproto = Alt+C")
    assert operator.page.input.placeholderText().count("Alt+C") == 0
    operator.press("C", ALT)
    assert operator.window.tabs.channel.number == 0 and not operator.dialog


@pytest.mark.parametrize(
    "line", ["nothing = F5", "beacon = B", "beacon = Shift+B", "beacon = Ctrl+V", "beacon = Foo"]
)
def test_a_bad_key_in_the_file_is_named_and_the_usual_ones_hold(open_window, line):
    window = open_window(keys=(line,)).window
    assert window.notice_banner.text.startswith("Keys: ") and window.menus.keys == window.menus.usual_keys


def test_the_usual_keys_differ_and_are_in_the_manual(open_window):
    window = open_window().window
    usual = [key for key in window.menus.usual_keys.values() if key]
    assert len(set(map(keys.check, usual))) == len(usual)
    page = reference.renewed("operating.md", reference.keys(window))
    assert page == (reference.MANUAL / "operating.md").read_text("utf-8"), "run scripts/reference.py"


def test_settings_are_searched_and_checked_as_typed(open_window):
    operator = open_window()
    operator.choose("settings")
    dialog = operator.dialog
    operator.type("LOCATOR", enter=False)
    form = dialog.forms[0]
    assert form.editors["locator"].isVisible() and not form.editors["call"].isVisible()
    assert sum(not dialog.pages.isRowHidden(row) for row in range(dialog.pages.count())) == 1
    form.editors["locator"].setText("JO5")
    operator.until(lambda: "is not a locator" in form.notes["locator"].text())
    dialog.search.setText("ninotnc")
    assert dialog.pages.currentItem().text() == "Device"
    operator.click("Save")
    assert form.editors["locator"].isVisible() and "Locator" in dialog.error.text()


def test_each_preset_fills_in_the_form(open_window):
    operator = open_window()
    operator.do(lambda: operator.window.open_settings("devices"))
    picker, urls = operator.dialog.forms[1].picker, {}
    for name in presets():
        picker.models.setCurrentText(name)
        picker.models.activated.emit(picker.models.currentIndex())
        picker.editor.port.setEditText("COM3")
        if picker.editor.sound.ptt.currentData() == "rts":
            picker.editor.sound.ptt_address.setEditText("COM4")
        (urls[name],) = picker.value()
    assert urls["NinoTNC"] == "kiss://COM3?baud=57600"
    assert urls["Kantronics KPC, KAM"] == "kiss://COM3?tnc=kantronics"
    assert urls["TNC3S, TNC31 (Turbo-Firmware)"] == "hostmode://COM3"
    assert "ptt=rts:COM4" in urls["Digirig Mobile"]
    operator.click("Cancel")


def test_the_font_grows_at_once_and_goes_back(open_window):
    operator = open_window()
    table = operator.window.heard.table

    def sizes():
        return operator.page.input.height(), table.verticalHeader().defaultSectionSize(), table.columnWidth(0)

    before = sizes()
    for _ in range(4):
        operator.choose("larger")
    assert all(new > old for new, old in zip(sizes(), before, strict=True))
    assert saved(operator).font_size == theme.system_font().pointSize() + 4
    operator.choose("usual size")
    assert sizes()[:2] == before[:2]


def test_a_new_theme_reaches_the_text_that_is_there(open_window):
    operator = open_window(theme="light")
    operator.do(lambda: operator.page.channel.note("a note"))
    operator.choose("settings")
    operator.dialog.forms[-1].editors["theme"].setCurrentText("Classic, like DOS")
    operator.click("Save")
    first = operator.page.scrollback.document().begin().begin().fragment()
    assert first.charFormat().foreground().color().name() == theme.CLASSIC.good


def test_the_manual_follows_links_and_is_searched(open_window):
    operator = open_window()
    operator.choose("manual")
    manual = operator.window.findChild(Manual)
    assert manual.view.toPlainText().startswith("Your first QSO")
    operator.do(lambda: manual.view.anchorClicked.emit(QUrl("devices.md#hostmode")))
    assert manual.view.textCursor().block().text() == "Hostmode" and manual.view.verticalScrollBar().value()
    manual.search.setText("SerBaud")
    assert manual.pages.currentItem().text() == "Coming from GP or SP"
    assert manual.view.textCursor().selectedText() == "SerBaud"
    manual.activateWindow()
    operator.until(manual.isActiveWindow)
    operator.qtbot.keyClick(manual.search, Qt.Key.Key_Escape)
    assert not manual.isVisible() and not operator.page.input.is_command


def test_the_tray_icon_hides_the_window_and_its_menu_brings_it_back(open_window):
    operator = open_window()
    window = operator.window
    operator.do(lambda: window.tray.activated.emit(QSystemTrayIcon.ActivationReason.Trigger))
    assert not window.isVisible() and operator.station.is_ready
    window.tray.menu.actions()[0].trigger()
    assert window.isVisible()


@pytest.mark.skipif(sys.platform != "linux", reason="XDG_DATA_HOME moves the profiles on Linux only")
def test_a_further_profile_is_started_in_its_own_folder(open_window, monkeypatch, tmp_path):
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path))
    program = "import pathlib, sys; pathlib.Path(sys.argv[2]).mkdir(parents=True)"
    monkeypatch.setattr(profiles_dialog, "own_command", lambda: [sys.executable, "-c", program])
    operator = open_window()
    operator.choose("profiles")
    operator.dialog.name.setText("Club DL0AAA")
    operator.click("Open")
    operator.until((tmp_path / "packetgui/profiles/Club DL0AAA").is_dir)
    operator.choose("profiles")
    assert operator.dialog.list.item(1).text() == "Club DL0AAA"
    with pytest.raises(InputError):
        folder_of("../elsewhere")


@pytest.mark.parametrize(("language", "word"), [("de", "Abbrechen"), ("pl", "Anuluj")])
def test_qt_speaks_the_language_too(qapp, language, word):
    usual = QLocale()
    with i18n.in_language(language):
        follow_language(qapp)
    try:
        box = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        assert box.buttons()[0].text() == word
    finally:
        QLocale.setDefault(usual)
        for translator in qapp.findChildren(QTranslator):
            QApplication.removeTranslator(translator)
