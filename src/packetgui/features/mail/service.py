"""This module manages the station's mail accounts and its outbox, and makes the mail runs to BBSs."""

import asyncio
import time
from collections.abc import Callable, Sequence
from functools import partial
from typing import TypeVar

from msgspec.structs import replace

from packetgui.ax25.address import Callsign, Route
from packetgui.ax25.host_route import HostRoute
from packetgui.errors import PacketError
from packetgui.features.mail.announcements import MailAnnouncements
from packetgui.features.mail.answers import AnswerLog
from packetgui.hostmode.monitor import Monitored
from packetgui.i18n import tr, trn
from packetgui.mail import bbs_lists, broadcasts
from packetgui.mail.bbs_lists import BbsLists
from packetgui.mail.expect import UnknownBbs
from packetgui.mail.outgoing import normalize_address
from packetgui.mail.records import Account, Folder, Message
from packetgui.mail.report import MailReport
from packetgui.mail.store import MailStore
from packetgui.practice import MAILBOX_CALL
from packetgui.station.channel import Channel
from packetgui.station.service import Service
from packetgui.station.settings import Settings
from packetgui.station.signal import Signal
from packetgui.station.station import Notice, Station
from packetgui.station.tasks import BackgroundTasks
from packetgui.store import secrets
from packetgui.store.profile import Profile
from packetgui.text.charsets import AUTOMATIC

Result = TypeVar("Result")
MAX_UNREAD = 2000
_MAX_PENDING_WRITES = 100


def mail_store(profile: Profile, settings: Settings) -> MailStore:
    """Return the store in use. The practice frequency has its own, so it can never take real mail."""
    return MailStore(profile.database(settings.is_practice))


def for_outbox(message: Message, settings: Settings) -> Message:
    """Return the draft as our message in the outbox, dated now. Raise InputError for a bad address."""
    return replace(
        message,
        folder=Folder.OUTBOX,
        to=normalize_address(message.to),
        sender=settings.base_call,
        date=time.time(),
        in_doubt=False,
        note="",
    )


def mail_charset(settings: Settings) -> str:
    """Return the character set in which our messages are sent."""
    return "utf-8" if settings.charset == AUTOMATIC else settings.charset


def summary(report: MailReport) -> str:
    """Return the sentence that tells the operator what a mail run has received and sent."""
    parts = [trn("{n} new message", "{n} new messages", report.received)]
    if report.bulletins:
        parts.append(trn("{n} bulletin", "{n} bulletins", report.bulletins))
    if report.sent:
        parts.append(tr("{n} sent", n=report.sent))
    return ", ".join(parts) + "."


def released_text(count: int) -> str:
    """Return the sentence that tells the operator how many held messages were released."""
    if not count:
        return tr("No message in the outbox is held.")
    return trn(
        "{n} message is released. The next mail run sends it.",
        "{n} messages are released. The next mail run sends them.",
        count,
    )


class MailService(Service):
    """A MailService makes one mail run at a time: on request, by the clock, or when our own PMS has mail."""

    def __init__(self, station: Station) -> None:
        self._station = station
        self.changed: Signal[[]] = Signal()
        """This is emitted when the stored mail or accounts may have changed."""
        self.received: Signal[int] = Signal()
        """This is emitted with the id of each new message."""
        self.progressed: Signal[[]] = Signal()
        self.progress = ""
        """This says what the run is doing. It is empty while there is none."""
        self.channel: Channel | None = None
        self._run: asyncio.Task[None] | None = None
        self._tasks = BackgroundTasks(station.warn)
        self._announcements = MailAnnouncements(station)
        self._pms_is_due = False
        self._answer_logs: dict[Channel, AnswerLog] = {}
        station.channels.for_each(lambda channel: self._answer_logs.update({channel: AnswerLog(channel)}))

    def answers_on(self, channel: Channel) -> list[bytes]:
        """Return what the other station has sent on the channel's latest link, cut wherever we sent."""
        return self._answer_logs[channel].answers

    @property
    def store(self) -> MailStore:
        return mail_store(self._station.profile, self._station.settings)

    @property
    def charset(self) -> str:
        return mail_charset(self._station.settings)

    @property
    def own_account(self) -> Account | None:
        """Return the account that empties our own PMS into the inbox, or None if the PMS is off."""
        settings = self._station.settings
        if not (settings.mailbox and settings.call):
            return None
        call = Callsign.parse(settings.call)
        # Any SSID but our own would do.
        return Account(call.base, Route(Callsign(call.base, 9 if call.ssid == 8 else 8), port=0), erase=True)

    async def accounts(self) -> list[Account]:
        saved = await asyncio.to_thread(bbs_lists.load_accounts, self.store.path)
        if self._station.is_practice and not saved:
            return [Account(MAILBOX_CALL, Route(Callsign(MAILBOX_CALL)), lists_bulletins=True)]
        return saved

    async def bbs_choices(self) -> dict[str, str]:
        """Return the BBSs through which a message can go, each with its label. The empty key means any."""
        choices = {each.box: tr("Through {box}", box=each.box) for each in await self.accounts()}
        if own := self.own_account:
            choices[own.box] = tr("Into my own mailbox")
        return {"": tr("Through the next mailbox"), **choices}

    async def queue(self, drafts: Sequence[Message], store: MailStore | None = None) -> None:
        """Put the drafts into the outbox: all of them or none."""
        messages = [for_outbox(each, self._station.settings) for each in drafts]
        await self.write(partial((store or self.store).save_all, messages))
        if (own := self.own_account) and any(each.box == own.box for each in messages):
            self.fetch_from_pms()

    async def release(self, ids: Sequence[int] | None = None) -> None:
        """Let the next run send these held messages, or all of them."""
        released = await self.write(partial(self.store.release, ids))
        self._station.noticed.emit(Notice(released_text(len(released))))

    async def secret(self, account: Account) -> str:
        """Return the account's password, or an empty string if it has none."""
        if not account.scheme:
            return ""
        return await asyncio.to_thread(
            secrets.load_secret, self._station.profile.secrets, self._secret_name(account)
        )

    async def save_account(self, old_bbs: str, account: Account | None, secret: str = "") -> None:
        """Replace the account for `old_bbs`, or delete it if `account` is None. Store a password if given."""
        file = self._station.profile.secrets
        if (
            account
            and secret
            and not await asyncio.to_thread(secrets.save_secret, file, self._secret_name(account), secret)
        ):
            self._station.warn(
                tr("This computer has no keyring, so the password is kept unencrypted in {path}.", path=file)
            )
        await self.write(lambda: bbs_lists.save_account(self.store.path, old_bbs, account))

    async def write(self, work: Callable[[], Result]) -> Result:
        """Run `work`, which changes the store, in another thread. Then emit `changed`."""
        try:
            return await asyncio.to_thread(work)
        finally:
            self.changed.emit()

    def start(self) -> None:
        """Begin to watch for announced mail, and to fetch at the operator's interval."""
        self._station.monitored.connect(self._on_monitored)
        self._station.mail_waits.connect(self.fetch_from_pms)
        self._tasks.add(self._fetch_periodically())

    async def interrupt(self) -> None:
        self.cancel()
        await asyncio.gather(self._tasks.cancel(), *filter(None, [self._run]), return_exceptions=True)

    def get_mail(self, accounts: Sequence[Account] | None = None) -> None:
        """Start a run to these accounts, or to all, unless one is running. A notice tells the result."""
        if not self._run:
            self._run = asyncio.create_task(self._get_mail(accounts))

    def cancel(self) -> None:
        if self._run:
            self._run.cancel()

    def fetch_from_pms(self) -> None:
        """Fetch from our own PMS: now, or after the run that is going on."""
        self._pms_is_due = True
        if not self._run and (account := self.own_account):
            self._pms_is_due = False
            self.get_mail([account])

    async def fetch(self, account: Account, report: MailReport) -> None:
        """Connect to one BBS, exchange mail and disconnect. What happens is added to the report."""
        from packetgui.features.mail.fetching import call_bbs, login_info

        station = self._station
        if not account.steps:
            path = station.routes.resolve(account.route)
            account = replace(account, route=path.first, steps=path.steps)
        if station.settings.is_practice and isinstance(account.route, HostRoute):
            raise PacketError(
                tr(
                    "On the practice frequency, real mail would land among the practice mail. "
                    "Choose another device first, such as that telnet host."
                )
            )
        await station.wait_for_device(account.route)
        if account.is_own:
            await self._check_inbox_limit()
        obstacle = station.transports.for_route(account.route).binary_obstacle
        login = login_info(station.settings, self.charset, await self.secret(account), obstacle)
        # Our own PMS is called on the last channel, since callers are given the lowest free channel.
        self.channel = station.free_channel(preferred=station.channel_count if account.is_own else 0)
        try:
            await call_bbs(self.channel, account, login, self.store, report, self._show_progress)
        finally:
            self.changed.emit()

    async def _get_mail(self, accounts: Sequence[Account] | None) -> None:
        station = self._station
        report = MailReport()
        has_given_up = False
        try:
            if accounts is None:
                accounts = [*await self.accounts(), *filter(None, [self.own_account])]
            if not accounts:
                report.problems.append(tr("There is no mail account yet. Add one under Mail > Accounts."))
            for account in accounts:
                try:
                    await self.fetch(account, report)
                except UnknownBbs as error:
                    assert self.channel
                    has_given_up = True
                    text = tr(
                        "{cause} The link is yours, on channel {number}.",
                        cause=error,
                        number=self.channel.number,
                    )
                    station.noticed.emit(Notice(text, is_warning=True, channel=self.channel.number))
                except PacketError as error:
                    report.problems.append(f"{account.box}: {error}")
        except PacketError as error:
            report.problems.append(str(error))
        except asyncio.CancelledError:
            self._pms_is_due = False
            raise
        finally:
            self._run = None
            self.channel = None
            self._show_progress("")
            for id in report.stored:
                self.received.emit(id)
            for remark in report.remarks:
                station.noticed.emit(Notice(remark))
            for problem in report.problems:
                station.warn(problem)
        has_failed = has_given_up or bool(report.problems)
        if report.received or report.bulletins or report.sent or not has_failed:
            notice = Notice(summary(report), is_warning=has_failed, is_alert=bool(report.received))
            station.noticed.emit(notice)
        if self._pms_is_due:
            self.fetch_from_pms()

    async def _check_inbox_limit(self) -> None:
        """Raise PacketError if the inbox is full. Emptying our PMS without end would undo its limits."""
        counts = await asyncio.to_thread(self.store.counts)
        _, unread = counts.get((Folder.INBOX, ""), (0, 0))
        if unread >= MAX_UNREAD:
            raise PacketError(
                tr(
                    "The inbox has {n} unread messages. More wait in your mailbox until you read or "
                    "delete some.",
                    n=MAX_UNREAD,
                )
            )

    def _secret_name(self, account: Account) -> str:
        return f"{self._station.settings.base_call} at {account.box}"

    def _show_progress(self, progress: str) -> None:
        self.progress = progress
        self.progressed.emit()

    async def _fetch_periodically(self) -> None:
        minutes = 0
        while True:
            await asyncio.sleep(60)
            settings = self._station.settings
            minutes = minutes + 1 if settings.mail_interval else 0
            if (
                minutes >= settings.mail_interval > 0
                and settings.transmit
                and (self._station.has_ready_device or not settings.devices)
            ):
                minutes = 0
                self.get_mail()

    def _on_monitored(self, heard: Monitored) -> None:
        if heard.repaired or heard.recorded or heard.own:
            return
        frame = heard.frame
        rows = broadcasts.header_rows(frame)
        if rows and frame.source.is_plain and len(self._tasks) < _MAX_PENDING_WRITES:
            lists = BbsLists(self.store.path, frame.source.base)
            self._tasks.add(self.write(partial(lists.add_bulletins, rows, by_number=True)))
        self._announcements.check(frame)
