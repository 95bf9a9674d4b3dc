"""This module is the one schema of the settings. The file's checks and the dialogs both derive from it."""

import re
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any

from msgspec import Struct, field
from msgspec.structs import replace

from packetgui.ax25.address import Callsign, Route
from packetgui.ax25.settings import AS_KNOWN, ONLY_2_0, TRY_2_2
from packetgui.errors import InputError
from packetgui.hostmode.commands import check_command
from packetgui.hostmode.framing import EXTENDED_POLL, MAX_DATA
from packetgui.i18n import LANGUAGES, SYSTEM, tr
from packetgui.ports.url import LISTENERS, DeviceUrl, parse_devices
from packetgui.store import settings_file
from packetgui.text.charsets import AUTOMATIC, charset_names, plain_letters
from packetgui.tnc.firmware import DEFAULT_CHANNELS, MAX_CHANNELS

LARGEST_FONT = 36
AX25_VERSIONS = {"auto": AS_KNOWN, "2.2": TRY_2_2, "2.0": ONLY_2_0}
_SETS_CALLSIGN = re.compile(r"(?:\d:)? *I *\S", re.IGNORECASE)


class ChannelSettings(Struct, frozen=True):
    """These are one channel's own settings. None follows the station's setting of the same name."""

    call: str | None = None
    packet_length: int | None = None
    charset: str | None = None
    remote: bool | None = None


_CHANNEL_SETTINGS = list(ChannelSettings.__struct_fields__)


class Settings(Struct, frozen=True):
    """These are all the operator's settings. Each field has an Option in `options`."""

    call: str = ""
    devices: tuple[str, ...] = ()
    transmit: bool = True
    digipeat: bool = False
    packet_length: int = MAX_DATA
    tx_delay: int = 0
    channels: int = DEFAULT_CHANNELS
    ax25: str = "auto"
    listen: tuple[str, ...] = ()
    unproto: str = "CQ"
    init_commands: tuple[str, ...] = ()
    exit_commands: tuple[str, ...] = ()
    tnc_mailbox: bool = False
    charset: str = AUTOMATIC
    theme: str = "system"
    name: str = ""
    city: str = ""
    zip_code: str = ""
    home_box: str = ""
    mail_interval: int = 0
    mailbox: bool = False
    locator: str = ""
    download_folder: str = ""
    download_limit: int = 10_000
    accept_files: bool = False
    collect_7plus: bool = True
    connect_text: str = ""
    farewell_text: str = ""
    info_text: str = ""
    news_text: str = ""
    away_text: str = ""
    away: bool = False
    snippets: tuple[str, ...] = ()
    beacon_text: str = ""
    beacon_interval: int = 0
    remote: bool = True
    remote_folder: str = ""
    sounds: bool = True
    notifications: bool = True
    language: str = SYSTEM
    callers_language: bool = False
    font_size: int = 0
    hints: bool = True
    tray: bool = True
    keys: tuple[str, ...] = ()
    channel: Mapping[int, ChannelSettings] = field(default_factory=dict)

    @property
    def base_call(self) -> str:
        """Return the callsign without its SSID, as mailboxes know their users."""
        return self.call.partition("-")[0]

    @property
    def is_practice(self) -> bool:
        return any(url.startswith("practice:") for url in self.devices)

    def of_channel(self, number: int) -> ChannelSettings:
        return self.channel.get(number, ChannelSettings())

    def call_of_channel(self, number: int) -> str:
        return self.of_channel(number).call or self.call

    def with_only_call(self, call: str) -> "Settings":
        """Return the settings with this callsign, and without any other that a channel or a command sets."""
        return replace(
            self,
            call=call,
            channel={number: replace(each, call=None) for number, each in self.channel.items()},
            init_commands=tuple(each for each in self.init_commands if not _SETS_CALLSIGN.match(each)),
        )

    def with_channel(self, number: int, **values: Any) -> "Settings":
        checked = {name: None if value is None else check(name, value) for name, value in values.items()}
        return replace(self, channel={**self.channel, number: replace(self.of_channel(number), **checked)})


class Option(Struct, frozen=True):
    """An Option gives a setting its label and its help, and says which values it takes."""

    label: str
    help: str = ""
    normalize: Callable[[Any], Any] = lambda value: value
    limits: tuple[int, int] | None = None
    choices: Mapping[str, str] | None = None
    has_lines: bool = False
    is_folder: bool = False


def _commands(lines: tuple[str, ...]) -> tuple[str, ...]:
    return tuple(check_command(line) for line in lines if line.strip())


def _listeners(texts: tuple[str, ...]) -> tuple[str, ...]:
    urls = [DeviceUrl.parse(text, LISTENERS) for text in texts]
    if len({url.address for url in urls}) < len(urls):
        raise InputError(tr("Each service needs a port of its own."))
    return tuple(map(str, urls))


def _one_line(text: str) -> str:
    text = plain_letters(text)
    if not text.isprintable() or len(text) > 40:
        raise InputError(tr("It must be one line of up to 40 characters."))
    return text.strip()


def check_locator(text: str) -> str:
    """Return the Maidenhead locator in capitals. Raise InputError if it is none."""
    if not re.fullmatch(r"([A-R]{2}[0-9]{2}([A-X]{2}([0-9]{2})?)?)?", locator := text.strip().upper()):
        raise InputError(tr("“{text}” is not a locator. Write it like JO50 or JO50AA.", text=text.strip()))
    return locator


def _text(label: str, help: str = "") -> Option:
    return Option(label, help, lambda text: text.rstrip(), has_lines=True)


def options() -> dict[str, Option]:
    """Return the Option of each setting by its name, in the operator's language."""
    themes = {
        "system": tr("As the system"),
        "light": tr("Light"),
        "dark": tr("Dark"),
        "classic": tr("Classic, like DOS"),
    }
    return {
        "call": Option(
            tr("Callsign"),
            tr("Nothing is transmitted without one."),
            lambda text: str(Callsign.parse(text)) if text.strip() else "",
        ),
        "devices": Option(
            tr("Device"), normalize=lambda urls: tuple(map(str, parse_devices(urls))) if urls else ()
        ),
        "transmit": Option(tr("Transmit")),
        "digipeat": Option(tr("Digipeat"), tr("Repeat the frames that name your callsign in their path.")),
        "packet_length": Option(
            tr("Packet length"),
            tr("Bytes in a frame. Shorter frames suit a weak path."),
            limits=(1, MAX_DATA),
        ),
        "tx_delay": Option(
            tr("TX delay"),
            tr("Milliseconds that your radio needs to key up. 0 leaves the TNC’s value."),
            limits=(0, 2550),
        ),
        "channels": Option(
            tr("Channels"), tr("A hostmode TNC has its own number of channels."), limits=(1, MAX_CHANNELS)
        ),
        "ax25": Option(
            tr("AX.25 version"),
            tr("2.2 is faster, but few stations speak it. A hostmode TNC decides for itself."),
            choices={
                "auto": tr("2.2 with stations that have used it"),
                "2.2": tr("Try 2.2 first"),
                "2.0": tr("Only 2.0"),
            },
        ),
        "listen": Option(tr("Sharing"), normalize=_listeners),
        "unproto": Option(tr("Unproto to"), normalize=lambda text: str(Route.parse(text))),
        "init_commands": Option(tr("At start"), tr("TNC commands, one on each line."), _commands),
        "exit_commands": Option(
            tr("At exit"), tr("For example: U 1 Computer is off, leave a message"), _commands
        ),
        "tnc_mailbox": Option(
            tr("When I quit, callers go to the TNC’s own mailbox"),
            tr("For a TNC3 with TNC3BOX. A TNC that has no mailbox then tells callers that it is busy."),
        ),
        "charset": Option(
            tr("Character set"),
            tr("Automatic reads UTF-8, and CP437 where that fails."),
            choices=charset_names(),
        ),
        "theme": Option(tr("Theme"), choices=themes),
        "name": Option(tr("First name"), tr("A mailbox asks for these four at your first visit."), _one_line),
        "city": Option(tr("Town"), normalize=_one_line),
        "zip_code": Option(tr("Postcode"), normalize=_one_line),
        "home_box": Option(tr("Home mailbox"), normalize=lambda text: _one_line(text).upper()),
        "mail_interval": Option(
            tr("Get mail every"), tr("Minutes. This transmits by itself. 0 is never."), limits=(0, 1440)
        ),
        "mailbox": Option(
            tr("Personal mailbox"),
            tr("It answers your callsign with any other SSID, and whenever no channel is free."),
        ),
        "locator": Option(
            tr("Locator"), tr("Such as JO50AA. Distances are measured from there."), check_locator
        ),
        "download_folder": Option(
            tr("Download folder"), tr("Empty: “downloads” in your profile."), str.strip, is_folder=True
        ),
        "download_limit": Option(tr("Largest download"), tr("In kilobytes."), limits=(1, 100_000)),
        "accept_files": Option(
            tr("Accept every file"), tr("Otherwise you are asked, unless you trust that station.")
        ),
        "collect_7plus": Option(
            tr("Collect 7plus"), tr("Parts in channels, mail and the spy are saved and joined.")
        ),
        "connect_text": _text(
            tr("Connect text"), tr("For a station that calls you. An empty text is not sent.")
        ),
        "away_text": _text(tr("While away"), tr("In its place, while Away is on in the Station menu.")),
        "farewell_text": _text(tr("Farewell"), tr("The answer to //QUIT.")),
        "info_text": _text(tr("Info"), tr("The answer to //INFO.")),
        "news_text": _text(
            tr("News"),
            tr("Macros: %c caller, %n name, %y your callsign, %d date, %t time, %k channel, %i news."),
        ),
        "away": Option(tr("Away")),
        "snippets": Option(
            tr("Snippets"),
            tr("One on each line. Alt+1 to Alt+9 put them into the input."),
            lambda lines: tuple(line for line in lines if line.strip())[:9],
        ),
        "beacon_text": _text(tr("Beacon")),
        "beacon_interval": Option(
            tr("Beacon every"),
            tr("Minutes. This transmits by itself, as unproto. 0 is never."),
            limits=(0, 1440),
        ),
        "remote": Option(tr("Remote commands"), tr("Callers may use //HELP, //INFO, //NAME and the like.")),
        "remote_folder": Option(
            tr("Shared folder"),
            tr("Stations that you allow file commands can read and add files there. Empty: nobody can."),
            str.strip,
            is_folder=True,
        ),
        "sounds": Option(tr("Sounds"), tr("For calls, mail and watched stations.")),
        "notifications": Option(tr("Desktop notifications")),
        "language": Option(
            tr("Language"),
            tr("It applies from the next start."),
            choices={SYSTEM: tr("As the system"), **LANGUAGES},
        ),
        "callers_language": Option(
            tr("Answer in the caller’s language"),
            tr("The callsign tells it. In your texts, a line [de] or [pl] begins that language’s part."),
        ),
        "font_size": Option(tr("Font size"), tr("In points. 0 is the system’s."), limits=(0, LARGEST_FONT)),
        "hints": Option(tr("Hints on the practice frequency")),
        "tray": Option(tr("Icon in the tray"), tr("A click on it hides the window, or brings it back.")),
        "keys": Option(tr("Keys"), tr("One “action = key” for each that you have changed.")),
    }


def check(name: str, value: Any) -> Any:
    """Return a setting's value in its normal form. Raise InputError if it cannot be used."""
    option = options()[name]
    default = getattr(Settings(), name)
    if isinstance(default, tuple):
        value = (value,) if isinstance(value, str) else value
        if not isinstance(value, list | tuple) or not all(isinstance(each, str) for each in value):
            raise InputError(tr("It must be a list of texts in quotes."))
        value = tuple(value)
    elif option.limits:
        low, high = option.limits
        if type(value) is not int or not low <= value <= high:
            raise InputError(tr("It must be a number from {low} to {high}.", low=low, high=high))
    elif option.choices:
        value = str(value).strip().lower() if isinstance(value, str | float) else ""
        if value not in option.choices:
            raise InputError(tr("It must be one of: {list}.", list=", ".join(option.choices)))
    elif type(value) is not type(default):
        is_switch = isinstance(default, bool)
        raise InputError(tr("It must be true or false.") if is_switch else tr("It must be a text in quotes."))
    return option.normalize(value)


def load_settings(path: Path) -> Settings:
    """Read the settings file. Raise a PacketError that names the setting if one is wrong."""
    values = settings_file.load(path)

    def checked(table: Mapping[str, object], names: list[str], prefix: str = "") -> dict[str, Any]:
        result = {}
        for name, value in table.items():
            try:
                # A misspelt `transmit` must not pass in silence.
                if name not in names:
                    raise InputError(tr("There is no such setting."))
                result[name] = check(name, value)
            except InputError as error:
                raise InputError(
                    tr("{path}, setting “{name}”: {cause}", path=path, name=prefix + name, cause=error)
                ) from error
        return result

    channels = {}
    tables = values.pop("channel", {})
    for number, table in tables.items() if isinstance(tables, dict) else [("", tables)]:
        if not (
            re.fullmatch("[0-9]{1,3}", number) and int(number) < EXTENDED_POLL and isinstance(table, dict)
        ):
            raise InputError(
                tr("{path}: a channel’s settings belong under a heading like [channel.1].", path=path)
            )
        channels[int(number)] = ChannelSettings(**checked(table, _CHANNEL_SETTINGS, f"channel.{number}."))
    return Settings(**checked(values, list(options())), channel=channels)


def save_changes(path: Path, old: Settings, new: Settings) -> None:
    """Write only what differs, so that `--call` and `--device` stay overrides for one run."""
    changes = _differences(old, new, options())
    channels = {
        str(number): _differences(old.of_channel(number), each, _CHANNEL_SETTINGS)
        for number, each in new.channel.items()
        if each != old.of_channel(number)
    }
    if channels:
        changes["channel"] = channels
    if changes:
        settings_file.update(path, changes)


def _differences(old: object, new: object, names: Iterable[str]) -> dict[str, object]:
    return {name: getattr(new, name) for name in names if getattr(new, name) != getattr(old, name)}
