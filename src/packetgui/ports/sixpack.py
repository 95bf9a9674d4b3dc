"""This module is the driver for 6PACK TNCs. They report the carrier, and send whatever they get at once."""

import asyncio
import random
from contextlib import closing, suppress

from packetgui.errors import DeviceError
from packetgui.i18n import tr
from packetgui.ports.airtime import airtime
from packetgui.ports.csma import CsmaRadio
from packetgui.ports.driver import Attached, AttachRequest, ProbeRequest, air_rate_of, longest_transmission_of
from packetgui.ports.streams.base import Opener, Stream
from packetgui.ports.streams.reconnect import keep_open
from packetgui.wire.sixpack import (
    ASK_ADDRESS,
    LEDS_OFF,
    SixPackDecoder,
    SixPackReport,
    SixPackStatus,
    encode,
)

_ANSWER_TIMEOUT = 3.0
_SERIAL_DELAY = 1.0
_UNKEY_PAUSE = 0.5
"""This pause follows a full transmission, so that the TNC does not join the next one to it."""


def _no_answer(stream: Stream) -> DeviceError:
    return DeviceError(
        tr("No 6PACK TNC answers on {name}. Check its program, the cable and the speed.", name=stream.name)
    )


async def _find_tnc(stream: Stream) -> None:
    stream.write(ASK_ADDRESS)
    try:
        async with asyncio.timeout(_ANSWER_TIMEOUT):
            while SixPackReport.PRESENT not in SixPackDecoder().feed(await stream.read()):
                pass
    except TimeoutError as error:
        raise _no_answer(stream) from error


class SixPackRadio(CsmaRadio):
    def __init__(self, opener: Opener, air_rate: int, rng: random.Random | None = None) -> None:
        super().__init__(rng)
        self._opener = opener
        self.air_rate = air_rate
        self._frames_in_tnc = 0
        self._all_sent = asyncio.Event()
        self._line_is_free = asyncio.Event()

    async def run(self) -> None:
        await keep_open(self._open_and_use, self._lost)

    async def _open_and_use(self) -> None:
        with closing(await self._opener()) as stream:
            await _find_tnc(stream)
            stream.on_room = self._line_is_free.set
            self._opened()
            async with asyncio.TaskGroup() as tasks:
                tasks.create_task(self._listen(stream))
                tasks.create_task(self._send(stream))

    async def _listen(self, stream: Stream) -> None:
        decoder = SixPackDecoder()
        while True:
            if not (data := await stream.read(_ANSWER_TIMEOUT)):
                stream.write(ASK_ADDRESS)
                if not (data := await stream.read(_ANSWER_TIMEOUT + self._extra_answer_time)):
                    raise _no_answer(stream)
            for item in decoder.feed(data):
                self._receive(item, stream)

    @property
    def _extra_answer_time(self) -> float:
        """Return how long our query may wait on the serial line behind frames."""
        return self.longest_transmission if self._status.ptt else 0.0

    def _receive(self, item: bytes | SixPackStatus | SixPackReport, stream: Stream) -> None:
        match item:
            case bytes():
                self.on_frame(item, asyncio.get_running_loop().time())
            case SixPackStatus(carrier, has_sent):
                stream.write(LEDS_OFF)  # It feeds the TNC's watchdog.
                self._set_carrier(carrier)
                self._frames_in_tnc -= has_sent
                if self._frames_in_tnc <= 0:
                    self._all_sent.set()
            case SixPackReport.TX_UNDERRUN | SixPackReport.RX_OVERRUN | SixPackReport.RX_OVERFLOW:
                warning = tr("The TNC on {name} loses frames. Try a higher serial speed.", name=stream.name)
                self._update_status(warning=warning)

    async def _send(self, stream: Stream) -> None:
        while True:
            await self._acquire_channel()
            self._frames_in_tnc = 0
            self._update_status(ptt=True)
            seconds = await self._write_burst(stream)
            # The TNC's count of sent frames may be lost, and not every TNC gives one. Then airtime decides.
            with suppress(TimeoutError):
                async with asyncio.timeout(seconds + _SERIAL_DELAY):
                    await self._all_sent.wait()
            self._update_status(ptt=False)
            if self._queue:
                await asyncio.sleep(_UNKEY_PAUSE)

    async def _write_burst(self, stream: Stream) -> float:
        """Write one transmission, and return its seconds. A frame stays queued until the line is free."""
        written = 0.0
        keying = self.access.tx_delay + self.access.tx_tail
        self._all_sent.set()
        while self._queue:
            if not stream.has_room:
                self._line_is_free.clear()
                await self._line_is_free.wait()
                continue
            seconds = airtime(self._queue[0], self.air_rate)
            if written and keying + written + seconds > self.longest_transmission:
                break
            stream.write(encode(self._queue.popleft(), self.access.tx_delay))
            self._frames_in_tnc += 1
            self._all_sent.clear()
            written += seconds
        return keying + written


def attach(request: AttachRequest) -> Attached:
    radio = SixPackRadio(request.opener, air_rate_of(request.ports[0]))
    radio.longest_transmission = longest_transmission_of(request.ports[0], request.line)
    return radio.run, [radio]


async def probe(request: ProbeRequest) -> str:
    with closing(await request.open(request.device)) as stream:
        await _find_tnc(stream)
    return tr("Found {tnc}.", tnc=tr("a 6PACK TNC"))
