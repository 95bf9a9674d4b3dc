"""Finds the shortest TX delay that works, with a digipeater as the judge."""

import asyncio
from collections.abc import Callable
from dataclasses import replace

from PySide6.QtWidgets import QLineEdit, QListWidget, QWidget

from packetgui.ax25.address import Route
from packetgui.errors import PacketError
from packetgui.features.soundmodem.calibration import find_tx_delay
from packetgui.i18n import tr
from packetgui.station.settings import Settings
from packetgui.station.station import Station
from packetgui.ui.widgets.basic import label, named, spawn
from packetgui.ui.widgets.dialog import Dialog


class TxDelayDialog(Dialog):
    def __init__(self, parent: QWidget, station: Station, save: Callable[[Settings], object]) -> None:
        digis = (each.route for each in reversed(station.heard.stations.values()) if each.is_digipeater)
        self.digi = named(QLineEdit(str(next(digis, "")), placeholderText=tr("Digipeater")), tr("Digipeater"))
        self.steps = named(QListWidget(), tr("Results"))
        text = tr(
            "Name a digipeater that hears you well. About 25 short frames go through it, "
            "with ever shorter delays, "
            "to see which it still repeats. This takes a few minutes."
        )
        super().__init__(
            parent,
            tr("Find the TX delay"),
            tr("Start"),
            lambda: save(replace(station.settings, tx_delay=self._found)),
            label(text, wrap=True),
            self.digi,
            self.steps,
        )
        self._station, self._found = station, 0
        self._search: asyncio.Task[None] | None = None
        self.finished.connect(lambda: self._search.cancel() if self._search else None)

    def accept(self) -> None:
        if self._found:
            super().accept()
        elif self.ok.isEnabled():
            self.ok.setEnabled(False)
            self._search = spawn(self._run())

    async def _run(self) -> None:
        self.error.hide()
        self.steps.clear()
        self.steps.addItem(tr("Testing…"))
        try:
            self._found = await find_tx_delay(self._station, Route.parse(self.digi.text()), self._report)
            self.steps.addItem(tr("With a margin for safety: {n} ms", n=self._found))
            self.ok.setText(tr("Use {n} ms", n=self._found))
        except PacketError as error:
            self.show_error(str(error))
        self.ok.setEnabled(True)

    def _report(self, delay: int, works: bool) -> None:
        self.steps.addItem(tr("{n} ms works", n=delay) if works else tr("{n} ms is too short", n=delay))
