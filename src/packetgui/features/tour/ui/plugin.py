"""On the practice frequency, a few hints lead a newcomer to ECHO and to MAIL."""

from collections.abc import Callable
from dataclasses import replace
from enum import Enum, auto
from functools import partial
from typing import TYPE_CHECKING

from packetgui.ax25.address import Route
from packetgui.i18n import tr
from packetgui.session.events import Phase
from packetgui.ui.widgets.banner import Banner

if TYPE_CHECKING:
    from packetgui.ui.shell.window import MainWindow


class TourStep(Enum):
    CALL = auto()
    TYPE = auto()
    FETCH = auto()
    READ = auto()
    END = auto()


class Guide(Banner):
    def __init__(self, window: "MainWindow") -> None:
        super().__init__()
        self._window, self._station = window, window.station
        self._has_talked = self._has_read = False
        self._step: TourStep | None = None
        self.dismissed.connect(self._stop)
        self._station.channels.for_each(lambda each: each.transcript.shown.connect(lambda _: self.refresh()))

    def refresh(self) -> None:
        station = self._station
        if self._step is TourStep.END and not station.settings.hints and station.is_practice:
            return
        is_wanted = (
            station.settings.hints and station.is_practice and station.is_ready and station.settings.call
        )
        step = self._next_step() if is_wanted else None
        if step != self._step:
            self._step = step
            self._show(step) if step else self.hide()
            if step is TourStep.END:
                self._stop()
                self._has_talked = self._has_read = False

    def _next_step(self) -> TourStep | None:
        channels, mail = self._station.busy_channels, self._window.mail
        links = [
            each for each in channels if each.progress.phase is Phase.CONNECTED and not each.is_in_dialogue
        ]
        self._has_talked |= any(each.bytes_received for each in links)
        self._has_read |= mail.place.isVisible() and mail.view.message is not None
        if self._has_read:
            return TourStep.END
        if not self._has_talked:
            return TourStep.TYPE if links else None if channels else TourStep.CALL
        if mail.office.progress:
            return None
        return TourStep.READ if mail.unread else TourStep.FETCH

    def _show(self, step: TourStep) -> None:
        window = self._window
        hints: dict[TourStep, tuple[str, str, Callable[[], object]]] = {
            TourStep.CALL: (
                tr("Nothing here goes on the air. Call ECHO, who sends back what you type."),
                tr("Call ECHO"),
                partial(window.call, Route.parse("ECHO")),
            ),
            TourStep.TYPE: (tr("You are connected. Type a line, and press Enter."), "", self.hide),
            TourStep.FETCH: (
                tr("That was a QSO. The mailbox MAIL has a message for you."),
                tr("Get mail"),
                window.mail.get_mail,
            ),
            TourStep.READ: (tr("Your mail has arrived."), tr("Read it"), self._read),
            TourStep.END: (
                tr("You know the way now. For a real radio, choose its device in the settings."),
                tr("Settings…"),
                partial(window.open_settings, "devices"),
            ),
        }
        if step is TourStep.READ and not window.news.property("warning"):
            window.news.hide()  # It says the same.
        text, title, run = hints[step]
        self.say(text, button=(title, partial(window.attempt, run)) if title else None, lasting=True)

    def _read(self) -> None:
        self._window.show_mail()
        self._window.later(self._window.mail.view.open_newest())

    def _stop(self) -> None:
        self._window.save_settings(replace(self._station.settings, hints=False))
