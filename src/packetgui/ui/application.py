"""The Qt application, and its asyncio loop."""

import asyncio
import logging
import os
import signal
import sys
from collections.abc import Callable

import qasync
from PySide6.QtCore import QMessageLogContext, QtMsgType, qInstallMessageHandler
from PySide6.QtWidgets import QApplication, QMessageBox

from packetgui.errors import PacketError
from packetgui.i18n import tr
from packetgui.station.settings import Settings
from packetgui.station.station import Station
from packetgui.store.profile import Profile
from packetgui.ui import theme
from packetgui.ui.widgets import message_box
from packetgui.ui.window import MainWindow

_log = logging.getLogger(__name__)


def run_application(
    profile: Profile, load_settings: Callable[[], Settings], explain: Callable[[str], str]
) -> int:
    application = _start_qt(explain)
    try:
        settings = load_settings()
    except PacketError as error:
        # Started from a desktop menu, nobody would see stderr. With no screen, nobody could click.
        if application.platformName() != "offscreen":
            print(f"packetgui: {error}", file=sys.stderr)
            text = tr("{cause}\n\nMend the file or move it away, and start again.", cause=error)
            message_box(None, QMessageBox.Icon.Critical, text).exec()
            return 1
        raise
    with qasync.QEventLoop(application) as loop:
        asyncio.set_event_loop(loop)
        loop.run_until_complete(_operate(Station(profile, settings)))
    return 0


def _start_qt(explain: Callable[[str], str]) -> QApplication:
    complaints: list[str] = []

    def on_message(kind: QtMsgType, context: QMessageLogContext, text: str) -> None:
        complaints.append(text)
        if kind is QtMsgType.QtFatalMsg:
            # Qt aborts as soon as this returns.
            print("packetgui:", explain("\n".join(complaints)), file=sys.stderr, flush=True)
            os._exit(1)

    qInstallMessageHandler(on_message)
    application = QApplication(["packetgui"])
    qInstallMessageHandler(None)
    for complaint in complaints:
        print(complaint, file=sys.stderr)
    application.setQuitOnLastWindowClosed(False)
    application.setDesktopFileName("packetgui")
    application.setWindowIcon(theme.icon("packetgui"))
    return application


class _BannerLog(logging.Handler):
    def __init__(self, station: Station) -> None:
        super().__init__(logging.ERROR)
        self._station, self._loop = station, asyncio.get_running_loop()

    def emit(self, record: logging.LogRecord) -> None:
        text = tr("Something went wrong inside packetgui. See {path}.", path=self._station.profile.error_log)
        self._loop.call_soon_threadsafe(self._station.warn, text)


async def _operate(station: Station) -> None:
    sys.excepthook = lambda kind, error, trace: _log.error("a slot failed", exc_info=error)
    logging.root.addHandler(banner_log := _BannerLog(station))
    window = MainWindow(station)
    if sys.platform != "win32":
        for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
            asyncio.get_running_loop().add_signal_handler(number, window.finished.set)
    try:
        await window.run()
    finally:
        logging.root.removeHandler(banner_log)
