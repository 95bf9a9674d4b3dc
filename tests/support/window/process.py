"""Runs packetgui with unsaved text in its editor. A line on standard input names a way out to take."""

import asyncio
import sys

from PySide6.QtCore import QTimer, qFatal
from PySide6.QtWidgets import QApplication, QPushButton

from packetgui.cli.console import read_input
from packetgui.cli.main import main
from packetgui.ui.shell.window import MainWindow

TEXT = "not saved yet"


def confirm(window, start):
    """Take a way out that asks. The editor's question is left out, as its answer would be to discard."""
    window.texts.before_quitting = lambda go_on: go_on()
    start()
    next(each for each in window.findChildren(QPushButton) if each.text() == "Disconnect and quit").click()


def break_a_step(window):
    window.radio_menu.close = lambda: 1 / 0
    window.finished.set()


def break_a_listener(window):
    """Tell on standard error what the window shows, and then quit."""

    def on_notice(notice):
        if "went wrong" in notice.text:
            print("shown:", window.news.text, file=sys.stderr)
            window.finished.set()

    window.station.changed.connect(lambda: 1 / 0)
    window.station.noticed.connect(on_notice)
    window.station.changed.emit()


def prepare(window, running):
    return {
        "quit": lambda: confirm(window, window.chrome.actions["quit"].trigger),
        "close": lambda: confirm(window, window.windowHandle().close),
        "tray": lambda: (window.hide(), confirm(window, window.tray.menu.actions()[-1].trigger)),
        "logout": QApplication.quit,
        "logout while hidden": lambda: (window.hide(), QApplication.quit()),
        "exit": QApplication.exit,
        "exception": lambda: running._fut_waiter.set_exception(ZeroDivisionError()),
        "failing step": lambda: break_a_step(window),
        "failing listener": lambda: break_a_listener(window),
        "fatal": lambda: qFatal("made up"),
    }


async def run(window, usual=MainWindow.run):
    async def obey():
        QTimer.singleShot(0, ways[(await read_input()).decode().strip()])

    window.texts.editor.present()
    window.texts.editor.area.insertPlainText(TEXT)
    ways = prepare(window, asyncio.current_task())
    obeying = asyncio.create_task(obey())
    try:
        await usual(window)
    finally:
        obeying.cancel()


if __name__ == "__main__":
    MainWindow.run = run
    sys.exit(main())
