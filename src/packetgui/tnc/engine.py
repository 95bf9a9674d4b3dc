"""This module is the TNC's core. It takes frames from the radios, runs the timers and feeds the monitors."""

from collections.abc import Callable, Sequence
from datetime import datetime
from functools import partial

from msgspec.structs import replace

from packetgui.ax25.frame import Frame, Kind
from packetgui.ax25.link import Link
from packetgui.ax25.modulo import ModuloTracker
from packetgui.hostmode.monitor import Monitored
from packetgui.ports.radio import Radio, Reception
from packetgui.tnc import routing
from packetgui.tnc.firmware import TURBO, Emulation
from packetgui.tnc.link_manager import LinkManager
from packetgui.tnc.loopback import LOCAL_PORT, Loopback
from packetgui.tnc.port import Port

Tap = Callable[[int, bytes, Frame | None, bool], None]
"""A tap gets the port, the bytes, the decoded frame (None if it is not AX.25), and whether we sent it."""


class Tnc(LinkManager):
    """A Tnc is a multi-port TNC for several clients. It does no I/O and is told the time by its caller."""

    def __init__(self, radios: Sequence[Radio], epoch: datetime, firmware: Emulation = TURBO) -> None:
        """Number the radios from port 1. `epoch` is the date and time at which `now` was zero."""
        self._loopback = Loopback()
        super().__init__([self._loopback, *radios], epoch, firmware)
        self._modulo_tracker = ModuloTracker()
        self.taps: list[Tap] = []
        self.observers: list[Callable[[], None]] = []
        """These are called after each input, since it may have left something to read."""
        self.observer_deadlines: list[Callable[[], float | None]] = []
        """Each returns the time by which an observer must be called even without input."""
        self.on_observers_notified: Callable[[], None] = lambda: None
        """This is called when the observers are done. `deadline` may have changed."""
        self._dirty = False
        for port in self.ports.values():
            port.access = replace(firmware.access)
            port.radio.access = replace(firmware.access)
            port.on_sent = partial(self._on_sent, port)
            port.radio.on_room = partial(self._on_room, port)
            port.radio.on_frame = partial(self._on_frame, port)
            port.radio.on_busy = partial(self._on_busy, port)

    @property
    def deadline(self) -> float | None:
        """Return when `expire` must be called next, or None if no timer runs."""
        if self._loopback.frames:
            return self.now
        times = [
            *(port.deadline for port in self.ports.values()),
            *(deadline() for deadline in self.observer_deadlines),
        ]
        return min((time for time in times if time is not None), default=None)

    def expire(self, now: float) -> None:
        """Run the timers that are due, and deliver the loopback's frames."""
        self.now = now
        for port in self.ports.values():
            if port.dama_until is not None and now >= port.dama_until - 1e-6:
                self._set_dama(port, None)
            for channel in port.expired(now):
                self.step_link(channel, Link.expire)
        self._loopback.deliver(now)
        self.notify_observers()

    def notify_observers(self) -> None:
        """Call the observers until none of them causes anything new."""
        self._dirty = True
        # What one observer sends, another may have to show.
        while self._dirty:
            self._dirty = False
            for observer in list(self.observers):
                observer()
        self.on_observers_notified()

    def _on_busy(self, port: Port, busy: bool, now: float) -> None:
        self.now = now
        port.set_carrier(busy, now)
        self.notify_observers()

    def _on_room(self, port: Port, now: float) -> None:
        if port.held:
            self.now = now
            port.release(now)
            self.notify_observers()

    def _on_sent(self, port: Port, data: bytes) -> Frame | None:
        frame = self._modulo_tracker.read(data)
        self._monitor(port, data, frame, own=True)
        return frame

    def _on_frame(self, port: Port, data: bytes, now: float, reception: Reception | None = None) -> None:
        self.now = now
        is_repaired = bool(reception and reception.repaired)
        frame = self._modulo_tracker.read(data, is_repaired)
        self._monitor(port, data, frame, own=False, reception=reception)
        port.note_heard(data, None if is_repaired else frame, now)
        if frame and not is_repaired:
            if port.number != LOCAL_PORT:
                self.heard.hear(frame, port.number, self.clock())
            routing.route(self, port.number, frame, data)
        self.notify_observers()

    def _monitor(
        self, port: Port, data: bytes, frame: Frame | None, own: bool, reception: Reception | None = None
    ) -> None:
        self._dirty = True
        if port.number == LOCAL_PORT:
            return
        quality = reception.quality if reception else None
        is_repaired = bool(reception and reception.repaired)
        if not is_repaired:
            direction = "sent" if own else "heard"
            port.counters.update([direction, f"{direction} {frame.monitor_letter}" if frame else "bad"])
            for tap in self.taps:
                tap(port.number, data, frame, own)
        if not frame:
            return
        for client in self.clients:
            is_ignored = frame.kind is Kind.UI and not (own or client.ignored.admits(frame.source))
            # Only a raw item can carry the mark that a frame was repaired.
            if (
                client.is_station
                and client.monitor.wants(frame)
                and not is_ignored
                and (client.monitor.raw or not is_repaired)
            ):
                client.monitor.unread.append(
                    Monitored(frame, port.number, data, own, self.clock(client), quality, is_repaired)
                )
