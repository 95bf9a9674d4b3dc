"""This module adds the spy, the picture of the frequency and pcap files to the window."""

import asyncio
from collections.abc import Iterable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from packetgui.ax25.address import Callsign, Route
from packetgui.features.watch.service import WatchService
from packetgui.hostmode.monitor import Monitored
from packetgui.i18n import tr, trn
from packetgui.store.files import write_text
from packetgui.ui.monitor.model import CAPACITY
from packetgui.ui.shell.api import Action, ContextItem, Shell
from packetgui.ui.widgets.basic import ask_for_file
from packetgui.ui.widgets.lazy import OnDemand

if TYPE_CHECKING:
    from packetgui.features.watch.ui.frequency_pane import FrequencyPane
    from packetgui.features.watch.ui.spy_pane import SpyPane

_FRAMES_PER_BATCH = 200
_QSOS_IN_MENU = 5


def install(shell: Shell, service: WatchService) -> "WatchPlugin":
    return WatchPlugin(shell, service)


class WatchPlugin:
    """A WatchPlugin adds two panes, their actions, and context items for frames and heard stations."""

    def __init__(self, shell: Shell, service: WatchService) -> None:
        self._shell = shell
        self.spies = service.spies
        self._traffic = service.traffic
        self.spy = OnDemand(self._build_spy)
        self.frequency = OnDemand(self._build_frequency)
        shell.add_frame_items(self._items_of_frame)
        shell.add_station_items(self._items_of_station)
        shell.after_hanging_up.append(self._stop_spies)
        shell.add_actions(
            "pcap",
            Action("open capture", tr("Open capture…"), self._ask_for_pcap),
            Action("save capture", tr("Save as capture…"), self._ask_where_to_save_pcap),
        )
        shell.add_actions(
            "spy",
            Action("follow", tr("Spy on a QSO…"), self._ask_whom_to_follow),
            Action("save spied", tr("Save the spied text…"), self._ask_where_to_save_text),
        )
        shell.add_actions(
            "watch panes",
            shell.add_dock("spy", tr("Spy"), self.spy),
            shell.add_dock("frequency", tr("Frequency"), self.frequency),
        )

    def _build_spy(self) -> "SpyPane":
        from packetgui.features.watch.ui.spy_pane import SpyPane

        pane = SpyPane(self.spies)
        pane.add.clicked.connect(lambda: self._ask_whom_to_follow())
        pane.save.clicked.connect(self._ask_where_to_save_text)
        return pane

    def _build_frequency(self) -> "FrequencyPane":
        from packetgui.features.watch.ui.frequency_pane import FrequencyPane

        return FrequencyPane(self._shell.station, self._traffic)

    def _stop_spies(self) -> None:
        for spy in list(self.spies.following.values()):
            self.spies.stop(spy)

    def _follow(self, one: Callsign, other: Callsign, is_recorded: bool = False) -> None:
        earlier = self._shell.monitor_frames(filtered=False)
        self.spy.get().show_spy(self.spies.follow(one, other, earlier, is_recorded))
        self._shell.show_dock("spy")

    def _ask_whom_to_follow(self, call: Callsign | None = None) -> None:
        from packetgui.features.watch.ui.spy_pane import SpyDialog

        SpyDialog(self._shell.window, self._traffic.qsos(call), call, self._follow).open()

    def _ask_where_to_save_text(self) -> None:
        spy = self.spy.get().spy

        def save(path: Path) -> None:
            self._shell.run(asyncio.to_thread(write_text, path, spy.as_text()))

        ask_for_file(self._shell.window, tr("Save the spied text"), save, new_name="qso.txt")

    def _ask_where_to_save_pcap(self) -> None:
        from packetgui.features.watch import pcap_files

        def save(path: Path) -> None:
            self._shell.run(
                asyncio.to_thread(pcap_files.save, path, self._shell.monitor_frames(filtered=True))
            )

        ask_for_file(self._shell.window, tr("Save as capture"), save, new_name="monitor.pcap")

    def _ask_for_pcap(self) -> None:
        shell = self._shell
        kinds = tr("Captures (*.pcap *.pcapng *.cap);;All files (*)")
        ask_for_file(
            shell.window, tr("Open capture"), lambda path: shell.run(self._open_pcap(path)), kinds=kinds
        )

    async def _open_pcap(self, path: Path) -> None:
        from packetgui.features.watch import pcap_files

        banner = self._shell.notice_banner
        banner.say(tr("Reading {name}…", name=path.name), lasting=True)
        try:
            capture = await asyncio.to_thread(pcap_files.load, path, CAPACITY)
            self._shell.show_dock("monitor")
            await self._replay(capture.frames)
        finally:
            banner.hide()
        text = trn(
            "{n} frame from {name} is in the monitor.",
            "{n} frames from {name} are in the monitor.",
            len(capture.frames),
            name=path.name,
        )
        if capture.left_out:
            text += " " + trn(
                "{n} more is not AX.25, or found no room.",
                "{n} more are not AX.25, or found no room.",
                capture.left_out,
            )
        banner.say(f"{text} {capture.damage}".rstrip(), warning=bool(capture.damage))

    async def _replay(self, frames: Iterable[Monitored]) -> None:
        for number, heard in enumerate(frames, 1):
            self._shell.station.monitored.emit(heard)
            if not number % _FRAMES_PER_BATCH:
                await asyncio.sleep(0.001)  # The window stays responsive.
                if self._shell.is_quitting:
                    return

    def _items_of_frame(self, heard: Monitored) -> list[ContextItem]:
        return [self._spy_item(heard.frame.source, heard.frame.destination, heard.recorded)]

    def _items_of_station(self, route: Route) -> list[ContextItem]:
        return [
            *(self._spy_item(*pair) for pair in self._traffic.qsos(route.peer)[:_QSOS_IN_MENU]),
            (tr("Spy on a QSO…"), partial(self._ask_whom_to_follow, route.peer)),
        ]

    def _spy_item(self, one: Callsign, other: Callsign, is_recorded: bool = False) -> ContextItem:
        text = tr("Spy on {one} and {other}", one=one, other=other)
        return text, partial(self._follow, one, other, is_recorded)
