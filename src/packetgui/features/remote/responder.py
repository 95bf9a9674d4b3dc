"""What one channel does by itself: it greets a caller and obeys remote commands.

Two stations cannot keep each other talking: no answer holds a line that asks for one, and a link gets only
so many answers before the operator has typed again.
"""

import re
import unicodedata
from collections.abc import Callable

from packetgui.errors import PacketError
from packetgui.features.files.service import Transfers
from packetgui.features.remote import macros
from packetgui.i18n import in_language, tr
from packetgui.session.events import Opened, Phase
from packetgui.station.channel import Channel
from packetgui.station.station import Station
from packetgui.store.contacts import REMOTE_FILES, REMOTE_OFF, REMOTE_ON
from packetgui.text.charsets import decode_whole

MOST_ANSWERS = 100
_MOST_QUEUED = 50
"""Frames. A caller who does not take our answers gets no more."""
_STROKES = str.maketrans("łŁ", "lL")
_COMP = re.compile(r"//COMP +(ON|OFF|1|0) *", re.IGNORECASE)


class AutoResponder:
    def __init__(
        self,
        station: Station,
        channel: Channel,
        transfers: Transfers | None,
        obey: Callable[["AutoResponder", str], None],
    ) -> None:
        self.station, self.channel, self.transfers, self._obey = station, channel, transfers, obey
        self._reset()
        channel.lines.completed.connect(self._on_line)
        channel.opened.connect(self._on_opened)
        channel.typed.connect(self._on_typed)

    def _reset(self) -> None:
        self._answers = 0
        self._asked_for_compression = False
        self.timed: tuple[str, float] | None = None
        """The token of a running //RTT, and when it left."""

    @property
    def obeys(self) -> bool:
        station, channel = self.station, self.channel
        wish, own = (
            station.contacts.of(str(channel.partner)).remote,
            station.settings.of_channel(channel.number).remote,
        )
        if self.channel.is_service or wish == REMOTE_OFF or own is False:
            return False
        # A station that we have called may be a mailbox that we do not know, reading us a stranger's text.
        return (
            bool(own)
            or wish in (REMOTE_ON, REMOTE_FILES)
            or (station.settings.remote and self.channel.has_caller)
        )

    def say(self, text: str) -> None:
        self.say_raw(macros.escape_triggers(self._encoded(text)))

    def answer(self, words: Callable[[], str]) -> None:
        """They are put in the caller's language."""
        with in_language(macros.language_on(self.station, self.channel)):
            text = words()
        self.say(text)

    def say_raw(self, data: bytes) -> None:
        self.channel.send(data)
        self.channel.show_own(decode_whole(data))

    def say_text(self, text: str) -> None:
        if text := macros.expand(text, self.station, self.channel):
            self.say(text)

    def _encoded(self, text: str) -> bytes:
        lines = re.sub(r"\r?\n", "\r", text).removesuffix("\r") + "\r"
        try:
            return self.channel.transcript.encode(lines)
        except PacketError:
            bare = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", lines.translate(_STROKES)))
            return bare.encode("ascii", "replace")

    def _on_opened(self, event: Opened) -> None:
        self._reset()
        settings = self.station.settings
        if self.channel.has_caller and not self.channel.is_service:
            self._guarded(
                lambda: self.say_text((settings.away and settings.away_text) or settings.connect_text)
            )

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
        if switch not in ("0", "1") and (self.obeys or (switch == "OFF" and channel.compresses)):
            self._answers += 1
            if self._answers == MOST_ANSWERS + 1:
                channel.note(
                    tr("Too many remote commands. No more are answered until you type."), warning=True
                )
            if self._answers <= MOST_ANSWERS and channel.open_frames < _MOST_QUEUED:
                self._guarded(lambda: self._obey(self, text[2:]))

    def _follow_compression(self, line: str) -> str:
        """Acts on the other station's answer. Returns the word after //COMP, if it is such a line."""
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
