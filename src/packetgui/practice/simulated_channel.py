"""This module simulates a shared simplex frequency, on which frames take their airtime."""

from collections import deque
from collections.abc import Callable

from packetgui.ports.radio import PortStatus, Radio

_FCS_AND_FLAG = 3
_MAX_QUEUE = 5000
KEY_UP = 0.08
"""A simulated radio needs this many seconds to key up. With a shorter TX delay, its first frame is lost."""


class SimulatedRadio(Radio):
    def __init__(self, frequency: "SimulatedChannel") -> None:
        super().__init__()
        self._frequency = frequency
        self.air_rate = frequency.rate
        self.queue: deque[bytes] = deque()
        self._busy = False
        self._status = PortStatus()

    def transmit(self, frame: bytes, now: float) -> None:
        if len(self.queue) < _MAX_QUEUE:
            self.queue.append(frame)
        self._frequency.ask_for_turn(self, now)

    @property
    def is_sending(self) -> bool:
        return bool(self.queue or self._status.ptt)

    def discard_queue(self) -> None:
        self.queue.clear()

    def update_status(self, sender: "SimulatedRadio | None", now: float) -> None:
        status = PortStatus(is_open=True, dcd=sender not in (None, self), ptt=sender is self)
        if status != self._status:
            self._status = status
            self.on_status(status)
        busy = sender is not None or bool(self.queue)
        if busy != self._busy:
            self._busy = busy
            self.on_busy(busy, now)


class SimulatedChannel:
    """A SimulatedChannel carries frames between its radios.

    All hear each other, take turns and never collide.
    """

    def __init__(self, rate: int, now: float) -> None:
        self.loses: Callable[[bytes], bool] = lambda frame: False
        """This returns True for a frame that nobody is to hear."""
        self.deadline: float | None = now
        self.rate = rate
        self._radios: list[SimulatedRadio] = []
        self._turns: deque[SimulatedRadio] = deque()
        self._sender: SimulatedRadio | None = None
        self._on_air = b""
        self._frames_left = 0

    def add_radio(self) -> SimulatedRadio:
        self._radios.append(SimulatedRadio(self))
        return self._radios[-1]

    def ask_for_turn(self, radio: SimulatedRadio, now: float) -> None:
        if radio not in self._turns:
            self._turns.append(radio)
        if self.deadline is None:
            self.deadline = now + radio.access.slot_time

    def expire(self, now: float) -> None:
        """Deliver the frame on the air, or start the next transmission, if its time has come."""
        if self.deadline is None or now < self.deadline - 1e-6:
            return
        if self._sender:
            self._deliver(self._sender, now)
        else:
            self._key_up(now)
        for radio in self._radios:
            radio.update_status(self._sender, now)

    def _key_up(self, now: float) -> None:
        self.deadline = None
        while self._turns and not self._sender:
            radio = self._turns.popleft()
            if radio.queue:
                self._sender = radio
                self._frames_left = len(radio.queue)
                self._start_frame(radio, now + radio.access.tx_delay)
                if radio.access.tx_delay < KEY_UP:
                    self._on_air = b""

    def _start_frame(self, sender: SimulatedRadio, start: float) -> None:
        self._on_air = sender.queue.popleft()
        self._frames_left -= 1
        self.deadline = start + (len(self._on_air) + _FCS_AND_FLAG) * 8 / self.rate

    def _deliver(self, sender: SimulatedRadio, now: float) -> None:
        if self._on_air and not self.loses(self._on_air):
            for radio in self._radios:
                if radio is not sender:
                    radio.on_frame(self._on_air, now)
        if self._frames_left and sender.queue:
            self._start_frame(sender, now)
        else:
            self._sender = None
            self.deadline = now + self._turns[0].access.slot_time if self._turns else None
