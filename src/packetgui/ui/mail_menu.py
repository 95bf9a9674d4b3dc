"""Joins the mail to the window: the view, the run's banner, and the help in channels."""

from collections.abc import Callable, Mapping

from PySide6.QtGui import QAction
from PySide6.QtWidgets import QToolButton, QWidget

from packetgui.i18n import tr
from packetgui.station import mail_by_hand
from packetgui.station.channel import Channel
from packetgui.station.post_office import PostOffice
from packetgui.station.station import Notice, Station
from packetgui.store.mail_records import Folder
from packetgui.ui.accounts_dialog import AccountsDialog
from packetgui.ui.banner import Banner
from packetgui.ui.mail_view import MailView
from packetgui.ui.widgets import Later

_TOOLS = ("get mail", "write", "reply", "forward", "edit", "delete")


class MailMenu:
    def __init__(
        self, window: QWidget, station: Station, later: Later, show_channel: Callable[[int], object]
    ) -> None:
        self._window, self._station, self._later, self._show_channel = window, station, later, show_channel
        self.office = PostOffice(station)
        self.view, self.banner = MailView(station, self.office, later), Banner(dismissable=False)
        self.office.progressed.connect(self._show_progress)

    def adopt(self, actions: Mapping[str, QAction]) -> None:
        self._actions = actions
        buttons = [QToolButton() for _ in _TOOLS]
        for button, name in zip(buttons, _TOOLS, strict=True):
            button.setDefaultAction(actions[name])
        self.view.add_tools(buttons)

    def refresh(self) -> None:
        view, actions = self.view, self._actions
        message = view.message if view.isVisible() else None
        actions["mail"].setChecked(view.isVisible())
        actions["mail"].setIconText(tr("Mail") + f" ({view.unread})" * bool(view.unread))
        for name, enabled in (
            *((name, message is not None) for name in ("reply", "forward", "delete")),
            ("edit", message is not None and view.can_edit),
            ("restore", message is not None and message.folder is Folder.TRASH),
            ("save attachments", message is not None and bool(view.attachments)),
            ("get mail", not self.office.progress),
            ("watch", self.office.channel is not None),
        ):
            actions[name].setEnabled(enabled)

    def get_mail(self) -> None:
        async def start() -> None:
            if await self.office.accounts() or self.office.own_account:
                self.office.get_mail()
            else:
                await self._open_accounts()

        self._later(start())

    def open_accounts(self) -> None:
        self._later(self._open_accounts())

    def watch(self) -> None:
        if self.office.channel:
            self._show_channel(self.office.channel.number)

    def keep_message(self, channel: Channel) -> None:
        async def keep() -> None:
            self._station.noticed.emit(Notice(await mail_by_hand.keep_last_message(self.office, channel)))

        self._later(keep())

    def answer_challenge(self, channel: Channel) -> None:
        self._later(mail_by_hand.answer_challenge(self.office, channel))

    async def _open_accounts(self) -> None:
        accounts = await self.office.accounts()
        AccountsDialog(
            self._window, accounts, lambda *change: self._later(self.office.save_account(*change))
        ).open()

    def _show_progress(self) -> None:
        if self.office.progress and (channel := self.office.channel):
            text = tr(
                "Mail, on channel {number}: {progress}", number=channel.number, progress=self.office.progress
            )
            self.banner.say(text, button=(tr("Cancel"), self.office.cancel), lasting=True)
        else:
            self.banner.hide()
