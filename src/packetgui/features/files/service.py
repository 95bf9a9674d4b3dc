"""The station's file transfers: one at a time on each channel, on any number of channels."""

import asyncio
import os
import re
import unicodedata
import zlib
from collections.abc import Callable
from datetime import datetime
from enum import Enum
from functools import partial
from pathlib import Path

from packetgui.errors import InputError
from packetgui.features.files.file_transfer import FileTransfer
from packetgui.features.files.offers import OfferWatch
from packetgui.i18n import tr
from packetgui.session.events import Closed, Phase
from packetgui.station.channel import Channel
from packetgui.station.claim import Claim
from packetgui.station.service import Service
from packetgui.station.signal import Signal
from packetgui.station.station import Notice, Station
from packetgui.station.tasks import BackgroundTasks
from packetgui.store.downloads import check_writable, safe_name
from packetgui.store.files import decode_text, encoding_of, read_bytes, reading
from packetgui.transfer.autobin import AutoBinSender
from packetgui.transfer.common import to_stamp
from packetgui.transfer.plain import PlainReceiver, PlainSender
from packetgui.transfer.protocol import FileReceiver, FileSender, Offer, Protocol
from packetgui.transfer.yapp import YappSender

_LARGEST_FILE = 100_000_000
_REMEMBERED = 200
MOST_UNASKED, _LEAST_COST = 200_000_000, 100_000
"""Bytes, from one start to the next. A small file counts for more, or there would be no end of them."""


class TransferProtocol(Enum):
    AUTOBIN = "autobin"
    YAPP = "yapp"
    TEXT = "text"
    BINARY = "binary"


class Transfers(Service):
    def __init__(self, station: Station) -> None:
        self._station = station
        self.listed: list[FileTransfer] = []
        """The oldest first."""
        self.changed: Signal[[]] = Signal()
        self.tasks = BackgroundTasks(station.warn)
        self._current: dict[Channel, FileTransfer] = {}
        self._claims: dict[Channel, Claim] = {}
        self._offers: dict[Channel, OfferWatch] = {}
        self._taken_unasked = 0
        self._invitations: dict[Channel, Path] = {}
        station.channels.for_each(self._adopt)

    def on(self, channel: Channel) -> FileTransfer | None:
        transfer = self._current.get(channel)
        return transfer if transfer and transfer.wants_frames else None

    def is_busy(self, channel: Channel) -> bool:
        """Tell whether a transfer keeps everything else off this channel."""
        transfer = self.on(channel)
        return transfer is not None and transfer.holds_channel and not transfer.is_listening

    async def send(
        self,
        channel: Channel,
        path: Path,
        way: TransferProtocol,
        tidy: Callable[[bytes], bytes] = lambda text: text,
    ) -> None:
        """`tidy` may change a text, whose lines end in CR."""
        self.check_free(channel)
        self._station.check_may_transmit()
        link = channel.link_number
        data, when = await asyncio.to_thread(_read, path)
        self.check_free(channel)
        if channel.link_number != link:
            raise InputError(tr("That link has ended, so nothing was sent."))
        data = tidy(_as_radio_text(data, path, channel)) if way is TransferProtocol.TEXT else data
        offer = Offer(_radio_name(path), len(data), to_stamp(when))
        sender: FileSender
        if way in (TransferProtocol.AUTOBIN, TransferProtocol.YAPP):
            sender = (AutoBinSender if way is TransferProtocol.AUTOBIN else YappSender)(offer, data)
        else:
            sender = PlainSender(offer, data, is_text=way is TransferProtocol.TEXT)
        self.begin(channel, sender)

    def receive_plain(self, channel: Channel, name: str, is_text: bool, folder: Path | None = None) -> None:
        """A folder is given for the other station's upload."""
        self.check_free(channel)
        check_writable(place := folder or self._station.download_folder)
        self.invite(channel, place)
        self.begin(channel, PlainReceiver(safe_name(name).encode(), is_text, is_upload=bool(folder)))

    def invite(self, channel: Channel, folder: Path) -> None:
        """The next file that is offered there is accepted."""
        self._invitations[channel] = folder

    def begin(self, channel: Channel, protocol: Protocol) -> None:
        station = self._station
        folder = self._invitations.get(channel, station.download_folder)
        limit = station.settings.download_limit * 1000
        self._current[channel] = FileTransfer(channel, protocol, folder, limit, self.tasks, self._on_change)
        self._claim(channel)
        self._current[channel].work()

    async def close(self) -> None:
        await self.tasks.finish()

    def clear_finished(self) -> None:
        self.listed = [each for each in self.listed if not each.outcome]
        self.changed.emit()

    def check_free(self, channel: Channel) -> None:
        if channel.progress.phase is not Phase.CONNECTED:
            raise InputError(tr("This channel is not connected, so nothing was sent. Connect first."))
        channel.check_free()
        if (transfer := self.on(channel)) and transfer.holds_channel:
            raise InputError(_busy_text())

    def _adopt(self, channel: Channel) -> None:
        def tell(act: Callable[[FileTransfer], None]) -> None:
            if transfer := self.on(channel):
                act(transfer)

        def on_closed(end: Closed) -> None:
            self._invitations.pop(channel, None)
            tell(lambda transfer: transfer.link_ended(end))

        channel.changed.connect(lambda: tell(FileTransfer.work) if not channel.is_idle else None)
        channel.damaged.connect(lambda: tell(FileTransfer.abort_on_link_reset))
        channel.closed.connect(on_closed)
        channel.received.connect(partial(self._watch_for_offer, channel))
        self._offers[channel] = OfferWatch(channel)

    def _claim(self, channel: Channel) -> None:
        self._release(channel)
        self._claims[channel] = channel.claim("", partial(self._on_frame, channel))

    def _release(self, channel: Channel) -> None:
        if claim := self._claims.pop(channel, None):
            claim.release()

    def _watch_for_offer(self, channel: Channel, frame: bytes) -> None:
        if not channel.active_claim and self._offers[channel].sees_offer(frame):
            self._claim(channel)

    def _on_frame(self, channel: Channel, frame: bytes) -> None:
        if transfer := self.on(channel):
            channel.lines.unfinished = b""
            frame = transfer.receive(frame)
            if transfer.wants_frames:
                # The rest of a file that was cancelled may look like a command, so the claim stays.
                channel.show(frame)
                return
        if not self.on(channel):
            self._release(channel)
        receiver = self._offers[channel].take(frame)
        if receiver and not channel.active_claim:
            self.begin(channel, receiver)

    def _on_change(self, transfer: FileTransfer) -> None:
        channel, protocol = transfer.channel, transfer.protocol
        if self._current.get(channel) is transfer:
            if not transfer.wants_frames:
                self._release(channel)
            elif claim := self._claims.get(channel):
                claim.refusal = _busy_text() if self.is_busy(channel) else ""
            if (
                transfer.outcome
                and isinstance(protocol, FileReceiver)
                and (following := protocol.successor())
            ):
                del self._current[channel]
                if not channel.is_idle:
                    self.begin(channel, following)
        if protocol.offer and not transfer.is_listed:
            transfer.is_listed = True
            finished = [each for each in self.listed if each.outcome][:-_REMEMBERED]
            self.listed = [*(each for each in self.listed if each not in finished), transfer]
            if transfer.is_offered:
                self._decide(transfer)
        self.changed.emit()

    def _take_room(self, size: int | None) -> bool:
        """False once strangers have filled their share of the disk. From then on the operator is asked."""
        cost = max(_LEAST_COST, size or 0)
        if has_room := self._taken_unasked + cost <= MOST_UNASKED:
            self._taken_unasked += cost
        return has_room

    def _decide(self, transfer: FileTransfer) -> None:
        station = self._station
        is_welcome = station.settings.accept_files or station.contacts.of(transfer.peer).is_trusted
        is_invited = self._invitations.pop(transfer.channel, None)
        if transfer.is_listening or ((is_invited or is_welcome) and self._take_room(transfer.size)):
            transfer.accept()
        else:
            station.noticed.emit(
                Notice(offer_text(transfer, station), channel=transfer.channel.number, is_alert=True)
            )


def _busy_text() -> str:
    return tr("A file is being transferred on this channel. Wait for that, or cancel it.")


def offer_text(transfer: FileTransfer, station: Station) -> str:
    peer = station.contacts.label(transfer.peer)
    return tr("{peer} offers {name} ({size} bytes).", peer=peer, name=transfer.name, size=transfer.size)


def _radio_name(path: Path) -> bytes:
    """ASCII, for the DOS programs. Where letters are lost, a number keeps different files apart."""
    letters = (
        each
        for each in unicodedata.normalize("NFKD", path.name.replace("ß", "ss"))
        if not unicodedata.combining(each)
    )
    name = "".join(letters)
    mark = "" if name.isascii() else f"{zlib.crc32(os.fsencode(path.name)):08X}-"
    return (mark + re.sub(r"[^!-~]|[#|$:\\]", "_", name)[-50:]).encode()


def _read(path: Path) -> tuple[bytes, datetime]:
    with reading(path):
        if not path.is_file() or path.stat().st_size > _LARGEST_FILE:
            raise InputError(tr("{path} is not a file of up to 100 MB.", path=path))
        return read_bytes(path, _LARGEST_FILE), datetime.fromtimestamp(max(0.0, path.stat().st_mtime))


def _as_radio_text(data: bytes, path: Path, channel: Channel) -> bytes:
    """Unicode is put into the channel's character set. A DOS text or a 7plus part keeps its bytes."""
    try:
        text = decode_text(data, path)
    except InputError:
        if encoding_of(data) != "utf-8-sig":
            raise
    else:
        data = channel.transcript.encode(text)
    data = re.sub(rb"\r\n?|\n", b"\r", data).removesuffix(b"\x1a")
    return data + b"\r" * (data[-1:] not in b"\r")
