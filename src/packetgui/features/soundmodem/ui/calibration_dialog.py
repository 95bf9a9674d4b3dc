"""Sets up a radio on the sound modem: what is heard, what is sent, and the counters."""

import asyncio
from collections.abc import Callable, Coroutine
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QGridLayout, QPushButton, QSlider, QSpinBox, QVBoxLayout, QWidget

from packetgui.errors import PacketError
from packetgui.features.soundmodem import calibration
from packetgui.features.soundmodem.ui.scopes import EyeDiagram, LevelMeter
from packetgui.features.soundmodem.ui.waterfall_pane import RadioPane
from packetgui.i18n import tr, trn
from packetgui.modem.modes import Counters, Probe
from packetgui.ports.radio import Audio
from packetgui.ports.sound_options import DEFAULT_LEVEL
from packetgui.ports.url import DeviceUrl
from packetgui.station.station import Station
from packetgui.ui.widgets.basic import label, named, restyle, row, spawn

_FLUSH = (0, 0, 0, 0)


class TuningDialog(QDialog):
    def __init__(
        self, parent: QWidget, station: Station, pane: RadioPane, find_tx_delay: Callable[[], object]
    ) -> None:
        super().__init__(parent)
        self.setWindowTitle(tr("Set up the radio"))
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._station, self._pane, self._port = station, pane, pane.port
        self._has_probed = False
        self.error = label(tone="warning", wrap=True)
        layout = QGridLayout(self)
        layout.setContentsMargins(18, 16, 18, 14)
        layout.setHorizontalSpacing(28)
        layout.addLayout(self._receive_side(), 0, 0)
        layout.addLayout(self._transmit_side(find_tx_delay), 0, 1)
        layout.addWidget(self.error, 1, 0, 1, 2)
        layout.addLayout(row(None, self._button(tr("Close"), self.accept), margins=_FLUSH), 2, 0, 1, 2)
        for column in (0, 1):
            layout.setColumnStretch(column, 1)
            layout.setColumnMinimumWidth(column, self.fontMetrics().averageCharWidth() * 58)
        pane.audio.connect(self._show_audio)
        self._watching = spawn(self._watch_counters())
        self.finished.connect(self._finish)

    def _receive_side(self) -> QVBoxLayout:
        self.meter, self.eye = LevelMeter(), EyeDiagram()
        self.advice, self.frames, self.bit_errors = label(wrap=True), label(), label()
        reset = self._button(
            tr("Reset"),
            lambda: self._run_guarded(calibration.read_counters(self._station, self._port, reset=True)),
        )
        side = QVBoxLayout()
        side.setSpacing(8)
        for part in (label(tr("Receive"), "strong"), self.meter, self.advice):
            side.addWidget(part)
        side.addWidget(self.eye, 1)
        side.addWidget(label(tr("A wide open eye means a clean signal."), "muted"))
        side.addWidget(self.frames)
        side.addLayout(row(self.bit_errors, None, reset, margins=_FLUSH))
        return side

    def _transmit_side(self, find_tx_delay: Callable[[], object]) -> QVBoxLayout:
        level = DeviceUrl.parse(self._station.settings.devices[self._port - 1]).number("level", DEFAULT_LEVEL)
        self.level = named(QSlider(Qt.Orientation.Horizontal), tr("Transmit level"))
        self.level.setRange(1, 100)
        self.level.setValue(level)
        self.level.setTracking(False)
        percent = label(tr("{n} %", n=level))
        for moved in (self.level.sliderMoved, self.level.valueChanged):
            moved.connect(lambda value: percent.setText(tr("{n} %", n=value)))
        self.level.valueChanged.connect(
            lambda value: self._run_guarded(calibration.set_level(self._station, self._port, value))
        )
        self.seconds = named(QSpinBox(minimum=1, maximum=30, value=5, suffix=" s"), tr("Length of a test"))
        names = {
            Probe.LOW: tr("Low tone"),
            Probe.HIGH: tr("High tone"),
            Probe.FLAGS: tr("Flags"),
            Probe.PATTERN: tr("Pattern"),
        }
        probes = [self._button(name, partial(self._probe, probe)) for probe, name in names.items()]
        stop = self._button(
            tr("Stop"), lambda: self._run_guarded(calibration.stop_probe(self._station, self._port))
        )
        side = QVBoxLayout()
        side.setSpacing(8)
        side.addWidget(label(tr("Transmit"), "strong"))
        side.addLayout(row(label(tr("Level")), self.level, percent, margins=_FLUSH))
        advice = tr(
            "Listen to the high tone on a second radio. Raise the level until it gets no "
            "louder, then halve it."
        )
        side.addWidget(label(advice, "muted", wrap=True))
        side.addSpacing(8)
        side.addLayout(row(*probes, margins=_FLUSH))
        side.addLayout(row(label(tr("Length of a test")), self.seconds, None, stop, margins=_FLUSH))
        note = tr(
            "These key the radio, and carry no callsign. A packetgui station that hears the "
            "pattern counts its bit errors."
        )
        side.addWidget(label(note, "muted", wrap=True))
        side.addStretch()
        side.addLayout(row(self._button(tr("Find the TX delay…"), find_tx_delay), None, margins=_FLUSH))
        return side

    def _button(self, text: str, action: Callable[[], object]) -> QPushButton:
        button = QPushButton(text, autoDefault=False)
        button.clicked.connect(lambda: action())
        return button

    def _probe(self, probe: Probe) -> None:
        self._has_probed = True
        self._run_guarded(calibration.start_probe(self._station, self._port, probe, self.seconds.value()))

    def _run_guarded(self, work: Coroutine[None, None, object]) -> None:
        async def run() -> None:
            try:
                await work
            except PacketError as error:
                self._station.warn(str(error)) if self._watching.cancelling() else self.error.setText(
                    str(error)
                )

        self.error.clear()
        spawn(run())

    def _show_audio(self, audio: Audio) -> None:
        self.meter.add(audio)
        self.eye.add(audio)
        self.advice.setText(self._pane.advice.text())
        restyle(self.advice, "tone", self._pane.advice.property("tone"))

    async def _watch_counters(self) -> None:
        while True:
            try:
                self._show_counters(await calibration.read_counters(self._station, self._port))
            except PacketError as error:
                self.error.setText(str(error))
            await asyncio.sleep(0.5)

    def _show_counters(self, counters: Counters) -> None:
        self.frames.setText(
            tr(
                "Frames: {good} good, {repaired} repaired, {bad} bad, {aborted} aborted",
                good=counters.good,
                repaired=counters.repaired,
                bad=counters.bad,
                aborted=counters.aborted,
            )
        )
        errors, bits = counters.pattern_errors, counters.pattern_bits
        text = trn(
            "Pattern: {n} error in {bits} bits", "Pattern: {n} errors in {bits} bits", errors, bits=bits
        )
        self.bit_errors.setText(text if bits else tr("Pattern: none heard"))

    def _finish(self) -> None:
        self._pane.audio.disconnect(self._show_audio)
        self._watching.cancel()
        if self._has_probed and self._station.has_ready_device:
            self._run_guarded(calibration.stop_probe(self._station, self._port))
