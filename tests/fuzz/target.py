"""What the targets share."""

import atexit
import sqlite3
from collections.abc import Callable, Sequence
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass
from functools import cache

from packetgui.ax25.address import Callsign
from packetgui.ax25.frame import PID_TEXT, Frame, Kind
from packetgui.store.database import reader, transaction
from tests.support.simulation import SimulatedLoop

US, PEER = Callsign("DL1AAA"), Callsign("DB0XYZ")
BREAK = b"\xf5\xf5"
"""Parts an input into frames. Unlike a length, it survives an insertion."""


@dataclass(frozen=True)
class Target:
    check: Callable[[bytes], object]
    seeds: Sequence[bytes]
    longest: int = 512
    unwatched: tuple[str, ...] = ()
    """Modules that have a target of their own, by the start of their names. They run and can fail here too,
    but atheris does not steer by their branches, which would double their time.
    """


def pieces(data):
    return [piece for piece in data.split(BREAK) if piece]


def joined(*frames):
    return BREAK.join(frames)


def setting(data):
    """The first byte chooses how the rest is read."""
    return data[0] if data else 0, data[1:]


def fed_alike(make_decoder, data):
    """What a decoder finds, which must not depend on where the stream is cut."""
    whole, decoder, cut = make_decoder().feed(data), make_decoder(), sum(data[-2:]) % (len(data) + 1)
    assert decoder.feed(data[:cut]) + decoder.feed(data[cut:]) == whole
    return whole


def from_peer(kind=Kind.UI, **fields):
    return Frame(US, PEER, kind, **{"pid": PID_TEXT if kind.has_pid else None, **fields})


@cache
def _empty_database(migrations):
    database = sqlite3.connect(":memory:")
    for statement in (statement for step in migrations for statement in step):
        database.execute(statement)
    database.commit()
    return database


@contextmanager
def in_memory(migrations, *stores):
    """These modules share an empty database in memory, which is much faster than a file."""
    database = _empty_database(migrations)
    shared = nullcontext(database)
    for store in stores:
        store.transaction = store.reader = lambda *_: shared
    try:
        yield
    finally:
        database.rollback()
        for store in stores:
            store.transaction, store.reader = transaction, reader


@cache
def loop():
    made = SimulatedLoop()
    atexit.register(made.close)
    return made
