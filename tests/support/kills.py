"""This script kills a process again and again while it writes one profile, and checks the profile each time.

.venv/bin/python -m tests.support.kills [KILLS] [SEED]
"""

import os
import random
import signal
import sys
import tempfile
import threading
import time
import traceback
from itertools import count
from pathlib import Path

from msgspec.structs import replace

from packetgui.features.files import partial_files
from packetgui.features.logbook import store as log
from packetgui.mail.records import Folder, Message
from packetgui.mail.store import MailStore
from packetgui.station.settings import Settings, load_settings, save_changes
from packetgui.store import database, downloads, locks
from packetgui.store.profile import Profile

LONGEST_LIFE = 0.12


def content(number):
    return b"%08d" % number * 1000


def message(number):
    return Message(Folder.INBOX, subject=str(number), raw=content(number), identity=b"%d" % number)


def entry(number):
    return log.LogEntry(number, number, number + 1, "DL2BBB", note=str(number))


def writers(profile):
    path = profile.database(practice=False)
    return {
        "mail": lambda n: MailStore(path).receive(message(n)),
        "log": lambda n: log.save(path, [entry(n)]),
        "settings": lambda n: save_changes(profile.settings, Settings(), Settings(name=str(n), city=str(n))),
        "download": lambda n: downloads.save_new(profile.downloads, f"{n}.bin", content(n)),
        "fragment": lambda n: partial_files.keep(profile.downloads / "big.part", content(n), grows=True),
    }


def write_until_killed(profile, first, pipe):
    def keep_writing(kind, write):
        try:
            for number in count(first):
                write(number)
                os.write(pipe, f"{kind} {number}\n".encode())
        except Exception:
            traceback.print_exc()
            os._exit(1)

    with locks.in_use(profile), locks.only_window(profile):
        for each in writers(profile).items():
            threading.Thread(target=keep_writing, args=each).start()
        time.sleep(60)


def confirmed_before_a_kill(profile, first, life):
    reading, writing = os.pipe()
    if not (child := os.fork()):
        try:
            write_until_killed(profile, first, writing)
        finally:
            os._exit(1)
    os.close(writing)
    time.sleep(life)
    os.kill(child, signal.SIGKILL)
    assert os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]) == -signal.SIGKILL, "a writer failed"
    with os.fdopen(reading) as lines:
        return [(kind, int(number)) for kind, number in map(str.split, lines)]


def check(profile, confirmed):
    """Assert that every confirmed write is there, and that whatever else is there is whole."""
    path = profile.database(practice=False)
    store = MailStore(path)
    messages = {
        int(m.subject): replace(m, id=0) for m in store.full_messages([head.id for head in store.summaries()])
    }
    entries = {each.id: each for each in log.search(path, {})[0]}
    files = {int(each.stem): each.read_bytes() for each in profile.downloads.glob("*.bin")}
    for kind, found, expected in (
        ("mail", messages, message),
        ("log", entries, entry),
        ("download", files, content),
    ):
        assert confirmed[kind] <= found.keys(), f"{kind} is lost"
        assert all(value == expected(number) for number, value in found.items()), f"{kind} is damaged"
    database.check(path, database.MIGRATIONS, path)
    settings = load_settings(profile.settings)
    assert settings.name == settings.city
    assert int(settings.name or 0) >= max(confirmed["settings"], default=0)
    parts = [each.read_bytes() for each in profile.downloads.glob("*.part")]
    assert len(parts) <= 1, "fragments pile up"
    [part] = parts or [content(0)]
    assert part == content(int(part[:8]))
    assert int(part[:8]) >= max(confirmed["fragment"], default=0)


def scratch(profile):
    return [*profile.data.glob(".*"), *profile.downloads.glob(".*")]


def main(kills=200, seed=1):
    rng = random.Random(seed)
    max_scratch = 0
    caught_writing = 0
    with tempfile.TemporaryDirectory() as folder:
        profile = Profile.at(Path(folder))
        confirmed = {kind: set() for kind in writers(profile)}
        for turn in count(1):
            # A slow machine gets more turns, or there might be nothing to lose.
            if turn > kills and all(confirmed.values()):
                break
            life = rng.uniform(0, LONGEST_LIFE) * max(1, turn - kills)
            for kind, number in confirmed_before_a_kill(profile, turn * 10_000, life):
                confirmed[kind].add(number)
            with locks.in_use(profile), locks.only_window(profile):
                check(profile, confirmed)
            left = len(scratch(profile))
            max_scratch = max(max_scratch, left)
            caught_writing += bool(left)
        for write in writers(profile).values():
            write(1)
        assert not scratch(profile), "scratch folders outlast the next write"
    writes = ", ".join(f"{len(numbers)} {kind}" for kind, numbers in confirmed.items())
    print(f"{turn - 1} kills, nothing lost. Confirmed writes: {writes}.")
    print(f"Scratch folders lay about after {caught_writing} kills, {max_scratch} at most.")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
