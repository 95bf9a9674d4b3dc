"""This module shows every view and dialog of the window in turn, with traffic in it."""

from PySide6.QtWidgets import QApplication

from packetgui.ax25.address import Route
from packetgui.features.dos_import.dos_config import read as read_dos_config
from packetgui.features.dos_import.ui.import_dialog import ImportDialog
from packetgui.features.setup.presets import presets
from packetgui.features.setup.ui import settings_dialogs
from packetgui.features.soundmodem.ui.calibration_dialog import CalibrationDialog
from packetgui.session.events import Phase

PANES = ("log", "transfers", "7plus", "spy", "frequency", "waterfall")
DIALOGS = (
    *(
        "connect",
        "names",
        "name",
        "routes",
        "profiles",
        "channel settings",
        "receive file",
        "print",
        "accounts",
    ),
    *("follow", "tx delay", "editor", "manual", "palette", "keys", "doctor", "about", "quit"),
)


def tour(operator, folder):
    """Yield a name, and the window that shows it."""
    window, station = operator.window, operator.station

    def opened(name, open_it):
        before = {each for each in QApplication.topLevelWidgets() if each.isVisible()}
        open_it()
        operator.until(lambda: {each for each in QApplication.topLevelWidgets() if each.isVisible()} - before)
        (new,) = {each for each in QApplication.topLevelWidgets() if each.isVisible()} - before
        operator.settle()
        yield name, new
        operator.do(new.close)

    yield from opened("welcome", settings_dialogs.first_start_dialog(window, station, print).open)
    yield "empty", window
    window.call(Route.parse("ECHO via DIGI"))
    operator.until(lambda: station.channels[1].progress.phase is Phase.CONNECTED)
    operator.do(window.tabs.page.setFocus)
    operator.type("Good evening")
    operator.until(lambda: station.channels[1].bytes_received)
    operator.choose("search"), operator.choose("details")
    yield "qso", window
    operator.do(window.tabs.page.search.dismiss), operator.choose("details")
    for name in DIALOGS:
        yield from opened(name, window.menus.actions[name].trigger)
    (file := folder / "CONFIG.GP").write_text("MyCall = DL1AAA\nSerNr = 1\nSerBaud = 9600\nColor = 7\n")
    yield from opened("import", ImportDialog(window, station, read_dos_config(file), print).open)
    yield from opened("send file", lambda: operator.files.ask_how(station.channels[1], file))
    yield from opened("tuning", CalibrationDialog(window, station, operator.soundmodem.pane, print).open)
    for _, dialog in opened("settings", window.menus.actions["settings"].trigger):
        for number in range(dialog.pages.count()):
            operator.do(lambda number=number, dialog=dialog: dialog.pages.setCurrentRow(number))
            yield f"settings {number}", dialog
        dialog.pages.setCurrentRow(1)
        for name in ("Digirig Mobile", "NinoTNC"):
            models = dialog.forms[1].picker.models
            models.setCurrentText(name)
            operator.do(lambda models=models: models.activated.emit(models.currentIndex()))
            yield f"settings {presets()[name].device.scheme}", dialog
    operator.choose("get mail")
    operator.until(lambda: operator.mail.unread and not operator.mail.service.progress)
    for name in PANES:
        operator.choose(name)
        yield name, window
        operator.choose(name)
    operator.choose("mail")
    operator.run(operator.mail.view.open_newest())
    operator.until(lambda: operator.mail.view.message)
    operator.settle()
    yield "mail", window
    operator.choose("reply")
    operator.until(operator.mail.view.editor.isVisible)
    yield "reply", window
