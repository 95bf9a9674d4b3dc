"""This module handles the sysop's X commands.

Their files are texts in the PMS's store, not the computer's.
"""

import re
from fnmatch import fnmatchcase

from packetgui.pms import layout
from packetgui.pms.message_commands import board_name
from packetgui.pms.state import MAX_STORAGE, Refused
from packetgui.pms.user_session import UserSession

_SHORTEST_PASSWORD = 7
_DONE = "Done."


def become_sysop(session: UserSession, argument: bytes) -> None:
    """Grant sysop rights as the security level allows, which may be after a password challenge.

    The PMS never says whether it has worked, so a listener cannot tell a right answer from a decoy.
    """
    level = session.store.option("security level", "2")
    password = session.store.option("password").encode("latin-1")
    if session.is_local or level == "0":
        session.is_sysop = True
    elif level == "1" and len(password) >= _SHORTEST_PASSWORD:
        positions = session.pms.rng.sample(range(len(password)), 5)
        session.say(" ".join(str(position + 1) for position in positions))

        def check(line: bytes) -> None:
            session.is_sysop = bytes(password[position] for position in positions) in line[:80]

        session.line_handler = check


def _file_name(argument: bytes) -> str:
    if not re.fullmatch(rb"[A-Za-z0-9_-]{1,12}(\.[A-Za-z0-9]{1,3})?", argument):
        raise Refused("Error: give a file name such as CTEXT.TXT.")
    return argument.decode().upper()


def _existing_file(session: UserSession, argument: bytes) -> tuple[str, bytes]:
    name = _file_name(argument)
    if not (file := session.store.files().get(name)):
        raise Refused("Error: there is no such file.")
    return name, file[1]


def add_board(session: UserSession, argument: bytes) -> None:
    name = board_name(argument)
    if name in session.pms.private_boards(session.owner):
        raise Refused("Error: that is a user's private board.")
    session.store.set_board(name, exists=True)
    session.say(_DONE)


def delete_board(session: UserSession, argument: bytes) -> None:
    name = board_name(argument)
    session.pms.erase(session.store.messages(name))
    session.store.set_board(name, exists=False)
    session.say(_DONE)


def connect_rule(session: UserSession, argument: bytes) -> None:
    if argument:
        if argument[:1] not in b"+-":
            raise Refused("Error: write + or -, and callsigns.")
        session.store.set_option(
            "connect rule", " ".join([chr(argument[0]), *map(board_name, argument[1:].split())])
        )
    session.say("XCON " + session.store.option("connect rule", "-"))


def list_files(session: UserSession, argument: bytes) -> None:
    wanted = argument.decode("latin-1").upper().replace("*.*", "*") or "*"
    files = session.store.files().items()
    rows = [
        f"{name:17}{len(content):7} {layout.stamp(time)}"
        for name, (time, content) in files
        if fnmatchcase(name, wanted)
    ]
    session.say("\r".join(rows) or "No files.")


def edit_file(session: UserSession, argument: bytes) -> None:
    name = _file_name(argument)

    def store(content: bytes) -> None:
        session.pms.check_room(len(content))
        session.store.set_file(name, session.context.now.timestamp(), content)
        session.say(f"{name} stored.")

    session.collect_text(store)


def erase_file(session: UserSession, argument: bytes) -> None:
    session.store.set_file(_existing_file(session, argument)[0], 0, None)
    session.say(_DONE)


def read_file(session: UserSession, argument: bytes) -> None:
    session.connection.send(_existing_file(session, argument)[1])


def password(session: UserSession, argument: bytes) -> None:
    if argument:
        if len(argument) < _SHORTEST_PASSWORD or len(argument.split()) > 1:
            raise Refused(f"Error: a password has {_SHORTEST_PASSWORD} characters or more, and no blanks.")
        session.store.set_option("password", argument.decode("latin-1"))
    session.say(f"The password has {len(session.store.option('password'))} characters.")


def _number_option(session: UserSession, argument: bytes, name: str, default: int, allowed: range) -> int:
    if argument:
        if not (re.fullmatch(rb"\d{1,3}", argument) and int(argument) in allowed):
            raise Refused(f"Error: give a number from {allowed[0]} to {allowed[-1]}.")
        session.store.set_option(name, str(int(argument)))
    value = int(session.store.option(name, str(default)))
    session.say(f"The {name} is {value}.")
    return value


def security_level(session: UserSession, argument: bytes) -> None:
    _number_option(session, argument, "security level", 2, range(3))


def packet_length(session: UserSession, argument: bytes) -> None:
    session.connection.packet_length = _number_option(session, argument, "packet length", 256, range(16, 257))


def window(session: UserSession, argument: bytes) -> None:
    session.connection.window = _number_option(session, argument, "window", 0, range(8))


def statistics(session: UserSession, argument: bytes) -> None:
    count, used = session.store.usage()
    session.say(
        f"{count} messages, {len(session.store.users())} users, {used} bytes "
        f"used, {max(0, MAX_STORAGE - used)} free."
    )
    if argument == b"*":
        list_files(session, argument)
