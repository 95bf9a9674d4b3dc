"""This module starts the Qt application, and makes every way of ending it run the same shutdown."""

import asyncio
import locale
import logging
import os
import re
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress

import qasync
from PySide6.QtCore import (
    QEvent,
    QLibraryInfo,
    QLocale,
    QMessageLogContext,
    QtMsgType,
    QTranslator,
    qInstallMessageHandler,
)
from PySide6.QtWidgets import QApplication, QMessageBox

from packetgui.app.event_loop import run_to_end, run_without_display
from packetgui.app.gc_tuning import collect_gently
from packetgui.app.stations import new_station
from packetgui.app.window_runner import WindowRunner
from packetgui.errors import PacketError
from packetgui.i18n import language, tr
from packetgui.ports.streams.trace import TRACE
from packetgui.station.settings import Settings
from packetgui.station.shutdown import STOP_SIGNALS
from packetgui.station.station import Station
from packetgui.station.tasks import BackgroundTasks
from packetgui.store import layout_file, locks
from packetgui.store.profile import Profile
from packetgui.ui.widgets import theme
from packetgui.ui.widgets.basic import message_box

_log = logging.getLogger(__name__)
_IDLE_AFTER = 120.0
"""The operator counts as active for so many seconds after typing a line."""
_DISPLAY_LOST = re.compile("The (X11|Wayland) connection (broke|experienced a fatal error)")
_SHUTDOWN_TIMEOUT = 60.0


class _Application(QApplication):
    def __init__(self) -> None:
        super().__init__(["packetgui"])
        self.finished = asyncio.Event()
        """Setting it starts the shutdown."""

    def event(self, event: QEvent) -> bool:
        # At a logout nobody is there to answer a question. On macOS this is also the Dock's Quit.
        if event.type() is QEvent.Type.Quit and sys.platform != "darwin":
            self.finished.set()
            return True
        return super().event(event)


def run_application(
    profile: Profile, load_settings: Callable[[], Settings], explain: Callable[[str], str]
) -> int:
    """Run the window until it is shut down, and return the exit status.

    `explain` turns Qt's messages into advice for the operator, in case Qt cannot start.
    """
    for number in STOP_SIGNALS:
        # Nothing is open yet, and Python's handlers do not run while Qt shows a message.
        signal.signal(number, signal.SIG_DFL)
    application = _start_qt(explain)
    with ExitStack() as held_locks:
        advice = ""
        try:
            held_locks.enter_context(locks.in_use(profile))
            held_locks.enter_context(locks.only_window(profile))
            advice = "\n\n" + tr("Mend the file or move it away, and start again.")
            settings = load_settings()
            layout_file.check(profile.layout)
        except PacketError as error:
            held_locks.close()  # Release the locks, because the message may stay open for long.
            # After a start from a desktop menu nobody sees stderr. Offscreen, nobody could close the message.
            if application.platformName() != "offscreen":
                print(f"packetgui: {error}", file=sys.stderr)
                message_box(None, QMessageBox.Icon.Critical, f"{error}{advice}").exec()
                return 1
            raise
        follow_language(application)
        with qasync.QEventLoop(application) as loop:
            asyncio.set_event_loop(loop)
            task = loop.create_task(_run_window(new_station(profile, settings), application.finished))
            with _shutdown_triggers(application, loop, task):
                run_to_end(loop, task, application.finished)
    return 0


@contextmanager
def _shutdown_triggers(
    application: _Application, loop: qasync.QEventLoop, task: asyncio.Task[None]
) -> Iterator[None]:
    """Let signals, the loss of the display and the end of the session start the same shutdown as Quit."""

    def shut_down_now() -> None:
        """Finish the shutdown before returning, because the process ends right afterwards."""
        application.finished.set()
        run_without_display(loop, task, _SHUTDOWN_TIMEOUT)
        if task.done() and (error := task.exception()):
            _log.error("the shutdown failed", exc_info=error)
        TRACE.stop()  # Or its last seconds, with the DISC, would not reach the file.

    def on_message(kind: QtMsgType, context: QMessageLogContext, text: str) -> None:
        with suppress(OSError):  # The terminal may have gone with the display.
            print(text, file=sys.stderr, flush=True)
        is_fatal = kind is QtMsgType.QtFatalMsg
        if (is_fatal or _DISPLAY_LOST.match(text)) and threading.current_thread() is threading.main_thread():
            shut_down_now()
            # Qt's own exit() would destroy its objects under the threads that still run.
            os._exit(1 if is_fatal or not task.done() or task.exception() else 0)

    if sys.platform == "win32":
        for number in STOP_SIGNALS:
            signal.signal(number, lambda *_: loop.call_soon_threadsafe(application.finished.set))
        application.aboutToQuit.connect(shut_down_now)  # Windows sends nothing else at a logout.
    else:
        for number in STOP_SIGNALS:
            loop.add_signal_handler(number, application.finished.set)
    qInstallMessageHandler(on_message)
    try:
        yield
    finally:
        qInstallMessageHandler(None)


def follow_language(application: QApplication) -> None:
    """Show Qt's own dialogs, buttons and names of keys in the operator's language."""
    # Qt has set the system's locale, in which Python could not parse the English months that a BBS writes.
    locale.setlocale(locale.LC_TIME, "C")
    if QLocale().name().partition("_")[0] != language():
        QLocale.setDefault(QLocale(language()))
    translator = QTranslator(application)
    if translator.load(f"qtbase_{language()}", QLibraryInfo.path(QLibraryInfo.LibraryPath.TranslationsPath)):
        application.installTranslator(translator)


def _start_qt(explain: Callable[[str], str]) -> _Application:
    """Create the application. If Qt cannot start, print the explanation and end the process."""
    messages: list[str] = []

    def on_message(kind: QtMsgType, context: QMessageLogContext, text: str) -> None:
        messages.append(text)
        if kind is QtMsgType.QtFatalMsg:
            # Qt aborts as soon as this returns.
            print("packetgui:", explain("\n".join(messages)), file=sys.stderr, flush=True)
            os._exit(1)

    # A warning is all that Qt tells of a lost display, so the user's logging rules must not silence it.
    rules = os.environ.get("QT_LOGGING_RULES", "")
    os.environ["QT_LOGGING_RULES"] = f"{rules};default.warning=true;qt.qpa.wayland.warning=true"
    qInstallMessageHandler(on_message)
    application = _Application()
    qInstallMessageHandler(None)
    for message in messages:
        print(message, file=sys.stderr)
    application.setQuitOnLastWindowClosed(False)
    application.setDesktopFileName("packetgui")
    application.setWindowIcon(theme.icon("packetgui"))
    return application


class _BannerLogHandler(logging.Handler):
    """A _BannerLogHandler tells the operator whenever an error is logged."""

    def __init__(self, station: Station) -> None:
        super().__init__(logging.ERROR)
        self._station = station
        self._loop = asyncio.get_running_loop()

    def emit(self, record: logging.LogRecord) -> None:
        text = tr("Something went wrong inside packetgui. See {path}.", path=self._station.profile.error_log)
        self._loop.call_soon_threadsafe(self._station.warn, text)


async def _run_window(station: Station, finished: asyncio.Event) -> None:
    sys.excepthook = lambda kind, error, trace: _log.error("a slot failed", exc_info=error)
    banner_log = _BannerLogHandler(station)
    logging.root.addHandler(banner_log)
    runner = WindowRunner(station, finished)
    loop = asyncio.get_running_loop()
    collector = BackgroundTasks(station.warn)

    def is_at_work() -> bool:
        return loop.time() < station.last_activity + _IDLE_AFTER

    # What is made during the start stays, so collecting any earlier would only cost time.
    runner.shell.after_start.append(lambda: collector.add(collect_gently(is_at_work)))
    try:
        await runner.run()
    finally:
        await collector.cancel()
        logging.root.removeHandler(banner_log)
