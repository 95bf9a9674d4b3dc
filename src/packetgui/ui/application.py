"""The Qt application, and its asyncio loop."""

import asyncio
import locale
import logging
import os
import signal
import sys
from collections.abc import Callable
from contextlib import ExitStack

import qasync
from PySide6.QtCore import (
    QLibraryInfo,
    QLocale,
    QMessageLogContext,
    QtMsgType,
    QTranslator,
    qInstallMessageHandler,
)
from PySide6.QtWidgets import QApplication, QMessageBox

from packetgui.errors import PacketError
from packetgui.i18n import language, tr
from packetgui.station.settings import Settings
from packetgui.station.station import Station
from packetgui.store import locks
from packetgui.store.profile import Profile
from packetgui.ui import theme
from packetgui.ui.docks import check_layout
from packetgui.ui.garbage import collect_gently
from packetgui.ui.widgets import message_box, spawn
from packetgui.ui.window import MainWindow

_log = logging.getLogger(__name__)
_AT_WORK = 120.0
"""Seconds after the last line that was typed."""


def run_application(
    profile: Profile, load_settings: Callable[[], Settings], explain: Callable[[str], str]
) -> int:
    application = _start_qt(explain)
    with ExitStack() as held:
        advice = ""
        try:
            held.enter_context(locks.in_use(profile))
            held.enter_context(locks.only_window(profile))
            advice = "\n\n" + tr("Mend the file or move it away, and start again.")
            settings = load_settings()
            check_layout(profile.layout)
        except PacketError as error:
            held.close()  # The message may stay open for long.
            # Started from a desktop menu, nobody would see stderr. With no screen, nobody could click.
            if application.platformName() != "offscreen":
                print(f"packetgui: {error}", file=sys.stderr)
                message_box(None, QMessageBox.Icon.Critical, f"{error}{advice}").exec()
                return 1
            raise
        follow_language(application)
        with qasync.QEventLoop(application) as loop:
            asyncio.set_event_loop(loop)
            loop.run_until_complete(_operate(Station(profile, settings)))
    return 0


def follow_language(application: QApplication) -> None:
    """For Qt's own dialogs, buttons and names of keys."""
    # Qt has taken the system's, in which Python would not know the months that mailboxes write.
    locale.setlocale(locale.LC_TIME, "C")
    if QLocale().name().partition("_")[0] != language():
        QLocale.setDefault(QLocale(language()))
    translator = QTranslator(application)
    if translator.load(f"qtbase_{language()}", QLibraryInfo.path(QLibraryInfo.LibraryPath.TranslationsPath)):
        application.installTranslator(translator)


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
    else:
        signal.signal(signal.SIGINT, lambda *_: window.finished.set())
    loop = asyncio.get_running_loop()
    collector = spawn(collect_gently(lambda: loop.time() < station.last_activity + _AT_WORK))
    try:
        await window.run()
    finally:
        collector.cancel()
        await asyncio.wait([collector])
        logging.root.removeHandler(banner_log)
