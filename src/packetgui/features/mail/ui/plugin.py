"""This module adds mail to the window: its view, the banner of a mail run, and the help in channels."""

import asyncio
from collections.abc import Callable
from contextlib import suppress
from functools import cached_property, partial
from typing import TYPE_CHECKING

from packetgui.errors import PacketError
from packetgui.features.mail.service import MailService
from packetgui.i18n import tr
from packetgui.mail.export import forward, reply_to
from packetgui.mail.outgoing import held_mail_text
from packetgui.mail.records import Folder, Message
from packetgui.station.channel import Channel
from packetgui.station.station import Notice
from packetgui.ui.shell.api import Action, Printout, Shell
from packetgui.ui.widgets.banner import Banner
from packetgui.ui.widgets.basic import WidgetTimer
from packetgui.ui.widgets.lazy import OnDemand

if TYPE_CHECKING:
    from packetgui.features.mail.ui.view import MailView

_BUTTONS_IN_VIEW = ("get mail", "write", "reply", "forward", "edit", "delete")
_RELOAD_DELAY_MS = 100


def install(shell: Shell, service: MailService) -> "MailPlugin":
    return MailPlugin(shell, service)


class MailPlugin:
    """A MailPlugin is the mail's part of the window."""

    def __init__(self, shell: Shell, service: MailService) -> None:
        self._shell = shell
        self.service = service
        self.unread = 0
        """So many messages in the inbox are unread."""
        self._holder = OnDemand(self._build_view)
        self._is_closed = False
        self._reload_timer = WidgetTimer(shell.window, _RELOAD_DELAY_MS, lambda: shell.run(self._reload()))
        service.changed.connect(self._reload_soon)
        service.progressed.connect(self._reload_soon)
        service.progressed.connect(self._show_progress)
        settings = ("name", "city", "zip_code", "home_box", "mail_interval", "mailbox")
        shell.add_settings_page("mail", tr("Mail"), settings)
        shell.add_view("mail", self._holder, lambda: self.view.search)
        shell.add_printout("mail", self._printout)
        shell.on_line_activated(self._read_command)
        shell.on_devices_changed(self._reload_soon)
        shell.on_refresh(self._refresh)
        shell.after_start.append(lambda: shell.run(self._warn_of_held_mail()))
        shell.before_hanging_up.append(lambda: shell.run(self._close()))
        self._add_actions()

    @cached_property
    def banner(self) -> Banner:
        """Return the banner that shows the progress of a mail run. It is built at first use."""
        banner = Banner(dismissable=False)
        self._shell.add_banner("mail", banner)
        return banner

    @property
    def view(self) -> "MailView":
        return self._holder.get()

    @property
    def open_message(self) -> Message | None:
        """Return the message that is open in the reader, if the Mail view is shown."""
        return self.view.message if self._holder.isVisible() else None

    def show(self) -> None:
        """Show the mail in place of the channels, and give it the focus."""
        self._shell.show_view("mail")
        self.view.setFocus()

    def show_newest(self) -> None:
        """Show the mail, and open the first message of its list."""
        self.show()
        self._shell.run(self.view.open_newest())

    def get_mail(self) -> None:
        """Start a mail run, or ask for an account if there is none."""

        async def start() -> None:
            if await self.service.accounts() or self.service.own_account:
                self.service.get_mail()
            else:
                await self._open_accounts()

        self._shell.run(start())

    def _add_actions(self) -> None:
        shell = self._shell
        shell.add_actions(
            "mail",
            Action("mail", tr("Mail"), self._toggle_view, "Ctrl+M", "mail", is_switch=True),
            Action("get mail", tr("Get mail"), self.get_mail, "Ctrl+G"),
            Action("watch", tr("Watch the dialogue"), self._show_channel_of_run),
        )
        shell.add_actions(
            "message",
            Action("write", tr("Write"), partial(self._write, None), "Ctrl+N"),
            Action("reply", tr("Reply"), partial(self._write, reply_to), "Ctrl+R"),
            Action("forward", tr("Forward"), partial(self._write, forward)),
            Action("edit", tr("Edit"), partial(self._write, lambda message: message)),
            Action(
                "queue", tr("Put in the outbox"), lambda: shell.run(self.view.editor.send()), "Ctrl+Return"
            ),
            Action("release", tr("Release the outbox"), lambda: shell.run(self.service.release())),
            Action("as received", tr("Show as received"), lambda: self.view.toggle_raw(), is_switch=True),
            Action("delete", tr("Delete"), lambda: self.view.delete()),
            Action("restore", tr("Restore"), lambda: self.view.restore()),
            Action("export", tr("Export…"), lambda: self.view.ask_where_to_export()),
        )
        shell.add_actions(
            "mailbox",
            Action(
                "keep",
                tr("Keep the message just read in this channel"),
                lambda: shell.run(self._keep_message(shell.channel)),
                "Ctrl+K",
            ),
            Action(
                "password",
                tr("Answer the password request in this channel"),
                lambda: shell.run(self._answer_challenge(shell.channel)),
                "Ctrl+P",
            ),
            Action("accounts", tr("Accounts…"), lambda: shell.run(self._open_accounts())),
        )
        shell.add_actions(
            "attachments",
            Action(
                "save attachments",
                tr("Save this message’s attachments"),
                lambda: self.view.save_attachments(),
            ),
        )

    def _refresh(self) -> None:
        shell = self._shell
        is_shown = self._holder.isVisible()
        message = self.open_message
        shell.action("mail").setChecked(is_shown)
        shell.action("as received").setChecked(is_shown and self.view.shows_raw)
        shell.set_caption("mail", f"{tr('Mail')} ({self.unread})" if self.unread else tr("Mail"))
        shell.set_unread_mail(bool(self.unread))
        for name, is_enabled in (
            *((name, message is not None) for name in ("reply", "forward", "delete", "as received")),
            ("edit", message is not None and self.view.can_edit),
            ("restore", message is not None and message.folder is Folder.TRASH),
            ("save attachments", message is not None and bool(self.view.attachments)),
            ("queue", is_shown and self.view.editor.isVisible()),
            ("get mail", not self.service.progress),
            ("watch", self.service.channel is not None),
        ):
            shell.action(name).setEnabled(is_enabled)

    def _build_view(self) -> "MailView":
        from packetgui.features.mail.ui.view import MailView

        shell = self._shell
        view = MailView(shell.station, self.service, shell.run)
        view.add_tools([shell.action(name) for name in _BUTTONS_IN_VIEW])
        view.changed.connect(shell.refresh)
        view.search.textChanged.connect(lambda: self._reload_soon())
        return view

    def _toggle_view(self) -> None:
        if self._holder.isVisible():
            self._shell.show_terminal()
        else:
            self.show()

    def _write(self, start: Callable[[Message], Message] | None) -> None:
        self._shell.show_view("mail")
        self.view.write(start)

    def _printout(self) -> Printout | None:
        view = self._holder.built
        return Printout(tr("Message"), view.reader.toPlainText) if view and view.message else None

    def _show_channel_of_run(self) -> None:
        if self.service.channel:
            self._shell.show_channel(self.service.channel.number)

    def _show_progress(self) -> None:
        progress = self.service.progress
        channel = self.service.channel
        if progress and channel:
            text = tr("Mail, on channel {number}: {progress}", number=channel.number, progress=progress)
            self.banner.say(text, button=(tr("Cancel"), self.service.cancel), lasting=True)
        else:
            self.banner.hide()

    def _reload_soon(self) -> None:
        self._reload_timer.set_running(not self._is_closed)

    async def _reload(self) -> None:
        counts = await asyncio.to_thread(self.service.store.counts)
        _, self.unread = counts.get((Folder.INBOX, ""), (0, 0))
        self._shell.refresh()
        if self._holder.isVisible():
            await self.view.reload()

    def _read_command(self, channel: Channel, line: str) -> str | None:
        from packetgui.features.mail import manual

        return manual.read_command(self.service, channel, line)

    async def _answer_challenge(self, channel: Channel) -> None:
        from packetgui.features.mail import manual

        await manual.answer_challenge(self.service, channel)

    async def _keep_message(self, channel: Channel) -> None:
        from packetgui.features.mail import manual

        self._shell.station.noticed.emit(Notice(await manual.keep_last_message(self.service, channel)))

    async def _open_accounts(self) -> None:
        from packetgui.features.mail.ui.accounts_dialog import AccountsDialog

        shell = self._shell
        accounts = await self.service.accounts()
        AccountsDialog(shell.window, accounts, shell.station, self.service, shell.run).open()

    async def _warn_of_held_mail(self) -> None:
        """Warn of messages that a restore has held in the outbox. The operator may have missed that."""
        with suppress(PacketError):  # The station has already reported a database that cannot be read.
            outbox = await asyncio.to_thread(self.service.store.summaries, Folder.OUTBOX)
            if held := sum(message.in_doubt for message in outbox):
                self._shell.station.warn(held_mail_text(held))

    async def _close(self) -> None:
        self._is_closed = True
        self._reload_timer.stop()
        if self._holder.built:
            await self.view.editor.finish()
