"""This module formats the log as table cells, a printed list, CSV and ADIF. All times are UTC."""

import csv
import io
import re
import time
import unicodedata
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path

from packetgui.features.logbook.store import LogEntry
from packetgui.i18n import tr
from packetgui.mail.export import one_line
from packetgui.store.contacts import Contact
from packetgui.store.files import write_bytes

ContactOf = Callable[[str], Contact]
_CSV_TIME = "%Y-%m-%d %H:%M:%S"
_SPELLED_OUT = str.maketrans(
    dict(zip("äöüÄÖÜßłŁøØ", ["ae", "oe", "ue", "Ae", "Oe", "Ue", "ss", "l", "L", "o", "O"], strict=True))
)
# Where the list separator is a semicolon, a spreadsheet begins a new cell there, even within quotes.
_FORMULA = re.compile(r"""(^|;)(?=[\s"]*[=+\-@])""")
_CSV_HEADER = "start_utc end_utc call name qth locator path port own_call origin ending received sent note"


def headings() -> list[str]:
    return [
        *(tr("Start (UTC)"), tr("Duration"), tr("Station"), tr("Name"), tr("Via"), tr("Port")),
        *(tr("Direction"), tr("Bytes in"), tr("Bytes out"), tr("End"), tr("Note")),
    ]


def cells(entry: LogEntry, contact: Contact, is_open: bool = False) -> list[str]:
    """Return the entry's texts for the columns of `headings`."""
    minutes, seconds = divmod(round(entry.end - entry.start), 60)
    origins = {"outgoing": tr("outgoing"), "incoming": tr("incoming"), "found": tr("resumed")}
    endings = {
        "": tr("connected") if is_open else tr("not recorded"),
        "closed_by_us": tr("by us"),
        "closed_by_peer": tr("by them"),
        "returned": tr("back at the node"),
        "failed": tr("link failure"),
        "line_lost": tr("connection lost"),
    }
    return [
        _utc(entry.start, "%Y-%m-%d %H:%M"),
        f"{minutes // 60}:{minutes % 60:02}:{seconds:02}",
        *map(one_line, (entry.call, contact.name, entry.path)),
        "" if "://" in entry.path else str(entry.port),
        origins[entry.origin],
        str(entry.received),
        str(entry.sent),
        endings.get(entry.ending) or tr("lost in the TNC"),
        one_line(entry.note),
    ]


def as_text(lines: Iterable[list[str]]) -> str:
    """Return the rows as a table of fixed-width text, under their headings."""
    rows = [headings(), *lines]
    widths = [min(24, max(map(len, column))) for column in zip(*rows, strict=True)]
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)


def export(path: Path, entries: Sequence[LogEntry], contact_of: ContactOf, as_csv: bool) -> None:
    """Write the entries to a file, as CSV or else as ADIF."""
    # Without a byte-order mark, Excel takes UTF-8 for its own code page.
    data = _csv(entries, contact_of).encode("utf-8-sig") if as_csv else _adif(entries, contact_of).encode()
    write_bytes(path, data)


def _csv(entries: Iterable[LogEntry], contact_of: ContactOf) -> str:
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(_CSV_HEADER.split())
    for entry in entries:
        contact = contact_of(entry.call)
        names = map(_escape_formulas, (entry.call, contact.name, contact.qth, contact.locator, entry.path))
        times = _utc(entry.start, _CSV_TIME), _utc(entry.end, _CSV_TIME) if entry.ending else ""
        facts = entry.origin, entry.ending, entry.received, entry.sent
        writer.writerow(
            [
                *times,
                *names,
                entry.port,
                _escape_formulas(entry.own_call),
                *facts,
                _escape_formulas(entry.note),
            ]
        )
    return text.getvalue()


def _escape_formulas(text: str) -> str:
    """Return the text in a form that a spreadsheet does not run as a formula."""
    return text if not text or text.isalnum() else _FORMULA.sub(r"\1'", one_line(text))


def _adif(entries: Iterable[LogEntry], contact_of: ContactOf) -> str:
    lines = ["packetgui log", _fields(ADIF_VER="3.1.4", PROGRAMID="packetgui") + "<EOH>"]
    # Port 0 is the station's own PMS or a telnet host, and no QSO on the air.
    for entry in (each for each in entries if each.port):
        contact = contact_of(entry.call)
        record = _fields(
            CALL=contact.call,
            QSO_DATE=_utc(entry.start, "%Y%m%d"),
            TIME_ON=_utc(entry.start, "%H%M%S"),
            QSO_DATE_OFF=_utc(entry.end, "%Y%m%d") if entry.ending else "",
            TIME_OFF=_utc(entry.end, "%H%M%S") if entry.ending else "",
            MODE="PKT",
            STATION_CALLSIGN=entry.own_call.partition("-")[0],
            NAME=contact.name,
            QTH=contact.qth,
            GRIDSQUARE=contact.locator,
            COMMENT=entry.note,
            APP_PACKETGUI_CALL=entry.call,
            APP_PACKETGUI_PATH=entry.path,
            APP_PACKETGUI_PORT=str(entry.port),
            APP_PACKETGUI_ENDING=entry.ending,
            APP_PACKETGUI_RECEIVED=str(entry.received),
            APP_PACKETGUI_SENT=str(entry.sent),
        )
        lines.append(record + "<EOR>")
    return "\r\n".join([*lines, ""])


def _fields(**values: str) -> str:
    plain = ((name, _ascii(value)) for name, value in values.items())
    return "".join(f"<{name}:{len(value)}>{value} " for name, value in plain if value)


def _ascii(text: str) -> str:
    """Return the text in ASCII. An ADI file holds nothing else, so bytes and characters count alike."""
    if text.isascii() and text.isprintable():
        return text
    parts = unicodedata.normalize("NFKD", " ".join(text.split()).translate(_SPELLED_OUT))
    return re.sub("[^ -~]", "?", "".join(each for each in parts if not unicodedata.combining(each)))


def _utc(seconds: float, form: str) -> str:
    return time.strftime(form, time.gmtime(seconds))
