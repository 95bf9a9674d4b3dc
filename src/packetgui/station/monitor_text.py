"""This module puts heard frames into words for the monitor: as a line, in detail, or as JSON."""

from collections.abc import Callable
from datetime import datetime

from msgspec import Struct

from packetgui.ax25.address import Callsign, without_zero_ssid
from packetgui.ax25.frame import PID_TEXT, Frame, Kind, Role
from packetgui.explain.common import one_line
from packetgui.explain.protocols import explain
from packetgui.hostmode.monitor import Monitored, control_mark, control_name, starred_path
from packetgui.i18n import tr, trn
from packetgui.text.stream import frame_text

_HEX_ROW = 16


def addresses(frame: Frame) -> str:
    """Return the frame's source, destination and digipeaters as one text."""
    via = f" via {starred_path(frame)}" if frame.path else ""
    return f"{frame.source} > {frame.destination}{via}"


def control(frame: Frame) -> str:
    """Return the frame's type and numbers, with its PID unless that is text."""
    pid = f" {frame.pid:02X}" if frame.pid not in (None, PID_TEXT) else ""
    dama = " [DAMA]" if frame.dama else ""
    return control_name(frame) + control_mark(frame) + pid + dama


def reception(heard: Monitored) -> str:
    """Return the signal-to-noise ratio and the mark of a repaired frame, as far as they apply."""
    quality = "" if heard.quality is None else tr("{n} dB", n=round(heard.quality))
    repaired = tr("[repaired]") if heard.repaired else ""
    return f"{quality} {repaired}".strip()


def origin(heard: Monitored) -> str:
    """Return where the frame was heard: on a port, or in a file."""
    if not heard.recorded:
        return f"{port_of(heard)}:"
    return tr("file:") if heard.port is None else tr("file {port}:", port=heard.port)


def summary(frame: Frame) -> str:
    """Return what the frame's data means, or else the data itself, on one line."""
    return meaning.line if (meaning := explain(frame)) else one_line(frame.info)


def _meaning(frame: Frame) -> list[str]:
    return [meaning.line, *meaning.more] if (meaning := explain(frame)) else []


def port_of(heard: Monitored) -> int:
    """Return the frame's port. A TNC with only one port names none."""
    return 1 if heard.port is None else heard.port


def time_of(heard: Monitored) -> datetime:
    """Return when the frame was heard."""
    assert heard.when, "the station stamps every frame"
    return heard.when


def as_line(heard: Monitored) -> str:
    """Return the frame as the line that `packetgui monitor` prints."""
    frame = heard.frame
    header = f"{time_of(heard):%Y-%m-%d %H:%M:%S} {origin(heard)} {addresses(frame)}"
    return "  ".join(filter(None, (header, control(frame), reception(heard), summary(frame))))


def as_record(heard: Monitored) -> dict[str, object]:
    """Return the frame as the object that `packetgui monitor --json` prints."""
    frame = heard.frame
    return {
        "time": time_of(heard).astimezone().isoformat(timespec="seconds"),
        "port": port_of(heard),
        "from": str(frame.source),
        "to": str(frame.destination),
        "via": starred_path(frame).split(),
        "type": frame.kind.name,
        "control": control_name(frame) + control_mark(frame),
        "pid": frame.pid,
        "text": frame_text(frame.info),
        "meaning": _meaning(frame),
        "hex": (heard.raw or frame.encode()).hex(),
        "rebuilt": heard.raw is None,
        "quality": heard.quality,
        "repaired": heard.repaired,
    }


def details(heard: Monitored, label: Callable[[Callsign], str] = str) -> str:
    """Return all that is known of the frame, with a hex dump. `label` adds names to callsigns."""
    frame = heard.frame
    fields = {
        tr("Time"): f"{time_of(heard):%Y-%m-%d %H:%M:%S}",
        tr("Port"): str(port_of(heard)),
        tr("Signal"): reception(heard),
        tr("From"): label(frame.source),
        tr("To"): label(frame.destination),
        tr("Via"): starred_path(frame),
        tr("Type"): _frame_type(frame),
        "PID": "" if frame.pid is None else f"{frame.pid:02X}",
        tr("Data"): trn("{n} byte", "{n} bytes", len(frame.info)),
    }
    width = max(map(len, fields))
    parts = [
        "\n".join(f"{name:{width}}  {value}" for name, value in fields.items() if value),
        "\n".join(_meaning(frame)),
        frame_text(frame.info).removesuffix("\n"),
        tr("These bytes are rebuilt from the TNC’s header:") if heard.raw is None else "",
        _hex_dump(heard.raw or frame.encode()),
    ]
    return "\n\n".join(filter(None, parts))


def _frame_type(frame: Frame) -> str:
    roles = {Role.COMMAND: tr("command"), Role.RESPONSE: tr("response"), Role.VERSION_1: tr("version 1")}
    words = [frame.kind.name, roles[frame.role]]
    if frame.poll:
        words.append(tr("final") if frame.role is Role.RESPONSE else tr("poll"))
    if frame.kind is Kind.I:
        words.append(f"N(S) {frame.ns}")
    if frame.kind.is_numbered:
        words.append(f"N(R) {frame.nr}")
    if frame.dama:
        words.append("DAMA")
    return ", ".join(words)


def _hex_dump(data: bytes) -> str:
    rows = []
    for at in range(0, len(data), _HEX_ROW):
        row = data[at : at + _HEX_ROW]
        letters = "".join(chr(byte) if 0x20 <= byte < 0x7F else "." for byte in row)
        rows.append(f"{at:03X}  {row.hex(' ').upper():{3 * _HEX_ROW}} {letters}")
    return "\n".join(rows)


class Filter(Struct, frozen=True):
    """A Filter chooses the frames that the monitor shows."""

    calls: str = ""
    """These are beginnings of callsigns, with blanks or commas between. A leading `-` hides one."""
    text: str = ""
    types: str = "IUS"
    """The letters stand for I frames, UI frames and all others, as in the TNC's M command."""
    port: int | None = None

    def passes(self, heard: Monitored) -> bool:
        frame = heard.frame
        if frame.monitor_letter not in self.types or self.port not in (None, port_of(heard)):
            return False
        if words := without_zero_ssid(self.calls).upper().replace(",", " ").split():
            names = [str(call).upper() for call in (frame.source, frame.destination, *frame.path)]
            wanted = tuple(word for word in words if word[0] != "-")
            hidden = tuple(word[1:] for word in words if word[0] == "-" and word[1:])
            if any(name.startswith(hidden) for name in names):
                return False
            if wanted and not any(name.startswith(wanted) for name in names):
                return False
        if not (text := self.text.casefold()) or text in frame_text(frame.info).casefold():
            return True
        return any(text in line.casefold() for line in _meaning(frame))
