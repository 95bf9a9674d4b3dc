"""This module tells the operator when a watched station is on the air."""

import time

from packetgui.hostmode.monitor import Monitored
from packetgui.i18n import tr
from packetgui.mail.export import one_line
from packetgui.station.service import Service
from packetgui.station.station import Notice, Station

_ALERT_INTERVAL = 1800.0


class WatchList(Service):
    """A WatchList raises an alert for each watched contact that is heard, at most every half hour."""

    def __init__(self, station: Station) -> None:
        self._station = station
        self._last_alert: dict[str, float] = {}
        station.monitored.connect(self._on_monitored)

    def _on_monitored(self, heard: Monitored) -> None:
        contacts = self._station.contacts
        source = heard.frame.source
        now = time.monotonic()
        contact = contacts.of(source)
        if heard.own or heard.repaired or heard.recorded or not contact.is_watched:
            return
        if contact.call not in self._last_alert or now - self._last_alert[contact.call] >= _ALERT_INTERVAL:
            self._last_alert[contact.call] = now
            text = tr("{station} is on the air.", station=one_line(contacts.label(source)))
            self._station.noticed.emit(Notice(text, is_alert=True))
