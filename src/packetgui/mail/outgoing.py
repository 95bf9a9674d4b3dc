"""This module makes an operator's message safe for any BBS.

Nothing in the result can end the message early, or run as a command.
"""

import re
import textwrap

from packetgui.ax25.address import show_controls
from packetgui.errors import InputError
from packetgui.i18n import tr, trn
from packetgui.text.charsets import plain_letters

SAFE_SUBJECT = 59
"""Every known BBS keeps this many bytes of a subject. BPQ keeps the fewest."""
_WRAP_AT = 78
_DANGEROUS = re.compile(r"\s*(/EX|/AB|//|NNNN|\*\*\* ?END|#BIN#|#ABORT#|~|\.\s*$)", re.IGNORECASE)
_ENDS_TEXT = re.compile(rb"(?i)(?<![^\r])(?:/EX|/AB|NNNN|\*\*\*|#BIN#|#ABORT#)|[\x00-\x0c\x0e-\x1f]")
_ADDRESS = re.compile(r"([A-Z0-9]{1,8})(?:-\d{1,2})?(?:@(#?[A-Z0-9][A-Z0-9.#_-]{0,39}))?")
_TRAFFIC = re.compile(r"\d{5}(?:@.*)?|\w+@NTS[A-Z]{2}(?:\..*)?|NTS[A-Z]{2}")


def normalize_address(text: str) -> str:
    """Return the address in upper case, without blanks or SSID. Raise InputError if it is no address."""
    found = _ADDRESS.fullmatch(re.sub(r"\s*@\s*", "@", text.strip()).upper())
    if not found:
        raise InputError(
            tr(
                "“{text}” is not an address. Write a callsign or topic, as in DL2BBB or DL2BBB@DB0XYZ.",
                text=text.strip(),
            )
        )
    return "@".join(filter(None, found.groups()))


def is_traffic(address: str) -> bool:
    """Return whether the address is one of the National Traffic System, such as 12345@NTSNY."""
    return bool(_TRAFFIC.fullmatch(address))


def _escape(line: str) -> str:
    """Put `>` before a line that a BBS would take for a command or an end mark."""
    return ">" + line if _DANGEROUS.match(line) else line


def _plain(text: str) -> str:
    return "\t".join(map(show_controls, plain_letters(text).split("\t")))


def _whole_subject(subject: str, charset: str) -> bytes:
    # An empty title would cancel the message, and its text would then run as commands.
    return _escape(_plain(" ".join(subject.split())) or "(no subject)").encode(charset, "replace")


def subject_size(subject: str, charset: str) -> int:
    """Return the bytes that the subject would take if it were not cut."""
    return len(_whole_subject(subject, charset))


def subject_line(subject: str, charset: str, limit: int = 79) -> bytes:
    """Return the subject as one line of at most `limit` bytes, cut between two characters."""
    return _whole_subject(subject, charset)[:limit].decode(charset, "ignore").encode(charset)


def subject_warning(subject: str, charset: str) -> str:
    """Return what the writer should know about a subject that a BBS may cut, or an empty string."""
    if subject_size(subject, charset) <= SAFE_SUBJECT:
        return ""
    return tr(
        "The subject is long. Some mailboxes keep only {n} bytes of it: “{subject}”",
        n=SAFE_SUBJECT,
        subject=subject_line(subject, charset, SAFE_SUBJECT).decode(charset),
    )


def can_go_unchanged(lines: bytes, escape: bytes = b"") -> bool:
    """Return whether no BBS would take one of these 7plus lines for a command or an end mark.

    7plus lines cannot be escaped. Their `//` is no command, since one long word follows.
    """
    return not (_ENDS_TEXT.search(lines) or (escape and b"\r" + escape in b"\r" + lines))


def body_lines(body: str, charset: str, max_line: int = 200) -> bytes:
    """Return the text as a BBS gets it: wrapped, escaped and encoded, with CR after each line."""
    lines = []
    for line in map(_plain, re.split(r"\r\n?|\n", re.sub(r"(\r\n?|\n)\Z", "", body))):
        if len(line.encode(charset, "replace")) <= max_line:
            lines.append(line)
        else:
            # In UTF-8 a character takes up to four bytes.
            lines += textwrap.wrap(line, _WRAP_AT if line.isascii() else max_line // 4)
    return "".join(_escape(line) + "\r" for line in lines).encode(charset, "replace")


def held_mail_text(count: int) -> str:
    """Return the text that tells the operator why messages are held, and how to release them."""
    return trn(
        "{n} message in the outbox is held, since it may have been sent already. "
        "To send it, choose Mail > Release the outbox, or run “packetgui mail release”.",
        "{n} messages in the outbox are held, since they may have been sent already. "
        "To send them, choose Mail > Release the outbox, or run “packetgui mail release”.",
        count,
    )
