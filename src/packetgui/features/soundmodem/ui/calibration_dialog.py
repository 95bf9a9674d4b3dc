"""This module holds the dialog "Set up the radio", which calibrates the sound modem's audio levels."""

import asyncio
from collections.abc import Callable, Coroutine
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QGridLayout, QSlider, QSpinBox, QVBoxLayout, QWidget

from packetgui.errors import PacketError
from packetgui.features.soundmodem import calibration
from packetgui.features.soundmodem.ui.scopes import EyeDiagram, LevelMeter
from packetgui.features.soundmodem.ui.waterfall_pane import WaterfallPane
from packetgui.i18n import tr, trn
from packetgui.modem.modes import Counters, Probe
from packetgui.ports.radio import Audio
from packetgui.ports.sound_options import DEFAULT_LEVEL
from packetgui.ports.url import DeviceUrl
from packetgui.station.station import Station
from packetgui.ui.widgets.basic import label, named, push_button, restyle, row, spawn, stack
from packetgui.ui.widgets.dialog import TitledDialog

_NO_MARGINS = (0, 0, 0, 0)


class CalibrationDialog(TitledDialog):
    """A CalibrationDialog shows the received signal and the counters, and sends test signals."""

    def __init__(
        self, parent: QWidget, station: Station, pane: WaterfallPane, find_tx_delay: Callable[[], object]
    ) -> None:
        super().__init__(parent, tr("Set up the radio"))
        self._station = station
        self._pane = pane
        self._port = pane.port
        self._has_probed = False
        self.error = label(tone="warning", wrap=True)
        layout = QGridLayout(self)
        layout.setContentsMargins(18, 16, 18, 14)
        layout.setHorizontalSpacing(28)
        layout.addWidget(self._receive_side(), 0, 0)
        layout.addLayout(self._transmit_side(find_tx_delay), 0, 1)
        layout.addWidget(self.error, 1, 0, 1, 2)
        layout.addLayout(row(None, push_button(tr("Close"), self.accept), margins=_NO_MARGINS), 2, 0, 1, 2)
        for column in (0, 1):
            layout.setColumnStretch(column, 1)
            layout.setColumnMinimumWidth(column, self.fontMetrics().averageCharWidth() * 58)
        pane.audio.connect(self._show_audio)
        self._counter_task = spawn(self._poll_counters())
        self.finished.connect(self._finish)

    def _receive_side(self) -> QWidget:
        self.meter = LevelMeter()
        self.eye = EyeDiagram()
        self.advice = label(wrap=True)
        self.frames = label()
        self.bit_errors = label()
        reset = push_button(
            tr("Reset"),
            lambda: self._run_guarded(calibration.read_counters(self._station, self._port, reset=True)),
        )
        side = QWidget()
        layout = stack(
            side,
            label(tr("Receive"), "strong"),
            self.meter,
            self.advice,
            self.eye,
            label(tr("A wide open eye means a clean signal."), "muted"),
            self.frames,
            row(self.bit_errors, None, reset, margins=_NO_MARGINS),
        )
        layout.setSpacing(8)
        layout.setStretchFactor(self.eye, 1)
        return side

    def _transmit_side(self, find_tx_delay: Callable[[], object]) -> QVBoxLayout:
        level = DeviceUrl.parse(self._station.settings.devices[self._port - 1]).number("level", DEFAULT_LEVEL)
        self.level = named(QSlider(Qt.Orientation.Horizontal), tr("Transmit level"))
        self.level.setRange(1, 100)
        self.level.setValue(level)
        self.level.setTracking(False)
        percent = label(tr("{n} %", n=level))
        for signal in (self.level.sliderMoved, self.level.valueChanged):
            signal.connect(lambda value: percent.setText(tr("{n} %", n=value)))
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
        probes = [push_button(name, partial(self._start_probe, probe)) for probe, name in names.items()]
        stop = push_button(
            tr("Stop"), lambda: self._run_guarded(calibration.stop_probe(self._station, self._port))
        )
        side = QVBoxLayout()
        side.setSpacing(8)
        side.addWidget(label(tr("Transmit"), "strong"))
        side.addLayout(row(label(tr("Level")), self.level, percent, margins=_NO_MARGINS))
        advice = tr(
            "Listen to the high tone on a second radio. Raise the level until it gets no "
            "louder, then halve it."
        )
        side.addWidget(label(advice, "muted", wrap=True))
        side.addSpacing(8)
        side.addLayout(row(*probes, margins=_NO_MARGINS))
        side.addLayout(row(label(tr("Length of a test")), self.seconds, None, stop, margins=_NO_MARGINS))
        note = tr(
            "These key the radio, and carry no callsign. A packetgui station that hears the "
            "pattern counts its bit errors."
        )
        side.addWidget(label(note, "muted", wrap=True))
        side.addStretch()
        side.addLayout(row(push_button(tr("Find the TX delay…"), find_tx_delay), None, margins=_NO_MARGINS))
        return side

    def _start_probe(self, probe: Probe) -> None:
        self._has_probed = True
        self._run_guarded(calibration.start_probe(self._station, self._port, probe, self.seconds.value()))

    def _run_guarded(self, work: Coroutine[None, None, object]) -> None:
        async def run() -> None:
            try:
                await work
            except PacketError as error:
                if self._counter_task.cancelling():  # The dialog has been closed.
                    self._station.warn(str(error))
                else:
                    self.error.setText(str(error))

        self.error.clear()
        spawn(run())

    def _show_audio(self, audio: Audio) -> None:
        self.meter.add(audio)
        self.eye.add(audio)
        self.advice.setText(self._pane.advice.text())
        restyle(self.advice, "tone", self._pane.advice.property("tone"))

    async def _poll_counters(self) -> None:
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
        bits = counters.pattern_bits
        text = trn(
            "Pattern: {n} error in {bits} bits",
            "Pattern: {n} errors in {bits} bits",
            counters.pattern_errors,
            bits=bits,
        )
        self.bit_errors.setText(text if bits else tr("Pattern: none heard"))

    def _finish(self) -> None:
        self._pane.audio.disconnect(self._show_audio)
        self._counter_task.cancel()
        if self._has_probed and self._station.has_ready_device:
            self._run_guarded(calibration.stop_probe(self._station, self._port))
