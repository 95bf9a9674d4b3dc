"""The remote commands. In a name, the capitals are its shortest form. The answers are not translated."""

import asyncio
import re
import secrets
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from itertools import islice

from packetgui import __version__
from packetgui.errors import InputError
from packetgui.i18n import tr
from packetgui.station import remote_files
from packetgui.station.attendant import Attendant
from packetgui.station.settings import check_locator
from packetgui.station.station import Notice
from packetgui.station.transfers import Way

_HEARD = 20
_LONGEST_DETAIL, _MOST_CONTACTS = 30, 10_000
_TIME_TOKEN = re.compile(r"//rtt +\$?[0-9A-F]{1,16}", re.IGNORECASE)


@dataclass(frozen=True, slots=True)
class RemoteCommand:
    names: str
    run: Callable[[Attendant, str], object]
    help: str
    needs_files: bool = False

    def is_named(self, word: str) -> bool:
        return any(
            name.upper().startswith(word.upper())
            and len(word) >= len(name.rstrip("abcdefghijklmnopqrstuvwxyz"))
            for name in self.names.split()
        )


def obey(attendant: Attendant, line: str) -> None:
    word, _, argument = line.partition(" ")
    command = next((each for each in COMMANDS if each.is_named(word)), None)
    if command is None:
        attendant.say("Unknown command. Try //HELP")
    elif command.needs_files and not remote_files.folder_for(attendant):
        attendant.say("File commands are switched off.")
    else:
        command.run(attendant, argument.strip())


def _help(attendant: Attendant, argument: str) -> None:
    allowed = (each for each in COMMANDS if not each.needs_files or remote_files.folder_for(attendant))
    attendant.say("\n".join(f" //{each.names.split()[0]:11}{each.help}" for each in allowed))


def _text(setting: str, attendant: Attendant, argument: str) -> None:
    attendant.say_text(getattr(attendant.station.settings, setting) or "There is no such text.")


def _detail(field: str, attendant: Attendant, argument: str) -> None:
    contacts, peer = attendant.station.contacts, str(attendant.channel.partner)
    value = "".join(filter(str.isprintable, argument))[:_LONGEST_DETAIL].strip()
    if value and (contacts.of(peer).call in contacts.known or len(contacts.known) < _MOST_CONTACTS):
        with suppress(InputError):  # The answer shows that it was not taken.
            contacts.update(peer, **{field: check_locator(value) if field == "locator" else value})
    attendant.say(
        f"Your {field.replace('qth', 'QTH')} here: {getattr(contacts.of(peer), field) or 'not known'}"
    )


def _bell(attendant: Attendant, argument: str) -> None:
    station, channel = attendant.station, attendant.channel
    text = tr(
        "{peer} rings for you on channel {number}.",
        peer=station.contacts.label(str(channel.partner)),
        number=channel.number,
    )
    station.noticed.emit(Notice(text, channel=channel.number, is_alert=not station.settings.away))
    attendant.say("The operator is away." if station.settings.away else "The operator has been called.")


def _echo(attendant: Attendant, argument: str) -> None:
    if _TIME_TOKEN.fullmatch(argument):
        attendant.say_raw(argument.encode() + b"\r")  # It is answered with a time, and no further command.
    else:
        attendant.say("".join(filter(str.isprintable, argument)))


def _round_trip(attendant: Attendant, argument: str) -> None:
    now = asyncio.get_running_loop().time()
    if not argument:
        attendant.timed = secrets.token_hex(4).upper(), now
        attendant.say_raw(f"//ECHO //RTT {attendant.timed[0]}\r".encode())
    elif attendant.timed and argument.upper() == attendant.timed[0]:
        seconds, attendant.timed = now - attendant.timed[1], None
        attendant.say(f"Round trip: {seconds:.1f} s")


def say_farewell(attendant: Attendant, argument: str = "") -> None:
    attendant.say_text(attendant.station.settings.farewell_text)
    attendant.channel.disconnect()


def _heard(attendant: Attendant, argument: str) -> None:
    newest = islice(reversed(attendant.station.heard.stations.values()), _HEARD)
    lines = (f"{each.key[0]:10} {max(0, time.time() - each.last) // 60:5.0f} min ago" for each in newest)
    attendant.say("\n".join(lines) or "Nobody has been heard.")


def _users(attendant: Attendant, argument: str) -> None:
    busy = attendant.station.busy_channels
    attendant.say("\n".join(f"Channel {each.number}: {each.partner}" for each in busy))


def _activity(attendant: Attendant, argument: str) -> None:
    station = attendant.station
    minutes = (asyncio.get_running_loop().time() - station.last_activity) // 60
    attendant.say(
        "The operator is away." if station.settings.away else f"The operator typed {minutes:.0f} min ago."
    )


def _compress(attendant: Attendant, argument: str) -> None:
    if argument.upper() in ("ON", "OFF"):
        attendant.say_raw(b"\r//COMP %d\r" % (argument.upper() == "ON"))
        attendant.channel.set_compression(argument.upper() == "ON")
    else:
        attendant.say(f"Compression is {'on' if attendant.channel.compresses else 'off'}.")


COMMANDS = (
    RemoteCommand("Help ?", _help, "this list"),
    RemoteCommand("Info", partial(_text, "info_text"), "about this station"),
    RemoteCommand("NEws", partial(_text, "news_text"), "the news"),
    RemoteCommand("Name", partial(_detail, "name"), "tell me your name"),
    RemoteCommand("QTH", partial(_detail, "qth"), "tell me your town"),
    RemoteCommand("LOCator", partial(_detail, "locator"), "tell me your locator"),
    RemoteCommand("Bell RIng", _bell, "call the operator"),
    RemoteCommand("Activity", _activity, "when the operator last typed"),
    RemoteCommand("MHeard", _heard, "the stations heard"),
    RemoteCommand("Usage USERs CStatus", _users, "who is connected"),
    RemoteCommand("Echo", _echo, "send a text back"),
    RemoteCommand("RTt", _round_trip, "measure the round trip"),
    RemoteCommand("COMP", _compress, "compression ON or OFF"),
    RemoteCommand("VERsion", lambda attendant, _: attendant.say(f"packetgui {__version__}"), "the program"),
    RemoteCommand("Quit", say_farewell, "leave"),
    RemoteCommand("DISConnect", lambda attendant, _: attendant.channel.disconnect(), "leave at once"),
    RemoteCommand("DIRectory CATalog", remote_files.list_files, "list the files", True),
    RemoteCommand("Read", partial(remote_files.fetch, Way.TEXT), "fetch a text", True),
    RemoteCommand("RPrg", partial(remote_files.fetch, Way.AUTOBIN), "fetch a file by AutoBIN", True),
    RemoteCommand("RYapp", partial(remote_files.fetch, Way.YAPP), "fetch a file by YAPP", True),
    RemoteCommand("Write", remote_files.store_text, "store a text, up to //END", True),
    RemoteCommand("WPrg WYapp", remote_files.store_file, "store a file by AutoBIN or YAPP", True),
)
