"""This module is the driver for KISS TNCs, on a serial line or over TCP."""

import asyncio
from collections import deque
from itertools import cycle, product

from msgspec.structs import replace

from packetgui.i18n import tr
from packetgui.ports.airtime import LONGEST_ON_MODEM_PROGRAM
from packetgui.ports.device import Device, DevicePort
from packetgui.ports.driver import Attached, AttachRequest, ProbeRequest, air_rate_of, longest_transmission_of
from packetgui.ports.kiss_switch import KissSwitch
from packetgui.ports.radio import PortStatus
from packetgui.ports.streams.base import Opener, Stream
from packetgui.wire.kiss import TAG_SIZE, Checksum, Codec, KissCommand, KissPacket

_BAD_CHECKSUMS_BEFORE_WARNING = 3
_CONFIRMATION_TIMEOUT = 20.0
"""These seconds are added to a frame's airtime, since the TNC may have to wait for a clear channel."""
_MAX_UNCONFIRMED = 500
_CHANNEL_ACCESS_TIME = 1.0


async def _enter_kiss(switch: KissSwitch, stream: Stream) -> bool:
    """Send the commands that put the TNC into KISS. Return False if a prompt was due and it stayed silent."""
    answer = b""
    has_answered = False
    for step in switch.start:
        if step.prompt in answer:
            stream.write(step.text)
            await asyncio.sleep(step.pause)
            # A TAPR TNC leaves the factory with a parity bit.
            answer = bytes(byte & 0x7F for byte in await stream.read(0))
            has_answered |= bool(answer)
    return has_answered or not any(step.prompt for step in switch.start)


class KissDevice(Device):
    """A KissDevice is one KISS TNC, which may have several ports."""

    def __init__(self, opener: Opener, checksum: Checksum, switch: KissSwitch) -> None:
        super().__init__(opener)
        self.switch = switch
        self._checksum = checksum
        self.codec = Codec(checksum)

    def send(self, packet: KissPacket) -> None:
        self.write(self.codec.encode(packet))

    async def _serve(self, stream: Stream) -> None:
        self.codec = Codec(self._checksum)
        if self.switch.start:
            self._set_status(PortStatus(activity=tr("Putting the TNC into KISS…")))
        try:
            no_prompt = tr("{name} shows no prompt. If nothing is heard, check the speed.", name=stream.name)
            is_responsive = await _enter_kiss(self.switch, stream)
            self._set_status(PortStatus(is_open=True, warning="" if is_responsive else no_prompt))
            while True:
                self._receive(await stream.read(), stream.name)
        finally:
            if self.switch.stop:
                stream.write(self.switch.stop)

    def _receive(self, data: bytes, name: str) -> None:
        damaged_before = self.codec.damaged_in_a_row
        for packet in self.codec.feed(data):
            port = self.ports.get(packet.port)
            if packet.command == KissCommand.DATA:
                if isinstance(port, AckmodePort):
                    port.extend_timeout(packet.payload)
                self._deliver(packet.port, packet.payload)
            elif packet.command == KissCommand.ACKMODE and isinstance(port, AckmodePort):
                port.confirm(packet.payload[:TAG_SIZE])
        if damaged_before < _BAD_CHECKSUMS_BEFORE_WARNING <= self.codec.damaged_in_a_row:
            warning = tr("Frames from {name} fail their checksum. Check its kind, and the cable.", name=name)
            self._set_status(PortStatus(is_open=True, warning=warning))


class KissPort(DevicePort):
    """A KissPort is one port of a KISS TNC, which reports neither the carrier nor when a frame has left."""

    _device: KissDevice
    needs_pacing = True
    shows_carrier = False
    longest_transmission = LONGEST_ON_MODEM_PROGRAM

    def __init__(self, device: KissDevice, number: int, air_rate: int) -> None:
        super().__init__(device, number)
        self.air_rate = air_rate
        self._sent_by = 0.0
        """This estimates when the TNC will have sent all that it was given."""

    @property
    def speaks_smack(self) -> bool:
        return self._device.codec.speaks_smack

    @property
    def is_sending(self) -> bool:
        # A TNC that is left in KISS sends its frames without us.
        may_be_pending = asyncio.get_running_loop().time() < self._sent_by
        return may_be_pending and self.status.is_open and bool(self._device.switch.stop)

    def set_status(self, status: PortStatus) -> None:
        was_open = self.status.is_open
        super().set_status(status)
        if not was_open:
            self.access_changed()

    def access_changed(self) -> None:
        if not self.status.is_open:
            return
        for command, value in (
            (KissCommand.TX_DELAY, self.access.tx_delay * 100),
            (KissCommand.PERSISTENCE, self.access.persistence),
            (KissCommand.SLOT_TIME, self.access.slot_time * 100),
            (KissCommand.TX_TAIL, self.access.tx_tail * 100),
            (KissCommand.FULL_DUPLEX, self.access.full_duplex),
        ):
            self._device.send(KissPacket(command, bytes([min(255, round(value))]), self.number))

    def _send(self, frame: bytes, now: float) -> None:
        start = max(self._sent_by, now + _CHANNEL_ACCESS_TIME + self.access.tx_delay)
        self._sent_by = start + len(frame) * self.byte_time
        self._device.send(self._packet(frame))

    def _packet(self, frame: bytes) -> KissPacket:
        return KissPacket(KissCommand.DATA, frame, self.number)


class AckmodePort(KissPort):
    """An AckmodePort is busy until the TNC has confirmed each frame, so the links' timers run from then."""

    def __init__(self, device: KissDevice, number: int, air_rate: int) -> None:
        super().__init__(device, number, air_rate)
        self.shows_carrier = True
        # Not every TNC escapes the tag, so it stays below C0.
        self._tags = cycle(map(bytes, product(range(1, 64), repeat=TAG_SIZE)))
        self._unconfirmed: deque[tuple[bytes, float]] = deque(maxlen=_MAX_UNCONFIRMED)
        """Each entry is the tag and the airtime of a frame."""
        self._timer: asyncio.TimerHandle | None = None
        self._was_busy = False
        self._has_confirmed = False
        self._has_given_up = False

    def set_status(self, status: PortStatus) -> None:
        super().set_status(status)
        if not status.is_open:
            self._has_confirmed = False
            self._has_given_up = False
            self._unconfirmed.clear()
            self._update_timer_and_busy()

    def takes(self, frame: bytes, is_unproto: bool) -> bool:
        in_tnc = sum(seconds for _, seconds in self._unconfirmed)
        return not in_tnc or in_tnc + len(frame) * self.byte_time <= self.longest_transmission

    def extend_timeout(self, heard: bytes) -> None:
        """Wait longer for the next confirmation, since this frame has kept the TNC from sending."""
        if self._timer and self._unconfirmed and self._has_confirmed:
            due = self._timer.when() + len(heard) * self.byte_time
            self._timer.cancel()
            self._timer = asyncio.get_running_loop().call_at(due, self._on_timeout)

    def confirm(self, tag: bytes) -> None:
        self._has_confirmed = True
        self._has_given_up = False
        if any(each == tag for each, _ in self._unconfirmed):
            # Frames leave in order, so this stands for earlier confirmations that were lost.
            while self._unconfirmed.popleft()[0] != tag:
                pass
        self._update_timer_and_busy()

    def _packet(self, frame: bytes) -> KissPacket:
        if self._has_given_up:
            return super()._packet(frame)
        if not self._unconfirmed:
            asyncio.get_running_loop().call_soon(self._update_timer_and_busy)
        tag = next(self._tags)
        self._unconfirmed.append((tag, len(frame) * self.byte_time))
        return KissPacket(KissCommand.ACKMODE, tag + frame, self.number)

    def _update_timer_and_busy(self) -> None:
        loop = asyncio.get_running_loop()
        if self._timer:
            self._timer.cancel()
        if self._unconfirmed:
            self._timer = loop.call_later(self._unconfirmed[0][1] + _CONFIRMATION_TIMEOUT, self._on_timeout)
        self.shows_carrier = not self._has_given_up
        if self._was_busy != bool(self._unconfirmed):
            self._was_busy = not self._was_busy
            self.on_busy(self._was_busy, loop.time())

    def _on_timeout(self) -> None:
        self._unconfirmed.clear()
        # A TNC without ACKMODE discards such frames, and nothing would ever be sent.
        if not self._has_confirmed:
            self._has_given_up = True
            warning = tr("The TNC confirms no frames, so it is used without ACKMODE.")
            self.set_status(replace(self.status, warning=warning))
        self._update_timer_and_busy()


def attach(request: AttachRequest) -> Attached:
    line = request.line
    switch = KissSwitch.of(line.options, air_rate_of(request.ports[0]))
    device = KissDevice(request.opener, line.checksum, switch)
    radios = []
    for port in request.ports:
        port_class = AckmodePort if port.number("ackmode") else KissPort
        radio = port_class(device, port.number("port"), air_rate_of(port))
        radio.longest_transmission = longest_transmission_of(port, line)
        radios.append(radio)
    return device.run, radios


async def probe(request: ProbeRequest) -> str:
    (await request.open(request.device)).close()
    return tr(
        "{name} is open. A KISS TNC answers no questions: watch the monitor.", name=request.device.address
    )
