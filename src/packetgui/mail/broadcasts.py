"""What boxes say unasked: message headers, and beacons that name who has mail."""

import re

from packetgui.ax25.frame import PID_TEXT, Frame, Kind
from packetgui.mail.records import Row

_HEADER = re.compile(
    rb"(?P<number>\d{1,9}) +(?P<kind>[A-Z]) +(?P<size>\d{1,9}) "
    rb"(?P<to>[A-Za-z0-9]{1,6}) *(?:@\S+ +)?(?P<sender>\S{1,6}) +"
    rb"(?P<date>\d{6})(?: (?P<subject>.*))?"
)


def header_rows(frame: Frame) -> list[Row]:
    if frame.kind is not Kind.UI or frame.pid != PID_TEXT or frame.destination.base != "FBB":
        return []
    rows = []
    for found in filter(None, map(_HEADER.fullmatch, frame.info.splitlines())):
        to, sender, date = (found[name].decode("latin-1") for name in ("to", "sender", "date"))
        subject = (found["subject"] or b"").rstrip()
        rows.append(
            Row(
                int(found["number"]), "", found["kind"] == b"B", to, sender, date, int(found["size"]), subject
            )
        )
    return rows


def announces_mail(frame: Frame, call: str) -> bool:
    """`call` is without SSID."""
    if frame.kind is not Kind.UI or frame.source.base == call:
        return False
    if any(row.to == call and not row.is_bulletin for row in header_rows(frame)):
        return True
    is_beacon = frame.destination.base.startswith("MAIL") or re.match(
        rb"(?i)\s*(mail|post|nachrichten) f", frame.info
    )
    return bool(
        is_beacon and re.search(rb"(?i)(?<![A-Z0-9])%s(?![A-Z0-9])" % re.escape(call.encode()), frame.info)
    )
