"""One file on its way over one channel: it runs a protocol, and keeps what that has received."""

import asyncio
import os
from collections import deque
from collections.abc import Callable
from pathlib import Path

from packetgui.errors import PacketError
from packetgui.features.files import partial_files
from packetgui.i18n import tr, trn
from packetgui.session.events import Closed, DisconnectReason, Phase
from packetgui.station import event_text
from packetgui.station.channel import Channel
from packetgui.station.tasks import BackgroundTasks
from packetgui.store.downloads import safe_name, save_new
from packetgui.text.charsets import decode_whole
from packetgui.transfer.common import from_stamp
from packetgui.transfer.plain import PlainReceiver
from packetgui.transfer.protocol import Failure, FileReceiver, FileSender, Protocol, Stage

_AHEAD = 70
"""Frames: two of the widest windows, and a few."""
_SILENCE, _LAST_WORD, _LEFTOVERS = 300.0, 15.0, 30.0
_RATE_WINDOW = 120.0


class FileTransfer:
    def __init__(
        self,
        channel: Channel,
        protocol: Protocol,
        folder: Path,
        limit: int,
        tasks: BackgroundTasks,
        changed: Callable[["FileTransfer"], None],
    ) -> None:
        """What is received goes to `folder`, and may have `limit` bytes."""
        self.channel, self.protocol, self.folder = channel, protocol, folder
        self.peer = str(channel.partner)
        self.outcome = ""
        """Empty until it is over."""
        self.has_failed = self.is_listed = False
        self.saved: Path | None = None
        self.moved = 0
        """Bytes that have arrived at the other end, or here."""
        self._limit, self._tasks, self._changed = limit, tasks, changed
        self._loop = asyncio.get_running_loop()
        self._positions: deque[int] = deque()
        """After each of our frames that is still open."""
        self._samples: deque[tuple[float, int]] = deque()
        self._timer: asyncio.TimerHandle | None = None
        self._cause = ""
        self._is_working = self._is_on_disk = self._is_sealed = self._has_resumed = self._is_doubtful = False

    @property
    def is_sending(self) -> bool:
        return isinstance(self.protocol, FileSender)

    @property
    def name(self) -> str:
        given = decode_whole(self.protocol.offer.name) if self.protocol.offer else ""
        return safe_name(given or f"{self.peer}.bin")

    @property
    def size(self) -> int | None:
        return self.protocol.offer.size if self.protocol.offer else None

    @property
    def holds_channel(self) -> bool:
        return not (self._is_sealed or self.outcome)

    @property
    def is_listening(self) -> bool:
        """It only copies what comes, until the operator says so. Meanwhile they may type."""
        return isinstance(self.protocol, PlainReceiver) and not self.protocol.is_upload

    @property
    def wants_frames(self) -> bool:
        return self.holds_channel or self.protocol.expects_leftovers

    @property
    def is_offered(self) -> bool:
        return self.protocol.stage is Stage.OFFERED and not self._is_on_disk

    @property
    def rate(self) -> float:
        """Bytes a second, lately."""
        if len(self._samples) < 2:
            return 0.0
        (since, before), until = self._samples[0], self._samples[-1][0] if self.outcome else self._loop.time()
        return (self.moved - before) / max(until - since, 0.001)

    @property
    def seconds_left(self) -> float | None:
        return (self.size - self.moved) / self.rate if self.size and self.rate and not self.outcome else None

    def receive(self, frame: bytes) -> bytes:
        """Returns what is no part of it."""
        rest = self.protocol.receive(frame)
        if self.is_listening and self.protocol.name == "text":
            self.channel.show(frame.removesuffix(rest))
        self.work()
        return rest

    def accept(self) -> None:
        if not (self.is_offered and isinstance(self.protocol, FileReceiver)):
            return
        if self.protocol.can_resume:
            self._is_on_disk = True
            self._tasks.add(self._resume(self.protocol))
        else:
            self.protocol.accept()
            self.work()

    def finish(self) -> None:
        """A file without a protocol is whole when the operator says so."""
        if isinstance(self.protocol, PlainReceiver) and self.protocol.stage is Stage.TRANSFERRING:
            self.protocol.finish()
            self.work()

    def cancel(self, cause: str = "", told: bytes = b"") -> None:
        """`cause` is for the operator, and `told` for the peer."""
        if self.holds_channel and self.protocol.stage is not Stage.RECEIVED and self.protocol.failure is None:
            self._cause = cause
            self.protocol.cancel(told)
            self.work()

    def abort_on_link_reset(self) -> None:
        self._is_doubtful = self.protocol.stage is not Stage.RECEIVED
        self.cancel(tr("data may have been lost or doubled on the way"), b"Link reset")

    def link_ended(self, end: Closed) -> None:
        if self.is_listening and end.ending in (
            DisconnectReason.CLOSED_BY_US,
            DisconnectReason.CLOSED_BY_PEER,
        ):
            self.finish()
        protocol, is_delivered = self.protocol, not (end.unconfirmed or end.unsent)
        if isinstance(protocol, FileSender) and is_delivered and self._awaits_final_ack(protocol):
            protocol.stage = Stage.DONE
            self._positions.clear()
        else:
            self.cancel(event_text.closed(end))
        protocol.expects_leftovers = False
        self.work()

    def _awaits_final_ack(self, sender: FileSender) -> bool:
        return sender.stage is Stage.DONE or (sender.stage is Stage.CLOSING and not sender.needs_confirmation)

    def work(self) -> None:
        """After anything that may have moved it on. Sending a frame leads here again."""
        if self._is_working:
            return
        self._is_working = True
        try:
            self._step()
        finally:
            self._is_working = False
        self._changed(self)

    def _step(self) -> None:
        protocol = self.protocol
        if (
            isinstance(protocol, FileReceiver)
            and protocol.stage in (Stage.OFFERED, Stage.TRANSFERRING)
            and max(self.size or 0, protocol.position) > self._limit
        ):
            self._cause = tr("it is larger than your limit of {n} kB", n=self._limit // 1000)
            protocol.cancel(b"Too large")
        try:
            if protocol.stage is not Stage.FAILED:
                self._send()
        except PacketError as error:
            protocol.outbox.clear()
            if self.holds_channel and protocol.stage in (Stage.WAITING, Stage.TRANSFERRING, Stage.CLOSING):
                is_up = self.channel.progress.phase is Phase.CONNECTED
                self._cause = str(error).rstrip(".") if is_up else tr("the link is being closed")
                protocol.cancel()
        if protocol.stage is Stage.FAILED:
            self._break_off()
        self._count()
        self._conclude()
        self._watch_silence()

    def _break_off(self) -> None:
        count, self._positions = len(self._positions), deque()
        if count:
            self.channel.withdraw(count)
        while self.protocol.outbox:
            self.channel.send_abort(self.protocol.outbox.pop(0))

    def _send(self) -> None:
        protocol, channel = self.protocol, self.channel
        while protocol.outbox:
            channel.send_frame(protocol.outbox.pop(0))
        while isinstance(protocol, FileSender) and channel.open_frames < _AHEAD and not channel.is_idle:
            if not self._samples and protocol.stage is Stage.TRANSFERRING:
                self.moved = protocol.position
                self._samples.append((self._loop.time(), self.moved))
            if not (frame := protocol.next_frame(channel.frame_length)):
                break
            self._positions.append(protocol.position)
            channel.send_frame(frame)

    def _count(self) -> None:
        moved, now = self.moved if self.is_sending else self.protocol.position, self._loop.time()
        while len(self._positions) > self.channel.open_frames and not self.channel.is_idle:
            moved = self._positions.popleft()
        if moved != self.moved or (not self._samples and self.protocol.stage is Stage.TRANSFERRING):
            self.moved = moved
            self._samples.append((now, moved))
            while len(self._samples) > 2 and self._samples[1][0] < now - _RATE_WINDOW:
                self._samples.popleft()

    def _conclude(self) -> None:
        protocol = self.protocol
        if not self.holds_channel or (self._is_on_disk and protocol.stage is not Stage.FAILED):
            return
        if protocol.stage is Stage.RECEIVED and isinstance(protocol, FileReceiver):
            self._is_on_disk = True
            self._tasks.add(self._save(protocol))
        elif protocol.stage is Stage.FAILED:
            self._is_sealed = True
            self._tasks.add(self._fail())
        elif protocol.stage is Stage.DONE and not self._positions:
            self.moved = protocol.position
            sent = trn("{name} is sent: {n} byte.", "{name} is sent: {n} bytes.", self.moved, name=self.name)
            self._end(
                sent if self.is_sending else tr("{name} is saved as {path}", name=self.name, path=self.saved)
            )

    def _watch_silence(self) -> None:
        if self._timer:
            self._timer.cancel()
        protocol = self.protocol
        if self.channel.open_frames:
            return
        if protocol.expects_leftovers:
            self._timer = self._loop.call_later(_LEFTOVERS, self._give_up)
        elif self.holds_channel and not self.is_listening:
            is_courtesy = isinstance(protocol, FileSender) and self._awaits_final_ack(protocol)
            self._timer = self._loop.call_later(_LAST_WORD if is_courtesy else _SILENCE, self._give_up)

    def _give_up(self) -> None:
        protocol = self.protocol
        if protocol.expects_leftovers:
            protocol.expects_leftovers = False
        elif isinstance(protocol, FileSender) and self._awaits_final_ack(protocol):
            protocol.stage = Stage.DONE
        else:
            is_ours = protocol.stage is Stage.OFFERED
            self.cancel(
                tr("it was not accepted in time") if is_ours else tr("the other station has stopped"),
                b"Timeout",
            )
        self.work()

    @property
    def _fragment(self) -> Path:
        # Without packets, text that followed a break would pass for data. Nothing is resumed from that.
        can_resume = isinstance(self.protocol, FileReceiver) and self.protocol.can_resume
        return partial_files.fragment_path(
            self.folder, self.name, self.peer, self.protocol.offer if can_resume else None
        )

    async def _resume(self, receiver: FileReceiver) -> None:
        fragment = b""
        try:
            fragment = await asyncio.to_thread(partial_files.load, self._fragment, self.size or 0)
        finally:
            self._is_on_disk = False
            if receiver.stage is Stage.OFFERED:
                self._has_resumed = bool(fragment)
                receiver.accept(fragment)
            self.work()

    async def _save(self, receiver: FileReceiver) -> None:
        data, stamp = bytes(receiver.data), receiver.offer.stamp if receiver.offer else None
        if receiver.name == "text":
            data = data.replace(b"\r\n", b"\r").replace(b"\r", os.linesep.encode())
        try:
            when = None if stamp is None else from_stamp(stamp)
            self.saved = await asyncio.to_thread(save_new, self.folder, self.name, data, when)
        except PacketError as error:
            self._cause = str(error).rstrip(".")
            receiver.cancel(b"Cannot save")
        else:
            receiver.confirm()
        self._is_on_disk, receiver.data = False, bytearray()
        self.work()
        if self.saved and self._has_resumed:
            await asyncio.to_thread(partial_files.discard, self._fragment)

    async def _fail(self) -> None:
        protocol = self.protocol
        cause = self._cause or event_text.transfer_failure(protocol.failure, protocol.reason)
        text = tr("{name} was not transferred: {cause}.", name=self.name, cause=cause)
        if self.is_sending and self.moved:
            text = tr(
                "{text} {n} of its {size} bytes were acknowledged.", text=text, n=self.moved, size=self.size
            )
        try:
            if isinstance(protocol, FileReceiver) and protocol.data:
                # A wrong CRC or size does not tell where the fault is, so nothing may be resumed from it.
                is_sound = not self._is_doubtful and protocol.failure in (
                    Failure.CANCELLED,
                    Failure.CANCELLED_BY_PEER,
                )
                path = self._fragment if is_sound else self._fragment.with_suffix(".damaged")
                data, protocol.data = bytes(protocol.data), bytearray()
                self.saved = await asyncio.to_thread(
                    partial_files.keep, path, data, is_sound and self._has_resumed
                )
                text = tr("{text} What arrived is kept as {path}", text=text, path=self.saved)
        finally:
            self.has_failed = True
            self._end(text)
            self._changed(self)

    def _end(self, outcome: str) -> None:
        self.outcome = outcome
        if self.protocol.offer:
            self.channel.note(outcome, warning=self.has_failed)
