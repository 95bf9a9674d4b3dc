"""The kinds of loss, each set to cost Dire Wolf a tenth of its full frames.

.venv/bin/python -m benchmarks.losses finds the noise levels anew. Dire Wolf's modulator (gen_packets) makes
full frames, and its decoder (atest, set as the running program is) counts them under noise.
"""

import random
import string
import subprocess
import tempfile
from pathlib import Path

import numpy as np
import soundfile

from benchmarks.air import BLOCK, DROP_OUT, Weather, at_unit_power
from benchmarks.atest import atest
from packetgui.hostmode.framing import MAX_DATA
from tests.support.peers.direwolf import RATE

LOSS = 0.1
NOISE = {1200: 1.084, 9600: 0.501}
_DECODERS = {1200: ["-P", "E+"], 9600: ["-P", "+"]}
_FULL_FRAME_BITS = (MAX_DATA + 20) * 8 * 63 / 62
_HEADER = 16
_FRAMES, _HALVINGS = 300, 6


def _drop_outs(baud):
    chances = (_FULL_FRAME_BITS / baud + DROP_OUT) / BLOCK
    return Weather(drop_outs=1 - (1 - LOSS) ** (1 / chances))


WEATHERS = {
    "clean": lambda baud: Weather(),
    "noise": lambda baud: Weather(noise=NOISE[baud]),
    "drop-outs": _drop_outs,
}


def calibrate(baud, file):
    chance = random.Random(1)
    # Letters, since gen_packets cuts a line that escapes make longer than 400 characters.
    texts = ["".join(chance.choices(string.ascii_letters, k=MAX_DATA)) for _ in range(_FRAMES)]
    subprocess.run(
        ["gen_packets", "-B", str(baud), "-r", str(RATE), "-o", file, "-"],
        input="".join(f"N0CALL-1>N0CALL-2:{text}\n" for text in texts).encode(),
        capture_output=True,
        check=True,
    )
    audio = at_unit_power(soundfile.read(file, dtype="float32")[0])

    def loss(noise):
        soundfile.write(file, Weather(noise).spoil(audio, np.random.default_rng(1)), RATE, "PCM_16")
        heard, _ = atest(file, baud, _DECODERS[baud])
        return (
            1 - len(set(texts) & {frame[_HEADER:][:MAX_DATA].decode("latin-1") for frame in heard}) / _FRAMES
        )

    low, high = 0.84 * NOISE[baud], 1.16 * NOISE[baud]
    for _ in range(_HALVINGS):
        noise = (low + high) / 2
        lost = loss(noise)
        print(f"{baud} Bd: noise {noise:.3f} loses {lost:.1%}", flush=True)
        low, high = (noise, high) if lost < LOSS else (low, noise)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        for each in NOISE:
            calibrate(each, Path(folder, "frames.wav"))
