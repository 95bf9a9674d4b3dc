"""This module parses and formats the device URLs that `--device` and `--listen` take."""

import re
from collections.abc import Iterable, Mapping
from typing import Self
from urllib.parse import parse_qsl, quote, unquote, urlencode

from msgspec import Struct, field
from msgspec.structs import replace

from packetgui.ax25.host_route import check_no_password
from packetgui.errors import InputError
from packetgui.i18n import tr
from packetgui.ports import kiss_switch, sound_options
from packetgui.ports.airtime import LONGEST_TRANSMISSION
from packetgui.ports.kinds import DEVICES, KINDS, DeviceKind
from packetgui.ports.kinds import PORT_OPTIONS as PORT_OPTIONS
from packetgui.ports.kinds import LineKind as LineKind
from packetgui.wire.kiss import Checksum
from packetgui.wire.telnet import HostKind

LONGEST_KEEPALIVE = 3600
_RANGES = {
    "baud": (50, 4_000_000),
    "air": (50, 4_000_000),
    "level": (1, 100),
    "port": (0, 15),
    "ackmode": (0, 1),
    "local": (1, 65535),
    "maxtx": (1, int(LONGEST_TRANSMISSION)),
    "rtscts": (0, 1),
    "keepalive": (0, LONGEST_KEEPALIVE),
}
_CHOICES: dict[str, tuple[int | str, ...]] = {
    "jhost": (1, 2, 4),
    "checksum": tuple(each.value for each in Checksum),
    "tnc": tuple(kiss_switch.PRESETS),
    "kind": tuple(each.value for each in HostKind),
}
LISTENERS = ("hostmode+tcp", "hostmode+pty", "kiss+tcp", "kiss+pty", "agwpe")
HOSTS = tuple(scheme for scheme, kind in KINDS.items() if kind.is_host)
"""A route may name one of these, which need not be among the devices."""
LOOPBACK = "127.0.0.1"
MAX_RADIO_PORTS = 9
_HOST_AND_PORT = re.compile(r"(?:\[[0-9A-Za-z:.%]+\]|(?:[\w-]{1,63}\.)*[\w-]{1,63}\.?):([0-9]{1,5})")
_MAX_USER_LENGTH = 64


class DeviceUrl(Struct, frozen=True):
    """A DeviceUrl names a device, or an address to listen on, with its options."""

    scheme: str
    address: str = ""
    """This is a path, the name of a serial port, or `host:port`."""
    options: Mapping[str, int | str] = field(default_factory=dict)
    user: str = ""
    """A host is logged in to under this name. If it is empty, the callsign is used."""

    @classmethod
    def parse(cls, text: str, schemes: tuple[str, ...] = DEVICES) -> Self:
        """Parse a URL with one of these schemes. Raise InputError if it is not valid."""
        check_no_password(text)
        place, _, query = text.strip().partition("?")
        name, _, address = place.partition(":")
        if name.lower() not in schemes:
            examples = ", ".join(KINDS[scheme].example for scheme in schemes)
            raise InputError(tr("“{text}” is not known here. Examples: {list}", text=text, list=examples))
        kind = KINDS[name.lower()]
        address = address.removeprefix("//")
        user = ""
        if kind.is_host:
            user, _, address = address.rpartition("@")
        address = unquote(address)
        if kind.line in (LineKind.TCP, LineKind.UDP, LineKind.NONE):
            address = address.removesuffix("/")
        if schemes is LISTENERS and kind.line is LineKind.TCP and re.fullmatch(":?[0-9]+", address):
            address = f"{LOOPBACK}:{address.lstrip(':')}"
        if not _is_usable_address(kind.line, address):
            raise InputError(
                tr("“{text}” has no usable address. Example: {url}", text=text, url=kind.example)
            )
        options = {key.lower(): value for key, value in parse_qsl(query, keep_blank_values=True)}
        if schemes is LISTENERS and options:
            raise InputError(tr("“{text}”: an address to listen on has no options.", text=text))
        values = {key: _parse_option(kind, key, value) for key, value in options.items()}
        url = cls(name.lower(), address, values, _parse_user(user))
        if url.protocol == "sound":
            sound_options.SoundOptions.parse(url.options)
        return url

    def number(self, option: str, default: int = 0) -> int:
        """Return the value of an option that is a number."""
        return int(self.options.get(option, default))

    @property
    def kind(self) -> DeviceKind:
        return KINDS[self.scheme]

    @property
    def line(self) -> LineKind:
        return self.kind.line

    @property
    def protocol(self) -> str:
        """Return the scheme without its line, such as `kiss` for `kiss+tcp`."""
        return self.scheme.partition("+")[0]

    @property
    def has_usable_address(self) -> bool:
        return _is_usable_address(self.line, self.address)

    @property
    def name(self) -> str:
        """Return the device in a few words, to tell the ports apart."""
        place = self.address or self.options.get("in", "")
        name = f"{self.kind.label or self.kind.title()} {place}".strip()
        port = self.number("port")
        return tr("{name}, its port {number}", name=name, number=port) if port else name

    @property
    def stands_alone(self) -> bool:
        """Tell whether it must be the only device. The practice frequency has its own log and mail."""
        return self.protocol == "practice"

    @property
    def checksum(self) -> Checksum:
        return Checksum(self.options.get("checksum", Checksum.NONE))

    @property
    def host_kind(self) -> HostKind:
        return HostKind(str(self.options.get("kind", HostKind.TELNET)))

    @property
    def allowed_options(self) -> tuple[str, ...]:
        return self.kind.options

    @property
    def host_and_port(self) -> tuple[str, int]:
        host, _, port = self.address.rpartition(":")
        return host.strip("[]"), int(port)

    def __str__(self) -> str:
        user = quote(self.user, safe="") + "@" if self.user else ""
        place = "" if self.scheme == "practice" else "//" + user + quote(self.address, safe="/:[]\\")
        query = urlencode(self.options, safe=":/,\\", quote_via=quote)
        return f"{self.scheme}:{place}" + (f"?{query}" if query else "")


def same_hardware(one: Iterable[str], other: Iterable[str]) -> bool:
    """Tell whether two lists of URLs differ at most in what can be changed while the devices are open."""

    def without_level(text: str) -> DeviceUrl:
        url = DeviceUrl.parse(text)
        return replace(url, options={key: value for key, value in url.options.items() if key != "level"})

    return list(map(without_level, one)) == list(map(without_level, other))


def parse_devices(texts: Iterable[str]) -> tuple[DeviceUrl, ...]:
    """Parse the URLs of a station's devices. Raise InputError if they cannot be used together."""
    devices = tuple(DeviceUrl.parse(text) for text in texts)
    if not 1 <= len(devices) <= MAX_RADIO_PORTS:
        raise InputError(tr("Name between one and nine devices."))
    if len(devices) > 1 and any(device.stands_alone for device in devices):
        raise InputError(tr("The practice frequency cannot be used with a second device."))
    for device in devices:
        if device.address:
            _check_port(device, whole_line(device, devices))
    return devices


def whole_line(device: DeviceUrl, devices: Iterable[DeviceUrl]) -> DeviceUrl:
    """Return the device with the options of its line, which any of the radio ports on that line may give.

    Raise InputError if those ports contradict each other. Hosts share no line, even at one address.
    """
    if device.kind.is_host:
        return device
    radios = (each for each in devices if not each.kind.is_host)
    sharing = [each for each in radios if (each.line, each.address) == (device.line, device.address)]
    if len({each.number("port") for each in sharing if each.scheme == device.scheme}) < len(sharing):
        raise InputError(
            tr("{name} is named twice. Only different ports of one device share a line.", name=device.address)
        )
    options: dict[str, int | str] = {}
    for key, value in (option for each in sharing for option in each.options.items()):
        if key not in PORT_OPTIONS and options.setdefault(key, value) != value:
            raise InputError(tr("The ports on {name} must agree on “{key}”.", name=device.address, key=key))
    return replace(device, options=options)


def _check_port(device: DeviceUrl, line: DeviceUrl) -> None:
    kind = line.checksum.value
    last = line.checksum.ports - 1
    if device.number("port") > last:
        raise InputError(tr("With the checksum “{kind}”, the last port is {last}.", kind=kind, last=last))
    if device.number("ackmode") and line.checksum not in (Checksum.NONE, Checksum.BPQ):
        raise InputError(tr("ACKMODE cannot be used with the checksum “{kind}”.", kind=kind))


def _is_usable_address(line: LineKind, address: str) -> bool:
    if line in (LineKind.TCP, LineKind.UDP):
        found = _HOST_AND_PORT.fullmatch(address)
        return found is not None and 0 < int(found[1]) < 65536
    return not address if line is LineKind.NONE else bool(address) and address.isprintable()


def _parse_user(text: str) -> str:
    user = unquote(text)
    if not user.isprintable() or ":" in user or len(user) > _MAX_USER_LENGTH:
        raise InputError(tr("The user name must be one short line without a colon."))
    return user


def _parse_option(kind: DeviceKind, key: str, value: str) -> int | str:
    if key not in kind.options:
        raise InputError(tr("This device has no option “{key}”. Example: {url}", key=key, url=kind.example))
    if kind.options is sound_options.NAMES and key != "level":
        return value
    if key in ("start", "stop"):
        kiss_switch.parse_string(value)
        return value
    if choices := {str(each): each for each in _CHOICES.get(key, ())}:
        if value.lower() not in choices:
            raise InputError(tr("“{key}” must be one of: {list}.", key=key, list=", ".join(choices)))
        return choices[value.lower()]
    low, high = _RANGES[key]
    if not (re.fullmatch("[0-9]{1,9}", value) and low <= int(value) <= high):
        raise InputError(tr("“{key}” must be a number from {low} to {high}.", key=key, low=low, high=high))
    return int(value)
