"""This module joins the sound card and the PTT into one object, with the threads that they need."""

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
    """Hardware is what a SoundRadio needs of a sound card and a PTT. Tests put a simulation in its place."""

    @property
    def output_rate(self) -> int: ...

    @property
    def counters(self) -> Counters: ...

    async def listen(self, on_result: Callable[[RxResult], None]) -> None:
        """Pass what is received to `on_result`, until the card is lost."""

    async def key(self, timeout: float) -> None: ...

    async def unkey(self) -> None: ...

    async def play(self, audio: Samples) -> None:
        """Play the audio, and return when the last sample has left. Cancelling this cuts the audio off."""


async def in_thread(work: Callable[[], Result]) -> Result:
    """Run `work` in a daemon thread, and return its result.

    Unlike the loop's executor, such a thread does not keep the program from quitting if it hangs in a driver
    or a compiler.
    """
    loop = asyncio.get_running_loop()
    outcome: asyncio.Future[Result] = loop.create_future()

    def run() -> None:
        try:
            complete = partial(outcome.set_result, work())
        except Exception as error:
            complete = partial(outcome.set_exception, error)
        call_from_thread(loop, lambda: outcome.done() or complete())

    threading.Thread(target=run, name="modem", daemon=True).start()
    return await outcome


class _CardAndKeyer:
    def __init__(self, card: SoundCard, keyer: Keyer, receiver: AudioReceiver) -> None:
        self._card = card
        self._receiver = receiver
        self.output_rate = card.output_rate
        self.key = keyer.key
        self.unkey = keyer.unkey
        self._closing = threading.Event()
        self._stop_playing = threading.Event()
        self._reading = threading.Lock()
        self._playing = threading.Lock()

    @property
    def counters(self) -> Counters:
        return self._receiver.counters

    async def listen(self, on_result: Callable[[RxResult], None]) -> None:
        loop = asyncio.get_running_loop()

        def work() -> None:
            carrier = False
            with self._reading:
                while not self._closing.is_set():
                    result = self._receiver.feed(self._card.read())
                    if result.frames or result.audio or result.carrier != carrier:
                        carrier = result.carrier
                        call_from_thread(loop, partial(deliver, result))

        def deliver(result: RxResult) -> None:
            if not self._closing.is_set():
                on_result(result)

        await in_thread(work)

    async def play(self, audio: Samples) -> None:
        stop = threading.Event()
        self._stop_playing = stop

        def work() -> None:
            with self._playing:
                if not stop.is_set():
                    self._card.play(audio, stop)

        try:
            await in_thread(work)
        finally:
            stop.set()

    def close(self) -> None:
        """Close the card once the other threads have left it, since a stream in use must not be closed."""
        self._closing.set()
        self._stop_playing.set()

        def work() -> None:
            with self._reading, self._playing:
                self._card.close()

        closer = threading.Thread(target=work, name="modem", daemon=True)
        closer.start()
        closer.join(1.0)


class HardwareOpener:
    """A HardwareOpener opens one radio's hardware, and after a loss exactly the same devices again.

    When a card has dropped off the USB bus, a partial name could match the card of another radio.
    """

    def __init__(self) -> None:
        self._exact_options: SoundOptions | None = None

    @asynccontextmanager
    async def __call__(
        self, options: SoundOptions, on_progress: Callable[[str], None]
    ) -> AsyncIterator[Hardware]:
        # The modem thread needs the GIL a few times in each block, and waits this long each time.
        sys.setswitchinterval(min(sys.getswitchinterval(), 0.001))
        # The card is tried first: opening a serial port blips its PTT, which must not happen at each retry.
        options = await in_thread(partial(self._try_card, options))
        with closing(Keyer(options.ptt)) as keyer:
            await keyer.open()
            on_progress(tr("Preparing the modem. The first time, this takes up to a minute…"))
            await in_thread(partial(warm_up, options.bauds))
            card = await in_thread(partial(SoundCard, options))
            try:
                hardware = _CardAndKeyer(card, keyer, AudioReceiver(options, card.input_rate))
            except ValueError as error:
                card.close()
                raise DeviceError(str(error)) from error
            with closing(hardware), closing(keyer):
                yield hardware

    def _try_card(self, options: SoundOptions) -> SoundOptions:
        with closing(SoundCard(self._exact_options or options)) as card:
            self._exact_options = card.exact_options
        return self._exact_options
