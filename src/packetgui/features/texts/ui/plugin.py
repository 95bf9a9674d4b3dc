"""The editor, capture, printing and imports, joined to the window."""

import asyncio
import html
from collections.abc import Callable
from datetime import datetime
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtWidgets import QApplication

from packetgui.features.texts.service import Captures, Source
from packetgui.features.texts.ui.printing import Printer, Printout
from packetgui.i18n import tr
from packetgui.station import monitor_text as monitor
from packetgui.station.station import Notice
from packetgui.store.files import write_text
from packetgui.ui.shell.actions import Action
from packetgui.ui.widgets.basic import ask_for_file, choice_box, label
from packetgui.ui.widgets.dialog import Dialog

if TYPE_CHECKING:
    from packetgui.features.texts.ui.editor import Editor
    from packetgui.ui.shell.window import MainWindow


class TextMenu:
    def __init__(self, window: "MainWindow") -> None:
        self._window, self._station = window, window.station
        self._editor: Editor | None = None
        self.captures = window.services.require(Captures)
        self.capturing = label(tone="warning")
        self.capturing.setContentsMargins(4, 2, 12, 2)
        window.status.insertPermanentWidget(1, self.capturing)
        self.capturing.hide()
        self.captures.changed.connect(self._show_captures)
        self._printer = Printer(window, window.later, self._tell)

    @property
    def editor(self) -> "Editor":
        from packetgui.features.texts.ui.editor import Editor

        window = self._window
        self._editor = self._editor or Editor(
            window, self._station, window.tabs, window.save_settings, window.later
        )
        return self._editor

    def actions(self) -> list[Action | None]:
        tabs, printer = self._window.tabs, self._printer
        return [
            Action("editor", tr("Editor…"), lambda: self.editor.present(), "Ctrl+E"),
            None,
            Action(
                "capture channel",
                tr("Capture this channel, or stop"),
                lambda: self._toggle_capture(tabs.channel),
            ),
            Action(
                "capture monitor", tr("Capture the monitor, or stop"), partial(self._toggle_capture, None)
            ),
            None,
            Action(
                "print", tr("Print…"), partial(self._choose_printout, tr("Print"), printer.ask_for_printer)
            ),
            Action(
                "pdf",
                tr("Save as PDF…"),
                partial(self._choose_printout, tr("Save as PDF"), printer.ask_for_pdf),
            ),
            None,
            Action("import", tr("Import CONFIG.GP or CONFIG.SP…"), self._ask_what_to_import),
        ]

    def before_quitting(self, go_on: Callable[[], object]) -> None:
        """Calls `go_on` at once, or when the editor's changes are saved or given up, or never."""

        def leave() -> None:
            if self._editor and self._editor.is_modified:
                self._editor.clear()
            go_on()

        self._editor.when_saved(leave) if self._editor else leave()

    async def close(self) -> None:
        """The station has closed. After a signal nobody was asked about the editor's changes."""
        await self.captures.close()
        if self._editor and self._editor.is_modified:
            path = self._station.profile.data / f"unsaved-{datetime.now():%Y%m%d-%H%M%S}.txt"
            await asyncio.to_thread(write_text, path, self._editor.text, own=True)

    def _tell(self, text: str) -> None:
        self._station.noticed.emit(Notice(text))

    def _toggle_capture(self, source: Source) -> None:
        later = self._window.later
        if path := self.captures.paths.get(source):
            self._tell(tr("The capture is in {path}.", path=path))
            later(self.captures.stop(source))
        else:
            name = f"channel-{source.number}" if source else "monitor"
            ask_for_file(
                self._window,
                tr("Capture into a file"),
                lambda path: later(self.captures.begin(source, path)),
                f"{name}-{datetime.now():%Y%m%d-%H%M}.txt",
            )

    def _show_captures(self) -> None:
        paths = {_name(source): path for source, path in self.captures.paths.items()}
        self.capturing.setText(tr("● Capturing: {list}", list=", ".join(paths)))
        tip = "\n".join(f"{name}: {path}" for name, path in paths.items())
        self.capturing.setToolTip(f"<pre>{html.escape(tip)}</pre>")
        self.capturing.setVisible(bool(paths))

    def _choose_printout(self, title: str, go_on: Callable[[Printout], object]) -> None:
        window = self._window
        page, mail, log, frames = window.tabs.page, window.mail.view, window.log.pane.get(), window.monitor

        async def monitor_text() -> str:
            rows = list(frames.model.rows)
            return await asyncio.to_thread(lambda: "\n".join(map(monitor.as_line, rows)))

        route = page.channel.progress.route
        channel = _name(page.channel) + (f", {route.peer}" if route else "")
        printouts = {
            "channel": Printout(channel, page.scrollback.toPlainText),
            "monitor": Printout(tr("Monitor"), monitor_text, is_wide=True),
            "log": Printout(tr("Log"), log.as_text, is_wide=True),
        }
        if mail.message:
            printouts["mail"] = Printout(tr("Message"), mail.reader.toPlainText)
        focus = QApplication.focusWidget()
        in_use = (
            name for name, pane in (("monitor", frames), ("log", log)) if focus and pane.isAncestorOf(focus)
        )
        likely = next(in_use, "mail" if mail.message and mail.isVisible() else "channel")
        choice = choice_box(tr("Which text?"), {name: each.title for name, each in printouts.items()}, likely)
        dialog = Dialog(window, title, tr("Continue…"), lambda: None, label(tr("Which text?")), choice)
        dialog.accepted.connect(lambda: go_on(printouts[choice.currentData()]))
        dialog.open()

    def _ask_what_to_import(self) -> None:
        from packetgui.features.dos_import.ui.import_dialog import ImportDialog

        window = self._window

        from packetgui.features.dos_import import dos_config

        async def preview(path: Path) -> None:
            imported = await asyncio.to_thread(dos_config.read, path)
            ImportDialog(window, self._station, imported, window.save_settings).open()

        kinds = tr("GP and SP (*.gp *.GP *.sp *.SP);;All files (*)")
        ask_for_file(
            window, tr("Import from GP or SP"), lambda path: window.later(preview(path)), kinds=kinds
        )


def _name(source: Source) -> str:
    if not source:
        return tr("Monitor")
    return tr("Channel {number}", number=source.number) if source.number else tr("Unproto")
