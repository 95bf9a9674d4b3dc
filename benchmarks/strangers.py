"""Memory and disk of a station with everything switched on, while a million callsigns pass.

.venv/bin/python -m benchmarks.strangers [CALLSIGNS]

Each stranger sends one frame: mostly a position, else a piece of a QSO, a NET/ROM broadcast or a bulletin
header. One in 50 calls the station and tells its name, and one in 500 calls the mailbox. The frames go
through the bundled TNC and hostmode, on a simulated clock. There is no window. Memory is the resident size.
"""

import sys
import tempfile
from pathlib import Path

from benchmarks.table import table
from packetgui.app.features import Services
from packetgui.ax25.frame import Kind
from packetgui.features.logbook import store as log
from tests.support.air import ui
from tests.support.bench import Bench
from tests.support.simulation import SimulatedLoop
from tests.support.traffic import between, carrying, shifted

ROUND = 50


def callsign(number):
    return f"X{number:05X}"


def passing(number):
    call = callsign(number)
    if number % 500 == 1:
        return ui(call, b"%d B 100 ALL %s 260102 For sale" % (number, call.encode()), "FBB")
    if number % 10 == 2:
        return carrying(0xCF, b"\xffNODE  " + shifted(call, 1) + b"      " + shifted(call) + b"\xc0", call)
    if number % 10 == 3:
        return between(call, callsign(number + 1), Kind.I, b"Hello\r")
    return ui(call, b"!5231.20N/01324.60E>")


def visit(number):
    call, whom = callsign(number), "DL1AAA" if number % 500 else "DL1AAA-8"
    yield between(call, whom, Kind.SABM, poll=True)
    yield between(call, whom, Kind.I, b"//NAME Stranger\r")
    yield between(call, whom, Kind.DISC, poll=True)


def resident_megabytes():
    return int(Path("/proc/self/status").read_text().partition("VmRSS:")[2].split()[0]) / 1000


async def switch_on(station):
    services = Services(station)
    services.start()
    return services


def lines(loop, folder, total):
    bench = Bench(loop, folder, rate=1_000_000)
    station = bench.start(mailbox=True, accept_files=True, digipeat=True, connect_text="Hello %n")
    _parts = loop.run_until_complete(switch_on(station))

    def hear(frames):
        for frame in frames:
            loop.call_soon(bench.runner.tnc.radios[1].on_frame, frame.encode(), loop.time())
        loop.wait(0.1)

    for first in range(0, total, ROUND):
        hear(map(passing, range(first + 1, first + ROUND)))
        for frame in visit(first):
            hear([frame])
        for record in (bench.air, bench.requests, bench.notices):
            record.clear()
        if (count := first + ROUND) in (total // 10, total // 2, total):
            loop.wait(5)
            assert (callsign(count - 1), 1) in station.heard.stations
            disk = sum(each.stat().st_size for each in folder.rglob("*")) / 1e6
            kept = (
                station.heard.stations,
                station.contacts.known,
                station.routes.known,
                bench.box.store.users(),
            )
            links = log.search(station.database, {}, 1)[1]
            yield count, f"{resident_megabytes():.0f}", f"{disk:.1f}", *map(len, kept), links


if __name__ == "__main__":
    with SimulatedLoop() as loop, tempfile.TemporaryDirectory() as folder:
        table(
            ("Callsigns", "Memory, MB", "Disk, MB", "Heard", "Names", "Routes", "Mailbox users", "Log"),
            lines(loop, Path(folder), int(sys.argv[1]) if sys.argv[1:] else 1_000_000),
        )
