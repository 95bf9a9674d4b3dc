"""This module reads and writes audio files, a block at a time."""

import os
import struct
import sys
import wave
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from io import BufferedReader
from pathlib import Path
from typing import BinaryIO

import numpy as np
from msgspec import Struct

from packetgui.errors import InputError
from packetgui.i18n import tr
from packetgui.modem.kernel import Samples
from packetgui.store.files import StoreError, open_in_place, reading, writing

# These are WAV's format tags.
_INTEGER = 1
_FLOAT = 3
_A_LAW = 6
_MU_LAW = 7
_EXTENSIBLE = 0xFFFE
_READABLE_WAV_FORMATS = {
    (_INTEGER, 1),
    (_INTEGER, 2),
    (_INTEGER, 3),
    (_INTEGER, 4),
    (_FLOAT, 4),
    (_FLOAT, 8),
    (_A_LAW, 1),
    (_MU_LAW, 1),
}
_BLOCK_SAMPLES = 16384
_RATES = range(4000, 800_001)
_MAX_CHANNELS = 8
_MAX_CHUNKS = 1000


class Recording(Struct, frozen=True):
    """A Recording is an open audio file or stream."""

    rate: int
    channels: int
    seconds: float | None
    """This is None if the length is not known, as for a stream."""
    blocks: Iterator[Samples]
    """Each block has a column for each channel."""


@contextmanager
def open_recording(path: Path | None, raw_rate: int = 48000) -> Iterator[Recording]:
    """Open an audio file. None is standard input, with a WAV stream or else raw signed 16-bit mono."""
    name = str(path) if path else tr("the input")
    with ExitStack() as stack:
        with reading(name):
            file = stack.enter_context(path.open("rb") if path else open(0, "rb", closefd=False))  # noqa: SIM115
            start = file.read(12)
            size = path.stat().st_size if path else 0
            recording = _read_wav(file, size, name) if start[:4] in (b"RIFF", b"RF64") else None
        if recording is None and not path and start[:4] not in (b"fLaC", b"OggS"):
            recording = Recording(raw_rate, 1, None, _blocks(file, _INTEGER, 2, 1, start))
        recording = recording or _read_with_soundfile(file, name, stack)
        if recording.rate not in _RATES or not 1 <= recording.channels <= _MAX_CHANNELS:
            raise InputError(
                tr(
                    "{path} claims {channels} channels at {rate} Hz, which cannot be used.",
                    path=name,
                    channels=recording.channels,
                    rate=recording.rate,
                )
            )
        yield recording


def _read_wav(file: BufferedReader, size: int, name: str) -> Recording | None:
    """Read a WAV header. Return None if the file's coding needs libsndfile.

    The length of the audio is ignored: a recorder that was killed, or wrote to a pipe, leaves it wrong.
    """
    fmt_chunk = b""
    chunks = 0
    while len(head := file.read(8)) == 8 and head[:4] != b"data":
        chunks += 1
        if chunks > _MAX_CHUNKS:
            raise InputError(tr("{path} has no audio in its first {n} chunks.", path=name, n=_MAX_CHUNKS))
        length = int.from_bytes(head[4:], "little")
        body = file.read(min(length + length % 2, 1 << 26))
        if head[:4] == b"fmt ":
            fmt_chunk = body
    if len(head) < 8 or len(fmt_chunk) < 16:
        raise InputError(tr("{path} ends before its audio begins.", path=name))
    coding, channels, rate, _, stride, bits = struct.unpack("<HHIIHH", fmt_chunk[:16])
    if coding == _EXTENSIBLE:
        coding = int.from_bytes(fmt_chunk[24:26], "little")
    width = (bits + 7) // 8
    if channels and stride == 4 * channels and width == 3:
        width = 4
    if (coding, width) not in _READABLE_WAV_FORMATS:
        if size:
            return None
        raise InputError(tr("A WAV stream must hold plain integers or floats."))
    seconds = size / max(1, width * channels * rate) or None
    return Recording(rate, channels, seconds, _blocks(file, coding, width, channels))


def _blocks(
    file: BufferedReader, coding: int, width: int, channels: int, data: bytes = b""
) -> Iterator[Samples]:
    # read1, so that a live stream is not held up until a block is full.
    while more := file.read1(_BLOCK_SAMPLES * width * channels):
        data += more
        whole = len(data) - len(data) % (width * channels)
        yield _to_float(data[:whole], coding, width).reshape(-1, channels)
        data = data[whole:]


def _to_float(data: bytes, coding: int, width: int) -> Samples:
    if coding == _FLOAT:
        with np.errstate(all="ignore"):  # Tags behind the audio read as wild numbers.
            return np.frombuffer(data, f"<f{width}").astype(np.float32)
    if coding in (_A_LAW, _MU_LAW):
        # G.711: a sign, three bits of exponent and four of mantissa.
        byte = np.frombuffer(data, np.uint8).astype(np.int32) ^ (0xD5 if coding == _A_LAW else 0xFF)
        exponent = byte >> 4 & 7
        mantissa = byte & 15
        if coding == _A_LAW:
            size = (16 * mantissa + 8 + 256 * (exponent > 0)) << np.maximum(exponent - 1, 0)
        else:
            size = ((8 * mantissa + 132) << exponent) - 132
        return np.asarray(np.where(byte & 0x80, -size, size) / 32768, np.float32)
    wide = np.zeros((len(data) // width, 4), np.uint8)
    wide[:, 4 - width :] = np.frombuffer(data, np.uint8).reshape(-1, width) ^ (0x80 if width == 1 else 0)
    return wide.view("<i4")[:, 0].astype(np.float32) / np.float32(1 << 31)


def _rewound(source: BufferedReader) -> BufferedReader | int:
    if sys.platform == "win32":
        source.seek(0)
        return source  # There libsndfile may have another C runtime, to which our descriptors mean nothing.
    os.lseek(source.fileno(), 0, os.SEEK_SET)
    return os.dup(source.fileno())


def _read_with_soundfile(source: BufferedReader, path: str, stack: ExitStack) -> Recording:
    import soundfile

    if not source.seekable():
        raise InputError(tr("Only WAV and raw audio can be read from a pipe. Name the file instead."))
    try:
        file = stack.enter_context(soundfile.SoundFile(_rewound(source)))
        # Or soundfile seeks after each read, which fails in a FLAC that does not state its length.
        file.seekable = lambda: False
    except soundfile.LibsndfileError as error:
        raise InputError(
            tr("{path} is not audio in a known format. WAV, FLAC and Ogg can be read.", path=path)
        ) from error

    def blocks() -> Iterator[Samples]:
        try:
            while len(block := file.read(_BLOCK_SAMPLES, dtype="float32", always_2d=True)):
                yield block
        except soundfile.LibsndfileError as error:
            raise StoreError(
                tr("{path} is damaged from here on: {cause}", path=path, cause=error.error_string)
            ) from error

    return Recording(
        file.samplerate,
        file.channels,
        file.frames / file.samplerate if 0 < file.frames < 1 << 48 else None,
        blocks(),
    )


def to_pcm(samples: Samples) -> bytes:
    """Return the samples as signed 16-bit little-endian PCM."""
    return bytes(np.rint(samples.clip(-1, 1) * 32767).astype("<i2").data)


class WavWriter:
    """A WavWriter writes 16-bit mono. The header is right after every block, so a crash loses nothing."""

    _MAX_BYTES = (1 << 32) - 64

    def __init__(self, path: Path, rate: int) -> None:
        self._path = path
        self._files = ExitStack()
        self._size = 0
        with writing(path):
            self._file: BinaryIO = self._files.enter_context(open_in_place(path))
            self._wave = self._files.enter_context(wave.open(self._file, "wb"))  # noqa: SIM115
            self._wave.setparams((1, 2, rate, 0, "NONE", ""))

    def write(self, samples: Samples) -> None:
        self._size += 2 * len(samples)
        if self._size > self._MAX_BYTES:
            raise StoreError(tr("{path} has reached 4 GB, the most that a WAV file holds.", path=self._path))
        with writing(self._path):
            self._wave.writeframes(to_pcm(samples))
            self._file.flush()

    def close(self) -> None:
        with writing(self._path):
            self._files.close()
