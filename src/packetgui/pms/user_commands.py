"""This module handles the commands about users, the PMS's texts and onward links."""

import re
from functools import partial

from msgspec.structs import replace

from packetgui.ax25.address import Route
from packetgui.errors import InputError
from packetgui.pms import layout
from packetgui.pms.message_commands import board_name
from packetgui.pms.state import MAX_MESSAGE, MAX_MESSAGE_COUNT, Refused
from packetgui.pms.user_session import UserSession

_NO_ROUTE = "*** can't route"


def info(session: UserSession, argument: bytes) -> None:
    if not session.show_file("INFO.TXT"):
        session.say(f"The personal mailbox of {session.owner}. It forwards nothing.")
        session.say(f"It holds {MAX_MESSAGE_COUNT} messages, of up to {MAX_MESSAGE} bytes each.")


def news(session: UserSession, argument: bytes) -> None:
    if not session.show_file("NEWS.TXT"):
        session.say("No news.")


def leave(session: UserSession, argument: bytes) -> None:
    session.send_notices()
    if not session.show_file("DTEXT.TXT"):
        session.say(f"73 de {session.owner}")
    session.connection.hang_up()


def name(session: UserSession, argument: bytes) -> None:
    if argument:
        session.store.update_user(session.call, name=re.sub(rb"[\x00-\x1f]", b"", argument)[:30])
    user = session.store.user(session.call)
    session.say(
        b"Your name is %s." % user.name if user and user.name else "No name is known. Give it with NAME."
    )


def heard(session: UserSession, argument: bytes) -> None:
    rows = [
        f"{call!s:10}{layout.stamp(each.when.timestamp())} {each.size:7} {each.port:4}"
        for call, each in session.context.heard.items()
    ]
    session.say("\r".join(["Call      Date     Time    Bytes Port", *reversed(rows)]))


def users(session: UserSession, argument: bytes) -> None:
    known = session.store.users()
    if not argument:
        present = (
            f"{'*' if each.is_sysop else ' '}{each.connection.peer!s:10} port {each.connection.port}"
            for each in session.sessions
        )
        session.say("\r".join(present))
        return
    chosen = [each for each in known.values() if argument == b"*" or each.call == board_name(argument)]
    rows = [
        f"{each.call:7}{layout.stamp(each.login)} {each.logins:4} logins  ".encode() + each.name
        for each in chosen
    ]
    session.say(b"\r".join(rows) or "That user has never logged in.")


def processes(session: UserSession, argument: bytes) -> None:
    for each in session.sessions:
        if each.onward:
            doing = f"linked to {each.onward.peer}"
        elif each.line_handler or each.frame_handler:
            doing = "writing"
        else:
            doing = "at the prompt"
        session.say(f"{each.connection.peer!s:10} {doing}")


def message(session: UserSession, argument: bytes) -> None:
    word, _, text = argument.partition(b" ")
    to = board_name(word)
    text = re.sub(rb"[\x00-\x1f]", b" ", text).strip()
    if not text:
        raise Refused("Error: write MSG, a callsign or ALL, and a line of text.")
    present = [each for each in session.sessions if to in (each.call, "ALL", "ALLE")]
    store = partial(session.store_message, to, text, text + b"\r")
    for each in present:
        each.notify(
            b"*** Message from %s: %s" % (session.call.encode(), text), store if to == each.call else None
        )
    if not present:
        store()
    session.say("Message passed on." if present else f"{to} is not here. Message stored.")


def connect(session: UserSession, argument: bytes) -> None:
    sign, *listed = session.store.option("connect rule", "-").split()
    try:
        route = Route.parse(argument.decode("latin-1"))
    except InputError as error:
        raise Refused("Error: write CON, a callsign, and any digipeaters.") from error
    if (session.call in listed) != (sign == "+") or not session.connection.peer.is_plain:
        raise Refused(_NO_ROUTE)
    # Connect under the caller's callsign as nodes do, with the SSID inverted so that the two links differ.
    call = replace(session.connection.peer, ssid=15 - session.connection.peer.ssid)
    session.onward = session.context.dial(call, route, _OnwardHandler(session, route))
    session.say(f"*** link setup to {route.peer}" if session.onward else _NO_ROUTE)


class _OnwardHandler:
    def __init__(self, session: UserSession, route: Route) -> None:
        self._session = session
        self._peer = route.peer
        self._caller = session.connection
        self._was_up = False

    @property
    def wants_data(self) -> bool:
        return not self._caller.is_congested or self._session not in self._session.sessions

    def connected(self) -> None:
        self._was_up = True
        self._session.say(f"*** connected to {self._peer}")

    def received(self, data: bytes) -> None:
        if self._session in self._session.sessions:
            self._caller.send(data)

    def ended(self) -> None:
        self._session.onward = None
        self._session.say(
            f"*** reconnected to {self._caller.local}" if self._was_up else f"*** failure with {self._peer}"
        )
        self._session.prompt()
