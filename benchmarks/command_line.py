"""The processor time of --version and --help, beside an empty Python's in the same run.

.venv/bin/python -m benchmarks.command_line

The commands take turns, so that a busy machine slows all alike. It does not run on Windows.
"""

import os
import resource
import statistics
import subprocess
import sys
import tempfile

from benchmarks.table import table

ROUNDS = 60
EMPTY = "python -c pass"
# This is what the installed `packetgui` script does.
PACKETGUI = ["-c", "import sys; from packetgui.cli.main import main; sys.exit(main())"]
CASES = {
    EMPTY: ("en", ["-c", "pass"]),
    "packetgui --version": ("en", [*PACKETGUI, "--version"]),
    "packetgui --help": ("en", [*PACKETGUI, "--help"]),
    "packetgui connect --help": ("en", [*PACKETGUI, "connect", "--help"]),
    "packetgui --help, in German": ("de", [*PACKETGUI, "--help"]),
    "python -m packetgui --help": ("en", ["-m", "packetgui", "--help"]),
}


def children_seconds():
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def measure(cache, language, arguments):
    """Run Python once, and return its user and system time."""
    changes = {"LANGUAGE": language, "PYTHONDONTWRITEBYTECODE": "", "PYTHONPYCACHEPREFIX": cache}
    before = children_seconds()
    subprocess.run(
        [sys.executable, *arguments], env=os.environ | changes, stdout=subprocess.DEVNULL, check=True
    )
    return children_seconds() - before


def main():
    times = {name: [] for name in CASES}
    with tempfile.TemporaryDirectory() as cache:
        for _ in range(1 + ROUNDS):
            for name, case in CASES.items():
                times[name].append(measure(cache, *case))
    # The first round compiles the .pyc files.
    medians = {name: statistics.median(each[1:]) for name, each in times.items()}
    rows = ([name, f"{1000 * each:.1f}", f"{each / medians[EMPTY]:.1f}"] for name, each in medians.items())
    table(["Command", "Processor time, ms", "Times an empty Python's"], rows)


if __name__ == "__main__":
    main()
