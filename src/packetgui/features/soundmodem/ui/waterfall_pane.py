"""This module holds the pane with the waterfall and the advice on the receive level."""

from PySide6.QtWidgets import QComboBox, QSizePolicy, QWidget

from packetgui.features.soundmodem.calibration import LevelAdvice, LevelAdvisor
from packetgui.features.soundmodem.ui.scopes import Waterfall
from packetgui.i18n import tr
from packetgui.modem.modes import TONES
from packetgui.ports.radio import Audio
from packetgui.ports.sound_options import SoundOptions
from packetgui.station.signal import Signal
from packetgui.station.station import Station
from packetgui.ui.widgets.basic import label, named, restyle, row, stack

_ADVICE_STYLES = {LevelAdvice.GOOD: "good", LevelAdvice.POOR: "warning", LevelAdvice.UNKNOWN: "muted"}


class WaterfallPane(QWidget):
    """A WaterfallPane shows the audio of one sound port, which the operator chooses if there are several."""

    def __init__(self, station: Station) -> None:
        super().__init__()
        self._station = station
        self.audio: Signal[Audio] = Signal()
        """The chosen port has just heard this audio."""
        self.advisor = LevelAdvisor()
        self.waterfall = Waterfall()
        self.advice = label(tone="muted", wrap=True)
        self.advice.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self._ports = named(QComboBox(), tr("Port"))
        footer = row(self.advice, self._ports)
        footer.setStretchFactor(self.advice, 1)
        stack(self, self.waterfall, footer).setStretchFactor(self.waterfall, 1)
        self._ports.currentIndexChanged.connect(self._choose_port)
        station.audio.connect(self._on_audio)

    @property
    def port(self) -> int:
        """Return the number of the chosen port, or 0 if there is no sound port."""
        return self._ports.currentData() or 0

    def show_devices(self) -> None:
        """Offer the sound ports that the station has now, and choose the first."""
        self._ports.clear()
        for port in self._station.sound_ports:
            self._ports.addItem(tr("Port {number}", number=port), port)
        self._ports.setVisible(self._ports.count() > 1)
        self._choose_port()

    def _choose_port(self) -> None:
        self.advisor = LevelAdvisor()
        self.advice.setText(
            "" if self.port else tr("With a sound card as the device, its audio appears here.")
        )
        if self.port in self._station.sound_ports:
            baud = max(SoundOptions.parse(self._station.devices[self.port - 1].options).bauds)
            self.waterfall.set_band(3400 if baud in TONES else baud, TONES.get(baud, (baud // 2,)))

    def _on_audio(self, port: int, audio: Audio) -> None:
        if port == self.port:
            self.advisor.add(audio)
            verdict, text = self.advisor.advice()
            self.advice.setText(text)
            restyle(self.advice, "tone", _ADVICE_STYLES[verdict])
            if self.isVisible():
                self.waterfall.add(audio)
            self.audio.emit(audio)
