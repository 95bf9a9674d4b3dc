"""Makes the manual's pictures: the running window, in a QSO on the practice frequency.

xvfb-run -a -s "-screen 0 1280x800x24" .venv/bin/python scripts/screenshot.py [FOLDER [--no-mail]]
"""

import asyncio
import sys
import tempfile
from pathlib import Path

import qasync
from msgspec.structs import replace
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from packetgui.app.stations import new_station
from packetgui.app.window_runner import WindowRunner
from packetgui.ax25.address import Route
from packetgui.session.events import Phase
from packetgui.station.settings import Settings
from packetgui.station.transcript import EntryKind
from packetgui.store.profile import Profile
from packetgui.ui.shell.window import MainWindow


async def say(window: MainWindow, text: str) -> None:
    page = window.tabs.page
    page.input.setPlainText(text)
    QTest.keyClick(page.input, Qt.Key.Key_Return)
    await window.station.wait_until(lambda: page.channel.transcript.entries[-1].voice is EntryKind.REMOTE, 60)


async def call(window: MainWindow, route: str) -> None:
    window.call(Route.parse(route))
    await window.station.wait_until(lambda: window.tabs.page.channel.progress.phase is Phase.CONNECTED, 60)


async def photograph(folder: str, target: Path, with_mail: bool) -> None:
    settings = Settings(call="DL1AAA", devices=("practice:",), theme="light", hints=False).with_channel(
        2, call="DL1AAA-2"
    )
    station = new_station(Profile.at(Path(folder)), settings)
    runner = WindowRunner(station)
    window = runner.window
    running = asyncio.create_task(runner.run())
    await station.wait_until(lambda: station.is_ready)
    await call(window, "ECHO via DIGI")
    await say(window, "Good evening! This is Anna, near Hanover.")
    await say(window, "Umlauts work too: schöne Grüße, cześć!")
    await call(window, "ECHO")
    station.channels[2].send_text("A second link, on F2.\n")
    window.tabs.show_channel(1)
    await say(window, "The rig here is 5 W into a dipole in the attic.")
    QTest.keyClicks(window.tabs.page.input, "73, and see you on the air")
    await asyncio.sleep(1.6)
    window.grab().save(str(target / "window.png"))
    window.save_settings(replace(station.settings, theme="classic"))
    window.resizeDocks([window.docks.all["heard"]], [460], Qt.Orientation.Horizontal)
    await asyncio.sleep(1)
    window.grab().save(str(target / "classic.png"))
    if with_mail:
        window.save_settings(replace(station.settings, theme="dark"))
        mail = runner.plugins["mail"]
        mail.get_mail()
        while not mail.unread or mail.service.progress:
            await asyncio.sleep(0.2)
        window.notice_banner.hide()
        mail.show()
        await asyncio.sleep(0.5)
        await mail.view.open_newest()
        await asyncio.sleep(1)
        window.grab().save(str(target / "mail.png"))
    window.finished.set()
    await running


def main(target: str = "docs", option: str = "") -> None:
    with qasync.QEventLoop(QApplication([])) as loop, tempfile.TemporaryDirectory() as folder:
        loop.run_until_complete(photograph(folder, Path(target), option != "--no-mail"))


if __name__ == "__main__":
    main(*sys.argv[1:])
