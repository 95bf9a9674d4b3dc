"""This module prints a plain text, on paper or into a PDF file.

The text is drawn line by line, so that nothing in it is taken for markup.
"""

import asyncio
import math
import unicodedata
from collections.abc import Callable, Iterator
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QBuffer, QLocale, QMarginsF, QPointF, Qt
from PySide6.QtGui import QFontMetricsF, QPagedPaintDevice, QPageLayout, QPageSize, QPainter, QPdfWriter
from PySide6.QtWidgets import QDialog, QProgressDialog, QWidget

from packetgui.errors import InputError, PacketError
from packetgui.i18n import tr
from packetgui.store.files import refuse_own_file, write_bytes
from packetgui.text.stream import visible
from packetgui.ui.shell.api import Printout
from packetgui.ui.widgets import theme
from packetgui.ui.widgets.basic import RunTask, ask_for_file

if TYPE_CHECKING:
    from PySide6.QtPrintSupport import QPrinter

_FONT_POINTS = 9
_MARGINS = QMarginsF(18, 15, 15, 15)
_HEADER_ROWS = 2


class Printer:
    """A Printer asks where to print, and prints in the background. `notify` is told of a saved PDF."""

    def __init__(self, parent: QWidget, run_task: RunTask, notify: Callable[[str], object]) -> None:
        self._parent = parent
        self._run_task = run_task
        self._notify = notify

    def ask_for_printer(self, printout: Printout) -> None:
        from PySide6.QtPrintSupport import QPrintDialog, QPrinter  # It loads CUPS.

        printer = QPrinter(QPrinter.PrinterMode.HighResolution)
        printer.setDocName(printout.title)
        _set_page(printer, printout)
        dialog = QPrintDialog(printer, self._parent)
        dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        dialog.finished.connect(
            lambda is_accepted: self._run_task(self._print(printer, printout)) if is_accepted else None
        )
        QDialog.open(dialog)  # PySide hides this overload behind one that wants a slot.

    def ask_for_pdf(self, printout: Printout) -> None:
        ask_for_file(
            self._parent,
            tr("Save as PDF"),
            lambda path: self._run_task(self._save_pdf(printout, path)),
            "packetgui.pdf",
            "PDF (*.pdf)",
        )

    async def _print(self, printer: "QPrinter", printout: Printout) -> None:
        if name := printer.outputFileName():  # With “Print to file”, Qt does the writing itself.
            refuse_own_file(Path(name))
        await self._draw(printer, printout)

    async def _save_pdf(self, printout: Printout, path: Path) -> None:
        buffer = QBuffer()
        buffer.open(QBuffer.OpenModeFlag.WriteOnly)
        writer = QPdfWriter(buffer)
        writer.setTitle(printout.title)
        is_american = QLocale().measurementSystem() is QLocale.MeasurementSystem.ImperialUSSystem
        writer.setPageSize(QPageSize.PageSizeId.Letter if is_american else QPageSize.PageSizeId.A4)
        _set_page(writer, printout)
        if await self._draw(writer, printout):
            await asyncio.to_thread(write_bytes, path, bytes(buffer.data().data()))
            self._notify(tr("Saved as {path}.", path=path))

    async def _draw(self, device: QPagedPaintDevice, printout: Printout) -> bool:
        """Draw a page at a time, so that the window stays responsive. Return False if it was cancelled."""
        text = printout.text()
        if not isinstance(text, str):
            text = await text
        if not text.strip():
            raise InputError(tr("There is nothing to print: “{title}” is empty.", title=printout.title))
        font = theme.radio_font()
        font.setPointSize(_FONT_POINTS - 1 if printout.is_wide else _FONT_POINTS)
        metrics = QFontMetricsF(font, device)
        columns = max(1, int(device.width() / metrics.horizontalAdvance("M")))
        rows = max(1, int(device.height() / metrics.lineSpacing()) - _HEADER_ROWS)
        lines = await asyncio.to_thread(lambda: list(wrap(text, columns)))
        count = math.ceil(len(lines) / rows)
        now = datetime.now()
        pages = _chosen_pages(device, count)
        painter = QPainter()
        if not painter.begin(device):
            raise PacketError(tr("The printer, or the file in its place, cannot be opened."))
        progress = QProgressDialog(tr("Printing…"), tr("Cancel"), 0, len(pages), self._parent)
        progress.setMinimumDuration(1000)
        try:
            painter.setFont(font)
            for done, page in enumerate(pages):
                if progress.wasCanceled():
                    if abort := getattr(device, "abort", None):  # Only a QPrinter has this.
                        abort()
                    return False
                if done:
                    device.newPage()
                stamp = f"  {now:%Y-%m-%d %H:%M}  {page}/{count}"
                room = max(0, columns - len(stamp))
                header = visible(printout.title)[:room].ljust(room) + stamp
                for row, line in enumerate([header, "", *lines[(page - 1) * rows : page * rows]]):
                    painter.drawText(QPointF(0, metrics.ascent() + row * metrics.lineSpacing()), line)
                progress.setValue(done)
                await asyncio.sleep(0.001)
        finally:
            is_complete = painter.end()
            progress.reset()
            progress.deleteLater()
        if not is_complete:
            raise PacketError(tr("The printer did not take the pages."))
        return True


def wrap(text: str, columns: int) -> Iterator[str]:
    """Yield the lines of the text. A long one is broken at a blank, if its second half has one."""
    for line in unicodedata.normalize("NFC", visible(text)).rstrip("\n").split("\n"):
        line = line.expandtabs()
        start = 0
        while len(line) - start > columns:
            end = line.rfind(" ", start + columns // 2, start + columns) + 1 or start + columns
            yield line[start:end]
            start = end
        yield line[start:]


def _set_page(device: QPagedPaintDevice, printout: Printout) -> None:
    if printout.is_wide:
        device.setPageOrientation(QPageLayout.Orientation.Landscape)
    device.setPageMargins(_MARGINS, QPageLayout.Unit.Millimeter)


def _chosen_pages(device: QPagedPaintDevice, count: int) -> list[int]:
    ranges = device.pageRanges()
    pages = [page for page in range(1, count + 1) if ranges.isEmpty() or ranges.contains(page)]
    if not pages:
        raise InputError(tr("The text ends on page {number}.", number=count))
    return pages
