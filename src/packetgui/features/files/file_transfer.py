"""This module runs the transfer of one file on one channel, and saves what is received."""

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

_MAX_OPEN_FRAMES = 70
"""So many frames are queued ahead: twice the largest MAXFRAME, and a few."""
_SILENCE_TIMEOUT = 300.0
_FINAL_ACK_TIMEOUT = 15.0
_LEFTOVERS_TIMEOUT = 30.0
_RATE_WINDOW = 120.0


class FileTransfer:
    """A FileTransfer joins a transfer protocol, which does no I/O, to a channel, the disk and the clock."""

    def __init__(
        self,
        channel: Channel,
        protocol: Protocol,
        folder: Path,
        limit: int,
        tasks: BackgroundTasks,
        changed: Callable[["FileTransfer"], None],
    ) -> None:
        """A received file is saved in `folder`, and may have up to `limit` bytes."""
        self.channel = channel
        self.protocol = protocol
        self.folder = folder
        self.peer = str(channel.partner)
        self.outcome = ""
        """This text tells the operator the result. It is empty until the transfer is over."""
        self.has_failed = False
        self.is_listed = False
        self.saved: Path | None = None
        self.bytes_done = 0
        """So many bytes have arrived at the receiving end."""
        self._limit = limit
        self._tasks = tasks
        self._changed = changed
        self._loop = asyncio.get_running_loop()
        self._positions: deque[int] = deque()
        """For each of our unacknowledged frames, this holds the position in the file at which it ends."""
        self._samples: deque[tuple[float, int]] = deque()
        """Each sample is a time, and the bytes that had arrived by then."""
        self._timer: asyncio.TimerHandle | None = None
        self._cause = ""
        self._is_advancing = False
        self._awaits_disk = False
        self._is_failing = False
        self._has_resumed = False
        self._may_be_damaged = False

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
        return not (self._is_failing or self.outcome)

    @property
    def is_listening(self) -> bool:
        """Tell whether it only copies what comes until the operator ends it. Typing is allowed then."""
        return isinstance(self.protocol, PlainReceiver) and not self.protocol.is_upload

    @property
    def wants_frames(self) -> bool:
        return self.holds_channel or self.protocol.expects_leftovers

    @property
    def is_offered(self) -> bool:
        return self.protocol.stage is Stage.OFFERED and not self._awaits_disk

    @property
    def rate(self) -> float:
        """Return the recent speed, in bytes per second."""
        if len(self._samples) < 2:
            return 0.0
        since, before = self._samples[0]
        until = self._samples[-1][0] if self.outcome else self._loop.time()
        return (self.bytes_done - before) / max(until - since, 0.001)

    @property
    def seconds_left(self) -> float | None:
        return (
            (self.size - self.bytes_done) / self.rate
            if self.size and self.rate and not self.outcome
            else None
        )

    def receive(self, frame: bytes) -> bytes:
        """Take a received frame, and return the part of it that does not belong to the transfer."""
        rest = self.protocol.receive(frame)
        if self.is_listening and self.protocol.name == "text":
            self.channel.show(frame.removesuffix(rest))
        self.advance()
        return rest

    def accept(self) -> None:
        if not (self.is_offered and isinstance(self.protocol, FileReceiver)):
            return
        if self.protocol.can_resume:
            self._awaits_disk = True
            self._tasks.add(self._resume(self.protocol))
        else:
            self.protocol.accept()
            self.advance()

    def finish(self) -> None:
        """End a file that comes without a protocol. Only the operator can tell that it is complete."""
        if isinstance(self.protocol, PlainReceiver) and self.protocol.stage is Stage.TRANSFERRING:
            self.protocol.finish()
            self.advance()

    def cancel(self, cause: str = "", peer_message: bytes = b"") -> None:
        """Cancel the transfer. `cause` is shown to the operator, and `peer_message` is sent to the peer."""
        if self.holds_channel and self.protocol.stage is not Stage.RECEIVED and self.protocol.failure is None:
            self._cause = cause
            self.protocol.cancel(peer_message)
            self.advance()

    def abort_on_link_reset(self) -> None:
        self._may_be_damaged = self.protocol.stage is not Stage.RECEIVED
        self.cancel(tr("data may have been lost or doubled on the way"), b"Link reset")

    def link_ended(self, end: Closed) -> None:
        if self.is_listening and end.ending in (
            DisconnectReason.CLOSED_BY_US,
            DisconnectReason.CLOSED_BY_PEER,
        ):
            self.finish()
        protocol = self.protocol
        is_delivered = not (end.unconfirmed or end.unsent)
        if isinstance(protocol, FileSender) and is_delivered and self._awaits_final_ack(protocol):
            protocol.stage = Stage.DONE
            self._positions.clear()
        else:
            self.cancel(event_text.closed(end))
        protocol.expects_leftovers = False
        self.advance()

    def _awaits_final_ack(self, sender: FileSender) -> bool:
        """Tell whether everything is sent, and at most an optional acknowledgement is missing."""
        return sender.stage is Stage.DONE or (sender.stage is Stage.CLOSING and not sender.needs_confirmation)

    def advance(self) -> None:
        """Advance the transfer after any event. Sending a frame calls this again, which is ignored."""
        if self._is_advancing:
            return
        self._is_advancing = True
        try:
            self._step()
        finally:
            self._is_advancing = False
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
            self._abort()
        self._update_progress()
        self._conclude()
        self._restart_timer()

    def _abort(self) -> None:
        count = len(self._positions)
        self._positions.clear()
        if count:
            self.channel.withdraw(count)
        while self.protocol.outbox:
            self.channel.send_abort(self.protocol.outbox.pop(0))

    def _send(self) -> None:
        protocol = self.protocol
        channel = self.channel
        while protocol.outbox:
            channel.send_frame(protocol.outbox.pop(0))
        while (
            isinstance(protocol, FileSender)
            and channel.open_frames < _MAX_OPEN_FRAMES
            and not channel.is_idle
        ):
            if not self._samples and protocol.stage is Stage.TRANSFERRING:
                self.bytes_done = protocol.position
                self._samples.append((self._loop.time(), self.bytes_done))
            if not (frame := protocol.next_frame(channel.frame_length)):
                break
            self._positions.append(protocol.position)
            channel.send_frame(frame)

    def _update_progress(self) -> None:
        moved = self.bytes_done if self.is_sending else self.protocol.position
        now = self._loop.time()
        while len(self._positions) > self.channel.open_frames and not self.channel.is_idle:
            moved = self._positions.popleft()
        if moved != self.bytes_done or (not self._samples and self.protocol.stage is Stage.TRANSFERRING):
            self.bytes_done = moved
            self._samples.append((now, moved))
            while len(self._samples) > 2 and self._samples[1][0] < now - _RATE_WINDOW:
                self._samples.popleft()

    def _conclude(self) -> None:
        protocol = self.protocol
        if not self.holds_channel or (self._awaits_disk and protocol.stage is not Stage.FAILED):
            return
        if protocol.stage is Stage.RECEIVED and isinstance(protocol, FileReceiver):
            self._awaits_disk = True
            self._tasks.add(self._save(protocol))
        elif protocol.stage is Stage.FAILED:
            self._is_failing = True
            self._tasks.add(self._fail())
        elif protocol.stage is Stage.DONE and not self._positions:
            self.bytes_done = protocol.position
            name = self.name
            if self.is_sending:
                text = trn(
                    "{name} is sent: {n} byte.", "{name} is sent: {n} bytes.", self.bytes_done, name=name
                )
            else:
                text = tr("{name} is saved as {path}", name=name, path=self.saved)
            self._end(text)

    def _restart_timer(self) -> None:
        if self._timer:
            self._timer.cancel()
        protocol = self.protocol
        if self.channel.open_frames:
            return
        if protocol.expects_leftovers:
            self._timer = self._loop.call_later(_LEFTOVERS_TIMEOUT, self._on_timeout)
        elif self.holds_channel and not self.is_listening:
            is_sent = isinstance(protocol, FileSender) and self._awaits_final_ack(protocol)
            timeout = _FINAL_ACK_TIMEOUT if is_sent else _SILENCE_TIMEOUT
            self._timer = self._loop.call_later(timeout, self._on_timeout)

    def _on_timeout(self) -> None:
        protocol = self.protocol
        if protocol.expects_leftovers:
            protocol.expects_leftovers = False
        elif isinstance(protocol, FileSender) and self._awaits_final_ack(protocol):
            protocol.stage = Stage.DONE
        elif protocol.stage is Stage.OFFERED:
            self.cancel(tr("it was not accepted in time"), b"Timeout")
        else:
            self.cancel(tr("the other station has stopped"), b"Timeout")
        self.advance()

    @property
    def _partial_path(self) -> Path:
        # Without packets, text that followed a break would pass for data. Nothing is resumed from that.
        can_resume = isinstance(self.protocol, FileReceiver) and self.protocol.can_resume
        offer = self.protocol.offer if can_resume else None
        return partial_files.path_for(self.folder, self.name, self.peer, offer)

    async def _resume(self, receiver: FileReceiver) -> None:
        beginning = b""
        try:
            beginning = await asyncio.to_thread(partial_files.load, self._partial_path, self.size or 0)
        finally:
            self._awaits_disk = False
            if receiver.stage is Stage.OFFERED:
                self._has_resumed = bool(beginning)
                receiver.accept(beginning)
            self.advance()

    async def _save(self, receiver: FileReceiver) -> None:
        data = bytes(receiver.data)
        stamp = receiver.offer.stamp if receiver.offer else None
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
        self._awaits_disk = False
        receiver.data = bytearray()
        self.advance()
        if self.saved and self._has_resumed:
            await asyncio.to_thread(partial_files.discard, self._partial_path)

    async def _fail(self) -> None:
        protocol = self.protocol
        cause = self._cause or event_text.transfer_failure(protocol.failure, protocol.reason)
        text = tr("{name} was not transferred: {cause}.", name=self.name, cause=cause)
        if self.is_sending and self.bytes_done:
            text = tr(
                "{text} {n} of its {size} bytes were acknowledged.",
                text=text,
                n=self.bytes_done,
                size=self.size,
            )
        try:
            if isinstance(protocol, FileReceiver) and protocol.data:
                # A wrong CRC or size does not tell where the fault is, so nothing may be resumed from it.
                is_intact = not self._may_be_damaged and protocol.failure in (
                    Failure.CANCELLED,
                    Failure.CANCELLED_BY_PEER,
                )
                path = self._partial_path if is_intact else self._partial_path.with_suffix(".damaged")
                data = bytes(protocol.data)
                protocol.data = bytearray()
                self.saved = await asyncio.to_thread(
                    partial_files.keep, path, data, is_intact and self._has_resumed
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
