"""This module holds the page of one channel: its text, the input line, and the state of its link."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from msgspec.structs import replace
from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QFrame, QLineEdit, QWidget

from packetgui.i18n import tr
from packetgui.session.events import Phase
from packetgui.station.channel import Channel
from packetgui.station.settings import check
from packetgui.station.station import Station
from packetgui.station.tnc_commands import run_command
from packetgui.text.charsets import charset_names
from packetgui.ui.terminal.input_line import InputLine
from packetgui.ui.terminal.long_send import send_or_ask
from packetgui.ui.terminal.scrollback import Scrollback
from packetgui.ui.terminal.search_bar import SearchBar
from packetgui.ui.widgets.basic import (
    RunGuarded,
    WidgetTimer,
    choice_box,
    label,
    named,
    pass_focus,
    restyle,
    row,
    stack,
)


class ChannelPage(QWidget):
    """A ChannelPage shows one channel, and sends what is typed there. Channel 0 sends unproto."""

    file_dropped = Signal(Path)

    def __init__(
        self, station: Station, channel: Channel, run_guarded: RunGuarded, key_of: Callable[[str], str]
    ) -> None:
        """Build the page. `key_of` returns the key of a named action, for the hints."""
        super().__init__()
        self._station = station
        self.channel = channel
        self._run_guarded = run_guarded
        self._key_of = key_of
        self.line_handlers: list[Callable[[Channel, str], str | None]] = []
        """These get a line that is double-clicked, and may return a line to send."""
        self.scrollback = Scrollback(channel.transcript, self._empty_hint)
        self.input = InputLine(self._submit)
        self.search = SearchBar(self.scrollback, focus_after=self.input)
        self.state = label()
        self.counts = label(tone="muted", shrink=True)
        self.destination = named(QLineEdit(), tr("Unproto to"))
        self.charset = choice_box(tr("Character set"), charset_names(), channel.charset)
        footer = row(self.state, self.destination, self.counts, self.charset, margins=(12, 0, 8, 6))
        footer.setStretchFactor(self.counts, 1)
        footer.setSpacing(12)
        self.destination.setVisible(channel.number == 0)
        composer = QFrame()
        composer.setObjectName("composer")
        stack(composer, row(self.input, margins=(8, 8, 8, 6)), footer)
        self._layout = stack(self, self.search, self.scrollback, composer)
        self._layout.setStretchFactor(self.scrollback, 1)
        pass_focus(self, self.input)
        for view in (self.scrollback, self.input):
            view.setAcceptDrops(False)

        self._clock = WidgetTimer(self, 1000, self._show_state, repeats=True)
        self.input.page_key_pressed.connect(self._scroll_by_page)
        self.scrollback.line_double_clicked.connect(self._on_line_activated)
        self.charset.activated.connect(self._save_charset)
        self.destination.editingFinished.connect(self._save_destination)
        channel.changed.connect(self._show_state)
        self.show_settings()

    def show_settings(self) -> None:
        """Bring the page up to date with the station's settings."""
        self.charset.setCurrentIndex(self.charset.findData(self.channel.charset))
        if not self.destination.hasFocus():
            self.destination.setText(self._station.settings.unproto)
        self.scrollback.viewport().update()
        self._show_state()

    def add_bar(self, bar: QWidget) -> None:
        """Put a widget between the text and the input line."""
        self._layout.insertWidget(self._layout.count() - 1, bar)

    def insert_text(self, text: str) -> None:
        """Put a text into the input line, and give that the focus."""
        self.input.insertPlainText(text)
        self.input.setFocus()

    def escape(self) -> None:
        """Handle Esc: close the search if it is open, and else switch between text and TNC command."""
        if self.search.isVisible():
            self.search.dismiss()
        else:
            self.input.setFocus()
            self.input.toggle_command()

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        urls = event.mimeData().urls()
        event.setAccepted(len(urls) == 1 and urls[0].isLocalFile())

    def dropEvent(self, event: QDropEvent) -> None:
        event.setDropAction(Qt.DropAction.CopyAction)
        event.accept()
        self.file_dropped.emit(Path(event.mimeData().urls()[0].toLocalFile()))

    def _empty_hint(self) -> str:
        if self.channel.number == 0:
            return tr("What you type here is sent without a connection, for anyone who listens.")
        if self._station.is_practice:
            return tr(
                "This channel is free.\nPress {key} and call ECHO: it sends back what you type.",
                key=self._key_of("connect"),
            )
        return tr(
            "This channel is free.\nPress {key} to call a station, or double-click one in the heard list.",
            key=self._key_of("connect"),
        )

    def _submit(self, text: str, is_command: bool) -> None:
        self.scrollback.go_to_end()
        if is_command:
            self._run_guarded(lambda: run_command(self._station, self.channel, text))
        elif self.channel.number or (text and self._save_destination()):
            send_or_ask(
                self, self._station, self.channel, text, self._run_guarded, self.input.clear_sent_text
            )

    def _on_line_activated(self, line: str) -> None:
        for handler in self.line_handlers:
            if answer := handler(self.channel, line):
                self.scrollback.go_to_end()
                self._run_guarded(partial(self.channel.send_text, answer + "\n"))
                return

    def _scroll_by_page(self, direction: int) -> None:
        bar = self.scrollback.verticalScrollBar()
        bar.setValue(bar.value() + direction * bar.pageStep())

    def _save_charset(self) -> None:
        station = self._station
        station.change(station.settings.with_channel(self.channel.number, charset=self.charset.currentData()))
        self.input.setFocus()

    def _save_destination(self) -> bool:
        """Save the unproto destination that is typed in. If it is wrong, show why and return False."""
        station = self._station
        text = self.destination.text()
        return self._run_guarded(
            lambda: station.change(replace(station.settings, unproto=check("unproto", text)))
        )

    def _show_state(self) -> None:
        channel = self.channel
        progress = channel.progress
        minutes, seconds = divmod(int(channel.seconds_connected), 60)
        elapsed = f"{minutes:02}:{seconds:02}"
        state = {
            Phase.IDLE: tr("Not connected") if channel.number else tr("To"),
            Phase.CALLING: tr("Calling {route}…", route=progress.route),
            Phase.CONNECTED: tr("Connected {time}", time=elapsed),
            Phase.CLOSING: tr("Disconnecting…"),
        }
        self.state.setText(state[progress.phase])
        restyle(self.state, "tone", "good" if progress.phase is Phase.CONNECTED else "muted")
        facts = []
        if channel.call != self._station.settings.call:
            facts.append(tr("as {call}", call=channel.call))
        if not channel.is_idle:
            if channel.compresses:
                facts.append(tr("compressed"))
            facts += [
                tr("unsent {n}", n=progress.unsent),
                tr("unacked {n}", n=progress.unacknowledged),
                tr("retries {n}", n=progress.retries),
                tr("{n} B/s", n=round(channel.bytes_per_second)),
            ]
        self.counts.setText("    ".join(facts))
        can_send = not channel.is_idle or channel.number == 0
        self.input.set_hint(
            tr("Type here. Enter sends.")
            if can_send
            else tr(
                "{key} connects. {other} takes a TNC command.",
                key=self._key_of("connect"),
                other=self._key_of("command"),
            )
        )
        self._clock.set_running(not channel.is_idle)
