"""The commands about people, texts and onward links."""

import re
from dataclasses import replace
from functools import partial

from packetgui.ax25.address import Route
from packetgui.ax25.service import Connection
from packetgui.errors import InputError
from packetgui.pms import layout
from packetgui.pms.mailbox import MAX_MESSAGE, MAX_POSTS, Refused
from packetgui.pms.message_commands import board_name
from packetgui.pms.user_session import UserSession

_NO_ROUTE = "*** can't route"


def info(visit: UserSession, argument: bytes) -> None:
    if not visit.show_file("INFO.TXT"):
        visit.say(f"The personal mailbox of {visit.owner}. It forwards nothing.")
        visit.say(f"It holds {MAX_POSTS} messages, of up to {MAX_MESSAGE} bytes each.")


def news(visit: UserSession, argument: bytes) -> None:
    if not visit.show_file("NEWS.TXT"):
        visit.say("No news.")


def leave(visit: UserSession, argument: bytes) -> None:
    visit.say_notes()
    if not visit.show_file("DTEXT.TXT"):
        visit.say(f"73 de {visit.owner}")
    visit.connection.hang_up()


def name(visit: UserSession, argument: bytes) -> None:
    if argument:
        visit.store.update_user(visit.call, name=re.sub(rb"[\x00-\x1f]", b"", argument)[:30])
    user = visit.store.user(visit.call)
    visit.say(
        b"Your name is %s." % user.name if user and user.name else "No name is known. Give it with NAME."
    )


def heard(visit: UserSession, argument: bytes) -> None:
    rows = [
        f"{call!s:10}{layout.stamp(each.when.timestamp())} {each.size:7} {each.port:4}"
        for call, each in visit.exchange.heard.items()
    ]
    visit.say("\r".join(["Call      Date     Time    Bytes Port", *reversed(rows)]))


def users(visit: UserSession, argument: bytes) -> None:
    known = visit.store.users()
    if not argument:
        visit.say(
            "\r".join(
                f"{'*' if each.is_sysop else ' '}{each.connection.peer!s:10} port {each.connection.port}"
                for each in visit.box.visits
            )
        )
        return
    chosen = (
        list(known.values())
        if argument == b"*"
        else [each for each in known.values() if each.call == board_name(argument)]
    )
    rows = [
        f"{each.call:7}{layout.stamp(each.login)} {each.logins:4} logins  ".encode() + each.name
        for each in chosen
    ]
    visit.say(b"\r".join(rows) or "That user has never logged in.")


def processes(visit: UserSession, argument: bytes) -> None:
    for each in visit.box.visits:
        doing = (
            f"linked to {each.onward.peer}"
            if each.onward
            else "writing"
            if each.takes_line or each.takes_frame
            else "at the prompt"
        )
        visit.say(f"{each.connection.peer!s:10} {doing}")


def message(visit: UserSession, argument: bytes) -> None:
    word, _, text = argument.partition(b" ")
    to, text = board_name(word), re.sub(rb"[\x00-\x1f]", b" ", text).strip()
    if not text:
        raise Refused("Error: write MSG, a callsign or ALL, and a line of text.")
    present = [each for each in visit.box.visits if to in (each.call, "ALL", "ALLE")]
    store = partial(visit.box.post, visit, to, text, text + b"\r")
    for each in present:
        each.tell(
            b"*** Message from %s: %s" % (visit.call.encode(), text), store if to == each.call else None
        )
    if not present:
        store()
    visit.say("Message passed on." if present else f"{to} is not here. Message stored.")


def connect(visit: UserSession, argument: bytes) -> None:
    sign, *listed = visit.store.option("connect rule", "-").split()
    try:
        route = Route.parse(argument.decode("latin-1"))
    except InputError as error:
        raise Refused("Error: write CON, a callsign, and any digipeaters.") from error
    if (visit.call in listed) != (sign == "+") or not visit.connection.peer.is_plain:
        raise Refused(_NO_ROUTE)
    # As nodes do: under the caller's callsign, with the SSID turned round so that the two links differ.
    call = replace(visit.connection.peer, ssid=15 - visit.connection.peer.ssid)
    visit.onward = visit.exchange.dial(call, route, _Onward(visit, route))
    visit.say(f"*** link setup to {route.peer}" if visit.onward else _NO_ROUTE)


class _Onward:
    def __init__(self, visit: UserSession, route: Route) -> None:
        self._visit, self._peer = visit, route.peer
        self._caller: Connection = visit.connection
        self._was_up = False

    @property
    def wants_data(self) -> bool:
        return not self._caller.is_congested or self._visit not in self._visit.box.visits

    def connected(self) -> None:
        self._was_up = True
        self._visit.say(f"*** connected to {self._peer}")

    def received(self, data: bytes) -> None:
        if self._visit in self._visit.box.visits:
            self._caller.send(data)

    def ended(self) -> None:
        self._visit.onward = None
        self._visit.say(
            f"*** reconnected to {self._caller.local}" if self._was_up else f"*** failure with {self._peer}"
        )
        self._visit.prompt()
