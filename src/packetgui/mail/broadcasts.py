"""This module reads what BBSes send in UI frames: message headers, and beacons that say who has mail."""

import re

from packetgui.ax25.frame import PID_TEXT, Frame, Kind
from packetgui.mail.records import Row

_HEADER = re.compile(
    rb"(?P<number>\d{1,9}) +(?P<kind>[A-Z]) +(?P<size>\d{1,9}) "
    rb"(?P<to>[A-Za-z0-9]{1,6}) *(?:@\S+ +)?(?P<sender>\S{1,6}) +"
    rb"(?P<date>\d{6})(?: (?P<subject>.*))?"
)
_MAIL_FOR = re.compile(rb"(?i)\s*(mail|post|nachrichten) f")


def header_rows(frame: Frame) -> list[Row]:
    """Return the messages that a header broadcast to FBB lists. Any other frame gives no rows."""
    if frame.kind is not Kind.UI or frame.pid != PID_TEXT or frame.destination.base != "FBB":
        return []
    rows = []
    for found in filter(None, map(_HEADER.fullmatch, frame.info.splitlines())):
        to, sender, date = (found[name].decode("latin-1") for name in ("to", "sender", "date"))
        subject = (found["subject"] or b"").rstrip()
        is_bulletin = found["kind"] == b"B"
        rows.append(Row(int(found["number"]), "", is_bulletin, to, sender, date, int(found["size"]), subject))
    return rows


def announces_mail(frame: Frame, call: str) -> bool:
    """Return whether the frame says that mail is waiting for `call`, a callsign without SSID."""
    if frame.kind is not Kind.UI or frame.source.base == call:
        return False
    if any(row.to == call and not row.is_bulletin for row in header_rows(frame)):
        return True
    is_beacon = frame.destination.base.startswith("MAIL") or _MAIL_FOR.match(frame.info)
    whole_call = rb"(?i)(?<![A-Z0-9])%s(?![A-Z0-9])" % re.escape(call.encode())
    return bool(is_beacon and re.search(whole_call, frame.info))
