"""This module adds the sending and receiving of files to the window."""

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtWidgets import QWidget

from packetgui.features.files.service import TransferProtocol, Transfers
from packetgui.features.files.ui.bar import TransferBar
from packetgui.i18n import tr
from packetgui.station.channel import Channel
from packetgui.ui.shell.api import Action, Shell
from packetgui.ui.widgets.basic import ask_for_file
from packetgui.ui.widgets.lazy import OnDemand

if TYPE_CHECKING:
    from packetgui.features.files.ui.pane import TransfersPane


def install(shell: Shell, service: Transfers) -> "FilesPlugin":
    return FilesPlugin(shell, service)


class FilesPlugin:
    def __init__(self, shell: Shell, service: Transfers) -> None:
        self._shell = shell
        self.service = service
        self.pane = OnDemand(self._build_pane)
        self.bars: dict[Channel, TransferBar] = {}
        self._last_protocol = TransferProtocol.AUTOBIN
        shell.add_channel_bar(self._build_bar)
        shell.on_file_dropped(self.ask_how)
        shell.add_actions(
            "transfers",
            Action("send file", tr("Send file…"), self._ask_for_file, "Ctrl+U", "file"),
            Action("receive file", tr("Receive into a file…"), self._ask_what_to_receive),
            Action("accept file", tr("Accept or finish this channel’s file"), lambda: self._bar.agree()),
            Action("cancel file", tr("Refuse or cancel this channel’s file"), lambda: self._bar.cancel()),
            shell.add_dock("transfers", tr("Transfers"), self.pane),
        )

    def ask_how(self, channel: Channel, path: Path) -> None:
        """Ask for the protocol, and then send the file. Raise InputError if the channel cannot take one."""
        from packetgui.features.files.ui.dialogs import ask_for_protocol

        def send(protocol: TransferProtocol) -> None:
            self._last_protocol = protocol
            shell.run(self.service.send(channel, path, protocol))
            shell.show_dock("transfers")

        shell = self._shell
        self.service.check_free(channel)
        ask_for_protocol(shell.channel_window, shell.station, channel, path, self._last_protocol, send)

    @property
    def _bar(self) -> TransferBar:
        return self.bars[self._shell.channel]

    def _build_bar(self, parent: QWidget, channel: Channel) -> TransferBar:
        self.bars[channel] = TransferBar(parent, self._shell.station, self.service, channel)
        return self.bars[channel]

    def _build_pane(self) -> "TransfersPane":
        from packetgui.features.files.ui.pane import TransfersPane

        return TransfersPane(self.service)

    def _ask_for_file(self) -> None:
        shell = self._shell
        ask_how = partial(self.ask_how, shell.channel)
        self.service.check_free(shell.channel)
        ask_for_file(shell.window, tr("Send file"), lambda path: shell.run_guarded(partial(ask_how, path)))

    def _ask_what_to_receive(self) -> None:
        from packetgui.features.files.ui.dialogs import ask_what_to_receive

        self.service.check_free(self._shell.channel)
        ask_what_to_receive(self._shell.channel_window, self.service, self._shell.channel)
