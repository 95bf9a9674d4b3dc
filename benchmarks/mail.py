"""Listing and searching 50,000 messages, beside SQLite reading the same table in the same run.

.venv/bin/python -m benchmarks.mail
"""

import random
import sqlite3
import tempfile
import timeit
from contextlib import closing
from pathlib import Path

from packetgui.store.database import transaction
from packetgui.store.mail import MailStore, _insert
from packetgui.store.mail_records import Folder, Message

MESSAGES = 50_000


def fill(path):
    chance = random.Random(1)
    words = ["".join(chance.choices("abcdefghiklmnoprstu", k=6)) for _ in range(20_000)]
    with transaction(path) as database:
        for number in range(MESSAGES):
            text = " ".join(chance.choices(words, k=100))
            message = Message(
                Folder.INBOX, to="DL1AAA", subject=text[:30], text=text, raw=text.encode(), date=number
            )
            _insert(database, message)
    return words[0]


def main():
    with tempfile.TemporaryDirectory() as folder:
        store = MailStore(Path(folder) / "station.db")
        word = fill(store.path)
        with closing(sqlite3.connect(store.path)) as database:
            jobs = {
                "SQLite reads the table": lambda: database.execute("SELECT * FROM mail").fetchall(),
                "List the folder": lambda: store.heads(Folder.INBOX),
                "Search for a word": lambda: store.heads(search=word),
                "Count the unread": store.counts,
            }
            seconds = {name: min(timeit.repeat(job, number=1, repeat=3)) for name, job in jobs.items()}
    for name, each in seconds.items():
        print(f"| {name} | {each / seconds['SQLite reads the table']:.2f} | {each * 1000:.0f} |")


if __name__ == "__main__":
    main()
