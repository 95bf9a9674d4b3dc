"""A sound card, through PortAudio. These calls block, and belong in a thread.

Input and output are separate streams: a duplex stream puts breaks into the transmit audio. Both have deep
buffers, so that they outlast a window that holds the interpreter. Output is started for each transmission, so
its buffer adds no delay.
"""

import math
import re
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager
from typing import Any

import numpy as np

from packetgui.errors import DeviceError
from packetgui.i18n import tr
from packetgui.modem.kernel import Samples
from packetgui.ports.sound_options import SoundOptions

_BUFFER = 0.6
_PERIOD = 0.01
_STALL = 2.0
_BEYOND_THE_BUFFER = 0.05
"""A sound server has taken audio about so long before it is heard."""
_RATES = (48000, 44100, 96000)
_library_lock = threading.RLock()
_open_cards: set["SoundCard"] = set()


def _library() -> Any:
    try:
        import sounddevice
    except OSError as error:
        raise DeviceError(
            tr(
                "The sound modem needs the PortAudio library. On Debian and Ubuntu: sudo apt "
                "install libportaudio2"
            )
        ) from error
    return sounddevice


def lasting_name(name: str) -> str:
    """Without the card number, which ALSA may give out differently after a reboot."""
    return re.sub(r" ?\((?:plug)?hw:\d+,(\d+)\)$", lambda found: f" #{found[1]}" * (found[1] != "0"), name)


def find_sound_devices(way: str) -> dict[str, int]:
    """The names and numbers of the devices for "input" or "output"."""
    with _library_lock:
        library = _library()
        if not _open_cards:
            # PortAudio looks for devices only when it starts, and starting it again ends every stream.
            library._terminate()
            library._initialize()
        found: dict[str, int] = {}
        for number, device in enumerate(library.query_devices()):
            if device[f"max_{way}_channels"]:
                name = lasting_name(device["name"])
                twins = (name + f" ({count})" * (count > 1) for count in range(1, len(found) + 2))
                found[next(twin for twin in twins if twin not in found)] = number
        return found


def choose_device(wanted: str, devices: dict[str, int]) -> int | None:
    """By its whole name, or a part that fits no other. None is the system's default."""
    if not wanted and devices:
        return None
    name = lasting_name(wanted)
    fitting = [name] if name in devices else [each for each in devices if name.casefold() in each.casefold()]
    if len(fitting) == 1:
        return devices[fitting[0]]
    if not devices:
        raise DeviceError(tr("There is no sound device. Check that the sound card is plugged in."))
    names = ", ".join(fitting or devices)
    raise DeviceError(
        tr("The name “{name}” does not pick one sound device. There are: {list}.", name=wanted, list=names)
    )


class SoundCard:
    def __init__(self, options: SoundOptions, only_listens: bool = False) -> None:
        self._side = {"left": 0, "right": 1}.get(options.side)
        self._streams = ExitStack()
        with _library_lock, ExitStack() as unless_open:
            unless_open.callback(self.close)
            # Both are looked up first, since looking restarts the library.
            inputs, outputs = find_sound_devices("input"), find_sound_devices("output")
            library = _library()
            self._input = self._open(library.InputStream, options.input, inputs)
            if not only_listens:
                self._output = self._open(library.OutputStream, options.output, outputs)
                self.output_rate = int(self._output.samplerate)
            with self._reporting():
                self._input.start()
            _open_cards.add(self)
            unless_open.pop_all()
        self.input_rate = int(self._input.samplerate)

    def _open(self, kind: Any, name: str, devices: dict[str, int]) -> Any:
        device = choose_device(name, devices)
        for rate in _RATES:
            for channels in (1, 2) if self._side is None else (2,):
                try:
                    stream = kind(rate, int(rate * _PERIOD), device, channels, "float32", _BUFFER)
                except _library().PortAudioError as error:
                    cause = error.args[0]
                else:
                    self._streams.callback(stream.close)
                    return stream
        raise DeviceError(
            tr("Cannot open {name}: {cause}", name=name or tr("the default sound device"), cause=f"{cause}.")
        )

    def close(self) -> None:
        with _library_lock:
            self._streams.close()
            _open_cards.discard(self)

    def read(self) -> Samples:
        """Some mono audio, as soon as there is any."""
        with self._reporting():
            audio: Samples = self._input.read(self._await(lambda: self._input.read_available))[0]
        return np.asarray(audio.mean(axis=1) if self._side is None else audio[:, self._side])

    def play(self, audio: Samples, stop: threading.Event) -> None:
        """Returns when the last sample has left the card, or soon after `stop`."""
        with self._reporting():
            self._output.start()
            try:
                self._feed(audio, stop)
            finally:
                self._output.abort()

    def _feed(self, audio: Samples, stop: threading.Event) -> None:
        """The audio, and then silence. The room in the buffer tells how far the card has come."""
        stream, rate = self._output, self.output_rate
        room = self._await(lambda: stream.write_available)
        size = max(room, int(stream.latency * rate))
        room = min(room, size // 2)  # Filled at one stroke, ALSA's buffer for PulseAudio counts as empty.
        written, soonest, end = 0, time.monotonic() + len(audio) / rate, math.inf
        sides = slice(None) if self._side is None else slice(self._side, self._side + 1)
        while room and not stop.is_set():
            piece, frames = audio[written : written + room], np.zeros((room, stream.channels), np.float32)
            frames[: len(piece), sides] = piece[:, None]
            stream.write(frames)
            written += room
            room = self._await(lambda: stream.write_available, until=end)
            if (taken := written + room - size) > 0:
                end = max(soonest, time.monotonic() + (len(audio) - taken) / rate) + _BEYOND_THE_BUFFER

    def _await(self, available: Callable[[], int], until: float = math.inf) -> int:
        """Polls, since a blocking call never returns from a card that has stalled. 0 when the time is up."""
        for _ in range(int(_STALL / _PERIOD)):
            time.sleep(_PERIOD)
            if time.monotonic() >= until:
                return 0
            if count := available():
                return count
        raise DeviceError(tr("The sound card has stalled."))

    @contextmanager
    def _reporting(self) -> Iterator[None]:
        try:
            yield
        except _library().PortAudioError as error:
            raise DeviceError(
                tr("Lost {name}: {cause}.", name=tr("the sound card"), cause=error.args[0])
            ) from error


def record(options: SoundOptions, seconds: float) -> Samples:
    """The output stays shut."""
    with closing(SoundCard(options, only_listens=True)) as card:
        pieces = [card.read()]
        while sum(map(len, pieces)) < seconds * card.input_rate:
            pieces.append(card.read())
    return np.concatenate(pieces)
