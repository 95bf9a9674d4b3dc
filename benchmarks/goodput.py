"""The goodput of our link beside a Dire Wolf pair's, on the same audio path in one run.

.venv/bin/python -m benchmarks.goodput [--baud N] [--ax25 V] [--loss KIND] [--who NAME] [--seeds N] [--trace]

10,240 random bytes go one way over a link that is up and idle. They are timed from the first send to the last
byte delivered, and compared byte for byte. A figure is all the seeds' bytes over all their seconds.

    direwolf   Two Dire Wolves, driven through AGWPE.
    sound      Two of our TNCs on our modem, with its own channel access. A seed always gives the same run.
    kiss       Two of our TNCs with Dire Wolves as KISS modems: only the link layer differs from the first.

All have a TX delay of 300 ms, a tail of 100 ms, persistence 63, slots of 100 ms, frames of up to 256 bytes,
and a window of 7 with AX.25 2.0 or 32 with 2.2. Our TNCs are driven through hostmode, and fed two windows.
The frequency is simplex: a station that transmits hears nothing. Both modems arrive with the same power.

    noise      White noise, under which Dire Wolf's decoder loses a tenth of the full frames.
    drop-outs  Silences of 10 ms, which cost any decoder a tenth of the full frames.

"Collided" is the share of the I frames during which the receiver transmitted, and "Lost" the share of the
others that it did not decode. "Longest" is the longest transmission.

Time is the count of audio samples moved. Dire Wolf runs under libfaketime, in a network that has only
loopback, and its timers go on while a busy machine holds the audio up. "Lag" is the mean of that hold-up, in
audio time. A run in which it passes 50 ms is given up, and repeated at half the speed.
"""

import argparse
import asyncio
import itertools
import os
import random
import sys
from dataclasses import dataclass
from statistics import mean

from benchmarks.air import BLOCK, AudioLoop, Sent
from benchmarks.contenders import CONTENDERS, POLL, WINDOWS, refused, until
from benchmarks.losses import NOISE, WEATHERS
from benchmarks.table import table
from packetgui.ax25.frame import Frame, Kind
from packetgui.hostmode.monitor import control_mark
from run import ISOLATED
from tests.support.processes import is_isolated

SIZE = 10_240
_IDLE, _PATIENCE = 2.5, 900.0
_MOST_LAG, _SHORTEST_RUN = 0.05, 10.0


@dataclass(frozen=True)
class Row:
    baud: int
    version: str
    loss: str


@dataclass(frozen=True)
class Result:
    delivered: int
    seconds: float
    i_frames: list[Sent]
    longest_transmission: float
    lag: float


async def transfer(contender, row, seed, speed_up, options):
    """None if the machine could not keep the pace."""
    data, clock = random.Random(seed).randbytes(SIZE), asyncio.get_running_loop().time
    async with contender(row, seed, speed_up, options.command) as (air, (sender, receiver)):
        await asyncio.sleep(1)
        sender.call()
        await until(lambda: sender.is_connected and clock() > air.last_sound + _IDLE)
        greetings = air.transmissions
        air.begin(WEATHERS[row.loss](row.baud), seed)
        start, offered = clock(), 0
        while len(receiver.received) < SIZE and sender.is_connected and clock() < start + _PATIENCE:
            offered += sender.offer(data[offered:])
            await asyncio.sleep(POLL)
            if sum(air.lags) > _MOST_LAG * max(len(air.lags), _SHORTEST_RUN / BLOCK):
                return None
        seconds, lag = clock() - start, mean(air.lags)
        await until(lambda: clock() > air.last_sound + 0.5)
    assert data.startswith(receiver.received), "the data was damaged"
    bursts = [(each, list(air.frames_in(each, row.baud))) for each in air.transmissions]
    if options.trace:
        kinds = [Frame.decode(sent.data).kind for each in greetings for sent in air.frames_in(each, row.baud)]
        print_trace(bursts, start, modulo=128 if Kind.SABME in kinds and Kind.SABM not in kinds else 8)
    i_frames = [sent for _, frames in bursts for sent in frames if Frame.decode(sent.data).kind is Kind.I]
    longest = max(each.seconds for each in air.transmissions)
    return Result(len(receiver.received), seconds, i_frames, longest, lag)


def print_trace(bursts, start, modulo):
    clear_since = start
    for transmission, frames in bursts:
        gap, clear_since = transmission.start - clear_since, max(clear_since, transmission.end)
        name = "AB"[transmission.station]
        print(
            f"{transmission.start - start:7.2f} {name} keys for {transmission.seconds:.2f} s, "
            + (f"after {gap:.2f} s of silence" if gap > -BLOCK / 2 else "in collision")
        )
        for sent in frames:
            frame = Frame.decode(sent.data, modulo)
            print(
                f"{sent.end - start:7.2f} {name}     {frame.kind.name}{control_mark(frame)}"
                + f" ns={frame.ns}" * (frame.kind is Kind.I)
                + f" nr={frame.nr}" * frame.kind.is_numbered
                + f" {len(frame.info)} bytes" * bool(frame.info)
                + "  LOST" * (not sent.was_heard)
            )


def measure(name, row, seed, options):
    if options.trace:
        print(f"\n{name}, {row.baud} Bd, AX.25 {row.version}, {row.loss}, seed {seed}")
    for speed_up in (options.speed_up / 2**halvings for halvings in range(4)):
        with asyncio.Runner(loop_factory=AudioLoop) as runner:
            if result := runner.run(transfer(CONTENDERS[name], row, seed, speed_up, options)):
                return result
        print(f"The audio lagged at {speed_up:g} times real speed.", file=sys.stderr)
    sys.exit("The machine is too busy for a fair run.")


def goodput(results):
    return sum(each.delivered for each in results) / sum(each.seconds for each in results)


def figures(results, yardstick):
    rates, unfinished = [goodput([each]) for each in results], sum(each.delivered < SIZE for each in results)
    frames = [sent for each in results for sent in each.i_frames]
    return (
        f"{goodput(results):.0f}" + f" ({unfinished} unfinished)" * bool(unfinished),
        f"{min(rates):.0f}–{max(rates):.0f}",
        f"{goodput(results) / goodput(yardstick):.2f}" if yardstick else "",
        f"{mean(not sent.was_heard for sent in frames if not sent.collided):.1%}",
        f"{mean(sent.collided for sent in frames):.1%}",
        f"{max(each.longest_transmission for each in results):.1f}",
        f"{max(each.lag for each in results) * 1000:.0f}",
    )


def lines(options):
    for row in itertools.starmap(Row, itertools.product(options.baud, options.ax25, options.loss)):
        results = {}
        for name in (name for name in CONTENDERS if name in options.who):
            results[name] = [measure(name, row, seed, options) for seed in options.seeds]
            yield row.baud, row.version, row.loss, name, *figures(results[name], results.get("direwolf"))


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--baud", nargs="+", type=int, choices=NOISE, default=NOISE)
    for flag, choices in (("--ax25", WINDOWS), ("--loss", WEATHERS), ("--who", CONTENDERS)):
        parser.add_argument(flag, nargs="+", choices=choices, default=choices)
    parser.add_argument("--seeds", nargs="+", type=int, default=[1, 2, 3])
    parser.add_argument("--speed-up", type=int, default=10, help="of Dire Wolf's clock")
    parser.add_argument("--command", action="append", default=[], help="a further command for our TNCs")
    parser.add_argument("--trace", action="store_true", help="print every transmission, and each frame's end")
    options = parser.parse_args()
    if set(options.who) != {"sound"} and not is_isolated():
        os.execvp(ISOLATED[0], [*ISOLATED, sys.executable, *sys.orig_argv[1:]])
    head = (
        "Bd",
        "AX.25",
        "Loss",
        "Who",
        "B/s",
        "Range",
        "Ratio",
        "Lost",
        "Collided",
        "Longest, s",
        "Lag, ms",
    )
    table(head, list(lines(options)) if options.trace else lines(options))
    if refused:
        print("Our TNC refused:", ", ".join(sorted(refused)))


if __name__ == "__main__":
    main()
