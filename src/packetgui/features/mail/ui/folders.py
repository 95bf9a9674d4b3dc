"""The folders of the Mail view, with their counts."""

from collections.abc import Mapping
from dataclasses import dataclass

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QListWidget, QListWidgetItem

from packetgui.i18n import tr
from packetgui.mail.export import one_line
from packetgui.mail.records import Folder


@dataclass(frozen=True, slots=True)
class MailFolder:
    folder: Folder | None
    """None is the list of bulletins that the boxes offer."""
    topic: str = ""


class FolderList(QListWidget):
    chosen = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.setObjectName("folders")
        self.setAccessibleName(tr("Folders"))
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.place = MailFolder(Folder.INBOX)
        self._places: list[MailFolder] = []
        self.currentRowChanged.connect(self._on_row)
        self.show_counts({}, 0)

    def show_counts(self, counts: Mapping[tuple[Folder, str], tuple[int, int]], offers: int) -> None:
        """Of what waits: unread mail, and all of the outbox and the drafts."""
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
            (MailFolder(None), tr("Bulletin list"), offers),
            (MailFolder(Folder.OUTBOX), tr("Outbox"), counts.get((Folder.OUTBOX, ""), (0, 0))[0]),
            (MailFolder(Folder.SENT), tr("Sent"), 0),
            (MailFolder(Folder.DRAFTS), tr("Drafts"), counts.get((Folder.DRAFTS, ""), (0, 0))[0]),
            (MailFolder(Folder.TRASH), tr("Trash"), 0),
        ]
        self.blockSignals(True)
        if (places := [place for place, _, _ in rows]) != self._places:
            self._places = places
            self.clear()
            for _ in places:
                self.addItem(QListWidgetItem())
        for number, (place, title, count) in enumerate(rows):
            item, font = self.item(number), self.font()
            font.setBold(bool(count and place.folder))
            item.setFont(font)
            item.setText(f"{title} ({count})" if count else title)
        self.setCurrentRow(places.index(self.place) if self.place in places else 1)
        self.place = places[self.currentRow()]
        self.blockSignals(False)

    def go_to(self, place: MailFolder) -> None:
        self.setCurrentRow(self._places.index(place))

    def _on_row(self, row: int) -> None:
        self.place = self._places[row]
        self.chosen.emit()
