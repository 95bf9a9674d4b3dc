"""Runs the targets under atheris: python -m tests.fuzz [TARGET ...] [--runs N]"""

import argparse
import gc
import multiprocessing
import os
import re
import sys
import tempfile
from pathlib import Path
from types import FunctionType

import atheris

import packetgui
from tests.fuzz.table import TARGETS

SECONDS_FOR_AN_INPUT, MEGABYTES = 5, 1024
_PLUMBING = (".i18n", ".station.signal", ".ports.stream")
"""Called all the time, and never looks into what it passes on."""


def instrument():
    """Every function of ours that can depend on an input. Returns the code that each had before."""
    package = packetgui.__path__[0]
    functions = [each for each in gc.get_objects() if type(each) is FunctionType]
    ours = [each for each in functions if each.__code__.co_filename.startswith(package)]
    plain = {each: each.__code__ for each in ours if not each.__module__.endswith(_PLUMBING)}
    # In one order, so that a seed always gives the same run.
    for function in sorted(plain, key=lambda each: (each.__code__.co_filename, each.__code__.co_firstlineno)):
        atheris.instrument_func(function)
    return plain


def fuzz(target, folder, options, plain):
    """In a process of its own, since libFuzzer never returns."""
    for function, code in plain.items():
        if function.__module__.removeprefix("packetgui.").startswith(target.unwatched):
            function.__code__ = code
    gc.freeze()  # Or each full collection walks through all that was imported.
    tempfile.tempdir = str(folder)
    corpus = folder / "corpus"
    corpus.mkdir()
    for number, seed in enumerate(target.seeds):
        (corpus / f"seed-{number}").write_bytes(seed)
    with (folder / "log").open("w") as log:
        os.dup2(log.fileno(), 1), os.dup2(log.fileno(), 2)
    os.chdir(folder)
    flags = {
        "runs": options.runs,
        "seed": options.seed,
        "max_total_time": options.seconds,
        "max_len": target.longest,
        "timeout": SECONDS_FOR_AN_INPUT,
        "rss_limit_mb": MEGABYTES,
        "print_final_stats": 1,
    }

    def check(data):
        try:
            target.check(data)
        except BaseException:
            (folder / "fault-input").write_bytes(data)  # libFuzzer keeps only what hangs or grows.
            raise

    atheris.Setup(["fuzz", str(corpus), *(f"-{name}={value}" for name, value in flags.items())], check)
    atheris.Fuzz()


def run(name, options, plain):
    """Prints the target's row, and returns whether it has passed."""
    with tempfile.TemporaryDirectory(prefix="packetgui-fuzz-") as place:
        folder = Path(place)
        child = multiprocessing.get_context("fork").Process(
            target=fuzz, args=(TARGETS[name], folder, options, plain)
        )
        child.start()
        child.join()
        log = (folder / "log").read_text(errors="replace")
        count = max(map(int, re.findall(r"(?m)(?:^#|executed_units: )(\d+)", log)), default=0)
        has_passed = child.exitcode == 0 and count > 0
        print(f"{name:14}{count:>11,}  {'ok' if has_passed else 'FAILED'}", flush=True)
        if not has_passed:
            print(re.sub(r"(?m)^(#\d|INFO|WARNING|stat::|0x|Base64).*\n", "", log)[-3000:], file=sys.stderr)
            for found in filter(Path.is_file, folder.glob("*-*")):
                print(f"{name}, {found.name.partition('-')[0]}: {found.read_bytes()!r}", file=sys.stderr)
        return has_passed


def main():
    parser = argparse.ArgumentParser(prog="python -m tests.fuzz", description="Fuzzes packetgui's parsers.")
    parser.add_argument("targets", nargs="*", metavar="TARGET", help="all, if none is named")
    parser.add_argument("--runs", type=int, default=1_000_000, help="inputs for each target")
    parser.add_argument("--seconds", type=int, default=0, help="end each target after so long")
    parser.add_argument("--seed", type=int, default=0, help="0 chooses one")
    options = parser.parse_args()
    if unknown := set(options.targets) - set(TARGETS):
        parser.error(f"no such target: {', '.join(sorted(unknown))}. There are: {', '.join(TARGETS)}")
    print(f"{'target':14}{'inputs':>11}  result", flush=True)
    plain = instrument()
    results = [run(name, options, plain) for name in options.targets or TARGETS]
    return 0 if all(results) else 1


if __name__ == "__main__":
    sys.exit(main())
