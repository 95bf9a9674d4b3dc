"""This module makes the sound modem a radio port."""

import asyncio
import random
from collections.abc import Callable, Container
from contextlib import AbstractAsyncContextManager, suppress

from msgspec.structs import astuple

from packetgui.ax25.address import Callsign
from packetgui.ax25.frame import Frame, FrameError
from packetgui.errors import DeviceError
from packetgui.i18n import tr
from packetgui.modem.kernel import Samples
from packetgui.modem.modes import Counters, Framing, Probe
from packetgui.modem.probes import probe_audio
from packetgui.modem.transmitter import channel_bits, framing_for, transmission
from packetgui.ports.csma import CsmaRadio
from packetgui.ports.radio import Reception, TestableRadio
from packetgui.ports.sound.hardware import Hardware, HardwareOpener
from packetgui.ports.sound.receiver import RxResult
from packetgui.ports.sound_options import SoundOptions
from packetgui.ports.streams.reconnect import keep_open

OpenHardware = Callable[[SoundOptions, Callable[[str], None]], AbstractAsyncContextManager[Hardware]]
_WATCHDOG_MARGIN = 2.0
_MAX_REMEMBERED_STATIONS = 5000


class SoundRadio(CsmaRadio, TestableRadio):
    """A SoundRadio does channel access and keying, and answers each station at the speed that it uses."""

    def __init__(
        self, options: SoundOptions, opener: OpenHardware | None = None, rng: random.Random | None = None
    ) -> None:
        super().__init__(rng)
        self.level = options.level
        self.air_rate = options.bauds[0]
        self._options = options
        self._opener: OpenHardware = opener or HardwareOpener()
        self._hardware: Hardware | None = None
        self._probe: tuple[Probe, float] | None = None
        self._speeds: dict[Callsign, int] = {}
        self._counters_at_reset = Counters()
        self._is_probing = False
        self._burst: list[bytes] = []
        self._playing: asyncio.Task[None] | None = None

    @property
    def _wants_channel(self) -> bool:
        return bool(self._queue or self._probe)

    def discard_queue(self) -> None:
        super().discard_queue()
        self._probe = None
        self._cut_off()

    def withdraw(self, frames: Container[bytes]) -> None:
        super().withdraw(frames)
        if not self._is_probing and any(frame in frames for frame in self._burst):
            self._cut_off()

    def start_probe(self, probe: Probe, seconds: float) -> None:
        if self._hardware:
            self._probe = probe, seconds
            self._changed.set()

    def stop_probe(self) -> None:
        self._probe = None
        if self._is_probing or not self._playing:
            self._cut_off()

    def _cut_off(self) -> None:
        self._changed.set()
        if self._playing:
            self._playing.cancel()

    def counters(self, reset: bool = False) -> Counters:
        total = self._hardware.counters if self._hardware else self._counters_at_reset
        if reset:
            self._counters_at_reset = total
        return Counters(
            *(now - then for now, then in zip(astuple(total), astuple(self._counters_at_reset), strict=True))
        )

    async def run(self) -> None:
        await keep_open(self._open_and_use, self._lost)

    def _lost(self, cause: str) -> None:
        self._hardware = None
        self._probe = None
        super()._lost(cause)

    async def _open_and_use(self) -> None:
        async with self._opener(
            self._options, lambda text: self._update_status(activity=text, fault="")
        ) as hardware:
            self._hardware = hardware
            self._counters_at_reset = Counters()
            self._opened()
            async with asyncio.TaskGroup() as tasks:
                tasks.create_task(hardware.listen(self._receive))
                tasks.create_task(self._send(hardware))

    def _receive(self, result: RxResult) -> None:
        now = asyncio.get_running_loop().time()
        for each in result.frames:
            if not each.repaired and len(self._options.bauds) > 1:
                self._remember_speed(each.data, each.baud)
            self.on_frame(each.data, now, Reception(each.quality, each.repaired))
        if result.audio:
            self.on_status(result.audio)
        self._set_carrier(result.carrier)

    async def _send(self, hardware: Hardware) -> None:
        while True:
            await self._acquire_channel()
            self._is_probing = self._probe is not None
            if self._probe:
                probe, seconds = self._probe
                self._probe = None
                audio = probe_audio(probe, seconds, self._options.bauds[0], hardware.output_rate)
            else:
                audio = self._take_burst(hardware.output_rate)
            await self._key_and_play(hardware, audio)

    def _take_burst(self, rate: int) -> Samples:
        """Dequeue frames of one speed and framing, as many as fit a transmission, and return their audio."""

        def mode_of(frame: bytes) -> tuple[int, Framing]:
            return self._speed_for(frame), framing_for(frame, self._options.framing)

        baud, framing = mode_of(self._queue[0])
        frames: list[bytes] = []
        seconds = self.access.tx_delay + self.access.tx_tail
        while self._queue and mode_of(self._queue[0]) == (baud, framing):
            seconds += len(channel_bits([self._queue[0]], baud, framing, 0, 0)) / baud
            if frames and seconds > self.longest_transmission:
                break
            frames.append(self._queue.popleft())
        self._burst = frames
        return transmission(frames, baud, rate, framing, self.access.tx_delay, self.access.tx_tail)

    async def _key_and_play(self, hardware: Hardware, audio: Samples) -> None:
        limit = len(audio) / hardware.output_rate + _WATCHDOG_MARGIN

        async def key_and_play() -> None:
            await hardware.key(limit)
            await hardware.play(audio * (self.level / 100))

        self._update_status(ptt=True)
        playing = asyncio.create_task(key_and_play())
        self._playing = playing
        try:
            finished, _ = await asyncio.wait([playing], timeout=limit)
        finally:
            playing.cancel()
            self._playing = None
        # If anything raises instead, the hardware is closed, and that unkeys.
        if finished and not playing.cancelled():
            playing.result()
        await hardware.unkey()
        if not finished:
            raise DeviceError(tr("The sound card stalled in a transmission. The radio was unkeyed."))
        self._update_status(ptt=False)

    def _remember_speed(self, data: bytes, baud: int) -> None:
        with suppress(FrameError):  # The TNC reports it.
            frame = Frame.decode(data)
            sender = frame.path[frame.repeated - 1] if frame.repeated else frame.source
            self._speeds.pop(sender, None)
            self._speeds[sender] = baud
            if len(self._speeds) > _MAX_REMEMBERED_STATIONS:
                del self._speeds[next(iter(self._speeds))]

    def _speed_for(self, data: bytes) -> int:
        frame = Frame.parse(data)
        if frame is None:  # A KISS program may send what is not AX.25.
            return self._options.bauds[0]
        return self._speeds.get(frame.next_digipeater or frame.destination, self._options.bauds[0])
