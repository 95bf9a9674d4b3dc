"""This module shows the manual, from the Markdown pages that ship with the program, and the About box."""

import re

from PySide6.QtCore import QEvent, Qt, QUrl
from PySide6.QtGui import (
    QColor,
    QImage,
    QTextBlock,
    QTextCursor,
    QTextDocument,
    QTextLength,
    QTextTable,
)
from PySide6.QtWidgets import QMessageBox, QTextBrowser, QWidget

from packetgui import __version__
from packetgui.assets import MANUAL
from packetgui.i18n import language, tr
from packetgui.store.files import read_text
from packetgui.ui.widgets import theme
from packetgui.ui.widgets.basic import (
    filter_field,
    fit_to_screen,
    label,
    message_box,
    named,
    page_list,
    row,
    split,
    stack,
)
from packetgui.ui.widgets.dialog import TitledDialog

_FIRST_PAGES = ("first-qso", "devices", "sound-modem", "operating", "mail", "files", "coming-from-gp")
_FOR_DEVELOPERS = ("architecture", "contributing")
_PICTURE_WIDTH = 640


def _anchor(heading: str) -> str:
    """Return the fragment by which a Markdown link refers to this heading."""
    return re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-")


class Manual(TitledDialog):
    """A Manual is the window with the list of pages, a search field and the current page."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent, tr("Manual"))
        names = [
            *_FIRST_PAGES,
            *sorted({each.stem for each in MANUAL.glob("*.md")} - {*_FOR_DEVELOPERS}),
            *_FOR_DEVELOPERS,
        ]
        self._texts = {name: text for name in names if (text := read_text(MANUAL / f"{name}.md"))}
        self.search = filter_field(tr("Search the manual"))
        self.pages = page_list(text.partition("\n")[0].lstrip("# ") for text in self._texts.values())
        self.view = named(QTextBrowser(openLinks=False, searchPaths=[str(MANUAL)]), tr("Manual"))
        self.view.setObjectName("details")
        side = QWidget()
        self._note = label(tone="muted", wrap=True)
        self._note.setContentsMargins(10, 6, 10, 8)
        stack(side, row(self.search, margins=(8, 8, 8, 8)), self.pages, self._note)
        splitter = split(side, self.view, [250, 720])
        splitter.setStretchFactor(1, 1)
        stack(self, splitter)
        fit_to_screen(self, 970, 680)
        self.pages.currentRowChanged.connect(self._show_page)
        self.view.anchorClicked.connect(self.follow)
        self.search.textChanged.connect(self._filter_pages)
        self.search.returnPressed.connect(self._find_next)
        self.pages.setCurrentRow(0)
        self._filter_pages("")

    def event(self, event: QEvent) -> bool:
        if event.type() is QEvent.Type.ShortcutOverride:
            event.accept()  # The main window's keys would act behind this one.
            return True
        return super().event(event)

    def follow(self, link: QUrl) -> None:
        """Go to the page and the heading that a link names."""
        if (name := link.path().removesuffix(".md")) in self._texts:
            self.pages.setCurrentRow(list(self._texts).index(name))
        for block in self._blocks():
            if block.blockFormat().headingLevel() and _anchor(block.text()) == link.fragment():
                self.view.moveCursor(QTextCursor.MoveOperation.End)  # So that it comes to the top.
                self.view.setTextCursor(QTextCursor(block))

    def _blocks(self) -> list[QTextBlock]:
        document = self.view.document()
        return list(map(document.findBlockByNumber, range(document.blockCount())))

    def _show_page(self, number: int) -> None:
        self.view.setMarkdown(list(self._texts.values())[number])
        self.view.document().setDocumentMargin(20)
        for block in self._blocks():
            self._format_block(block)
        for table in self.view.document().rootFrame().childFrames():
            if isinstance(table, QTextTable):
                style = table.format()
                style.setBorderBrush(QColor(theme.current().border))
                style.setCellPadding(5)
                style.setBottomMargin(10)
                style.setWidth(QTextLength(QTextLength.Type.PercentageLength, 100))
                table.setFormat(style)
        self.view.moveCursor(QTextCursor.MoveOperation.Start)
        self._find_next()

    def _format_block(self, block: QTextBlock) -> None:
        """Put space around a heading, let long lines wrap, and scale a picture."""
        cursor = QTextCursor(block)
        style = block.blockFormat()
        if style.headingLevel():
            style.setTopMargin(18 if block.position() else 0)
            style.setBottomMargin(8)
        style.setNonBreakableLines(False)
        cursor.setBlockFormat(style)
        cursor.movePosition(QTextCursor.MoveOperation.NextCharacter, QTextCursor.MoveMode.KeepAnchor)
        if cursor.charFormat().isImageFormat():
            picture = cursor.charFormat().toImageFormat()
            # Qt itself would scale it coarsely.
            width = round(_PICTURE_WIDTH * self.devicePixelRatioF())
            image = QImage(MANUAL / picture.name())
            image = image.scaledToWidth(width, Qt.TransformationMode.SmoothTransformation)
            self.view.document().addResource(QTextDocument.ResourceType.ImageResource, picture.name(), image)
            picture.setWidth(_PICTURE_WIDTH)
            cursor.setCharFormat(picture)

    def _filter_pages(self, typed: str) -> None:
        """List only the pages that contain the text, and go to its first match."""
        found = [typed.strip().casefold() in text.casefold() for text in self._texts.values()]
        for number, is_found in enumerate(found):
            self.pages.setRowHidden(number, not is_found)
        notes = [] if any(found) else [tr("Nothing was found.")]
        if language() != "en":
            notes.append(tr("The manual is in English."))
        self._note.setText(" ".join(notes))
        if any(found) and not found[self.pages.currentRow()]:
            self.pages.setCurrentRow(found.index(True))
        self.view.moveCursor(QTextCursor.MoveOperation.Start)
        self._find_next()

    def _find_next(self) -> None:
        if (typed := self.search.text().strip()) and not self.view.find(typed):
            self.view.moveCursor(QTextCursor.MoveOperation.Start)
            self.view.find(typed)


def show_about(parent: QWidget) -> None:
    """Open the box with the program's version and licence."""
    text = tr(
        "packetgui {version}\n\nA packet radio terminal in the tradition of Graphic Packet and SP.\n"
        "Free software under the MIT licence.",
        version=__version__,
    )
    box = message_box(parent, QMessageBox.Icon.NoIcon, text)
    box.setIconPixmap(theme.icon("packetgui").pixmap(64))
    box.open()
