"""The editor: a window of its own for files and the station's texts."""

from collections.abc import Callable, Coroutine
from dataclasses import replace
from functools import partial
from pathlib import Path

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

Then = Callable[[], object]


class Editor(QWidget):
    def __init__(self, shell: Shell) -> None:
        super().__init__(shell.window, Qt.WindowType.Window)
        self._shell = shell
        self._station = shell.station
        self.document = Document()
        self.banner, self.menus = Banner(), QMenuBar(nativeMenuBar=False)
        self.search = filter_field(tr("Search. Enter finds the next."))
        self._search_row = QWidget()
        self._search_row.setLayout(row(self.search))
        self.area = named(QPlainTextEdit(tabChangesFocus=True), tr("Text"))
        self.area.setObjectName("details")
        self.area.setFont(theme.radio_font())
        self.area.setTabStopDistance(8 * self.area.fontMetrics().horizontalAdvance(" "))
        self.area.document().setDocumentMargin(10)
        self._place, self._help = label(tone="muted"), label(tone="muted", wrap=True)
        self._help.setContentsMargins(12, 6, 12, 0)
        self.encoding = choice_box(tr("Encoding"), ENCODINGS, "utf-8")
        self.line_end = choice_box(tr("Line ends"), LINE_ENDS, "\n")
        self._send_button = QPushButton()
        footer = row(
            self._place, None, self.encoding, self.line_end, self._send_button, margins=(12, 6, 8, 8)
        )
        parts = self.menus, self.banner, self._search_row, self.area, self._help, footer
        stack(self, *parts).setStretchFactor(self.area, 1)
        self._search_row.hide()
        self.resize(self.area.fontMetrics().horizontalAdvance("M" * 88), 540)
        self._printer = Printer(self, self._run_task, self.banner.say)
        self._keys: dict[str, Then] = {"Esc": self._end_search}
        self._make_menus()
        self.area.modificationChanged.connect(self.setWindowModified)
        self.area.cursorPositionChanged.connect(self._show_place)
        self.search.returnPressed.connect(self._find_next)
        self.encoding.activated.connect(self._choose_form)
        self.line_end.activated.connect(self._choose_form)
        self._send_button.clicked.connect(lambda: self._run_guarded(self._send))
        shell.on_channel_changed(self._show_channel)
        self._show_channel()
        self._show(Document(), "")

    @property
    def text(self) -> str:
        # `toPlainText` would turn no-break spaces into blanks.
        return self.area.document().toRawText().replace("\u2029", "\n").replace("\u2028", "\n")

    @property
    def is_modified(self) -> bool:
        return self.area.document().isModified()

    def present(self) -> None:
        self.show()
        self.raise_()
        self.activateWindow()
        self.area.setFocus()

    def when_saved(self, then: Then) -> None:
        """At once, or when the operator has saved the changes or given them up."""
        if not self.is_modified:
            then()
            return
        self.present()
        answers: dict[str, Then] = {
            tr("Save"): partial(self._run_guarded, partial(self._save, then)),
            tr("Discard"): then,
        }
        ask(self, tr("“{title}” has changes that are not saved.", title=self.document.title), answers)

    def clear(self) -> None:
        self._show(Document(), "")

    def event(self, event: QEvent) -> bool:
        """The main window's keys hold in the whole program. Here ours come first."""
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
        self.when_saved(self._leave)

    def _leave(self) -> None:
        self.clear()
        self.hide()

    def _make_menus(self) -> None:
        def printout() -> Printout:
            return Printout(self.document.title, lambda: self.text)

        menus: dict[str, list[tuple[str, str, Then]]] = {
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
                self._keys |= {key: run} if key else {}

    def _run_guarded(self, function: Then) -> None:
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
                self._describe(self.document)

        self._shell.run(run())

    def _show(self, document: Document, text: str) -> None:
        self.banner.hide()
        self.area.setPlainText(text)
        self.area.document().setModified(False)
        self._describe(document)
        self._show_place()

    def _describe(self, document: Document) -> None:
        self.document = document
        self.setWindowTitle(tr("{title}[*] – Editor", title=document.title.replace("[*]", "[*][*]")))
        self.setWindowModified(self.is_modified)
        for box, value in ((self.encoding, document.form.encoding), (self.line_end, document.form.line_end)):
            box.setCurrentIndex(box.findData(value))
            box.setVisible(not document.setting)
        self._help.setText(options()["news_text"].help)
        self._help.setVisible(bool(document.setting))

    def _show_place(self) -> None:
        cursor = self.area.textCursor()
        self._place.setText(
            tr("Line {line}, column {n}", line=cursor.blockNumber() + 1, n=cursor.positionInBlock() + 1)
        )

    def _show_channel(self) -> None:
        """The text goes where the button says, whichever window is active by then."""
        self._channel = self._shell.channel
        self._title = self._shell.channel_title
        self._send_button.setText(tr("Send to {channel}", channel=self._title.replace("&", "&&")))

    def _ask_what_to_open(self) -> None:
        ask_for_file(self, tr("Open a text"), lambda path: self._run_task(self._open(path)))

    async def _open(self, path: Path, encoding: str = "") -> None:
        self._show(*await open_file(path, encoding))

    def _open_setting(self, name: str) -> None:
        self._show(Document(setting=name), getattr(self._station.settings, name))

    def _choose_form(self) -> None:
        old, path = self.document.form, self.document.path
        new = replace(old, encoding=self.encoding.currentData(), line_end=self.line_end.currentData())
        is_other_guess = new.encoding != old.encoding and {old.encoding, new.encoding} <= CODE_PAGES.keys()
        if path and is_other_guess and not self.is_modified:
            self._run_task(self._open(path, new.encoding))
        elif new != old:
            has_bom = old.has_bom if new.encoding == old.encoding else new.encoding.startswith("utf-16")
            self.area.document().setModified(True)
            self._describe(replace(self.document, form=replace(new, has_bom=has_bom)))

    def _save(self, then: Then = lambda: None) -> None:
        if self.document.setting:
            self._shell.save_settings(self.document.stored_in(self._station.settings, self.text))
            self.area.document().setModified(False)
            then()
        elif self.document.path:
            self._run_task(self._write(self.document.path, then))
        else:
            self._ask_where_to_save(then)

    def _ask_where_to_save(self, then: Then = lambda: None) -> None:
        name = str(self.document.path or "text.txt")
        ask_for_file(self, tr("Save the text"), lambda path: self._run_task(self._write(path, then)), name)

    async def _write(self, path: Path, then: Then) -> None:
        document, text = self.document, self.text
        saved = await document.saved_as(path, text)
        # The operator may have gone on meanwhile.
        if self.document is document:
            self.area.document().setModified(self.text != text)
            self._describe(saved)
            if not self.is_modified:
                then()

    def _send(self) -> None:
        if not self.text:
            raise InputError(tr("There is no text to send."))
        on_its_way = tr("The text is on its way on {channel}.", channel=self._title)
        send_or_ask(
            self,
            self._station,
            self._channel,
            self.text,
            self._run_guarded,
            lambda: self.banner.say(on_its_way),
        )

    def _begin_search(self) -> None:
        self._search_row.show()
        self.search.setFocus()
        self.search.selectAll()

    def _end_search(self) -> None:
        self.area.setFocus()
        self._search_row.hide()

    def _find_next(self) -> None:
        """Goes round at the end."""
        document = self.area.document()
        for start in (self.area.textCursor(), QTextCursor(document)):
            if not (found := document.find(self.search.text(), start)).isNull():
                self.area.setTextCursor(found)
                self.banner.hide()
                return
        self.banner.say(tr("Not found"))
