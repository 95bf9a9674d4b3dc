"""This module holds the remote commands, such as //HELP, that the other station of a link may send."""

import asyncio
import re
import secrets
import time
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from itertools import islice

from msgspec import Struct

from packetgui import __version__
from packetgui.errors import InputError
from packetgui.features.files.service import TransferProtocol
from packetgui.features.remote import file_commands
from packetgui.features.remote.responder import AutoResponder
from packetgui.i18n import tr
from packetgui.station.settings import check_locator
from packetgui.station.station import Notice

_MAX_HEARD = 20
_MAX_DETAIL_LENGTH = 30
_MAX_CONTACTS = 10_000
_RTT_TOKEN = re.compile(r"//rtt +\$?[0-9A-F]{1,16}", re.IGNORECASE)


class RemoteCommand(Struct, frozen=True):
    """A RemoteCommand is one row of the table. The capitals in each of its names are the shortest form."""

    names: str
    run: Callable[[AutoResponder, str], object]
    help: Callable[[], str]
    needs_files: bool = False

    def is_named(self, word: str) -> bool:
        return any(
            name.upper().startswith(word.upper())
            and len(word) >= len(name.rstrip("abcdefghijklmnopqrstuvwxyz"))
            for name in self.names.split()
        )


def run_remote_command(responder: AutoResponder, line: str) -> None:
    """Run the command in this line, which is given without its two slashes."""
    word, _, argument = line.partition(" ")
    command = next((each for each in COMMANDS if each.is_named(word)), None)
    if command is None:
        responder.answer(lambda: tr("Unknown command. Try //HELP"))
    elif command.needs_files and not file_commands.folder_for(responder):
        responder.answer(lambda: tr("File commands are switched off."))
    else:
        command.run(responder, argument.strip())


def _help(responder: AutoResponder, argument: str) -> None:
    allowed = (each for each in COMMANDS if not each.needs_files or file_commands.folder_for(responder))
    responder.answer(lambda: "\n".join(f" //{each.names.split()[0]:11}{each.help()}" for each in allowed))


def _station_text(setting: str, responder: AutoResponder, argument: str) -> None:
    if text := getattr(responder.station.settings, setting):
        responder.say_text(text)
    else:
        responder.answer(lambda: tr("There is no such text."))


def _contact_detail(field: str, responder: AutoResponder, argument: str) -> None:
    """Store the caller's name, QTH or locator if one is given, and answer with what is stored."""
    contacts = responder.station.contacts
    peer = str(responder.channel.partner)
    value = "".join(filter(str.isprintable, argument))[:_MAX_DETAIL_LENGTH].strip()
    if value and (contacts.of(peer).call in contacts.known or len(contacts.known) < _MAX_CONTACTS):
        with suppress(InputError):  # The answer shows that it was not taken.
            contacts.update(peer, **{field: check_locator(value) if field == "locator" else value})

    def text_of_answer() -> str:
        known = getattr(contacts.of(peer), field) or tr("not known")
        return {
            "name": tr("Your name here: {text}", text=known),
            "qth": tr("Your QTH here: {text}", text=known),
            "locator": tr("Your locator here: {text}", text=known),
        }[field]

    responder.answer(text_of_answer)


def _bell(responder: AutoResponder, argument: str) -> None:
    station = responder.station
    channel = responder.channel
    text = tr(
        "{peer} rings for you on channel {number}.",
        peer=station.contacts.label(str(channel.partner)),
        number=channel.number,
    )
    station.noticed.emit(Notice(text, channel=channel.number, is_alert=not station.settings.away))
    responder.answer(
        lambda: tr("The operator is away.") if station.settings.away else tr("The operator has been called.")
    )


def _echo(responder: AutoResponder, argument: str) -> None:
    if _RTT_TOKEN.fullmatch(argument):
        responder.say_raw(argument.encode() + b"\r")  # It is answered with a time, and no further command.
    else:
        responder.say("".join(filter(str.isprintable, argument)))


def _round_trip(responder: AutoResponder, argument: str) -> None:
    now = asyncio.get_running_loop().time()
    if not argument:
        responder.pending_rtt = secrets.token_hex(4).upper(), now
        responder.say_raw(f"//ECHO //RTT {responder.pending_rtt[0]}\r".encode())
    elif responder.pending_rtt and argument.upper() == responder.pending_rtt[0]:
        seconds = now - responder.pending_rtt[1]
        responder.pending_rtt = None
        responder.answer(lambda: tr("Round trip: {n} s", n=round(seconds, 1)))


def say_farewell(responder: AutoResponder, argument: str = "") -> None:
    """Send the farewell text, and disconnect."""
    responder.say_text(responder.station.settings.farewell_text)
    responder.channel.disconnect()


def _heard(responder: AutoResponder, argument: str) -> None:
    newest = islice(reversed(responder.station.heard.stations.values()), _MAX_HEARD)
    ages = ((each.key[0], f"{max(0, time.time() - each.last) // 60:5.0f}") for each in newest)
    lines = (f"{call:10} " + tr("{n} min ago", n=age) for call, age in ages)
    responder.answer(lambda: "\n".join(lines) or tr("Nobody has been heard."))


def _users(responder: AutoResponder, argument: str) -> None:
    busy = responder.station.busy_channels
    responder.answer(
        lambda: "\n".join(tr("Channel {number}", number=each.number) + f": {each.partner}" for each in busy)
    )


def _activity(responder: AutoResponder, argument: str) -> None:
    station = responder.station
    minutes = (asyncio.get_running_loop().time() - station.last_activity) // 60
    if station.settings.away:
        responder.answer(lambda: tr("The operator is away."))
    else:
        responder.answer(lambda: tr("The operator typed {n} min ago.", n=int(minutes)))


def _compress(responder: AutoResponder, argument: str) -> None:
    if argument.upper() in ("ON", "OFF"):
        obstacle = responder.channel.compression_obstacle
        is_on = argument.upper() == "ON" and not obstacle
        responder.say_raw(b"\r//COMP %d\r" % is_on)
        if obstacle:
            responder.answer(lambda: responder.channel.compression_obstacle)
        responder.channel.set_compression(is_on)
    else:
        is_on = responder.channel.compresses
        responder.answer(lambda: tr("Compression is on.") if is_on else tr("Compression is off."))


COMMANDS = (
    RemoteCommand("Help ?", _help, lambda: tr("this list")),
    RemoteCommand("Info", partial(_station_text, "info_text"), lambda: tr("about this station")),
    RemoteCommand("NEws", partial(_station_text, "news_text"), lambda: tr("the news")),
    RemoteCommand("Name", partial(_contact_detail, "name"), lambda: tr("tell me your name")),
    RemoteCommand("QTH", partial(_contact_detail, "qth"), lambda: tr("tell me your town")),
    RemoteCommand("LOCator", partial(_contact_detail, "locator"), lambda: tr("tell me your locator")),
    RemoteCommand("Bell RIng", _bell, lambda: tr("call the operator")),
    RemoteCommand("Activity", _activity, lambda: tr("when the operator last typed")),
    RemoteCommand("MHeard", _heard, lambda: tr("the stations heard")),
    RemoteCommand("Usage USERs CStatus", _users, lambda: tr("who is connected")),
    RemoteCommand("Echo", _echo, lambda: tr("send a text back")),
    RemoteCommand("RTt", _round_trip, lambda: tr("measure the round trip")),
    RemoteCommand("COMP", _compress, lambda: tr("compression ON or OFF")),
    RemoteCommand(
        "VERsion", lambda responder, _: responder.say(f"packetgui {__version__}"), lambda: tr("the program")
    ),
    RemoteCommand("Quit", say_farewell, lambda: tr("leave")),
    RemoteCommand(
        "DISConnect", lambda responder, _: responder.channel.disconnect(), lambda: tr("leave at once")
    ),
    RemoteCommand("DIRectory CATalog", file_commands.list_files, lambda: tr("list the files"), True),
    RemoteCommand(
        "Read", partial(file_commands.fetch, TransferProtocol.TEXT), lambda: tr("fetch a text"), True
    ),
    RemoteCommand(
        "RPrg",
        partial(file_commands.fetch, TransferProtocol.AUTOBIN),
        lambda: tr("fetch a file by AutoBIN"),
        True,
    ),
    RemoteCommand(
        "RYapp", partial(file_commands.fetch, TransferProtocol.YAPP), lambda: tr("fetch a file by YAPP"), True
    ),
    RemoteCommand("Write", file_commands.store_text, lambda: tr("store a text, up to //END"), True),
    RemoteCommand(
        "WPrg WYapp", file_commands.store_file, lambda: tr("store a file by AutoBIN or YAPP"), True
    ),
)
