"""The X commands. Their files are the box's own texts."""

import re
from fnmatch import fnmatchcase

from packetgui.pms import layout
from packetgui.pms.mailbox import MAX_STORAGE, Refused
from packetgui.pms.message_commands import board_name
from packetgui.pms.user_session import UserSession

_SHORTEST_PASSWORD = 7
_DONE = "Done."


def become_sysop(visit: UserSession, argument: bytes) -> None:
    """It never says whether it has worked, so a listener cannot tell a right answer from a decoy."""
    level, password = (
        visit.store.option("security level", "2"),
        visit.store.option("password").encode("latin-1"),
    )
    if visit.is_local or level == "0":
        visit.is_sysop = True
    elif level == "1" and len(password) >= _SHORTEST_PASSWORD:
        places = visit.box.rng.sample(range(len(password)), 5)
        visit.say(" ".join(str(place + 1) for place in places))

        def check(line: bytes) -> None:
            visit.is_sysop = bytes(password[place] for place in places) in line[:80]

        visit.takes_line = check


def _file_name(argument: bytes) -> str:
    if not re.fullmatch(rb"[A-Za-z0-9_-]{1,12}(\.[A-Za-z0-9]{1,3})?", argument):
        raise Refused("Error: give a file name such as CTEXT.TXT.")
    return argument.decode().upper()


def _existing(visit: UserSession, argument: bytes) -> tuple[str, bytes]:
    if not (file := visit.store.files().get(name := _file_name(argument))):
        raise Refused("Error: there is no such file.")
    return name, file[1]


def add_board(visit: UserSession, argument: bytes) -> None:
    name = board_name(argument)
    if name in visit.box.private_boards(visit.owner):
        raise Refused("Error: that is a user's private board.")
    visit.store.set_board(name, exists=True)
    visit.say(_DONE)


def delete_board(visit: UserSession, argument: bytes) -> None:
    name = board_name(argument)
    visit.box.erase(visit.store.posts(name))
    visit.store.set_board(name, exists=False)
    visit.say(_DONE)


def connect_rule(visit: UserSession, argument: bytes) -> None:
    if argument:
        if argument[:1] not in b"+-":
            raise Refused("Error: write + or -, and callsigns.")
        visit.store.set_option(
            "connect rule", " ".join([chr(argument[0]), *map(board_name, argument[1:].split())])
        )
    visit.say("XCON " + visit.store.option("connect rule", "-"))


def list_files(visit: UserSession, argument: bytes) -> None:
    wanted = argument.decode("latin-1").upper().replace("*.*", "*") or "*"
    files = visit.store.files().items()
    rows = [
        f"{name:17}{len(content):7} {layout.stamp(time)}"
        for name, (time, content) in files
        if fnmatchcase(name, wanted)
    ]
    visit.say("\r".join(rows) or "No files.")


def edit_file(visit: UserSession, argument: bytes) -> None:
    name = _file_name(argument)

    def store(content: bytes) -> None:
        visit.box.check_room(len(content))
        visit.store.set_file(name, visit.exchange.now.timestamp(), content)
        visit.say(f"{name} stored.")

    visit.collect_text(store)


def erase_file(visit: UserSession, argument: bytes) -> None:
    visit.store.set_file(_existing(visit, argument)[0], 0, None)
    visit.say(_DONE)


def read_file(visit: UserSession, argument: bytes) -> None:
    visit.connection.send(_existing(visit, argument)[1])


def password(visit: UserSession, argument: bytes) -> None:
    if argument:
        if len(argument) < _SHORTEST_PASSWORD or len(argument.split()) > 1:
            raise Refused(f"Error: a password has {_SHORTEST_PASSWORD} characters or more, and no blanks.")
        visit.store.set_option("password", argument.decode("latin-1"))
    visit.say(f"The password has {len(visit.store.option('password'))} characters.")


def _number_option(visit: UserSession, argument: bytes, name: str, default: int, allowed: range) -> int:
    if argument:
        if not (re.fullmatch(rb"\d{1,3}", argument) and int(argument) in allowed):
            raise Refused(f"Error: give a number from {allowed[0]} to {allowed[-1]}.")
        visit.store.set_option(name, str(int(argument)))
    value = int(visit.store.option(name, str(default)))
    visit.say(f"The {name} is {value}.")
    return value


def security_level(visit: UserSession, argument: bytes) -> None:
    _number_option(visit, argument, "security level", 2, range(3))


def packet_length(visit: UserSession, argument: bytes) -> None:
    visit.connection.packet_length = _number_option(visit, argument, "packet length", 256, range(16, 257))


def window(visit: UserSession, argument: bytes) -> None:
    visit.connection.window = _number_option(visit, argument, "window", 0, range(8))


def statistics(visit: UserSession, argument: bytes) -> None:
    posts, used = visit.store.usage()
    visit.say(
        f"{posts} messages, {len(visit.store.users())} users, {used} bytes "
        f"used, {max(0, MAX_STORAGE - used)} free."
    )
    if argument == b"*":
        list_files(visit, argument)
