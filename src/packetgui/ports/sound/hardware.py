"""The sound card and the PTT as one piece of hardware, with the threads that they need."""

import asyncio
import sys
import threading
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager, closing
from functools import partial
from typing import Protocol, TypeVar

from packetgui.errors import DeviceError
from packetgui.i18n import tr
from packetgui.modem.kernel import Samples
from packetgui.modem.modes import Counters
from packetgui.ports.sound.card import SoundCard
from packetgui.ports.sound.keyer import Keyer
from packetgui.ports.sound.receiver import AudioReceiver, RxResult, warm_up
from packetgui.ports.sound_options import SoundOptions
from packetgui.ports.streams.base import call_from_thread

Result = TypeVar("Result")


class Hardware(Protocol):
    @property
    def output_rate(self) -> int: ...

    @property
    def counters(self) -> Counters: ...

    async def listen(self, heard: Callable[[RxResult], None]) -> None:
        """Until the card is lost."""

    async def key(self, at_most: float) -> None: ...

    async def unkey(self) -> None: ...

    async def play(self, audio: Samples) -> None:
        """Until the last sample has left. Cancelling it cuts the audio off."""


async def in_thread(work: Callable[[], Result]) -> Result:
    """Unlike the loop's executor, a thread that hangs in a driver or a compiler does
    not keep us from quitting.
    """
    loop = asyncio.get_running_loop()
    outcome: asyncio.Future[Result] = loop.create_future()

    def run() -> None:
        try:
            settle = partial(outcome.set_result, work())
        except Exception as error:
            settle = partial(outcome.set_exception, error)
        call_from_thread(loop, lambda: outcome.done() or settle())

    threading.Thread(target=run, name="modem", daemon=True).start()
    return await outcome


class _Real:
    def __init__(self, card: SoundCard, keyer: Keyer, listener: AudioReceiver) -> None:
        self._card, self._listener = card, listener
        self.output_rate, self.key, self.unkey = card.output_rate, keyer.key, keyer.unkey
        self._closing, self._stop_playing = threading.Event(), threading.Event()
        self._reading, self._playing = threading.Lock(), threading.Lock()

    @property
    def counters(self) -> Counters:
        return self._listener.counters

    async def listen(self, heard: Callable[[RxResult], None]) -> None:
        loop = asyncio.get_running_loop()

        def work() -> None:
            carrier = False
            with self._reading:
                while not self._closing.is_set():
                    hearing = self._listener.feed(self._card.read())
                    if hearing.frames or hearing.audio or hearing.carrier != carrier:
                        carrier = hearing.carrier
                        call_from_thread(loop, partial(deliver, hearing))

        def deliver(hearing: RxResult) -> None:
            if not self._closing.is_set():
                heard(hearing)

        await in_thread(work)

    async def play(self, audio: Samples) -> None:
        stop = self._stop_playing = threading.Event()

        def work() -> None:
            with self._playing:
                if not stop.is_set():
                    self._card.play(audio, stop)

        try:
            await in_thread(work)
        finally:
            stop.set()

    def close(self) -> None:
        """A stream must not be closed under a thread that is inside it."""
        self._closing.set()
        self._stop_playing.set()

        def work() -> None:
            with self._reading, self._playing:
                self._card.close()

        closer = threading.Thread(target=work, name="modem", daemon=True)
        closer.start()
        closer.join(1.0)


class HardwareOpener:
    """Opens one radio's hardware, and after a loss the same again.

    Where a card has dropped off the USB bus, a loose name could fit the card of another radio.
    """

    def __init__(self) -> None:
        self._exact_options: SoundOptions | None = None

    @asynccontextmanager
    async def __call__(self, options: SoundOptions, status: Callable[[str], None]) -> AsyncIterator[Hardware]:
        # The modem thread needs the interpreter a few times in each block, and waits this long each time.
        sys.setswitchinterval(min(sys.getswitchinterval(), 0.001))
        # The card is tried first: opening a serial port blips its PTT, which must not happen at each retry.
        options = await in_thread(partial(self._try_card, options))
        with closing(Keyer(options.ptt)) as keyer:
            await keyer.open()
            status(tr("Preparing the modem. The first time, this takes up to a minute…"))
            await in_thread(partial(warm_up, options.bauds))
            card = await in_thread(partial(SoundCard, options))
            try:
                hardware = _Real(card, keyer, AudioReceiver(options, card.input_rate))
            except ValueError as error:
                card.close()
                raise DeviceError(str(error)) from error
            with closing(hardware), closing(keyer):
                yield hardware

    def _try_card(self, options: SoundOptions) -> SoundOptions:
        with closing(SoundCard(self._exact_options or options)) as card:
            self._exact_options = card.exact_options
        return self._exact_options
