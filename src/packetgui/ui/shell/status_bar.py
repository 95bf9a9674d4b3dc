"""The status bar: which TNC answers, and its lamps."""

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QStatusBar

from packetgui.i18n import tr
from packetgui.session.events import Phase
from packetgui.station.station import Station
from packetgui.ui.widgets.basic import label, restyle
from packetgui.ui.widgets.scopes import LevelMeter


class StatusBar(QStatusBar):
    def __init__(self, station: Station) -> None:
        super().__init__(sizeGripEnabled=False)
        self._station = station
        self.setContentsMargins(8, 0, 4, 0)
        self.tnc = label(tone="muted", shrink=True)
        self.addWidget(self.tnc, 1)
        self.lamps = {}
        for name, meaning in (
            ("CON", tr("A link is up")),
            ("STA", tr("Text is waiting to be read. It blinks for mail.")),
            ("PTT", tr("Transmitting")),
            ("DCD", tr("Another station is on the air")),
        ):
            self.lamps[name] = lamp = label()
            lamp.setToolTip(meaning)
            lamp.setContentsMargins(4, 2, 4, 2)
            self.addPermanentWidget(lamp)
        self._unread = self._blink_is_on = False
        self._blinker = QTimer(self, interval=600)
        self._blinker.timeout.connect(self._blink)
        self.meter = LevelMeter()
        self.addPermanentWidget(self.meter)

    def _blink(self) -> None:
        self._blink_is_on = not self._blink_is_on
        self.refresh(self._unread, has_mail=True)

    def refresh(self, unread: bool, has_mail: bool) -> None:
        station, self._unread = self._station, unread
        if has_mail != self._blinker.isActive():
            self._blinker.start() if has_mail else self._blinker.stop()
        unread = self._blink_is_on if has_mail else unread
        self.meter.setVisible(bool(station.sound_ports))
        if station.transports.activity:
            self.tnc.setText(station.transports.activity)
        elif station.transports.name:
            self.tnc.setText(station.transports.name)
        else:
            self.tnc.setText(tr("Looking for the TNC…") if station.devices else tr("No device"))
        dcd, ptt = (
            [
                lamp
                for panel in station.transports.ports.values()
                if (lamp := getattr(panel, name)) is not None
            ]
            for name in ("dcd", "ptt")
        )
        linked = any(each.progress.phase in (Phase.CONNECTED, Phase.CLOSING) for each in station.channels)
        for name, states in (("CON", [linked]), ("STA", [unread]), ("PTT", ptt), ("DCD", dcd)):
            lamp, lit = self.lamps[name], any(states)
            lamp.setVisible(bool(states))
            lamp.setText(f"{'●' if lit else '○'} {name}")
            restyle(lamp, "tone", ("warning" if name == "PTT" else "good") if lit else "muted")
