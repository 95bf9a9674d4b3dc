"""This module tells the operator when a BBS's beacon says that mail is waiting."""

import time

from packetgui.ax25.frame import Frame
from packetgui.i18n import tr
from packetgui.mail import broadcasts
from packetgui.station.station import Notice, Station

_ALERT_INTERVAL = 3600.0
_MAX_BBSS = 100


class MailAnnouncements:
    """A MailAnnouncements raises an alert for each BBS that announces mail for us, at most once an hour."""

    def __init__(self, station: Station) -> None:
        self._station = station
        self._last_alert: dict[str, float] = {}

    def check(self, frame: Frame) -> None:
        call = self._station.settings.base_call
        if not (call and broadcasts.announces_mail(frame, call)):
            return
        now = time.monotonic()
        recent = {bbs: when for bbs, when in self._last_alert.items() if now - when < _ALERT_INTERVAL}
        if frame.source.base not in recent and len(recent) < _MAX_BBSS:
            self._last_alert = {**recent, frame.source.base: now}
            text = tr("{box} says that it has mail for you.", box=frame.source)
            self._station.noticed.emit(Notice(text, is_alert=True))
