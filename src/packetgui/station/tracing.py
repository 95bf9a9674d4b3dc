"""This module starts a trace of the device lines, and keeps the passwords that we send out of it."""

import re
from pathlib import Path

from packetgui.mail import passwords
from packetgui.ports.streams.password_mask import PASSWORD_COMMAND
from packetgui.ports.streams.trace import TRACE
from packetgui.station.channel import Channel
from packetgui.store.files import make_private, open_in_place

_PASSWORD_WORD = re.compile(
    rb"(?i)pass ?(?:word|wort|wd|code|phrase)|kennwort|has.{1,2}o\b|mot de passe|contrase|wachtwoord"
    rb"|\b(?:pass|pw|pin)\b[ :>?]*$"
)
_PROMPT_LENGTH = 200


def start_trace(path: Path) -> None:
    """Record every device line into this file from now on. Raise StoreError if it cannot be written."""
    file = open_in_place(path)
    if path.is_file():
        make_private(path)  # It holds the text of QSOs and mail.
    TRACE.start(file, str(path))


def asks_for_password(text: bytes) -> bool:
    """Tell whether the text ends with a password prompt or a challenge, perhaps above a bare prompt."""
    for line in list(filter(bytes.strip, text.splitlines()))[-2:]:
        if _PASSWORD_WORD.search(line):
            return True
        if any(passwords.is_challenged(scheme, line + b"\r") for scheme in passwords.scheme_names()):
            return True
    return False


class PasswordWatch:
    """A PasswordWatch hides a channel's answer to a password prompt, and a line that sets a password."""

    def __init__(self, channel: Channel) -> None:
        self._received = b""
        """This is the end of what has come since our last whole line."""
        channel.text_received.connect(self._on_text)
        channel.sending.connect(self._on_sending)

    def _on_text(self, data: bytes) -> None:
        self._received = (self._received + data)[-_PROMPT_LENGTH:]

    def _on_sending(self, plain_frames: list[bytes], frames: list[bytes]) -> None:
        text = b"".join(plain_frames)
        secret_spans = [found.span() for found in PASSWORD_COMMAND.finditer(text)]
        if asks_for_password(self._received):
            secret_spans.append((0, len(text.partition(b"\r")[0])))
        if b"\r" in text:
            self._received = b""
        frame_start = 0
        for plain, frame in zip(plain_frames, frames, strict=True):
            frame_end = frame_start + len(plain)
            if any(start < frame_end and frame_start < end for start, end in secret_spans):
                TRACE.hide(frame)
            frame_start = frame_end
