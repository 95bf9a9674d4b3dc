"""This module holds the list of folders in the Mail view."""

from collections.abc import Mapping

from msgspec import Struct
from PySide6.QtCore import QSignalBlocker, Qt, Signal
from PySide6.QtWidgets import QListWidget

from packetgui.i18n import tr
from packetgui.mail.export import one_line
from packetgui.mail.records import Folder


class MailFolder(Struct, frozen=True):
    """A MailFolder is one row of the folder list: a folder, or one topic of the bulletins."""

    folder: Folder | None
    """None stands for the list of bulletins that the BBSs offer."""
    topic: str = ""


class FolderList(QListWidget):
    """A FolderList shows the folders with their counts, and emits `chosen` when another is selected."""

    chosen = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.setObjectName("folders")
        self.setAccessibleName(tr("Folders"))
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.current = MailFolder(Folder.INBOX)
        self._folders: list[MailFolder] = []
        self.currentRowChanged.connect(self._on_row_changed)
        self.show_counts({}, 0)

    def show_counts(self, counts: Mapping[tuple[Folder, str], tuple[int, int]], listed: int) -> None:
        """Show how much waits: the unread mail, and all that is in the outbox and the drafts.

        `counts` holds the number of all and of unread messages, by folder and topic. `listed` is the length
        of the bulletin list.
        """
        topics = {
            topic: unread
            for (folder, topic), (_, unread) in sorted(counts.items())
            if folder is Folder.BULLETINS and topic
        }
        rows = [
            (MailFolder(Folder.INBOX), tr("Inbox"), counts.get((Folder.INBOX, ""), (0, 0))[1]),
            (MailFolder(Folder.BULLETINS), tr("Bulletins"), sum(topics.values())),
            *(
                (MailFolder(Folder.BULLETINS, topic), f"    {one_line(topic)}", unread)
                for topic, unread in topics.items()
            ),
            (MailFolder(None), tr("Bulletin list"), listed),
            (MailFolder(Folder.OUTBOX), tr("Outbox"), counts.get((Folder.OUTBOX, ""), (0, 0))[0]),
            (MailFolder(Folder.SENT), tr("Sent"), 0),
            (MailFolder(Folder.DRAFTS), tr("Drafts"), counts.get((Folder.DRAFTS, ""), (0, 0))[0]),
            (MailFolder(Folder.TRASH), tr("Trash"), 0),
        ]
        folders = [folder for folder, _, _ in rows]
        with QSignalBlocker(self):
            if folders != self._folders:
                self._folders = folders
                self.clear()
                self.addItems([""] * len(folders))
            for number, (each, title, count) in enumerate(rows):
                font = self.font()
                font.setBold(bool(count and each.folder))
                self.item(number).setFont(font)
                self.item(number).setText(f"{title} ({count})" if count else title)
            if self.current not in folders:  # The last bulletin of its topic has gone.
                self.current = MailFolder(Folder.BULLETINS)
            self.go_to(self.current)

    def go_to(self, folder: MailFolder) -> None:
        self.setCurrentRow(self._folders.index(folder))

    def _on_row_changed(self, row: int) -> None:
        self.current = self._folders[row]
        self.chosen.emit()
