"""The spy, the picture of the frequency and capture files, joined to the window."""

import asyncio
from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QPoint, Qt
from PySide6.QtWidgets import QMenu

from packetgui.ax25.address import Callsign
from packetgui.features.watch import pcap_files
from packetgui.features.watch.service import WatchService
from packetgui.features.watch.ui.frequency_pane import FrequencyPane
from packetgui.features.watch.ui.spy_pane import SpyDialog, SpyPane
from packetgui.hostmode.monitor import Monitored
from packetgui.i18n import tr, trn
from packetgui.store.files import write_text
from packetgui.ui.monitor.model import CAPACITY
from packetgui.ui.shell.actions import Action
from packetgui.ui.widgets.basic import Table, ask_for_file
from packetgui.ui.widgets.lazy import OnDemand

if TYPE_CHECKING:
    from packetgui.ui.shell.window import MainWindow

_BATCH, _QSOS_IN_MENU = 200, 5

Choice = tuple[str, Callable[[], object]]


class WatchMenu:
    def __init__(self, window: "MainWindow") -> None:
        self._window, station = window, window.station
        self.spies, self._traffic = (
            window.services.require(WatchService).spies,
            window.services.require(WatchService).traffic,
        )
        self.spy = OnDemand(self._build_spy)
        self.frequency = OnDemand(lambda: FrequencyPane(station, self._traffic))
        self._panes = (
            window.docks.add("spy", tr("Spy"), self.spy),
            window.docks.add("frequency", tr("Frequency"), self.frequency),
        )
        window.heard.show_contacts(station)
        self._offer(window.monitor.table, self._frame_choices)
        self._offer(window.heard.table, self._station_choices)

    def actions(self) -> list[Action | None]:
        return [
            Action("open capture", tr("Open capture…"), self.ask_for_capture),
            Action("save capture", tr("Save as capture…"), self.ask_where_to_capture),
            None,
            Action("follow", tr("Spy on a QSO…"), self.ask_whom_to_follow),
            Action("save spied", tr("Save the spied text…"), self.ask_where_to_save_text),
            None,
            *self._panes,
        ]

    async def close(self) -> None:
        """The station has closed."""
        for spy in list(self.spies.following.values()):
            self.spies.stop(spy)

    def follow(self, one: Callsign, other: Callsign, is_recorded: bool = False) -> None:
        self.spy.get().show_spy(self.spies.follow(one, other, self._window.monitor.model.all, is_recorded))
        self._window.docks.show("spy")

    def ask_whom_to_follow(self, call: Callsign | None = None) -> None:
        SpyDialog(self._window, self._traffic.qsos(call), call, self.follow).open()

    def ask_where_to_save_text(self) -> None:
        spy = self.spy.get().spy

        def save(path: Path) -> None:
            self._window.later(asyncio.to_thread(write_text, path, spy.as_text()))

        ask_for_file(self._window, tr("Save the spied text"), save, new_name="qso.txt")

    def ask_where_to_capture(self) -> None:
        def save(path: Path) -> None:
            self._window.later(
                asyncio.to_thread(pcap_files.save, path, list(self._window.monitor.model.rows))
            )

        ask_for_file(self._window, tr("Save as capture"), save, new_name="monitor.pcap")

    def ask_for_capture(self) -> None:
        kinds = tr("Captures (*.pcap *.pcapng *.cap);;All files (*)")
        ask_for_file(
            self._window, tr("Open capture"), lambda path: self._window.later(self._open(path)), kinds=kinds
        )

    def _build_spy(self) -> SpyPane:
        pane = SpyPane(self.spies)
        pane.add.clicked.connect(lambda: self.ask_whom_to_follow())
        pane.save.clicked.connect(self.ask_where_to_save_text)
        return pane

    async def _open(self, path: Path) -> None:
        window = self._window
        window.news.say(tr("Reading {name}…", name=path.name), lasting=True)
        try:
            capture = await asyncio.to_thread(pcap_files.load, path, CAPACITY)
            window.docks.show("monitor")
            await self._replay(capture.frames)
        finally:
            window.news.hide()
        shown = trn(
            "{n} frame from {name} is in the monitor.",
            "{n} frames from {name} are in the monitor.",
            len(capture.frames),
            name=path.name,
        )
        left_out = trn(
            "{n} more is not AX.25, or found no room.",
            "{n} more are not AX.25, or found no room.",
            capture.left_out,
        )
        text = " ".join(filter(None, (shown, left_out * bool(capture.left_out), capture.damage)))
        window.news.say(text, warning=bool(capture.damage))

    async def _replay(self, frames: Iterable[Monitored]) -> None:
        for number, heard in enumerate(frames, 1):
            self._window.station.monitored.emit(heard)
            if not number % _BATCH:
                await asyncio.sleep(0.001)
                if self._window.finished.is_set():
                    return

    def _offer(self, table: Table, choices: Callable[[int], list[Choice]]) -> None:
        def pop_up(point: QPoint) -> None:
            if (number := table.currentIndex().row()) < 0:
                return
            menu = QMenu(table)
            menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
            for text, run in choices(number):
                menu.addAction(text.replace("&", "&&"), partial(self._window.attempt, run))
            menu.popup(table.viewport().mapToGlobal(point))

        table.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        table.customContextMenuRequested.connect(pop_up)

    def _frame_choices(self, number: int) -> list[Choice]:
        heard = self._window.monitor.model.rows[number]
        spy = self._spy_choice(heard.frame.source, heard.frame.destination, heard.recorded)
        return [(tr("Copy"), self._window.monitor.copy), spy]

    def _station_choices(self, number: int) -> list[Choice]:
        route = self._window.heard.model.rows[number].route
        return [
            (tr("Call {route}", route=route), partial(self._window.call, route)),
            *(self._spy_choice(*pair) for pair in self._traffic.qsos(route.peer)[:_QSOS_IN_MENU]),
            (tr("Spy on a QSO…"), partial(self.ask_whom_to_follow, route.peer)),
            (tr("Edit name…"), partial(self._window.log.edit_contact, str(route.peer))),
        ]

    def _spy_choice(self, one: Callsign, other: Callsign, is_recorded: bool = False) -> Choice:
        text = tr("Spy on {one} and {other}", one=one, other=other)
        return text, partial(self.follow, one, other, is_recorded)
