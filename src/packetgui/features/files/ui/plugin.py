"""This module adds the sending and receiving of files to the window."""

from functools import cached_property, partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtWidgets import QWidget

from packetgui.features.files.service import FileService, TransferProtocol
from packetgui.i18n import tr
from packetgui.station.channel import Channel
from packetgui.ui.shell.api import Action, Shell
from packetgui.ui.widgets.basic import ask_for_file
from packetgui.ui.widgets.lazy import OnDemand

if TYPE_CHECKING:
    from packetgui.features.files.ui.bar import TransferBar
    from packetgui.features.files.ui.pane import TransfersPane


def install(shell: Shell, service: FileService) -> "FilesPlugin":
    return FilesPlugin(shell, service)


class FilesPlugin:
    """A FilesPlugin adds the actions for files, the list of transfers and a bar in each channel."""

    def __init__(self, shell: Shell, service: FileService) -> None:
        self._shell = shell
        self.service = service
        self.pane = OnDemand(self._build_pane)
        self._last_protocol = TransferProtocol.AUTOBIN
        service.changed.connect(lambda: self.bars)  # The first transfer builds them.
        shell.on_file_dropped(self.ask_how)
        shell.add_actions(
            "transfers",
            Action("send file", tr("Send file…"), self._ask_for_file, "Ctrl+U", "file"),
            Action("receive file", tr("Receive into a file…"), self._ask_what_to_receive),
            Action(
                "accept file",
                tr("Accept or finish this channel’s file"),
                lambda: self.bars[shell.channel].accept_or_finish(),
            ),
            Action(
                "cancel file",
                tr("Refuse or cancel this channel’s file"),
                lambda: self.bars[shell.channel].cancel(),
            ),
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

    @cached_property
    def bars(self) -> dict[Channel, "TransferBar"]:
        """Return the transfer bar of each channel. They are added to the window at first use."""
        from packetgui.features.files.ui.bar import TransferBar

        def build(parent: QWidget, channel: Channel) -> TransferBar:
            bars[channel] = TransferBar(parent, self._shell.station, self.service, channel)
            return bars[channel]

        bars: dict[Channel, TransferBar] = {}
        self._shell.add_channel_bar(build)
        return bars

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
