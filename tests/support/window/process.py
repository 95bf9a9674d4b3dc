"""This module runs packetgui with unsaved text in its editor. A line on standard input says how to end it."""

import asyncio
import sys

from PySide6.QtCore import QTimer, qFatal
from PySide6.QtWidgets import QApplication, QPushButton

from packetgui.app.window_runner import WindowRunner
from packetgui.cli.console import read_input
from packetgui.cli.main import main

TEXT = "not saved yet"


def confirm(window, start):
    """Take a way out that asks. The editor's question is left out, as its answer would be to discard."""
    window.before_quitting.clear()
    start()
    next(each for each in window.findChildren(QPushButton) if each.text() == "Disconnect and quit").click()


def break_a_step(runner):
    runner.shell.before_hanging_up.insert(0, lambda: 1 / 0)
    runner.finished.set()


def break_a_listener(window):
    """Tell on standard error what the window shows, and then quit."""

    def on_notice(notice):
        if "went wrong" in notice.text:
            print("shown:", window.notice_banner.text, file=sys.stderr)
            window.finished.set()

    window.station.changed.connect(lambda: 1 / 0)
    window.station.noticed.connect(on_notice)
    window.station.changed.emit()


def prepare(runner, running):
    window = runner.window
    return {
        "quit": lambda: confirm(window, window.menus.actions["quit"].trigger),
        "close": lambda: confirm(window, window.windowHandle().close),
        "tray": lambda: (window.hide(), confirm(window, window.tray.menu.actions()[-1].trigger)),
        "logout": QApplication.quit,
        "logout while hidden": lambda: (window.hide(), QApplication.quit()),
        "exit": QApplication.exit,
        "exception": lambda: running._fut_waiter.set_exception(ZeroDivisionError()),
        "failing step": lambda: break_a_step(runner),
        "failing listener": lambda: break_a_listener(window),
        "fatal": lambda: qFatal("made up"),
    }


async def run(runner, usual=WindowRunner.run):
    async def obey():
        QTimer.singleShot(0, ways[(await read_input()).decode().strip()])

    def type_a_text():
        editor = runner.plugins["texts"].editor
        editor.present()
        editor.area.insertPlainText(TEXT)

    runner.shell.after_start.append(type_a_text)
    ways = prepare(runner, asyncio.current_task())
    obeying = asyncio.create_task(obey())
    try:
        await usual(runner)
    finally:
        obeying.cancel()


if __name__ == "__main__":
    WindowRunner.run = run
    sys.exit(main())
