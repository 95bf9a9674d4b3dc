"""This module holds the editor for text files and for the station's own texts."""

from collections.abc import Callable, Coroutine
from functools import partial
from pathlib import Path

from msgspec.structs import replace
from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import QCloseEvent, QKeyEvent, QKeySequence, QTextCursor
from PySide6.QtWidgets import QMenuBar, QPlainTextEdit, QPushButton, QWidget

from packetgui.errors import InputError, PacketError
from packetgui.features.texts.document import Document, open_file, station_texts
from packetgui.features.texts.ui.printing import Printer
from packetgui.i18n import tr
from packetgui.station.settings import options
from packetgui.store.text_file import CODE_PAGES, ENCODINGS, LINE_ENDS
from packetgui.ui.shell.api import Printout, Shell
from packetgui.ui.terminal.long_send import send_or_ask
from packetgui.ui.widgets import theme
from packetgui.ui.widgets.banner import Banner
from packetgui.ui.widgets.basic import ask_for_file, choice_box, filter_field, label, named, row, stack
from packetgui.ui.widgets.question import ask

Callback = Callable[[], object]


class Editor(QWidget):
    """An Editor is a window of its own, whose text can be saved, printed and sent to a channel."""

    def __init__(self, shell: Shell) -> None:
        super().__init__(shell.window, Qt.WindowType.Window)
        self._shell = shell
        self._station = shell.station
        self.document = Document()
        self.banner = Banner()
        self.menus = QMenuBar(nativeMenuBar=False)
        self.search = filter_field(tr("Search. Enter finds the next."))
        self._search_row = QWidget()
        self._search_row.setLayout(row(self.search))
        self.area = named(QPlainTextEdit(tabChangesFocus=True), tr("Text"))
        self.area.setObjectName("details")
        self.area.setFont(theme.radio_font())
        self.area.setTabStopDistance(8 * self.area.fontMetrics().horizontalAdvance(" "))
        self.area.document().setDocumentMargin(10)
        self._position = label(tone="muted")
        self._help = label(tone="muted", wrap=True)
        self._help.setContentsMargins(12, 6, 12, 0)
        self.encoding = choice_box(tr("Encoding"), ENCODINGS, "utf-8")
        self.line_end = choice_box(tr("Line ends"), LINE_ENDS, "\n")
        self._send_button = QPushButton()
        footer = row(
            self._position, None, self.encoding, self.line_end, self._send_button, margins=(12, 6, 8, 8)
        )
        parts = self.menus, self.banner, self._search_row, self.area, self._help, footer
        stack(self, *parts).setStretchFactor(self.area, 1)
        self._search_row.hide()
        self.resize(self.area.fontMetrics().horizontalAdvance("M" * 88), 540)
        self._printer = Printer(self, self._run_task, self.banner.say)
        self._keys: dict[str, Callback] = {"Esc": self._end_search}
        self._make_menus()
        self.area.modificationChanged.connect(self.setWindowModified)
        self.area.cursorPositionChanged.connect(self._show_position)
        self.search.returnPressed.connect(self._find_next)
        self.encoding.activated.connect(self._on_format_chosen)
        self.line_end.activated.connect(self._on_format_chosen)
        self._send_button.clicked.connect(lambda: self._run_guarded(self._send))
        shell.on_channel_changed(self._show_channel)
        self._show_channel()
        self.clear()

    @property
    def text(self) -> str:
        # `toPlainText` would turn no-break spaces into blanks.
        return self.area.document().toRawText().replace("\u2029", "\n").replace("\u2028", "\n")

    @property
    def is_modified(self) -> bool:
        return self.area.document().isModified()

    def present(self) -> None:
        """Show the window, and give it the focus."""
        self.show()
        self.raise_()
        self.activateWindow()
        self.area.setFocus()

    def when_saved(self, then: Callback) -> None:
        """Call `then` at once if nothing is changed, or else once the changes are saved or discarded."""
        if not self.is_modified:
            then()
            return
        self.present()
        answers: dict[str, Callback] = {
            tr("Save"): partial(self._run_guarded, partial(self._save, then)),
            tr("Discard"): then,
        }
        ask(self, tr("“{title}” has changes that are not saved.", title=self.document.title), answers)

    def clear(self) -> None:
        self._load(Document(), "")

    def event(self, event: QEvent) -> bool:
        """Handle the editor's shortcuts first, since the main window's apply in the whole program."""
        if isinstance(event, QKeyEvent) and event.type() is not QEvent.Type.KeyRelease:
            run = self._keys.get(QKeySequence(event.keyCombination()).toString())
            if run:
                if event.type() is QEvent.Type.KeyPress:
                    self._run_guarded(run)
                event.accept()
                return True
        return super().event(event)

    def closeEvent(self, event: QCloseEvent) -> None:
        event.ignore()
        self.when_saved(self._clear_and_hide)

    def _clear_and_hide(self) -> None:
        self.clear()
        self.hide()

    def _make_menus(self) -> None:
        def printout() -> Printout:
            return Printout(self.document.title, lambda: self.text)

        menus: dict[str, list[tuple[str, str, Callback]]] = {
            tr("&File"): [
                (tr("New"), "Ctrl+N", partial(self.when_saved, self.clear)),
                (tr("Open…"), "Ctrl+O", partial(self.when_saved, self._ask_what_to_open)),
                (tr("Save"), "Ctrl+S", self._save),
                (tr("Save as…"), "Ctrl+Shift+S", self._ask_where_to_save),
                (tr("Print…"), "Ctrl+P", lambda: self._printer.ask_for_printer(printout())),
                (tr("Save as PDF…"), "", lambda: self._printer.ask_for_pdf(printout())),
                (tr("Close"), "Ctrl+W", self.close),
            ],
            tr("&Edit"): [
                (tr("Undo"), "Ctrl+Z", self.area.undo),
                (tr("Redo"), "Ctrl+Shift+Z", self.area.redo),
                (tr("Search…"), "Ctrl+F", self._begin_search),
                (tr("Send to the channel"), "", self._send),
            ],
            tr("Station &texts"): [
                (title, "", partial(self.when_saved, partial(self._open_setting, name)))
                for name, title in station_texts().items()
            ],
        }
        for title, entries in menus.items():
            menu = self.menus.addMenu(title)
            for text, key, run in entries:
                action = menu.addAction(f"{text}\t{key}".strip())
                action.triggered.connect(lambda _=False, run=run: self._run_guarded(run))
                if key:
                    self._keys[key] = run

    def _run_guarded(self, function: Callback) -> None:
        self.banner.hide()
        try:
            function()
        except PacketError as error:
            self.banner.say(str(error), warning=True)

    def _run_task(self, work: Coroutine[None, None, object]) -> None:
        async def run() -> None:
            try:
                await work
            except PacketError as error:
                self.banner.say(str(error), warning=True)
                self._set_document(self.document)

        self._shell.run(run())

    def _load(self, document: Document, text: str) -> None:
        self.banner.hide()
        self.area.setPlainText(text)
        self.area.document().setModified(False)
        self._set_document(document)
        self._show_position()

    def _set_document(self, document: Document) -> None:
        """Make this the current document, and show its title and format. The text stays as it is."""
        self.document = document
        self.setWindowTitle(tr("{title}[*] – Editor", title=document.title.replace("[*]", "[*][*]")))
        self.setWindowModified(self.is_modified)
        for choice, value in (
            (self.encoding, document.form.encoding),
            (self.line_end, document.form.line_end),
        ):
            choice.setCurrentIndex(choice.findData(value))
            choice.setVisible(not document.setting)
        self._help.setText(options()["news_text"].help)
        self._help.setVisible(bool(document.setting))

    def _show_position(self) -> None:
        cursor = self.area.textCursor()
        self._position.setText(
            tr("Line {line}, column {n}", line=cursor.blockNumber() + 1, n=cursor.positionInBlock() + 1)
        )

    def _show_channel(self) -> None:
        """Name the current channel on the button. The text goes there, whichever window is active."""
        self._channel = self._shell.channel
        self._title = self._shell.channel_title
        self._send_button.setText(tr("Send to {channel}", channel=self._title.replace("&", "&&")))

    def _ask_what_to_open(self) -> None:
        ask_for_file(self, tr("Open a text"), lambda path: self._run_task(self._open(path)))

    async def _open(self, path: Path, encoding: str = "") -> None:
        self._load(*await open_file(path, encoding))

    def _open_setting(self, name: str) -> None:
        self._load(Document(setting=name), getattr(self._station.settings, name))

    def _on_format_chosen(self) -> None:
        """Read an unchanged file again if another code page is chosen. Else the format is for saving."""
        old = self.document.form
        path = self.document.path
        new = replace(old, encoding=self.encoding.currentData(), line_end=self.line_end.currentData())
        is_other_guess = new.encoding != old.encoding and {old.encoding, new.encoding} <= CODE_PAGES.keys()
        if path and is_other_guess and not self.is_modified:
            self._run_task(self._open(path, new.encoding))
        elif new != old:
            has_bom = old.has_bom if new.encoding == old.encoding else new.encoding.startswith("utf-16")
            self.area.document().setModified(True)
            self._set_document(replace(self.document, form=replace(new, has_bom=has_bom)))

    def _save(self, then: Callback = lambda: None) -> None:
        if self.document.setting:
            self._shell.save_settings(self.document.stored_in(self._station.settings, self.text))
            self.area.document().setModified(False)
            then()
        elif self.document.path:
            self._run_task(self._write(self.document.path, then))
        else:
            self._ask_where_to_save(then)

    def _ask_where_to_save(self, then: Callback = lambda: None) -> None:
        name = str(self.document.path or "text.txt")
        ask_for_file(self, tr("Save the text"), lambda path: self._run_task(self._write(path, then)), name)

    async def _write(self, path: Path, then: Callback) -> None:
        document = self.document
        text = self.text
        saved = await document.saved_as(path, text)
        # The operator may have typed on or opened another text meanwhile.
        if self.document is document:
            self.area.document().setModified(self.text != text)
            self._set_document(saved)
            if not self.is_modified:
                then()

    def _send(self) -> None:
        if not self.text:
            raise InputError(tr("There is no text to send."))
        confirmation = tr("The text is on its way on {channel}.", channel=self._title)
        send_or_ask(
            self,
            self._station,
            self._channel,
            self.text,
            self._run_guarded,
            lambda: self.banner.say(confirmation),
        )

    def _begin_search(self) -> None:
        self._search_row.show()
        self.search.setFocus()
        self.search.selectAll()

    def _end_search(self) -> None:
        self.area.setFocus()
        self._search_row.hide()

    def _find_next(self) -> None:
        """Select the next match, and start again from the top at the end of the text."""
        document = self.area.document()
        for start in (self.area.textCursor(), QTextCursor(document)):
            found = document.find(self.search.text(), start)
            if not found.isNull():
                self.area.setTextCursor(found)
                self.banner.hide()
                return
        self.banner.say(tr("Not found"))
