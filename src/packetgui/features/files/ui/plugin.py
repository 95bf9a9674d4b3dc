"""Sending and receiving files, joined to the window."""

from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtWidgets import QButtonGroup, QCheckBox, QLineEdit, QRadioButton

from packetgui.errors import InputError
from packetgui.features.files.service import TransferProtocol, Transfers
from packetgui.features.files.ui.pane import TransfersPane
from packetgui.i18n import tr
from packetgui.station.channel import Channel
from packetgui.ui.shell.actions import Action
from packetgui.ui.terminal.long_send import airtime_warning
from packetgui.ui.widgets.basic import ask_for_file, label, named
from packetgui.ui.widgets.dialog import Dialog
from packetgui.ui.widgets.lazy import OnDemand

if TYPE_CHECKING:
    from packetgui.ui.shell.window import MainWindow


def _ways() -> dict[TransferProtocol, str]:
    return {
        TransferProtocol.AUTOBIN: tr("AutoBIN: checked, and known to GP, SP and most mailboxes"),
        TransferProtocol.YAPP: tr("YAPP: checked, and can go on after a break"),
        TransferProtocol.TEXT: tr("Text: as if you typed it"),
        TransferProtocol.BINARY: tr("Binary: the bare bytes, unchecked"),
    }


class FilesMenu:
    def __init__(self, window: "MainWindow") -> None:
        self._window, self._transfers = window, window.services.require(Transfers)
        self.pane = OnDemand(lambda: TransfersPane(self._transfers))
        self._toggle = window.docks.add("transfers", tr("Transfers"), self.pane)
        self._way = TransferProtocol.AUTOBIN
        window.tabs.file_dropped.connect(
            lambda channel, path: window.attempt(partial(self.ask_how, channel, path))
        )

    def actions(self) -> list[Action | None]:
        tabs = self._window.tabs
        return [
            Action("send file", tr("Send file…"), self._ask_for_file, "Ctrl+U", "file"),
            Action("receive file", tr("Receive into a file…"), self._ask_what_to_receive),
            Action(
                "accept file", tr("Accept or finish this channel’s file"), lambda: tabs.page.transfer.agree()
            ),
            Action(
                "cancel file", tr("Refuse or cancel this channel’s file"), lambda: tabs.page.transfer.cancel()
            ),
            self._toggle,
        ]

    def ask_how(self, channel: Channel, path: Path) -> None:
        self._transfers.check_free(channel)
        ways, link = list(_ways()), channel.link_number
        buttons = [QRadioButton(text) for text in _ways().values()]

        def send() -> None:
            if channel.link_number != link:
                raise InputError(tr("That link has ended, so nothing was sent."))
            self._way = ways[group.checkedId()]
            self._window.later(self._transfers.send(channel, path, self._way))
            self._window.docks.show("transfers")

        question = tr("Send {name} to {peer} by:", name=path.name, peer=channel.partner)
        is_echo = self._window.station.is_practice and str(channel.partner) == "ECHO"
        advice = tr(
            "ECHO only sends text back. To try AutoBIN, call MAIL, type “S {call} file”, and then send.",
            call=self._window.station.settings.base_call,
        )
        with suppress(OSError):  # Sending it will name the cause.
            question = (
                f"{airtime_warning(self._window.station, channel, path.stat().st_size)} {question}".lstrip()
            )
        dialog = Dialog(
            self._window.tabs.page.window(),
            tr("Send file"),
            tr("Send"),
            send,
            label(question, wrap=True),
            *buttons,
            *([label(advice, "muted", wrap=True)] if is_echo else []),
        )
        group = QButtonGroup(dialog)
        for number, button in enumerate(buttons):
            group.addButton(button, number)
        buttons[ways.index(TransferProtocol.TEXT if is_echo else self._way)].setChecked(True)
        buttons[group.checkedId()].setFocus()
        dialog.open()

    def _ask_for_file(self) -> None:
        window, channel = self._window, self._window.tabs.channel
        self._transfers.check_free(channel)
        ask_for_file(
            window, tr("Send file"), lambda path: window.attempt(partial(self.ask_how, channel, path))
        )

    def _ask_what_to_receive(self) -> None:
        channel = self._window.tabs.channel
        self._transfers.check_free(channel)
        name, is_text = (
            named(QLineEdit(f"{channel.partner}.txt"), tr("File name")),
            QCheckBox(tr("It is a text")),
        )
        is_text.setChecked(True)
        name.selectAll()
        hint = tr(
            "All that arrives goes into this file, in the download folder, until you press Finish. "
            "AutoBIN and YAPP need none of this: you are asked when they offer a file."
        )
        Dialog(
            self._window.tabs.page.window(),
            tr("Receive into a file"),
            tr("Receive"),
            lambda: self._transfers.receive_plain(channel, name.text(), is_text.isChecked()),
            label(hint, wrap=True),
            name,
            is_text,
        ).open()
