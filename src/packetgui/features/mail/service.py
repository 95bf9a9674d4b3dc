"""The station's mail: accounts, runs to mailboxes, and what boxes announce."""

import asyncio
import time
from collections.abc import Callable, Sequence
from contextlib import closing
from dataclasses import replace
from functools import partial
from typing import TypeVar

from packetgui.ax25.address import Callsign, Route
from packetgui.errors import PacketError
from packetgui.features.mail.answers import AnswerLog
from packetgui.features.mail.channel_stream import ChannelStream
from packetgui.hostmode.monitor import Monitored
from packetgui.i18n import tr, trn
from packetgui.mail import bbs_lists, broadcasts
from packetgui.mail.bbs_lists import BbsLists
from packetgui.mail.greeting import UnknownBbs
from packetgui.mail.outgoing import tidy_address
from packetgui.mail.records import Account, Folder, Message
from packetgui.mail.report import MailReport
from packetgui.mail.session import LoginInfo, MailRun
from packetgui.mail.store import MailStore
from packetgui.practice.mailbox import CALL as PRACTICE_BOX
from packetgui.session.events import Phase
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
MOST_UNREAD = 2000
_GOODBYE = 20
_ANNOUNCE_EVERY = 3600.0


def mail_store(profile: Profile, settings: Settings) -> MailStore:
    """The practice frequency has mail of its own, so it can never take real mail."""
    return MailStore(profile.database(settings.is_practice))


def for_outbox(message: Message, settings: Settings) -> Message:
    return replace(
        message,
        folder=Folder.OUTBOX,
        to=tidy_address(message.to),
        sender=settings.base_call,
        date=time.time(),
        in_doubt=False,
        note="",
    )


def mail_charset(settings: Settings) -> str:
    return "utf-8" if settings.charset == AUTOMATIC else settings.charset


def summary(report: MailReport) -> str:
    parts = [trn("{n} new message", "{n} new messages", report.received)]
    parts += [trn("{n} bulletin", "{n} bulletins", report.bulletins)] * bool(report.bulletins)
    return ", ".join(parts + [tr("{n} sent", n=report.sent)] * bool(report.sent)) + "."


def released_text(count: int) -> str:
    if not count:
        return tr("No message in the outbox is held.")
    return trn(
        "{n} message is released. The next mail run sends it.",
        "{n} messages are released. The next mail run sends them.",
        count,
    )


class MailService(Service):
    def __init__(self, station: Station) -> None:
        self._station = station
        self.changed: Signal[[]] = Signal()
        """What is stored."""
        self.received: Signal[int] = Signal()
        """The id of a new message."""
        self.progressed: Signal[[]] = Signal()
        self.progress = ""
        """What the run is doing. Empty while there is none."""
        self.channel: Channel | None = None
        self._run: asyncio.Task[None] | None = None
        self._tasks = BackgroundTasks(station.warn)
        self._announced: dict[str, float] = {}
        self._own_box_is_due = False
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
        settings = self._station.settings
        if not (settings.mailbox and settings.call):
            return None
        call = Callsign.parse(settings.call)
        # Any SSID but our own would do.
        return Account(call.base, Route(Callsign(call.base, 9 if call.ssid == 8 else 8), port=0), erase=True)

    async def accounts(self) -> list[Account]:
        saved = await asyncio.to_thread(bbs_lists.load_accounts, self.store.path)
        practice = Account(PRACTICE_BOX, Route(Callsign(PRACTICE_BOX)), lists_bulletins=True)
        return saved or [practice] * self._station.is_practice

    async def box_choices(self) -> dict[str, str]:
        """Where a message can go, in the operator's words."""
        choices = {each.box: tr("Through {box}", box=each.box) for each in await self.accounts()}
        if own := self.own_account:
            choices[own.box] = tr("Into my own mailbox")
        return {"": tr("Through the next mailbox"), **choices}

    async def queue(self, drafts: Sequence[Message], store: MailStore | None = None) -> None:
        """Into the outbox: all of them or none."""
        messages = [for_outbox(each, self._station.settings) for each in drafts]
        await self.write(partial((store or self.store).save_all, messages))
        if (own := self.own_account) and any(each.box == own.box for each in messages):
            self.visit_own_box()

    async def release(self, ids: Sequence[int] | None = None) -> None:
        """Let the next run send these held messages, or all of them."""
        released = await self.write(partial(self.store.release, ids))
        self._station.noticed.emit(Notice(released_text(len(released))))

    async def secret(self, account: Account) -> str:
        if not account.scheme:
            return ""
        return await asyncio.to_thread(
            secrets.load_secret, self._station.profile.secrets, self._secret_name(account)
        )

    async def save_account(self, old_box: str, account: Account | None, secret: str = "") -> None:
        file = self._station.profile.secrets
        if (
            account
            and secret
            and not await asyncio.to_thread(secrets.save_secret, file, self._secret_name(account), secret)
        ):
            self._station.warn(
                tr("This computer has no keyring, so the password is kept unencrypted in {path}.", path=file)
            )
        await self.write(lambda: bbs_lists.save_account(self.store.path, old_box, account))

    async def write(self, work: Callable[[], Result]) -> Result:
        """Change what is stored, away from the window's thread."""
        try:
            return await asyncio.to_thread(work)
        finally:
            self.changed.emit()

    def start(self) -> None:
        """What happens unasked while the window is open."""
        self._station.monitored.connect(self._overhear)
        self._station.mail_waits.connect(self.visit_own_box)
        self._tasks.add(self._keep_time())

    async def interrupt(self) -> None:
        self.cancel()
        await asyncio.gather(self._tasks.cancel(), *filter(None, [self._run]), return_exceptions=True)

    def get_mail(self, accounts: Sequence[Account] | None = None) -> None:
        """From these, or from every account. The operator is told the result."""
        if not self._run:
            self._run = asyncio.create_task(self._get_mail(accounts))

    def cancel(self) -> None:
        if self._run:
            self._run.cancel()

    def visit_own_box(self) -> None:
        self._own_box_is_due = True
        if not self._run and (account := self.own_account):
            self._own_box_is_due = False
            self.get_mail([account])

    async def fetch(self, account: Account, report: MailReport) -> None:
        station = self._station
        if not account.steps:
            way = station.routes.resolve(account.route)
            account = replace(account, route=way.first, steps=way.steps)
        await station.wait_for_device(account.route)
        if account.is_own:
            await self._check_room()
        visitor = self._visitor(await self.secret(account))
        # From the top, since callers are given the lowest free channel.
        channel = station.free_channel(preferred=station.channel_count if account.is_own else 0)
        hang_ups = 2
        with closing(ChannelStream(channel)) as line:
            channel.connect(account.route, account.steps)
            self.channel = channel
            try:
                await MailRun(line, self.store, account, visitor, self._show, report).run()
                await line.wait_for_end(_GOODBYE)
            except UnknownBbs:
                hang_ups = 0
                raise
            finally:
                for _ in range(
                    0 if line.has_ended else 1 if channel.progress.phase is Phase.CALLING else hang_ups
                ):
                    channel.disconnect()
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
            self._own_box_is_due = False
            raise
        finally:
            self._run = self.channel = None
            self._show("")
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
        if self._own_box_is_due:
            self.visit_own_box()

    async def _check_room(self) -> None:
        """Emptying the personal mailbox without end would undo its limits."""
        counts = await asyncio.to_thread(self.store.counts)
        if counts.get((Folder.INBOX, ""), (0, 0))[1] >= MOST_UNREAD:
            raise PacketError(
                tr(
                    "The inbox has {n} unread messages. More wait in your mailbox until you read or "
                    "delete some.",
                    n=MOST_UNREAD,
                )
            )

    def _visitor(self, secret: str) -> LoginInfo:
        settings = self._station.settings
        details = {
            "name": settings.name or settings.base_call,
            "city": settings.city,
            "home_box": settings.home_box,
            "zip_code": settings.zip_code,
        }
        given = {key: text.encode(self.charset, "replace") for key, text in details.items() if text}
        return LoginInfo(settings.base_call, given, secret, self.charset)

    def _secret_name(self, account: Account) -> str:
        return f"{self._station.settings.base_call} at {account.box}"

    def _show(self, progress: str) -> None:
        self.progress = progress
        self.progressed.emit()

    async def _keep_time(self) -> None:
        waited = 0
        while True:
            await asyncio.sleep(60)
            settings = self._station.settings
            waited = waited + 1 if settings.mail_interval else 0
            if (
                waited >= settings.mail_interval > 0
                and settings.transmit
                and (self._station.has_ready_device or not settings.devices)
            ):
                waited = 0
                self.get_mail()

    def _overhear(self, heard: Monitored) -> None:
        if heard.repaired or heard.recorded or heard.own:
            return
        frame, call = heard.frame, self._station.settings.base_call
        box = frame.source.base
        if (rows := broadcasts.header_rows(frame)) and frame.source.is_plain and len(self._tasks) < 100:
            self._tasks.add(
                self.write(lambda: BbsLists(self.store.path, box).add_bulletins(rows, by_number=True))
            )
        if call and broadcasts.announces_mail(frame, call):
            self._announced = {
                key: when
                for key, when in self._announced.items()
                if time.monotonic() - when < _ANNOUNCE_EVERY
            }
            if box not in self._announced and len(self._announced) < 100:
                self._announced[box] = time.monotonic()
                self._station.noticed.emit(
                    Notice(tr("{box} says that it has mail for you.", box=frame.source), is_alert=True)
                )
