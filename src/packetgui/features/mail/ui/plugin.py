"""Joins the mail to the window: the view, the run's banner, and the help in channels."""

import asyncio
from typing import TYPE_CHECKING

from PySide6.QtCore import QTimer

from packetgui.features.mail import manual
from packetgui.features.mail.service import MailService
from packetgui.features.mail.ui.view import MailView
from packetgui.i18n import tr
from packetgui.mail.records import Folder
from packetgui.station.channel import Channel
from packetgui.station.signal import Signal
from packetgui.station.station import Notice
from packetgui.ui.widgets.banner import Banner
from packetgui.ui.widgets.lazy import OnDemand

if TYPE_CHECKING:
    from packetgui.ui.shell.window import MainWindow

_TOOLS = ("get mail", "write", "reply", "forward", "edit", "delete")


class MailMenu:
    def __init__(self, window: "MainWindow") -> None:
        self._window, self._station, self._later = window, window.station, window.later
        self.office = window.services.require(MailService)
        self.place, self.banner = OnDemand(self._build_view), Banner(dismissable=False)
        self.unread = 0
        self.changed: Signal[[]] = Signal()
        """The unread count, or what is selected."""
        self._is_closed = False
        self._soon = QTimer(window, singleShot=True, interval=100)
        self._soon.timeout.connect(lambda: window.later(self._reload()))
        for signal in (self.office.changed, self.office.progressed):
            signal.connect(self.reload_soon)
        self.office.progressed.connect(self._show_progress)

    @property
    def view(self) -> MailView:
        return self.place.get()

    def reload_soon(self) -> None:
        if not (self._soon.isActive() or self._is_closed):
            self._soon.start()

    async def shut(self) -> None:
        self._is_closed = True
        self._soon.stop()
        if self.place.built:
            await self.view.editor.finish()

    def refresh(self) -> None:
        is_shown, actions = self.place.isVisible(), self._window.chrome.actions
        message = self.view.message if is_shown else None
        actions["mail"].setChecked(is_shown)
        actions["as received"].setChecked(is_shown and self.view.shows_raw)
        self._window.chrome.set_caption("mail", tr("Mail") + f" ({self.unread})" * bool(self.unread))
        for name, enabled in (
            *((name, message is not None) for name in ("reply", "forward", "delete", "as received")),
            ("edit", message is not None and self.view.can_edit),
            ("restore", message is not None and message.folder is Folder.TRASH),
            ("save attachments", message is not None and bool(self.view.attachments)),
            ("queue", is_shown and self.view.editor.isVisible()),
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
            self._window.tabs.show_channel(self.office.channel.number)

    def keep_message(self, channel: Channel) -> None:
        async def keep() -> None:
            self._station.noticed.emit(Notice(await manual.keep_last_message(self.office, channel)))

        self._later(keep())

    def answer_challenge(self, channel: Channel) -> None:
        self._later(manual.answer_challenge(self.office, channel))

    def _build_view(self) -> MailView:
        view = MailView(self._station, self.office, self._later)
        view.add_tools([self._window.chrome.actions[name] for name in _TOOLS])
        view.changed.connect(self.changed.emit)
        view.search.textChanged.connect(lambda: self.reload_soon())
        return view

    async def _reload(self) -> None:
        counts = await asyncio.to_thread(self.office.store.counts)
        self.unread = counts.get((Folder.INBOX, ""), (0, 0))[1]
        self.changed.emit()
        if self.place.isVisible():
            await self.view.reload()

    async def _open_accounts(self) -> None:
        from packetgui.features.mail.ui.accounts_dialog import AccountsDialog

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
