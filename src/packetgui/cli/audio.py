"""This module runs `packetgui decode` and `packetgui encode`, which turn audio into frames and back."""

import io
import json
import os
import re
import sys
import time
from contextlib import closing, nullcontext
from pathlib import Path

import numpy as np

from packetgui.ax25.modulo import ModuloTracker
from packetgui.ax25.text_form import format_line, parse_line
from packetgui.cli.console import Output, read_whole_input, say
from packetgui.errors import InputError
from packetgui.features.soundmodem import recordings
from packetgui.i18n import tr, trn
from packetgui.modem.hdlc import SHORTEST
from packetgui.modem.modes import Decoded, Framing, check_rate
from packetgui.modem.scanner import LONGEST
from packetgui.modem.transmitter import transmission
from packetgui.store.audio_files import WavWriter, open_recording, to_pcm
from packetgui.store.files import read_text

_LEVEL = 0.5
_GAP = 0.1
_PROGRESS_AFTER = 3.0
_LONGEST_LINE = 100_000
# The modem's limits include two bytes of FCS, and bit stuffing can make six bits of five.
_MIN_FRAME = SHORTEST - 2
_MAX_FRAME = LONGEST * 5 // 6 - 2


def decode(path: Path | None, baud: int | None, raw_rate: int, as_json: bool, repair: bool) -> int:
    """Print the frames in a recording, or in raw audio on standard input if `path` is None."""
    output = Output()
    tracker = ModuloTracker()
    count = 0
    with open_recording(path, raw_rate) as recording, closing(_Progress(recording.seconds)) as progress:
        for done, frames in recordings.decode(recording, [baud] if baud else [], repair):
            for frame in frames:
                progress.close()
                parsed = tracker.read(frame.data, frame.repaired)
                line = format_line(frame.data, parsed.modulo if parsed else 8)
                output.write((_as_json(frame, line) if as_json else _as_text(frame, line)) + "\n")
            if output.reader_has_left:
                return 0
            output.check()
            count += len(frames)
            progress.show(done)
    say(trn("{n} frame", "{n} frames", count))
    return 0


def _as_text(frame: Decoded, line: str) -> str:
    minutes, seconds = divmod(frame.time, 60)
    mark = " " + tr("[repaired]") if frame.repaired else ""
    return f"{minutes:.0f}:{seconds:05.2f} {frame.baud} {frame.quality:.0f}dB{mark} {line}"


def _as_json(frame: Decoded, line: str) -> str:
    facts = {"hex": frame.data.hex(), "time": round(frame.time, 3), "repaired": frame.repaired}
    more = {"baud": frame.baud, "framing": frame.framing.value, "quality": round(frame.quality, 1)}
    return json.dumps({**facts, **more, "text": line})


class _Progress:
    """A _Progress redraws one line on a terminal, and writes a line now and then to a log file."""

    def __init__(self, seconds: float | None) -> None:
        self._seconds = seconds
        self._is_terminal = os.isatty(2)
        self._due = time.monotonic() + _PROGRESS_AFTER
        self._width = 0

    def show(self, done: float) -> None:
        if self._seconds and time.monotonic() >= self._due:
            self._due = time.monotonic() + (0.2 if self._is_terminal else 10)
            text = tr("{percent} % decoded", percent=min(100, int(100 * done / self._seconds)))
            self._width = len(text) if self._is_terminal else 0
            print(text, end="\r" if self._is_terminal else "\n", file=sys.stderr, flush=True)

    def close(self) -> None:
        if self._width:
            print(" " * self._width, end="\r", file=sys.stderr, flush=True)
            self._width = 0


def encode(
    source: Path | None, target: Path | None, baud: int, rate: int, framing: Framing, tx_delay: float
) -> int:
    """Turn lines of text into audio. A path that is None stands for standard input or output."""
    check_rate(baud, rate)
    name = str(source) if source else tr("the input")
    text = read_text(source) if source else read_whole_input()
    if text is None:
        raise InputError(tr("There is no file {path}.", path=name))
    # All are read first, so that a bad line leaves no half-written file.
    frames = [
        _read_frame(line.removesuffix("\n"), name, number)
        for number, line in enumerate(io.StringIO(text), 1)
        if line.strip()
    ]
    if not frames:
        raise InputError(tr("There are no frames in {path}.", path=name))
    output = Output(is_needed=not target)
    gap = np.zeros(int(_GAP * rate), np.float32)
    with closing(WavWriter(target, rate)) if target else nullcontext() as file:
        for frame in frames:
            audio = np.concatenate((_LEVEL * transmission([frame], baud, rate, framing, tx_delay), gap))
            if file:
                file.write(audio)
            else:
                output.write(to_pcm(audio))
            output.check()
    say(trn("{n} frame", "{n} frames", len(frames)))
    return 0


def _read_frame(line: str, name: str, number: int) -> bytes:
    try:
        if len(line) > _LONGEST_LINE:
            raise InputError(tr("A line has at most {n} characters.", n=_LONGEST_LINE))
        in_json = re.match(r'\s*\{.*?"hex": *"([^"]*)"', line)
        digits = "".join((in_json[1] if in_json else line).split())
        frame = (
            bytes.fromhex(digits) if re.fullmatch("([0-9A-Fa-f]{2})+", digits) else parse_line(line).encode()
        )
        if not _MIN_FRAME <= len(frame) <= _MAX_FRAME:
            raise InputError(tr("A frame has {low} to {high} bytes.", low=_MIN_FRAME, high=_MAX_FRAME))
    except InputError as error:
        raise InputError(tr("{path}, line {line}: {cause}", path=name, line=number, cause=error)) from error
    return frame
