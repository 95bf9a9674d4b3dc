"""This module holds the dialog that finds the shortest TX delay at which a digipeater still hears us."""

import asyncio

from msgspec.structs import replace
from PySide6.QtWidgets import QLineEdit, QListWidget, QWidget

from packetgui.ax25.address import Route
from packetgui.errors import PacketError
from packetgui.features.soundmodem.calibration import find_tx_delay
from packetgui.i18n import tr
from packetgui.station.station import Station
from packetgui.ui.widgets.basic import SaveSettings, label, named, spawn
from packetgui.ui.widgets.dialog import Dialog


class TxDelayDialog(Dialog):
    """A TxDelayDialog has one button, which first starts the search and then saves its result."""

    def __init__(self, parent: QWidget, station: Station, save: SaveSettings) -> None:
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
            lambda: save(replace(station.settings, tx_delay=self._found_delay)),
            label(text, wrap=True),
            self.digi,
            self.steps,
        )
        self._station = station
        self._found_delay = 0
        self._search: asyncio.Task[None] | None = None
        self.finished.connect(lambda: self._search.cancel() if self._search else None)

    def accept(self) -> None:
        if self._found_delay:
            super().accept()
        elif self.ok.isEnabled():
            self.ok.setEnabled(False)
            self._search = spawn(self._run())

    async def _run(self) -> None:
        self.error.hide()
        self.steps.clear()
        self.steps.addItem(tr("Testing…"))
        try:
            self._found_delay = await find_tx_delay(
                self._station, Route.parse(self.digi.text()), self._report
            )
            self.steps.addItem(tr("With a margin for safety: {n} ms", n=self._found_delay))
            self.ok.setText(tr("Use {n} ms", n=self._found_delay))
        except PacketError as error:
            self.show_error(str(error))
        self.ok.setEnabled(True)

    def _report(self, delay: int, works: bool) -> None:
        self.steps.addItem(tr("{n} ms works", n=delay) if works else tr("{n} ms is too short", n=delay))
