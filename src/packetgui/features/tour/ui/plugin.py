"""This module gives the hints that lead a newcomer to ECHO and to MAIL on the practice frequency."""

from collections.abc import Callable
from enum import Enum, auto
from functools import cached_property, partial

from msgspec.structs import replace

from packetgui.ax25.address import Route
from packetgui.features.mail.ui.plugin import MailPlugin
from packetgui.i18n import tr
from packetgui.session.events import Phase
from packetgui.ui.shell.api import Shell
from packetgui.ui.widgets.banner import Banner


def install(shell: Shell, service: None) -> "TourPlugin":
    return TourPlugin(shell)


class TourStep(Enum):
    """A TourStep is what the newcomer is asked to do next."""

    CALL = auto()
    TYPE = auto()
    FETCH = auto()
    READ = auto()
    END = auto()


class TourPlugin:
    """A TourPlugin shows the hint for the next step. Without the mail feature, it ends after the QSO."""

    def __init__(self, shell: Shell) -> None:
        self._shell = shell
        self._station = shell.station
        self._has_talked = False
        self._has_read = False
        self._step: TourStep | None = None
        shell.on_refresh(self._refresh)
        shell.station.channels.for_each(lambda each: each.transcript.shown.connect(lambda _: self._refresh()))

    @cached_property
    def banner(self) -> Banner:
        """Return the banner for the hints. It is built at first use."""
        banner = Banner()
        banner.dismissed.connect(self._switch_off)
        self._shell.add_banner("tour", banner)
        return banner

    def _refresh(self) -> None:
        station = self._station
        settings = station.settings
        if self._step is TourStep.END and not settings.hints and station.is_practice:
            return  # The last hint stays until it is dismissed.
        is_wanted = settings.hints and station.is_practice and station.is_ready and settings.call
        step = self._next_step() if is_wanted else None
        if step == self._step:
            return
        self._step = step
        if step:
            self._show(step)
        else:
            self.banner.hide()
        if step is TourStep.END:
            self._switch_off()
            self._has_talked = False
            self._has_read = False

    def _next_step(self) -> TourStep | None:
        """Return the step to show, or None while a call or a mail run is under way."""
        mail = self._shell.find(MailPlugin)
        busy = self._station.busy_channels
        links = [each for each in busy if each.progress.phase is Phase.CONNECTED and not each.is_in_dialogue]
        self._has_talked |= any(each.bytes_received for each in links)
        self._has_read |= bool(mail and mail.open_message)
        if self._has_read:
            return TourStep.END
        if not self._has_talked:
            if links:
                return TourStep.TYPE
            return None if busy else TourStep.CALL
        if not mail:
            return TourStep.END
        if mail.service.progress:
            return None
        return TourStep.READ if mail.unread else TourStep.FETCH

    def _show(self, step: TourStep) -> None:
        shell = self._shell
        mail = shell.find(MailPlugin)
        if step is TourStep.CALL:
            text = tr("Nothing here goes on the air. Call ECHO, who sends back what you type.")
            self._say(text, tr("Call ECHO"), partial(shell.call, Route.parse("ECHO")))
        elif step is TourStep.TYPE:
            self._say(tr("You are connected. Type a line, and press Enter."))
        elif step is TourStep.FETCH and mail:
            self._say(
                tr("That was a QSO. The mailbox MAIL has a message for you."), tr("Get mail"), mail.get_mail
            )
        elif step is TourStep.READ and mail:
            if not shell.notice_banner.property("warning"):
                shell.notice_banner.hide()  # It says the same.
            self._say(tr("Your mail has arrived."), tr("Read it"), mail.show_newest)
        else:
            text = tr("You know the way now. For a real radio, choose its device in the settings.")
            self._say(
                text,
                tr("Settings…"),
                partial(shell.open_settings, "devices") if shell.open_settings else None,
            )

    def _say(self, text: str, caption: str = "", run: Callable[[], object] | None = None) -> None:
        button = (caption, partial(self._shell.run_guarded, run)) if run else None
        self.banner.say(text, button=button, lasting=True)

    def _switch_off(self) -> None:
        self._shell.save_settings(replace(self._station.settings, hints=False))
