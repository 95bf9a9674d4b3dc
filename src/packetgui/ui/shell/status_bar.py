"""This module holds the status bar, which names the devices that answer and shows their lamps."""

from PySide6.QtWidgets import QLabel, QStatusBar, QWidget

from packetgui.i18n import tr
from packetgui.session.events import Phase
from packetgui.station.station import Station
from packetgui.ui.widgets.basic import WidgetTimer, label, restyle

_BLINK_MS = 600


class StatusBar(QStatusBar):
    """A StatusBar has the lamps of a TNC2 (CON, STA, PTT and DCD), and room for the features' widgets."""

    def __init__(self, station: Station) -> None:
        super().__init__(sizeGripEnabled=False)
        self._station = station
        self.setContentsMargins(8, 0, 4, 0)
        self.devices = label(tone="muted", shrink=True)
        self.addWidget(self.devices, 1)
        self.lamps: dict[str, QLabel] = {}
        for name, meaning in (
            ("CON", tr("A link is up")),
            ("STA", tr("Text is waiting to be read. It blinks for mail.")),
            ("PTT", tr("Transmitting")),
            ("DCD", tr("Another station is on the air")),
        ):
            lamp = label()
            lamp.setToolTip(meaning)
            lamp.setContentsMargins(4, 2, 4, 2)
            self.addPermanentWidget(lamp)
            self.lamps[name] = lamp
        self.has_unread_mail = False
        self._has_unread_text = False
        self._blink_is_on = False
        self._blinker = WidgetTimer(self, _BLINK_MS, self._blink, repeats=True)

    def add(self, widget: QWidget, after_lamps: bool) -> None:
        if after_lamps:
            self.addPermanentWidget(widget)
        else:
            self.insertPermanentWidget(1, widget)

    def refresh(self, has_unread_text: bool) -> None:
        station = self._station
        transports = station.transports
        self._has_unread_text = has_unread_text
        has_mail = station.settings.mailbox and bool(station.waiting_mail or self.has_unread_mail)
        self._blinker.set_running(has_mail)
        text = transports.activity or transports.name
        if len(station.devices) > 1:  # The search for one TNC must not hide the devices that answer.
            text = " + ".join(filter(None, (transports.name, transports.activity)))
        self.devices.setText(text or (tr("Looking for the TNC…") if station.devices else tr("No device")))
        ports = transports.ports.values()
        is_linked = any(each.progress.phase in (Phase.CONNECTED, Phase.CLOSING) for each in station.channels)
        self._show_lamp("CON", [is_linked])
        self._show_lamp("STA", [self._blink_is_on if has_mail else has_unread_text])
        self._show_lamp("PTT", [each.ptt for each in ports if each.ptt is not None], "warning")
        self._show_lamp("DCD", [each.dcd for each in ports if each.dcd is not None])

    def _show_lamp(self, name: str, states: list[bool], lit_tone: str = "good") -> None:
        """Light the lamp if any state is true. Hide it if no device reports one."""
        lamp = self.lamps[name]
        is_lit = any(states)
        lamp.setVisible(bool(states))
        lamp.setText(f"{'●' if is_lit else '○'} {name}")
        restyle(lamp, "tone", lit_tone if is_lit else "muted")

    def _blink(self) -> None:
        self._blink_is_on = not self._blink_is_on
        self.refresh(self._has_unread_text)
