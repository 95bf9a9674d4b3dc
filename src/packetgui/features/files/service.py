"""This module runs the station's file transfers: one at a time on each channel, on any number of them."""

import asyncio
from collections.abc import Callable
from enum import Enum
from functools import partial
from pathlib import Path

from packetgui.errors import InputError
from packetgui.features.files import outgoing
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
from packetgui.transfer.autobin import AutoBinSender
from packetgui.transfer.common import to_stamp
from packetgui.transfer.plain import PlainReceiver, PlainSender
from packetgui.transfer.protocol import FileReceiver, FileSender, Offer, Protocol
from packetgui.transfer.yapp import YappSender

_MAX_FINISHED = 200
MAX_UNASKED = 200_000_000
"""So many bytes are accepted without asking the operator, from one start of the program to the next."""
_MIN_COUNTED_SIZE = 100_000
"""A smaller file counts as this many bytes, so that the number of files is limited too."""


class TransferProtocol(Enum):
    """A TransferProtocol is what the operator chooses to send a file with. TEXT and BINARY just send it."""

    AUTOBIN = "autobin"
    YAPP = "yapp"
    TEXT = "text"
    BINARY = "binary"


class FileService(Service):
    """A FileService starts transfers, notices offers, and claims a channel while a transfer needs it."""

    def __init__(self, station: Station) -> None:
        self._station = station
        self.listed: list[FileTransfer] = []
        """These are the running and the latest finished transfers, the oldest first."""
        self.changed: Signal[[]] = Signal()
        self.tasks = BackgroundTasks(station.warn)
        self._current: dict[Channel, FileTransfer] = {}
        self._claims: dict[Channel, Claim] = {}
        self._offers: dict[Channel, OfferWatch] = {}
        self._accepted_unasked = 0
        self._invitations: dict[Channel, Path] = {}
        station.channels.for_each(self._watch)

    def on(self, channel: Channel) -> FileTransfer | None:
        """Return the transfer that takes this channel's frames, if there is one."""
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
        protocol: TransferProtocol,
        filter_text: Callable[[bytes], bytes] = lambda text: text,
    ) -> None:
        """Read the file and begin to send it. `filter_text` may change a text, whose lines end in CR."""
        self.check_free(channel)
        self._station.check_may_transmit()
        if protocol is not TransferProtocol.TEXT and channel.binary_obstacle:
            raise InputError(channel.binary_obstacle)
        link = channel.link_number
        data, when = await asyncio.to_thread(outgoing.read_file, path)
        self.check_free(channel)
        if channel.link_number != link:
            raise InputError(tr("That link has ended, so nothing was sent."))
        if protocol is TransferProtocol.TEXT:
            data = filter_text(outgoing.radio_text(data, path, channel))
        offer = Offer(outgoing.radio_name(path), len(data), to_stamp(when))
        sender: FileSender
        if protocol is TransferProtocol.AUTOBIN:
            sender = AutoBinSender(offer, data)
        elif protocol is TransferProtocol.YAPP:
            sender = YappSender(offer, data)
        else:
            sender = PlainSender(offer, data, is_text=protocol is TransferProtocol.TEXT)
        self.begin(channel, sender)

    def receive_plain(self, channel: Channel, name: str, is_text: bool, folder: Path | None = None) -> None:
        """Save what comes next as a file. A `folder` is given only for the other station's upload."""
        self.check_free(channel)
        if not is_text and channel.binary_obstacle:
            raise InputError(channel.binary_obstacle)
        destination = folder or self._station.download_folder
        check_writable(destination)
        self.invite(channel, destination)
        self.begin(channel, PlainReceiver(safe_name(name).encode(), is_text, is_upload=bool(folder)))

    def invite(self, channel: Channel, folder: Path) -> None:
        """Accept the next file that is offered on this channel, and save it in this folder."""
        self._invitations[channel] = folder

    def begin(self, channel: Channel, protocol: Protocol) -> None:
        station = self._station
        folder = self._invitations.get(channel, station.download_folder)
        limit = station.settings.download_limit * 1000
        self._current[channel] = FileTransfer(channel, protocol, folder, limit, self.tasks, self._on_change)
        self._claim(channel)
        self._current[channel].advance()

    async def close(self) -> None:
        await self.tasks.finish()

    def clear_finished(self) -> None:
        self.listed = [each for each in self.listed if not each.outcome]
        self.changed.emit()

    def check_free(self, channel: Channel) -> None:
        """Raise InputError unless the channel is connected and free for a transfer."""
        if channel.progress.phase is not Phase.CONNECTED:
            raise InputError(tr("This channel is not connected, so nothing was sent. Connect first."))
        channel.check_free()
        if (transfer := self.on(channel)) and transfer.holds_channel:
            raise InputError(_busy_text())

    def _watch(self, channel: Channel) -> None:
        def with_transfer(action: Callable[[FileTransfer], None]) -> None:
            if transfer := self.on(channel):
                action(transfer)

        def on_closed(end: Closed) -> None:
            self._invitations.pop(channel, None)
            with_transfer(lambda transfer: transfer.link_ended(end))

        channel.changed.connect(lambda: with_transfer(FileTransfer.advance) if not channel.is_idle else None)
        channel.damaged.connect(lambda: with_transfer(FileTransfer.abort_on_link_reset))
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
        if not receiver or channel.active_claim:
            return
        if channel.binary_obstacle:
            _refuse_offer(channel, receiver)
        else:
            self.begin(channel, receiver)

    def _on_change(self, transfer: FileTransfer) -> None:
        channel = transfer.channel
        protocol = transfer.protocol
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
            finished = [each for each in self.listed if each.outcome][:-_MAX_FINISHED]
            self.listed = [*(each for each in self.listed if each not in finished), transfer]
            if transfer.is_offered:
                self._accept_or_ask(transfer)
        self.changed.emit()

    def _reserve_space(self, size: int | None) -> bool:
        """Count a file against MAX_UNASKED. Return false if it does not fit, so the operator is asked."""
        cost = max(_MIN_COUNTED_SIZE, size or 0)
        if self._accepted_unasked + cost > MAX_UNASKED:
            return False
        self._accepted_unasked += cost
        return True

    def _accept_or_ask(self, transfer: FileTransfer) -> None:
        station = self._station
        is_allowed = station.settings.accept_files or station.contacts.of(transfer.peer).is_trusted
        is_invited = self._invitations.pop(transfer.channel, None)
        if transfer.is_listening or ((is_invited or is_allowed) and self._reserve_space(transfer.size)):
            transfer.accept()
        else:
            station.noticed.emit(
                Notice(offer_text(transfer, station), channel=transfer.channel.number, is_alert=True)
            )


def _refuse_offer(channel: Channel, receiver: FileReceiver) -> None:
    """Tell the sender and the operator that the link cannot carry the offered file."""
    receiver.cancel(b"Not a binary link")
    channel.send_abort(receiver.outbox[-1])
    channel.note(tr("The offered file was refused. {cause}", cause=channel.binary_obstacle), warning=True)


def _busy_text() -> str:
    return tr("A file is being transferred on this channel. Wait for that, or cancel it.")


def offer_text(transfer: FileTransfer, station: Station) -> str:
    """Return the sentence that tells the operator who offers which file."""
    peer = station.contacts.label(transfer.peer)
    return tr("{peer} offers {name} ({size} bytes).", peer=peer, name=transfer.name, size=transfer.size)
