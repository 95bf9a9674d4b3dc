"""Tells the operator when a watched station is on the air."""

import time

from packetgui.hostmode.monitor import Monitored
from packetgui.i18n import tr
from packetgui.mail.export import one_line
from packetgui.station.service import Service
from packetgui.station.station import Notice, Station

_QUIET_TIME = 1800.0


class WatchList(Service):
    def __init__(self, station: Station) -> None:
        self._station = station
        self._told: dict[str, float] = {}
        station.monitored.connect(self._hear)

    def _hear(self, heard: Monitored) -> None:
        contacts, source, now = self._station.contacts, heard.frame.source, time.monotonic()
        contact = contacts.of(source)
        if heard.own or heard.repaired or heard.recorded or not contact.is_watched:
            return
        if contact.call not in self._told or now - self._told[contact.call] >= _QUIET_TIME:
            self._told[contact.call] = now
            text = tr("{station} is on the air.", station=one_line(contacts.label(source)))
            self._station.noticed.emit(Notice(text, is_alert=True))
