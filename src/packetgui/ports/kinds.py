"""This module holds the one table of device kinds.

URLs, the choice of driver and transport, the device test, the doctor and the settings all follow from it.
"""

from collections.abc import Callable
from enum import Enum, auto

from msgspec import Struct

from packetgui.i18n import tr
from packetgui.ports import sound_options


class LineKind(Enum):
    """A LineKind says what carries the bytes between the computer and a device."""

    SERIAL = auto()
    TCP = auto()
    UDP = auto()
    PTY = auto()
    NONE = auto()


class DeviceKind(Struct, frozen=True):
    """A DeviceKind describes the devices that one URL scheme names."""

    line: LineKind
    example: str
    options: tuple[str, ...] = ()
    driver: str = ""
    """This module makes the device a radio port of the bundled TNC. `ports/driver.py` describes it."""
    label: str = ""
    """A device's short name is this label and its address. Without a label, the title takes its place."""
    title: Callable[[], str] = str
    hint: Callable[[], str] = str
    usual_address: str = ""
    allows_second_connection: bool = False
    """The device can be tested on a second connection while the station uses it."""
    transport: str = "hostmode"
    """This package in `transports` carries the device's links."""

    @property
    def is_host(self) -> bool:
        """Tell whether it is a node or a mailbox on the network, with one connection for each link."""
        return self.transport == "telnet"


PORT_OPTIONS = ("air", "port", "ackmode", "maxtx")
"""The radio ports of one device may differ in these options."""
_KISS_OPTIONS = (*PORT_OPTIONS, "checksum", "tnc", "start", "stop")

# fmt: off
KINDS = {
    "practice": DeviceKind(
        LineKind.NONE, "practice:", ("air",),
        title=lambda: tr("Practice frequency (simulated)"),
        hint=lambda: tr("No radio is needed, and nothing goes on the air.")),
    "sound": DeviceKind(
        LineKind.NONE, "sound://?in=USB&out=USB&baud=1200&ptt=rts:/dev/ttyUSB0", sound_options.NAMES,
        "packetgui.ports.sound.driver", allows_second_connection=True,
        title=lambda: tr("Sound card"),
        hint=lambda: tr("A radio on a sound card, with the modem of this program.")),
    "kiss": DeviceKind(
        LineKind.SERIAL, "kiss:///dev/ttyUSB0?baud=9600", ("baud", "rtscts", *_KISS_OPTIONS),
        "packetgui.ports.kiss", "KISS",
        title=lambda: tr("KISS TNC on a serial port"),
        hint=lambda: tr("NinoTNC, Mobilinkd, or a radio with a TNC built in.")),
    "kiss+tcp": DeviceKind(
        LineKind.TCP, "kiss+tcp://127.0.0.1:8001", _KISS_OPTIONS,
        "packetgui.ports.kiss", "KISS", usual_address="127.0.0.1:8001",
        title=lambda: tr("KISS over the network"),
        hint=lambda: tr("A modem program such as Dire Wolf.")),
    "agwpe": DeviceKind(
        LineKind.TCP, "agwpe://127.0.0.1:8000", ("air", "port", "maxtx"),
        "packetgui.ports.agwpe", "AGWPE",
        usual_address="127.0.0.1:8000", allows_second_connection=True,
        title=lambda: tr("AGWPE server"),
        hint=lambda: tr("A modem program such as the UZ7HO SoundModem or Dire Wolf.")),
    "axudp": DeviceKind(
        LineKind.UDP, "axudp://host:10093", ("local", "keepalive"),
        "packetgui.ports.axudp", "AXUDP",
        title=lambda: tr("AXUDP link"),
        hint=lambda: tr("A node that is reached over a network, and not by radio.")),
    "6pack": DeviceKind(
        LineKind.SERIAL, "6pack:///dev/ttyS0?baud=38400", ("baud", "rtscts", "air", "maxtx"),
        "packetgui.ports.sixpack", "6PACK",
        title=lambda: tr("6PACK TNC on a serial port"),
        hint=lambda: tr("A TNC2 or TNC3 that runs the 6PACK program.")),
    "hostmode": DeviceKind(
        LineKind.SERIAL, "hostmode:///dev/ttyUSB0?baud=19200", ("baud", "rtscts", "jhost", "port"),
        label="Hostmode",
        title=lambda: tr("Hostmode TNC on a serial port"),
        hint=lambda: tr("TNC2 with TheFirmware, TNC3, or SCS Tracker.")),
    "hostmode+tcp": DeviceKind(
        LineKind.TCP, "hostmode+tcp://127.0.0.1:8100", ("jhost", "port"), label="Hostmode",
        usual_address="127.0.0.1:8100",
        title=lambda: tr("Hostmode TNC over the network"),
        hint=lambda: tr("For example “packetgui tnc” on another computer.")),
    "telnet": DeviceKind(
        LineKind.TCP, "telnet://host:8010?kind=telnet", ("kind",), label="Telnet",
        allows_second_connection=True, transport="telnet",
        title=lambda: tr("Node or mailbox by telnet"),
        hint=lambda: tr("Over the internet or HAMNET, without a radio. Telnet is not encrypted.")),
    "hostmode+pty": DeviceKind(LineKind.PTY, "hostmode+pty:///tmp/tnc"),
    "kiss+pty": DeviceKind(LineKind.PTY, "kiss+pty:///tmp/kiss"),
}
# fmt: on

DEVICES = tuple(scheme for scheme, kind in KINDS.items() if kind.line is not LineKind.PTY)
"""These schemes can name a device. A pseudo terminal is only listened on."""
