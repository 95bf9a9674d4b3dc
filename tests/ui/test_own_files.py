"""No dialog overwrites the files that a profile consists of."""

from types import SimpleNamespace

from PySide6.QtPrintSupport import QPrintDialog
from PySide6.QtWidgets import QApplication, QDialog, QFileDialog, QLabel

from packetgui.features.texts.ui.printing import Printer
from packetgui.mail.records import Folder, Message
from packetgui.ui.shell.api import Printout
from tests.support.window.file_dialogs import choose_file


def refusals(name):
    labels = (each.text() for each in QApplication.allWidgets() if isinstance(each, QLabel))
    return [text for text in labels if f"{name} is part of a packetgui profile" in text]


def test_every_dialog_that_saves_refuses_an_own_file(open_window, tmp_path):
    operator = open_window()
    window = operator.window
    operator.mail.service.store.save(Message(Folder.INBOX, text="Hello"))
    operator.call("echo")
    printer = Printer(window, window.tasks.add, print)
    dialogs = {
        "capture": lambda: operator.choose("capture monitor"),
        "backup": lambda: operator.choose("backup"),
        "monitor": window.monitor.ask_where_to_save,
        "pcap": lambda: operator.choose("save capture"),
        "log": lambda: operator.logbook.pane.get().ask_where_to_export(as_csv=True),
        "mail": lambda: operator.mail.view.ask_where_to_export(),
        "pdf": lambda: printer.ask_for_pdf(Printout("Title", lambda: "Text")),
        "editor": lambda: operator.texts.editor._ask_where_to_save(),
    }
    for name, ask in dialogs.items():
        operator.do(ask)
        assert isinstance(operator.dialog, QFileDialog), name
        choose_file(operator, tmp_path / "errors.log" / name)
        operator.until(lambda name=name: refusals(name), 10)
        assert not (tmp_path / "errors.log").exists(), name


def test_printing_to_a_file_and_recording_refuse_an_own_file(open_window, tmp_path):
    operator = open_window()
    window = operator.window
    printer = Printer(window, window.tasks.add, print)
    operator.do(lambda: printer.ask_for_printer(Printout("Title", lambda: "Text")))
    dialog = window.findChild(QPrintDialog)
    dialog.printer().setOutputFileName(str(tmp_path / "passwords.json"))
    QDialog.done(dialog, QDialog.DialogCode.Accepted)
    operator.until(lambda: refusals("passwords.json"), 10)
    assert not (tmp_path / "passwords.json").exists()

    operator.soundmodem.pane.audio.disconnect(operator.soundmodem.meter.add)
    operator.soundmodem.record(tmp_path / "mailbox.db")
    operator.soundmodem.pane.audio.emit(SimpleNamespace(rate=8000))
    operator.until(lambda: refusals("mailbox.db"), 10)
    assert not (tmp_path / "mailbox.db").exists()
