"""This module drives a sound card through PortAudio. Its calls block, and belong in a thread.

Input and output are separate streams: a duplex stream puts breaks into the transmit audio. Both have deep
buffers, which bridge the times when the window's thread holds the GIL. Output is started for each
transmission, so its buffer adds no delay.
"""

import math
import threading
import time
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import ExitStack, closing, contextmanager
from typing import Any

import numpy as np
from msgspec.structs import replace

from packetgui.errors import DeviceError
from packetgui.i18n import tr
from packetgui.modem.kernel import Samples
from packetgui.ports.sound.alsa_cards import Address, parse_address
from packetgui.ports.sound.names import (
    address_in,
    is_one_of_several,
    matching_names,
    name_devices,
    stable_name,
)
from packetgui.ports.sound_options import SoundOptions

_BUFFER_SECONDS = 0.6
_PERIOD = 0.01
_STALL_TIMEOUT = 2.0
_SERVER_LATENCY = 0.05
"""A sound server takes audio from the buffer about so many seconds before it is heard."""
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


def find_sound_devices(direction: str) -> dict[str, int | None]:
    """Return the names and numbers of the devices for "input" or "output". One in use has no number."""
    with _library_lock:
        library = _library()
        if not _open_cards:
            # PortAudio looks for devices only when it starts, and starting it again ends every stream.
            library._terminate()
            library._initialize()
        devices = name_devices(library.query_devices(), direction)
    return {name: device.number for name, device in devices.items()}


def choose_device(wanted: str, devices: Mapping[str, int | None]) -> int | None:
    """Return the number of the device with this name, unique part of a name, or ALSA address.

    An empty name gives None, which is the default device. Raise DeviceError unless exactly one device matches
    and is free.
    """
    if not devices:
        raise DeviceError(tr("There is no sound device. Check that the sound card is plugged in."))
    if not wanted:
        return None
    matching = matching_names(wanted, devices)
    if address := parse_address(wanted):
        matching = _names_at(address, devices)
    elif (address := address_in(wanted)) and any(map(is_one_of_several, matching)):
        # Among identical cards, the card number is all that says which one is meant.
        model = stable_name(wanted).casefold()
        matching = [name for name in _names_at(address, devices) if model in name.casefold()]
    if len(matching) != 1:
        names = ", ".join(matching or devices)
        raise DeviceError(
            tr(
                "The name “{name}” does not pick one sound device. There are: {list}.",
                name=wanted,
                list=names,
            )
        )
    number = devices[matching[0]]
    if number is None:
        raise DeviceError(tr("The sound device “{name}” is in use by another program.", name=matching[0]))
    return number


def _names_at(address: Address, names: Iterable[str]) -> list[str]:
    with _library_lock:
        listed = _library().query_devices()
    known = name_devices(listed, "input") | name_devices(listed, "output")
    return [name for name in names if name in known and known[name].address == address]


def _exact_name(wanted: str, devices: Mapping[str, int | None]) -> str:
    """Return a name that fits the same device, and no identical card when that device is unplugged."""
    if wanted and not parse_address(wanted):
        chosen = choose_device(wanted, devices)
        return next(name for name, number in devices.items() if number == chosen)
    return wanted


class SoundCard:
    """A SoundCard is an open input and output for one radio. Its methods raise DeviceError."""

    def __init__(self, options: SoundOptions, input_only: bool = False) -> None:
        self._side = {"left": 0, "right": 1}.get(options.side)
        self._streams = ExitStack()
        with _library_lock, ExitStack() as on_failure:
            on_failure.callback(self.close)
            # Both are looked up first, since looking restarts the library.
            inputs = find_sound_devices("input")
            outputs = find_sound_devices("output")
            library = _library()
            self._input = self._open(library.InputStream, options.input, inputs)
            if not input_only:
                self._output = self._open(library.OutputStream, options.output, outputs)
                self.output_rate = int(self._output.samplerate)
                options = replace(options, output=_exact_name(options.output, outputs))
            self.exact_options = replace(options, input=_exact_name(options.input, inputs))
            """These are the options, with names that fit only the devices that were opened."""
            with self._translating_errors():
                self._input.start()
            _open_cards.add(self)
            on_failure.pop_all()
        self.input_rate = int(self._input.samplerate)

    def _open(self, stream_class: Any, name: str, devices: Mapping[str, int | None]) -> Any:
        device = choose_device(name, devices)
        for rate in _RATES:
            for channels in (1, 2) if self._side is None else (2,):
                try:
                    stream = stream_class(
                        rate, int(rate * _PERIOD), device, channels, "float32", _BUFFER_SECONDS
                    )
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
        """Wait for audio, and return it as mono."""
        with self._translating_errors():
            audio: Samples = self._input.read(self._poll(lambda: self._input.read_available))[0]
        return np.asarray(audio.mean(axis=1) if self._side is None else audio[:, self._side])

    def play(self, audio: Samples, stop: threading.Event) -> None:
        """Play the audio. Return when the last sample has left the card, or soon after `stop` is set."""
        with self._translating_errors():
            self._output.start()
            try:
                self._feed(audio, stop)
            finally:
                self._output.abort()

    def _feed(self, audio: Samples, stop: threading.Event) -> None:
        """Write the audio, and then silence. The room in the buffer tells how far the card has played."""
        stream = self._output
        rate = self.output_rate
        room = self._poll(lambda: stream.write_available)
        size = max(room, int(stream.latency * rate))
        room = min(room, size // 2)  # Filled at one stroke, ALSA's buffer for PulseAudio counts as empty.
        written = 0
        earliest_end = time.monotonic() + len(audio) / rate
        end = math.inf
        sides = slice(None) if self._side is None else slice(self._side, self._side + 1)
        while room and not stop.is_set():
            piece = audio[written : written + room]
            frames = np.zeros((room, stream.channels), np.float32)
            frames[: len(piece), sides] = piece[:, None]
            stream.write(frames)
            written += room
            room = self._poll(lambda: stream.write_available, until=end)
            if (taken := written + room - size) > 0:
                end = max(earliest_end, time.monotonic() + (len(audio) - taken) / rate) + _SERVER_LATENCY

    def _poll(self, available: Callable[[], int], until: float = math.inf) -> int:
        """Wait until `available` is not 0 and return it, or return 0 at the time `until`.

        This polls, since a blocking call never returns from a card that has stalled.
        """
        for _ in range(int(_STALL_TIMEOUT / _PERIOD)):
            time.sleep(_PERIOD)
            if time.monotonic() >= until:
                return 0
            if count := available():
                return count
        raise DeviceError(tr("The sound card has stalled."))

    @contextmanager
    def _translating_errors(self) -> Iterator[None]:
        try:
            yield
        except _library().PortAudioError as error:
            raise DeviceError(
                tr("Lost {name}: {cause}.", name=tr("the sound card"), cause=error.args[0])
            ) from error


def record(options: SoundOptions, seconds: float) -> Samples:
    """Return so many seconds of audio from the input, without opening the output."""
    with closing(SoundCard(options, input_only=True)) as card:
        pieces = [card.read()]
        while sum(map(len, pieces)) < seconds * card.input_rate:
            pieces.append(card.read())
    return np.concatenate(pieces)
