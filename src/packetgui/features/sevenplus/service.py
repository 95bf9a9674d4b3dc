"""This module collects 7plus from channels, mail and the spy, and puts 7plus into the outbox on request."""

import asyncio
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from pathlib import Path
from typing import TypeVar

from packetgui.errors import InputError, PacketError
from packetgui.features.mail.service import MailService, mail_store
from packetgui.features.sevenplus.messages import as_messages, parts_sent
from packetgui.features.sevenplus.part_store import PartStore, SevenPlusItem
from packetgui.i18n import tr
from packetgui.mail.attachments import seven_plus_in
from packetgui.mail.records import Message
from packetgui.mail.store import MailStore
from packetgui.station.channel import Channel
from packetgui.station.service import Service
from packetgui.station.signal import Signal
from packetgui.station.station import Notice, Station
from packetgui.store.sevenplus_files import encode_file, scan_file
from packetgui.text.charsets import decode_whole
from packetgui.transfer.sevenplus.assembly import corrections_for
from packetgui.transfer.sevenplus.blocks import Block, ErrorReport, FileIdentity
from packetgui.transfer.sevenplus.scanner import Found, Scanner, Unreadable

Result = TypeVar("Result")
MAX_SAVED_UNASKED = 100_000_000
"""So many bytes are saved without asking the operator, from one start of the program to the next."""
_MAX_STREAMS = 64


class SevenPlusService(Service):
    """A SevenPlusService scans all received text for 7plus, and saves each file when it is complete.

    The part store is used only in another thread, by one job at a time. Without `mail`, nothing can be sent.
    """

    def __init__(self, station: Station, mail: MailService | None) -> None:
        self._station = station
        self._mail = mail
        self.items: list[SevenPlusItem] = []
        self.changed: Signal[[]] = Signal()
        self._parts = PartStore(station.profile.data / "7plus")
        self._streams: dict[Channel | str, tuple[Scanner, str]] = {}
        """Each stream has a scanner and a sender. The one that has been silent longest is first."""
        self._jobs: list[Callable[[], None]] = [self._parts.load]
        self._worker: asyncio.Task[None] | None = None
        self._lock = asyncio.Lock()
        self._notices: list[Notice] = []
        self._changed_keys: set[str] = set()
        self._saved_unasked = 0
        self._too_large: FileIdentity | None = None
        station.channels.for_each(self._watch)
        station.spied.connect(self._on_spied)
        if mail:
            mail.received.connect(self._on_mail)

    @property
    def _mail_store(self) -> MailStore:
        return mail_store(self._station.profile, self._station.settings)

    def start(self) -> None:
        if self._jobs and not self._worker:
            self._worker = asyncio.create_task(self._work())

    async def close(self) -> None:
        for stream in list(self._streams):
            self._end(stream)
        if self._worker:
            await self._worker

    async def add_file(self, path: Path) -> None:
        found = await asyncio.to_thread(scan_file, path)
        if not found:
            raise InputError(tr("{path} holds no 7plus.", path=path))
        self._collect(found, "")

    async def save(self, item: SevenPlusItem) -> None:
        await self._use_parts(partial(self._save, item))

    async def discard(self, item: SevenPlusItem) -> None:
        await self._use_parts(partial(self._parts.discard, item.key))

    async def send_file(self, path: Path, envelope: Message) -> None:
        await self._queue(await asyncio.to_thread(encode_file, path), envelope)

    async def answer(self, item: SevenPlusItem, envelope: Message) -> None:
        """Queue an error report for an incomplete file, or the correction that a report asks for."""
        report = await self._use_parts(partial(self._parts.report, item.key))
        store = self._mail_store
        if not report.missing:
            raise InputError(tr("Nothing of {name} is missing.", name=item.name))
        if item.is_request:
            corrections = await asyncio.to_thread(lambda: corrections_for(report, parts_sent(store, report)))
            await self._queue(corrections, envelope)
            await self.discard(item)
        else:
            await self._queue([report], envelope)

    async def _queue(self, blocks: Sequence[Block], envelope: Message) -> None:
        if not self._mail:
            raise InputError(tr("This packetgui was built without that feature."))
        messages = await asyncio.to_thread(as_messages, blocks, envelope)
        await self._mail.queue(messages)
        subjects = messages[0].subject
        if len(messages) > 1:
            subjects += f" … {messages[-1].subject}"
        self._station.noticed.emit(Notice(tr("In the outbox: {subjects}", subjects=subjects)))

    def _watch(self, channel: Channel) -> None:
        channel.text_received.connect(partial(self._on_text, channel))
        channel.damaged.connect(partial(self._on_text, channel, b""))
        channel.opened.connect(lambda event: self._end(channel))
        channel.closed.connect(lambda event: self._end(channel))

    def _on_text(self, channel: Channel, data: bytes) -> None:
        route = channel.progress.route
        # What a mail run reads is collected from the stored message, which names its writer.
        if not channel.is_in_dialogue:
            self._feed(channel, route.peer.base if route else "", data)

    def _on_spied(self, key: str, data: bytes) -> None:
        self._feed(key, key.partition(">")[0].partition("-")[0], data)

    def _on_mail(self, id: int) -> None:
        def collect(store: MailStore) -> None:
            if message := store.get(id):
                self._store_blocks(seven_plus_in(message.raw), message.sender, store)

        if self._station.settings.collect_7plus:
            self._jobs.append(partial(collect, self._mail_store))
            self.start()

    def _feed(self, stream: Channel | str, source: str, data: bytes) -> None:
        """Scan the next data of a stream. Empty data means that some is missing."""
        if not self._station.settings.collect_7plus:
            self._end(stream)
            return
        self._streams[stream] = self._streams.pop(stream, (Scanner(), source))
        scanner, _ = self._streams[stream]
        if data:
            self._collect(scanner.feed(data), source)
        else:
            scanner.skip()
        if len(spied := [each for each in self._streams if isinstance(each, str)]) > _MAX_STREAMS:
            self._end(spied[0])

    def _end(self, stream: Channel | str) -> None:
        if stream in self._streams:
            scanner, source = self._streams.pop(stream)
            self._collect(scanner.finish(), source)

    def _collect(self, found: list[Found], source: str) -> None:
        if found:
            self._jobs.append(partial(self._store_blocks, found, source, self._mail_store))
            self.start()

    async def _work(self) -> None:
        try:
            while self._jobs:
                jobs = self._jobs
                self._jobs = []
                await self._use_parts(partial(self._run, jobs))
        finally:
            self._worker = None

    async def _use_parts(self, work: Callable[[], Result]) -> Result:
        """Run `work` in another thread, one call at a time. Then publish the items and the notices."""
        async with self._lock:
            try:
                return await asyncio.to_thread(work)
            finally:
                self.items = await asyncio.to_thread(self._parts.items)
                notices = self._notices
                self._notices = []
                self.changed.emit()
                for notice in notices:
                    self._station.noticed.emit(notice)

    # The methods below run in that thread.

    def _run(self, jobs: Iterable[Callable[[], None]]) -> None:
        for job in jobs:
            self._run_guarded(job)
        changed_keys = self._changed_keys
        self._changed_keys = set()
        for item in self._parts.items():
            if item.key in changed_keys:
                self._run_guarded(partial(self._notify_or_save, item))
        self._run_guarded(self._trim)

    def _run_guarded(self, job: Callable[[], None]) -> None:
        try:
            job()
        except PacketError as error:
            self._add_notice(str(error), is_warning=True)

    def _add_notice(self, text: str, is_warning: bool = False) -> None:
        self._notices.append(Notice(text, is_warning))

    def _store_blocks(self, found: Iterable[Found], source: str, store: MailStore) -> None:
        for block in found:
            if isinstance(block, Unreadable):
                start = decode_whole(block.first_row).strip()
                self._add_notice(tr("This 7plus text is damaged, and was left out: {start}", start=start))
            elif self._is_wanted(block, store) and (key := self._parts.add(block, source)):
                self._changed_keys.add(key)

    def _is_wanted(self, block: Block, store: MailStore) -> bool:
        if isinstance(block, ErrorReport):
            return bool(block.missing and parts_sent(store, block))
        file = block.identity
        limit = self._station.settings.download_limit
        if file.size > limit * 1000 and file != self._too_large:
            self._too_large = file
            self._add_notice(
                tr("{name} is not collected: it is over {n} kB.", name=decode_whole(file.name), n=limit)
            )
        return file.size <= limit * 1000

    def _notify_or_save(self, item: SevenPlusItem) -> None:
        if item.is_request:
            self._add_notice(
                tr("A correction for {name} is asked for. See Files > 7plus files.", name=item.name)
            )
        elif item.missing:
            if all(each.key != item.key for each in self.items):
                self._add_notice(tr("Collecting {name}. See Files > 7plus files.", name=item.name))
        elif self._saved_unasked + item.identity.size > MAX_SAVED_UNASKED:
            self._add_notice(tr("{name} is complete. Save it under Files > 7plus files.", name=item.name))
        elif not item.saved_as:
            self._saved_unasked += item.identity.size
            self._save(item)

    def _save(self, item: SevenPlusItem) -> None:
        self._add_notice(
            tr("Saved as {path}.", path=self._parts.save(item.key, self._station.download_folder))
        )

    def _trim(self) -> None:
        for item in self._parts.trim():
            self._add_notice(
                tr("The 7plus list is full, so {name} was dropped.", name=item.name), is_warning=True
            )
