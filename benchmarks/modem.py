"""The modem beside Dire Wolf's atest, on the same audio in one run. Prints the tables of docs/figures.md.

.venv/bin/pip install -e '.[benchmarks]'
.venv/bin/python -m benchmarks.modem [--frames N] [--seed N] [--noise-minutes N] [--plot FILE]
"""

import argparse
import json
import subprocess
import tempfile
import time
from pathlib import Path

import numpy as np
import soundfile

from benchmarks.atest import SETTINGS, atest
from benchmarks.channels import PATHS, RATE, make_frames, ramp, threshold
from benchmarks.table import table
from packetgui.modem.modes import BAUD_RATES
from packetgui.modem.transmitter import transmission
from packetgui.ports.sound.receiver import AudioReceiver, warm_up
from packetgui.ports.sound_options import SoundOptions

RECORDINGS = Path(__file__).resolve().parents[2] / "shared" / "data" / "recordings"
_BLOCK = 0.01


def listen(audio, baud, rate=RATE):
    """As from the sound card, in blocks of 10 ms: each frame with the time of its
    delivery, and the CPU seconds.
    """
    listener, size, heard = AudioReceiver(SoundOptions(bauds=(baud,)), rate), int(_BLOCK * rate), []
    audio = np.concatenate((audio, np.zeros(rate, np.float32)))
    start = time.process_time()
    for at in range(0, len(audio), size):
        for frame in listener.feed(audio[at : at + size]).frames:
            heard.append((frame, (at + size) / rate))
    return heard, time.process_time() - start


def best_atest(file, baud, frames=None, more=()):
    """Of the setting that hears most; of equals, the cheapest."""
    runs = [(*atest(file, baud, [*flags, *more]), flags) for flags in SETTINGS[baud]]
    runs = [
        ({each for each in heard if frames is None or each in frames}, cpu, flags)
        for heard, cpu, flags in runs
    ]
    return max(runs, key=lambda run: (len(run[0]), -run[1]))


def ramps(file, count, seed):
    rows, curves = [], []
    for number, path in enumerate(PATHS):
        frames, audio = ramp(path, count // 2 if path.baud == 300 else count, seed * 100 + number)
        soundfile.write(file, audio, RATE, "PCM_16")
        heard, cpu = listen(soundfile.read(file, dtype="float32")[0], path.baud)
        sent = set(frames)
        plain, mended = (
            {each.data for each, _ in heard if not each.repaired},
            {each.data for each, _ in heard},
        )
        theirs, their_cpu, flags = best_atest(file, path.baud, sent)
        fixed = best_atest(file, path.baud, sent, ["-F", "1"])[0]
        ours, peer, our_repair, peer_repair = (
            threshold(path, len(each & sent), len(frames)) for each in (plain, theirs, mended, fixed)
        )
        figures = (f"{each:.1f}" for each in (ours, peer, peer - ours, path.target, peer_repair - our_repair))
        rows.append(
            (
                path.name,
                *figures,
                len(mended - sent),
                f"{cpu / their_cpu:.2f} ({' '.join(flags) or 'default'})",
            )
        )
        curves.append(
            (
                path,
                frames,
                {"packetgui, with repair": mended, "packetgui": plain, "atest -F 1": fixed, "atest": theirs},
            )
        )
    table(
        (
            "Path",
            "Ours, dB",
            "atest, dB",
            "Lead",
            "Target",
            "Lead with repair",
            "Wrong frames",
            "CPU, times atest's",
        ),
        rows,
    )
    return curves


def plot(curves, target):
    from matplotlib.figure import Figure

    figure = Figure(figsize=(11, 6), layout="constrained")
    chosen = [curves[index] for index in (0, 1, 5, 8, 9, 10)]
    for axes, (path, frames, results) in zip(figure.subplots(2, 3, sharey=True).flat, chosen, strict=True):
        levels = np.linspace(*path.span, len(frames))
        for (name, heard), style in zip(results.items(), ("C0--", "C0-", "C1--", "C1-"), strict=True):
            parts = np.array_split(np.array([levels, [frame in heard for frame in frames]]), 20, axis=1)
            axes.plot(
                [part[0].mean() for part in parts],
                [100 * part[1].mean() for part in parts],
                style,
                label=name,
            )
        axes.set(title=path.name, xlabel="Eb/N0, dB")
        axes.grid(alpha=0.3)
    figure.supylabel("Frames heard, %")
    figure.legend(*axes.get_legend_handles_labels(), loc="outside lower center", ncols=4, frameon=False)
    figure.savefig(target, dpi=90)


def gen_packets(file):
    rows = []
    for baud, target in ((300, 95), (1200, 97), (9600, 70)):
        subprocess.run(
            ["gen_packets", "-n", "100", "-r", str(RATE), "-B", str(baud), "-o", file],
            capture_output=True,
            check=True,
        )
        heard, _ = listen(soundfile.read(file, dtype="float32")[0], baud)
        rows.append(
            (baud, sum(not each.repaired for each, _ in heard), len(best_atest(file, baud)[0]), target)
        )
    table(("`gen_packets -n 100`, Bd", "Ours, no repair", "atest", "Target"), rows)


def recordings():
    if not RECORDINGS.is_dir():
        print("The recordings in ../shared/data/recordings are not here.\n")
        return
    listed = found = further = 0
    for entry in json.loads((RECORDINGS / "manifest.json").read_text()):
        audio, rate = soundfile.read(RECORDINGS / entry["file"], dtype="float32")
        heard = {each.data.hex() for each, _ in listen(audio, entry["baud"], rate)[0] if not each.repaired}
        wanted = set(entry["frames"])
        listed, found, further = (
            listed + len(wanted),
            found + len(heard & wanted),
            further + len(heard - wanted),
        )
    print(f"Recordings: {found} of {listed} listed frames, and {further} more.\n")


def noise_and_delay(minutes, rng):
    rows = []
    for baud in BAUD_RATES:
        wrong = sum(
            len(listen(rng.normal(0, 0.2, 60 * RATE).astype(np.float32), baud)[0]) for _ in range(minutes)
        )
        pieces = [
            transmission([frame], baud, RATE, tx_delay=rng.uniform(0.2, 0.3))
            for frame in make_frames(50, rng)
        ]
        heard, _ = listen(np.concatenate(pieces), baud)
        rows.append((baud, wrong, round(1000 * max(delivery - frame.time for frame, delivery in heard))))
    table(("Bd", f"Frames in {minutes} minutes of noise", "Longest delay of 50 frames, ms"), rows)


def main():
    parser = argparse.ArgumentParser()
    parser.add_argument("--frames", type=int, default=400)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--noise-minutes", type=int, default=60)
    parser.add_argument("--plot")
    arguments = parser.parse_args()
    warm_up(BAUD_RATES)
    with tempfile.TemporaryDirectory() as folder:
        curves = ramps(Path(folder, "ramp.wav"), arguments.frames, arguments.seed)
        gen_packets(Path(folder, "generated.wav"))
    if arguments.plot:
        plot(curves, arguments.plot)
    recordings()
    noise_and_delay(arguments.noise_minutes, np.random.default_rng(arguments.seed))


if __name__ == "__main__":
    main()
