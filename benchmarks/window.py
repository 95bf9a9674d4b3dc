"""The window's speed and memory, each beside its yardstick in the same run.

xvfb-run -a .venv/bin/python -m benchmarks.window

The floods are handed to the station as the host would hand them. Memory is read from /proc, so it needs
Linux.
"""

import asyncio
import gc
import os
import socket
import statistics
import subprocess
import sys
import tempfile
import time
from functools import partial
from pathlib import Path

from benchmarks.table import table
from packetgui.app.stations import new_station

BARE = """
from PySide6.QtWidgets import QApplication, QMainWindow
application = QApplication([])
window = QMainWindow()
window.resize(1180, 740)
window.show()
application.processEvents()
print(open("/proc/self/statm").read().split()[1], flush=True)
"""
OURS = """
import os, sys
from packetgui.cli.main import main
from packetgui.app.window_runner import WindowRunner
from packetgui.station.station import Station

def add_features(runner, add=WindowRunner.add_features):
    assert runner.window.painted.is_set()
    print("painted", flush=True)
    add(runner)

async def start(station, start=Station.start):
    await start(station)
    await station.wait_until(lambda: station.is_ready)
    print(open("/proc/self/statm").read().split()[1], flush=True)
    os._exit(0)

WindowRunner.add_features = add_features
Station.start = start
main(["--profile", sys.argv[1], "--call", "DL1AAA", "--device", "practice:"])
"""


def start(cache, *arguments):
    """Return the seconds until the window is painted and until it is usable, and its pages of memory then."""
    compiled = os.environ | {"PYTHONDONTWRITEBYTECODE": "", "PYTHONPYCACHEPREFIX": cache}
    begin = time.perf_counter()
    with subprocess.Popen([sys.executable, *arguments], stdout=subprocess.PIPE, env=compiled) as child:
        line = child.stdout.readline()
        painted = time.perf_counter() - begin
        pages = int(child.stdout.readline() if line == b"painted\n" else line)
        return painted, time.perf_counter() - begin, pages


def with_window(work, device):
    import qasync
    from PySide6.QtWidgets import QApplication

    from packetgui.app.gc_tuning import collect_gently
    from packetgui.app.window_runner import WindowRunner
    from packetgui.station.settings import Settings
    from packetgui.store.profile import Profile

    async def run(folder):
        runner = WindowRunner(
            new_station(Profile.at(Path(folder)), Settings(call="DL1AAA", devices=(device,)))
        )
        window = runner.window
        running = asyncio.create_task(runner.run())
        collector = asyncio.create_task(collect_gently(lambda: True))
        await window.station.wait_until(lambda: window.station.is_ready)
        try:
            return await work(window)
        finally:
            collector.cancel()
            window.finished.set()
            await running

    with qasync.QEventLoop(QApplication([])) as loop, tempfile.TemporaryDirectory() as folder:
        return loop.run_until_complete(run(folder))


def heard(number):
    from packetgui.hostmode.monitor import Monitored
    from tests.support.air import ui

    return Monitored(ui(f"D{number % 10_000:05}", b"Frame %d, a line of the usual length\r" % number), 1)


async def feed(window, numbers, batch):
    """Processor seconds of the GUI thread for each frame."""
    begin = time.thread_time()
    for count, number in enumerate(numbers, 1):
        window.station.transports.tnc()._on_host_event(heard(number))
        if not count % batch:
            await asyncio.sleep(0.011)
    return (time.thread_time() - begin) / len(numbers)


async def flood(window, seconds=10):
    """The longest gap between two turns of the loop, and how many frames the monitor lacks."""
    from PySide6.QtTest import QTest

    frames = [heard(200_000 + number) for number in range(1000 * seconds)]
    gc.collect()  # They are the benchmark's own load.
    begin = last = time.perf_counter()
    longest = sent = 0
    while (now := time.perf_counter()) < begin + seconds:
        longest, last = max(longest, now - last), now
        for _ in range(min(10, int((now - begin) * 1000) - sent)):
            window.station.transports.tnc()._on_host_event(frames[sent])
            sent += 1
            if not sent % 100:
                QTest.keyClicks(window.tabs.page.input, "a")
        await asyncio.sleep(0.001)
    await asyncio.sleep(0.2)
    texts = {each.frame.info for each in frames}
    shown = sum(each.frame.info in texts for each in window.monitor.model.rows)
    return longest, sent / seconds, sent - shown


async def delays(window, line, count=300):
    """99th percentiles: from a frame on the KISS line to its text painted, and from Enter to that line."""
    from PySide6.QtCore import Qt
    from PySide6.QtTest import QTest

    from tests.support.air import ui

    window.tabs.show_channel(0)
    page, inward, outward = window.tabs.page, [], []
    for number in range(count):
        await asyncio.sleep(0.02)
        shown, begin = asyncio.Event(), time.perf_counter()
        page.scrollback.textChanged.connect(shown.set)
        line.sendall(b"\xc0\0" + ui("DL2BBB", b"Line %d\r" % number).encode() + b"\xc0")
        await shown.wait()
        page.scrollback.viewport().repaint()
        inward.append(time.perf_counter() - begin)
        page.scrollback.textChanged.disconnect(shown.set)
        page.input.setPlainText(text := f"Answer {number}")
        sent = asyncio.get_running_loop().run_in_executor(None, arrival, line, text.encode())
        await asyncio.sleep(0.02)
        begin = time.perf_counter()
        QTest.keyClick(page.input, Qt.Key.Key_Return)
        outward.append(await sent - begin)
    return [statistics.quantiles(each, n=100)[98] for each in (inward, outward)]


def arrival(line, wanted):
    data = b""
    while wanted not in data:
        data += line.recv(4096)
    return time.perf_counter()


async def under_load(server, window):
    line, _ = server.accept()
    line.settimeout(10)
    line.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, True)
    await asyncio.sleep(2)
    begin = time.process_time()
    await asyncio.sleep(10)
    idle = (time.process_time() - begin) / 10
    inward, outward = await delays(window, line)
    ten = [number * 10_000 + number % 10 for number in range(100, 2100)]
    empty = await feed(window, ten, 20)
    await feed(window, range(100_000), 1000)
    await asyncio.sleep(4)
    full = await feed(window, ten, 20)
    longest, rate, lost = await flood(window)
    blocks = sys.getallocatedblocks()
    await feed(window, range(300_000, 400_000), 1000)
    await asyncio.sleep(4)
    return [
        ("Processor when idle, on a quiet frequency", "0.5 %", f"{idle:.2%}"),
        ("From a frame to its text, 99th percentile", "20 ms", f"{inward * 1000:.0f} ms"),
        ("From Enter to the port, 99th percentile", "20 ms", f"{outward * 1000:.0f} ms"),
        ("Cost of a frame with 100,000 in the monitor and 10,000 heard", "1.2 times", f"{full / empty:.2f}"),
        ("Longest stall, at 1,000 frames a second into that monitor", "50 ms", f"{longest * 1000:.0f} ms"),
        ("Frames a second then, and frames dropped", "1,000; none", f"{rate:.0f}; {lost}"),
        (
            "Python's memory after 100,000 frames more",
            "flat",
            f"{sys.getallocatedblocks() / blocks:.2f} times",
        ),
    ]


def start_lines():
    with tempfile.TemporaryDirectory() as cache:
        # The first run compiles, as installing would.
        _, *runs = [
            (start(cache, "-c", BARE), start(cache, "-c", OURS, f"{cache}/profile")) for _ in range(22)
        ]
    painted, ready, memory = (statistics.median(ours[n] / bare[n] for bare, ours in runs) for n in range(3))
    yield "To the first painted window, beside a bare PySide6 window", "3 times", f"{painted:.1f}"
    yield "To ready, on the practice frequency", "4 times", f"{ready:.1f}"
    yield "Memory then", "2 times", f"{memory:.2f}"


def lines():
    yield from start_lines()
    with socket.create_server(("127.0.0.1", 0)) as server:
        device = f"kiss+tcp://127.0.0.1:{server.getsockname()[1]}?air=1000000"
        yield from with_window(partial(under_load, server), device)


if __name__ == "__main__":
    table(("Measure", "Target", "Measured"), lines())
