"""This module lets the operator run several stations on one computer, each with its own profile."""

import subprocess

from PySide6.QtCore import QProcess
from PySide6.QtWidgets import QLineEdit, QListWidget, QWidget

from packetgui.assets import own_command
from packetgui.errors import InputError, PacketError
from packetgui.i18n import tr
from packetgui.store.profile import Profile, folder_of, profile_names
from packetgui.ui.widgets.basic import label, named
from packetgui.ui.widgets.dialog import Dialog


class ProfilesDialog(Dialog):
    """A ProfilesDialog starts packetgui once more, with an existing or a new profile."""

    def __init__(self, parent: QWidget, current: Profile) -> None:
        self._current = current
        self._names = ["", *profile_names()]
        self.list = named(QListWidget(), tr("Profiles"))
        self.list.addItems([name or tr("The usual profile") for name in self._names])
        self.name = named(QLineEdit(placeholderText=tr("Name of a new profile")), tr("Name of a new profile"))
        intro = tr(
            "Each profile has its own callsign, device, mail and log. It opens in a window of its own."
        )
        super().__init__(
            parent, tr("Profiles"), tr("Open"), self._open, label(intro, wrap=True), self.list, self.name
        )
        self.list.setCurrentRow(0)
        self.name.setFocus()
        self.list.doubleClicked.connect(self.accept)
        self.name.textChanged.connect(lambda text: self.list.setDisabled(bool(text.strip())))

    def _open(self) -> None:
        name = self.name.text().strip() or self._names[self.list.currentRow()]
        folder = folder_of(name) if name else None
        if Profile.at(folder) == self._current:
            raise InputError(tr("That is the profile of this window."))
        command = own_command() + (["--profile", str(folder)] if folder else [])
        has_started, _ = QProcess.startDetached(command[0], command[1:])
        if not has_started:
            raise PacketError(tr("Cannot start {command}.", command=subprocess.list2cmdline(command)))
