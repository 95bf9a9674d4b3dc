"""This module answers on a channel by itself: it greets a caller and runs remote commands.

Two stations cannot keep each other talking: no answer holds a line that asks for one, and a link gets only
so many answers before the operator has typed again.
"""

import re
import unicodedata
from collections.abc import Callable

from packetgui.errors import PacketError
from packetgui.features.files.service import FileService
from packetgui.features.remote import macros
from packetgui.i18n import in_language, tr
from packetgui.session.events import Opened, Phase
from packetgui.station.channel import Channel
from packetgui.station.station import Station
from packetgui.store.contacts import REMOTE_FILES, REMOTE_OFF, REMOTE_ON
from packetgui.text.charsets import decode_whole

MAX_ANSWERS = 100
_MAX_OPEN_FRAMES = 50
"""With so many frames open, the caller is not taking our answers, and gets no more."""
_STROKED_LETTERS = str.maketrans("łŁ", "lL")
_COMP = re.compile(r"//COMP +(ON|OFF|1|0) *", re.IGNORECASE)


class AutoResponder:
    """An AutoResponder watches the lines that one channel receives, and passes commands to `run_command`."""

    def __init__(
        self,
        station: Station,
        channel: Channel,
        file_service: FileService | None,
        run_command: Callable[["AutoResponder", str], None],
    ) -> None:
        self.station = station
        self.channel = channel
        self.file_service = file_service
        self._run_command = run_command
        self._reset()
        channel.lines.completed.connect(self._on_line)
        channel.opened.connect(self._on_opened)
        channel.typed.connect(self._on_typed)

    def _reset(self) -> None:
        self._answers = 0
        self._asked_for_compression = False
        self.pending_rtt: tuple[str, float] | None = None
        """This holds the token of a running //RTT, and the time at which it was sent."""

    @property
    def _allows_commands(self) -> bool:
        station = self.station
        channel = self.channel
        for_contact = station.contacts.of(str(channel.partner)).remote
        for_channel = station.settings.of_channel(channel.number).remote
        if channel.is_service or for_contact == REMOTE_OFF or for_channel is False:
            return False
        if for_channel or for_contact in (REMOTE_ON, REMOTE_FILES):
            return True
        # A station that we have called may be a BBS that we do not know, reading us a stranger's text.
        return station.settings.remote and channel.has_caller

    def say(self, text: str) -> None:
        """Send a text as whole lines, escaped so that it cannot make the peer's program act."""
        self.say_raw(macros.escape_triggers(self._encoded(text)))

    def answer(self, make_text: Callable[[], str]) -> None:
        """Send the text that `make_text` returns when it is called in the caller's language."""
        with in_language(macros.language_on(self.station, self.channel)):
            text = make_text()
        self.say(text)

    def say_raw(self, data: bytes) -> None:
        self.channel.send(data)
        self.channel.show_own(decode_whole(data))

    def say_text(self, text: str) -> None:
        """Send one of the station's texts, with its macros filled in."""
        if text := macros.expand(text, self.station, self.channel):
            self.say(text)

    def _encoded(self, text: str) -> bytes:
        lines = re.sub(r"\r?\n", "\r", text).removesuffix("\r") + "\r"
        try:
            return self.channel.transcript.encode(lines)
        except PacketError:
            bare = re.sub(
                "[\u0300-\u036f]", "", unicodedata.normalize("NFKD", lines.translate(_STROKED_LETTERS))
            )
            return bare.encode("ascii", "replace")

    def _on_opened(self, event: Opened) -> None:
        self._reset()
        settings = self.station.settings
        if self.channel.has_caller and not self.channel.is_service:
            text = settings.away_text if settings.away and settings.away_text else settings.connect_text
            self._guarded(lambda: self.say_text(text))

    def _on_typed(self, text: str) -> None:
        self._answers = 0
        switches = [found[1].upper() for line in text.splitlines() if (found := _COMP.fullmatch(line))]
        self._asked_for_compression |= "ON" in switches
        self.channel.is_leaving_compression |= "OFF" in switches and self.channel.compresses

    def _on_line(self, line: bytes) -> None:
        if not line.startswith(b"//") or self.channel.progress.phase is not Phase.CONNECTED:
            return
        channel = self.channel
        if channel.is_in_dialogue:
            return
        text = decode_whole(line)
        switch = self._follow_compression(text)
        if channel.active_claim:  # The line may be part of a file.
            return
        if switch not in ("0", "1") and (self._allows_commands or (switch == "OFF" and channel.compresses)):
            self._answers += 1
            if self._answers == MAX_ANSWERS + 1:
                channel.note(
                    tr("Too many remote commands. No more are answered until you type."), warning=True
                )
            if self._answers <= MAX_ANSWERS and channel.open_frames < _MAX_OPEN_FRAMES:
                self._guarded(lambda: self._run_command(self, text[2:]))

    def _follow_compression(self, line: str) -> str:
        """Switch compression if the line confirms a switch. Return the word after //COMP, if any."""
        switch = found[1].upper() if (found := _COMP.fullmatch(line)) else ""
        if (switch == "1" and self._asked_for_compression) or (switch == "0" and self.channel.compresses):
            self._asked_for_compression = False
            self.channel.set_compression(switch == "1")
        return switch

    def _guarded(self, answer: Callable[[], None]) -> None:
        try:
            answer()
        except PacketError as error:
            self.channel.note(tr("No answer was sent. {cause}", cause=error), warning=True)
