"""7plus, joined to the window."""

from collections.abc import Callable, Coroutine
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtWidgets import QCheckBox, QFormLayout, QLineEdit, QWidget

from packetgui.features.sevenplus.part_store import Item
from packetgui.features.sevenplus.service import Collector
from packetgui.features.sevenplus.ui.pane import SevenPlusPane
from packetgui.i18n import tr
from packetgui.mail.outgoing import tidy_address
from packetgui.mail.records import Folder, Message
from packetgui.ui.shell.actions import Action
from packetgui.ui.widgets.basic import ask_for_file, choice_box, label, named
from packetgui.ui.widgets.dialog import Dialog
from packetgui.ui.widgets.lazy import OnDemand

if TYPE_CHECKING:
    from packetgui.ui.shell.window import MainWindow


class SevenPlusMenu:
    def __init__(self, window: "MainWindow") -> None:
        self._window = window
        self.collector = window.services.require(Collector)
        self.pane = OnDemand(self._build_pane)
        self._toggle = window.docks.add("7plus", tr("7plus files"), self.pane)
        self.collector.start()

    def actions(self) -> list[Action | None]:
        window = self._window
        return [
            Action(
                "send 7plus",
                tr("Send a file by mail, as 7plus…"),
                lambda: ask_for_file(window, tr("Send as 7plus"), self.send_file),
            ),
            Action(
                "add 7plus",
                tr("Add 7plus from a file…"),
                lambda: ask_for_file(window, tr("Add 7plus"), self.add_file),
            ),
            self._toggle,
            Action(
                "save attachments",
                tr("Save this message’s attachments"),
                lambda: window.mail.view.save_attachments(),
            ),
        ]

    async def close(self) -> None:
        """The station has closed."""
        await self.collector.close()

    def send_file(self, path: Path) -> None:
        what = tr("{name} goes into the outbox, with one message for each part.", name=path.name)
        self._window.later(
            self._address(tr("Send as 7plus"), what, "", partial(self.collector.send_file, path))
        )

    def add_file(self, path: Path) -> None:
        self._window.docks.show("7plus")
        self._window.later(self.collector.add_file(path))

    def _build_pane(self) -> SevenPlusPane:
        later, collector = self._window.later, self.collector
        pane = SevenPlusPane(
            self._answer,
            lambda item: later(collector.save(item)),
            lambda item: later(collector.discard(item)),
            self._empty_hint,
        )
        collector.changed.connect(lambda: pane.show_items(collector.items))
        pane.show_items(collector.items)
        return pane

    def _answer(self, item: Item) -> None:
        title, what = (
            (
                tr("Send the correction"),
                tr("It holds what is asked for of {name}: {what}.", name=item.name, what=item.missing),
            )
            if item.is_request
            else (
                tr("Send an error report"),
                tr("It asks for what is missing of {name}: {what}.", name=item.name, what=item.missing),
            )
        )
        self._window.later(self._address(title, what, item.source, partial(self.collector.answer, item)))

    async def _address(
        self, title: str, what: str, to: str, send: Callable[[Message], Coroutine[None, None, None]]
    ) -> None:
        window, fields = self._window, QWidget()
        address = named(QLineEdit(to, placeholderText=tr("DL2BBB or DL2BBB@DB0XYZ")), tr("To"))
        box = choice_box(tr("Mailbox"), await window.mail.office.box_choices(), "")
        is_bulletin = QCheckBox(tr("Bulletin"))
        form = QFormLayout(fields)
        form.setContentsMargins(0, 0, 0, 0)
        form.addRow(tr("To"), address)
        form.addRow(tr("Mailbox"), box)
        form.addRow("", is_bulletin)

        def apply() -> None:
            to, bulletin = tidy_address(address.text()), is_bulletin.isChecked()
            window.later(send(Message(Folder.DRAFTS, to=to, box=box.currentData(), is_bulletin=bulletin)))

        Dialog(window, title, tr("Put in the outbox"), apply, label(what, wrap=True), fields).open()
        address.setFocus()

    def _empty_hint(self) -> str:
        if self._window.station.settings.collect_7plus:
            return tr("7plus parts from channels, mail and the spy are collected and joined here.")
        return tr("Collecting 7plus is off in the settings.")
