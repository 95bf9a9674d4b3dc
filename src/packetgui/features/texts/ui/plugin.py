"""This module adds the editor, captures and printing to the window."""

import asyncio
import html
from collections.abc import Callable
from datetime import datetime
from functools import cached_property, partial
from typing import TYPE_CHECKING

from PySide6.QtWidgets import QLabel

from packetgui.features.texts.service import CaptureService, CaptureSource
from packetgui.i18n import tr
from packetgui.station import monitor_text
from packetgui.station.station import Notice
from packetgui.store.files import write_text
from packetgui.ui.shell.api import Action, Printout, Shell
from packetgui.ui.widgets.basic import ask_for_file, choice_box, label

if TYPE_CHECKING:
    from packetgui.features.texts.ui.editor import Editor


def install(shell: Shell, service: CaptureService) -> "TextsPlugin":
    return TextsPlugin(shell, service)


class TextsPlugin:
    """A TextsPlugin adds the actions for the editor, for captures and for printing."""

    def __init__(self, shell: Shell, service: CaptureService) -> None:
        self._shell = shell
        self.service = service
        self._editor: Editor | None = None
        service.changed.connect(self._show_captures)
        shell.before_quitting.append(self._ask_about_changes)
        shell.after_hanging_up.append(self._keep_unsaved_text)
        shell.add_actions("editor", Action("editor", tr("Editor…"), lambda: self.editor.present(), "Ctrl+E"))
        shell.add_actions(
            "capture",
            Action(
                "capture channel",
                tr("Capture this channel, or stop"),
                lambda: self._toggle_capture(shell.channel),
            ),
            Action(
                "capture monitor", tr("Capture the monitor, or stop"), partial(self._toggle_capture, None)
            ),
        )
        shell.add_actions(
            "print",
            Action("print", tr("Print…"), partial(self._ask_what_to_print, as_pdf=False)),
            Action("pdf", tr("Save as PDF…"), partial(self._ask_what_to_print, as_pdf=True)),
        )

    @cached_property
    def capturing(self) -> QLabel:
        """Return the label in the status bar that names the running captures. It is built at first use."""
        capturing = label(tone="warning")
        capturing.setContentsMargins(4, 2, 12, 2)
        capturing.hide()
        self._shell.add_status_widget(capturing)
        return capturing

    @property
    def editor(self) -> "Editor":
        from packetgui.features.texts.ui.editor import Editor

        self._editor = self._editor or Editor(self._shell)
        return self._editor

    def _ask_about_changes(self, go_on: Callable[[], object]) -> None:
        """Call `go_on` once the editor has no unsaved changes. It is not called if the operator cancels."""

        def leave() -> None:
            if self.editor.is_modified:
                self.editor.clear()
            go_on()

        if self._editor:
            self._editor.when_saved(leave)
        else:
            go_on()

    async def _keep_unsaved_text(self) -> None:
        """Write the editor's changes into the profile. After SIGTERM or the like, nobody was asked."""
        if self._editor and self._editor.is_modified:
            path = self._shell.station.profile.data / f"unsaved-{datetime.now():%Y%m%d-%H%M%S}.txt"
            await asyncio.to_thread(write_text, path, self._editor.text, own=True)

    def _notify(self, text: str) -> None:
        self._shell.station.noticed.emit(Notice(text))

    def _toggle_capture(self, source: CaptureSource) -> None:
        """Stop the capture of a channel or the monitor, or ask for a file to begin one."""
        shell = self._shell
        if path := self.service.paths.get(source):
            self._notify(tr("The capture is in {path}.", path=path))
            shell.run(self.service.stop(source))
        else:
            name = f"channel-{source.number}" if source else "monitor"
            ask_for_file(
                shell.window,
                tr("Capture into a file"),
                lambda path: shell.run(self.service.begin(source, path)),
                f"{name}-{datetime.now():%Y%m%d-%H%M}.txt",
            )

    def _show_captures(self) -> None:
        paths = {_name_of(source): path for source, path in self.service.paths.items()}
        self.capturing.setText(tr("● Capturing: {list}", list=", ".join(paths)))
        tip = "\n".join(f"{name}: {path}" for name, path in paths.items())
        self.capturing.setToolTip(f"<pre>{html.escape(tip)}</pre>")
        self.capturing.setVisible(bool(paths))

    def _ask_what_to_print(self, as_pdf: bool) -> None:
        from packetgui.features.texts.ui.printing import Printer
        from packetgui.ui.widgets.dialog import Dialog

        shell = self._shell
        printer = Printer(shell.window, shell.run, self._notify)
        go_on = printer.ask_for_pdf if as_pdf else printer.ask_for_printer
        route = shell.channel.progress.route
        channel_title = _name_of(shell.channel) + (f", {route.peer}" if route else "")
        printouts = {
            "channel": Printout(channel_title, shell.channel_text_reader),
            "monitor": Printout(tr("Monitor"), self._monitor_as_text, is_wide=True),
            **shell.printouts(),
        }
        likely = next((name for name in shell.panes_in_use if name in printouts), "channel")
        choice = choice_box(tr("Which text?"), {name: each.title for name, each in printouts.items()}, likely)
        title = tr("Save as PDF") if as_pdf else tr("Print")
        dialog = Dialog(shell.window, title, tr("Continue…"), lambda: None, label(tr("Which text?")), choice)
        dialog.accepted.connect(lambda: go_on(printouts[choice.currentData()]))
        dialog.open()

    async def _monitor_as_text(self) -> str:
        frames = self._shell.monitor_frames(filtered=True)
        return await asyncio.to_thread(lambda: "\n".join(map(monitor_text.as_line, frames)))


def _name_of(source: CaptureSource) -> str:
    if not source:
        return tr("Monitor")
    return tr("Channel {number}", number=source.number) if source.number else tr("Unproto")
