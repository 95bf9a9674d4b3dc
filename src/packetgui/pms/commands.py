"""This module holds the PMS's command table. A command's name may be cut short down to its capitals."""

import re
from collections.abc import Callable

from packetgui.pms import message_commands as messages
from packetgui.pms import sysop_commands as sysop
from packetgui.pms import user_commands as user
from packetgui.pms.state import Refused
from packetgui.pms.user_session import UserSession


def _help(session: UserSession, argument: bytes) -> None:
    topic = _find(session, argument.split()[0]) if argument else None
    if not session.show_file(f"{topic.upper()}.HLP" if topic else "HELP.TXT"):
        names = [topic] if topic else [name for name in COMMANDS if _is_allowed(session, name)]
        session.say("\r".join(f"{name:8}{COMMANDS[name][1]}" for name in names))


COMMANDS: dict[str, tuple[Callable[[UserSession, bytes], None], str]] = {
    "Check": (messages.check, "[* | word]  new bulletins, all of them, or those with a word"),
    "COn": (user.connect, "[port:]call [digis]  connect onward"),
    "Dir": (messages.directory, "[USER]  the public boards, or the users' boards"),
    "Erase": (messages.erase, "[board] [3 | -3 | 3- | 3-5]  without a range: all"),
    "Help": (_help, "[command]"),
    "Info": (user.info, "about this box"),
    "List": (messages.list_messages, "[board] [range]"),
    "MHeard": (user.heard, "the stations heard"),
    "MSg": (user.message, "call | ALL text  a line to another user"),
    "Name": (user.name, "[name]"),
    "NEws": (user.news, "the news"),
    "Ps": (user.processes, "what each user is doing"),
    "Quit": (user.leave, "leave"),
    "Read": (messages.read, "[board] [range]"),
    "REPly": (messages.reply, "[subject]  answer the message read last"),
    "Send": (messages.send, "call | board [subject]"),
    "User": (user.users, "[call | *]  who is here, or who ever was"),
    "XAb": (sysop.add_board, "board  make a public board"),
    "XCon": (sysop.connect_rule, "+ | - [calls]  who may, or may not, use CON"),
    "XDB": (sysop.delete_board, "board  delete it with its messages"),
    "XDIr": (sysop.list_files, "[pattern]  the box's texts"),
    "XEDit": (sysop.edit_file, "file  write CTEXT.TXT, DTEXT.TXT, NEWS.TXT, INFO.TXT, HELP.TXT or *.HLP"),
    "XERas": (sysop.erase_file, "file"),
    "XPw": (sysop.password, "[password]"),
    "XRead": (sysop.read_file, "file"),
    "XSLv": (sysop.security_level, "[0-2]  sysop for anyone, by password, or on port 0 only"),
    "XST": (sysop.statistics, "[*]  the storage used"),
    "XSYs": (sysop.become_sysop, "become sysop"),
    "XTO": (sysop.window, "[0-7]  the most frames in one transmission; 0 is automatic"),
    "XTp": (sysop.packet_length, "[16-256]  the packet length"),
}
# What callers type out of habit from other BBSes.
_ALIASES = {"B": "Quit", "BYE": "Quit", "SP": "Send", "SB": "Send", "?": "Help"}
_BY_SPELLING = _ALIASES | {
    name[:length].upper(): name
    for name in COMMANDS
    for length in range(len(name.rstrip("abcdefghijklmnopqrstuvwxyz")), len(name) + 1)
}


def _is_allowed(session: UserSession, name: str) -> bool:
    return session.is_sysop or name[0] != "X" or name == "XSYs"


def _find(session: UserSession, word: bytes) -> str:
    name = _BY_SPELLING.get(word.upper().decode("latin-1"))
    if name and _is_allowed(session, name):
        return name
    raise Refused("Error: unknown command. H shows the commands.")


def run_command(session: UserSession, line: bytes) -> None:
    """Run one command line. Raise Refused if the command is unknown or fails."""
    line = re.sub(rb"\A([A-Za-z]+)(?=[\d-])", rb"\1 ", line.strip().removeprefix(b"//").strip())  # L5 is L 5.
    word, _, argument = line.partition(b" ")
    if word:
        COMMANDS[_find(session, word)][0](session, argument.strip())
