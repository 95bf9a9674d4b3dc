"""Collects 7plus from channels, mail and the spy, and puts 7plus into the outbox when asked to."""

import asyncio
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from pathlib import Path
from typing import TypeVar

from packetgui.errors import InputError, PacketError
from packetgui.features.mail.service import MailService, mail_store
from packetgui.features.sevenplus.messages import as_messages, parts_sent
from packetgui.features.sevenplus.part_store import Item, PartStore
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
"""Bytes, from one start of the program to the next."""
_MAX_STREAMS = 64


class Collector(Service):
    def __init__(self, station: Station, office: MailService | None) -> None:
        self._station, self._office = station, office
        self.items: list[Item] = []
        self.changed: Signal[[]] = Signal()
        self._shelf = PartStore(station.profile.data / "7plus")
        self._streams: dict[Channel | str, tuple[Scanner, str]] = {}
        """With their senders. The one that was silent longest is first."""
        self._jobs: list[Callable[[], None]] = [self._shelf.load]
        self._worker: asyncio.Task[None] | None = None
        self._turn = asyncio.Lock()
        self._news: list[Notice] = []
        self._touched: set[str] = set()
        self._saved_unasked = 0
        self._too_large: FileIdentity | None = None
        station.channels.for_each(self._watch)
        station.spied.connect(self._on_spied)
        if office:
            office.received.connect(self._on_mail)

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

    async def save(self, item: Item) -> None:
        await self._use_shelf(partial(self._save, item))

    async def discard(self, item: Item) -> None:
        await self._use_shelf(partial(self._shelf.discard, item.key))

    async def send_file(self, path: Path, envelope: Message) -> None:
        await self._queue(await asyncio.to_thread(encode_file, path), envelope)

    async def answer(self, item: Item, envelope: Message) -> None:
        """With an error report, or for a report with its correction."""
        report, store = await self._use_shelf(partial(self._shelf.report, item.key)), self._mail_store
        if not report.missing:
            raise InputError(tr("Nothing of {name} is missing.", name=item.name))
        if item.is_request:
            corrections = await asyncio.to_thread(lambda: corrections_for(report, parts_sent(store, report)))
            await self._queue(corrections, envelope)
            await self.discard(item)
        else:
            await self._queue([report], envelope)

    async def _queue(self, blocks: Sequence[Block], envelope: Message) -> None:
        if not self._office:
            raise InputError(tr("This packetgui was built without that feature."))
        messages = await asyncio.to_thread(as_messages, blocks, envelope)
        await self._office.queue(messages)
        subjects = messages[0].subject + f" … {messages[-1].subject}" * (len(messages) > 1)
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
                self._shelve(seven_plus_in(message.raw), message.sender, store)

        if self._station.settings.collect_7plus:
            self._jobs.append(partial(collect, self._mail_store))
            self.start()

    def _feed(self, stream: Channel | str, source: str, data: bytes) -> None:
        if not self._station.settings.collect_7plus:
            self._end(stream)
            return
        scanner, _ = self._streams[stream] = self._streams.pop(stream, (Scanner(), source))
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
            self._jobs.append(partial(self._shelve, found, source, self._mail_store))
            self.start()

    async def _work(self) -> None:
        try:
            while self._jobs:
                jobs, self._jobs = self._jobs, []
                await self._use_shelf(partial(self._run, jobs))
        finally:
            self._worker = None

    async def _use_shelf(self, work: Callable[[], Result]) -> Result:
        """In another thread, and one at a time."""
        async with self._turn:
            try:
                return await asyncio.to_thread(work)
            finally:
                self.items = await asyncio.to_thread(self._shelf.items)
                news, self._news = self._news, []
                self.changed.emit()
                for notice in news:
                    self._station.noticed.emit(notice)

    # The rest runs in that thread.

    def _run(self, jobs: Iterable[Callable[[], None]]) -> None:
        for job in jobs:
            self._attempt(job)
        touched, self._touched = self._touched, set()
        for item in self._shelf.items():
            if item.key in touched:
                self._attempt(partial(self._follow_up, item))
        self._attempt(self._trim)

    def _attempt(self, job: Callable[[], None]) -> None:
        try:
            job()
        except PacketError as error:
            self._tell(str(error), is_warning=True)

    def _tell(self, text: str, is_warning: bool = False) -> None:
        self._news.append(Notice(text, is_warning))

    def _shelve(self, found: Iterable[Found], source: str, store: MailStore) -> None:
        for block in found:
            if isinstance(block, Unreadable):
                start = decode_whole(block.first_row).strip()
                self._tell(tr("This 7plus text is damaged, and was left out: {start}", start=start))
            elif self._is_wanted(block, store) and (key := self._shelf.add(block, source)):
                self._touched.add(key)

    def _is_wanted(self, block: Block, store: MailStore) -> bool:
        if isinstance(block, ErrorReport):
            return bool(block.missing and parts_sent(store, block))
        file, limit = block.identity, self._station.settings.download_limit
        if file.size > limit * 1000 and file != self._too_large:
            self._too_large = file
            self._tell(
                tr("{name} is not collected: it is over {n} kB.", name=decode_whole(file.name), n=limit)
            )
        return file.size <= limit * 1000

    def _follow_up(self, item: Item) -> None:
        if item.is_request:
            self._tell(tr("A correction for {name} is asked for. See Files > 7plus files.", name=item.name))
        elif item.missing:
            if all(each.key != item.key for each in self.items):
                self._tell(tr("Collecting {name}. See Files > 7plus files.", name=item.name))
        elif self._saved_unasked + item.identity.size > MAX_SAVED_UNASKED:
            self._tell(tr("{name} is complete. Save it under Files > 7plus files.", name=item.name))
        elif not item.saved_as:
            self._saved_unasked += item.identity.size
            self._save(item)

    def _save(self, item: Item) -> None:
        self._tell(tr("Saved as {path}.", path=self._shelf.save(item.key, self._station.download_folder)))

    def _trim(self) -> None:
        for item in self._shelf.trim():
            self._tell(tr("The 7plus list is full, so {name} was dropped.", name=item.name), is_warning=True)
