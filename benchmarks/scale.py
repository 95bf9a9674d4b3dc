"""Mail, logbook, 7plus and `decode` at a usual size and at ten times that.

.venv/bin/python -m benchmarks.scale

The two sizes take turns, and each figure is the least processor time of five. Linear growth gives 10.
"""

import asyncio
import math
import os
import random
import shutil
import tempfile
import time
from contextlib import contextmanager
from functools import partial
from pathlib import Path

from benchmarks.neighbours import stranger
from benchmarks.table import table
from packetgui.app.stations import new_station
from packetgui.cli.main import main as packetgui
from packetgui.features.logbook import formats
from packetgui.features.logbook import store as log
from packetgui.features.logbook.service import Logbook
from packetgui.mail.records import Folder, Message
from packetgui.mail.store import MailStore
from packetgui.station.settings import Settings
from packetgui.store.profile import Profile

ROUNDS, PAGE = 5, 500


def mail(folder, size):
    chance, store = random.Random(1), MailStore(folder / "station.db")
    words = ["".join(chance.choices("abcdefghiklmnoprstu", k=6)) for _ in range(20_000)]
    texts = (" ".join(chance.choices(words, k=100)) for _ in range(size))
    store.save_all(
        Message(Folder.INBOX, to="DL1AAA", subject=text[:30], text=text, raw=text.encode(), date=number)
        for number, text in enumerate(texts)
    )
    assert len(store.summaries(Folder.INBOX)) == size and store.summaries(search=words[0])
    return {
        "Mail: list the folder": partial(store.summaries, Folder.INBOX),
        "Mail: search for a word": partial(store.summaries, search=words[0]),
        "Mail: search for one letter": partial(store.summaries, search="a"),
        "Mail: count the unread": store.counts,
    }


def logbook(folder, size):
    chance, station = random.Random(1), new_station(Profile.at(folder), Settings())
    calls, book = [stranger(chance) for _ in range(size // 10)], Logbook(station)
    for call in calls:
        station.contacts.update(call, name=chance.choice(("Anna", "Jürgen", "Kim", "Ola")))
    entries = [
        log.LogEntry(
            n, 600.0 * n, 600.0 * n + 90, chance.choice(calls), ending="failed", note="QSL" * (n % 2)
        )
        for n in range(size)
    ]
    log.save(station.database, entries)

    def search(text="", limit=-1):
        found, _ = asyncio.run(book.search(text, limit))
        assert found
        return found

    def export(as_csv):
        formats.export(folder / "export", search(), station.contacts.of, as_csv)

    return {
        "Log: list the newest": partial(search, "", PAGE),
        "Log: search for a callsign": partial(search, entries[0].call, PAGE),
        "Log: search for a name": partial(search, "anna", PAGE),
        "Log: export CSV": partial(export, as_csv=True),
        "Log: export ADIF": partial(export, as_csv=False),
    }


def seven_plus(folder, size):
    (file := folder / "file.bin").write_bytes(random.Random(1).randbytes(size))

    def run(action, *files, into):
        shutil.rmtree(into, ignore_errors=True)
        command(folder, "7plus", action, *files, "--output", into)

    run("encode", file, into=folder / "parts")
    decode = partial(run, "decode", *(folder / "parts").glob("file.*"), into=folder / "joined")
    decode()
    assert (folder / "joined/file.bin").read_bytes() == file.read_bytes()
    return {"`7plus encode`": partial(run, "encode", file, into=folder / "again"), "`7plus decode`": decode}


def recording(folder, size):
    lines, audio = folder / "frames.txt", folder / "frames.wav"
    lines.write_text(
        "".join(f"DL1AAA>CQ:This is frame {number:5} of a recording\n" for number in range(size))
    )
    command(folder, "encode", lines, "--output", audio, "--baud", 1200)
    decode = partial(command, folder, "decode", audio, "--baud", 1200)
    assert decode().count("DL1AAA") == size
    return {"`decode` at 1200 Bd": decode}


def command(folder, *arguments):
    """In this process, so that Python's start does not flatter the ratio. Returns what it has printed."""
    with printing_to(printed := folder / "printed"):
        status = packetgui([*map(str, arguments), "--profile", str(folder)])
    assert status == 0, printed.read_text()
    return printed.read_text()


@contextmanager
def printing_to(path):
    kept = {number: os.dup(number) for number in (1, 2)}
    with path.open("w") as file:
        for number in kept:
            os.dup2(file.fileno(), number)
    try:
        yield
    finally:
        for number, copy in kept.items():
            os.dup2(copy, number)
            os.close(copy)


def seconds(job):
    start = time.process_time()
    job()
    return time.process_time() - start


def lines(prepare, usual, unit):
    with tempfile.TemporaryDirectory() as one, tempfile.TemporaryDirectory() as other:
        small, large = prepare(Path(one), usual), prepare(Path(other), 10 * usual)
        for name in small:
            short = long = math.inf
            for _ in range(ROUNDS):
                short, long = min(short, seconds(small[name])), min(long, seconds(large[name]))
            yield (
                name,
                f"{usual:,} {unit}",
                f"{short * 1000:.1f}",
                f"{long * 1000:.0f}",
                f"{long / short:.1f}",
            )


JOBS = (
    (mail, 5000, "messages"),
    (logbook, 5000, "links"),
    (seven_plus, 200_000, "bytes"),
    (recording, 50, "frames"),
)

if __name__ == "__main__":
    head = "Job", "Usual size", "ms", "ms at ten times", "Ratio"
    table(head, (line for job in JOBS for line in lines(*job)))
