"""This module holds the dialog "Check the station", which runs the doctor."""

import asyncio
from collections.abc import AsyncIterator
from pathlib import Path

from PySide6.QtGui import QColor, QFont, QTextBlockFormat, QTextCharFormat, QTextCursor, QTextOption
from PySide6.QtWidgets import QCheckBox, QComboBox, QPushButton, QTextEdit, QWidget

from packetgui.errors import PacketError
from packetgui.features.setup.doctor.checks import ask, examine
from packetgui.features.setup.doctor.findings import Finding, Grade, grade_labels, summary
from packetgui.features.setup.doctor.report import save_report
from packetgui.i18n import tr
from packetgui.ports.streams.serial import find_serial_ports
from packetgui.ports.streams.trace import TRACE
from packetgui.station.station import Station
from packetgui.station.tracing import start_trace
from packetgui.ui.widgets import theme
from packetgui.ui.widgets.basic import (
    Follower,
    ask_for_file,
    fit_to_screen,
    label,
    named,
    push_button,
    restyle,
    row,
    spawn,
    stack,
)
from packetgui.ui.widgets.dialog import TitledDialog


class DoctorDialog(TitledDialog):
    """A DoctorDialog shows the findings as they come. It can also probe a port and record a trace."""

    def __init__(self, parent: QWidget, station: Station) -> None:
        super().__init__(parent, tr("Check the station"))
        self._station = station
        self._findings: list[Finding] = []
        self._tasks: list[asyncio.Task[None]] = []
        self.text = named(QTextEdit(readOnly=True, tabChangesFocus=True), tr("Findings"))
        self.text.document().setDocumentMargin(10)
        self._follower = Follower(self.text.verticalScrollBar())
        self.port = named(QComboBox(editable=True), tr("Port or address"))
        self.status = label(wrap=True)
        self.ask = push_button(tr("Ask"), self._probe_port)
        self.again = push_button(tr("Check again"), self._examine)
        self.stop = push_button(tr("Stop"), self._stop)
        self.save = push_button(tr("Save report…"), self._ask_where_to_save)
        close = push_button(tr("Close"), self.reject)
        self.trace = QCheckBox(tr("Record a trace of the devices, for a bug report"))
        self.trace.clicked.connect(self._switch_trace)
        self._trace_note = label("", "muted", wrap=True)
        self._show_trace()
        self.finished.connect(self._cancel_tasks)
        self._lay_out(close)
        self._examine()

    def _lay_out(self, close: QPushButton) -> None:
        caution = tr(
            "Ask finds the TNC on a port, and its speed. Switch the radio off first: opening a port keys a "
            "PTT cable, and a TNC in the wrong mode sends what it is asked."
        )
        port_row = row(label(tr("Port or address")), self.port, self.ask, margins=(0, 0, 0, 0))
        port_row.setStretchFactor(self.port, 1)
        layout = stack(
            self,
            self.text,
            self.status,
            port_row,
            label(caution, "muted", wrap=True),
            self.trace,
            self._trace_note,
            row(self.again, self.stop, None, self.save, close, margins=(0, 0, 0, 0)),
        )
        layout.setContentsMargins(16, 16, 16, 14)
        layout.setSpacing(8)
        layout.setStretchFactor(self.text, 1)
        fit_to_screen(self, 800, 540)

    def _examine(self) -> None:
        self._findings.clear()
        self.text.clear()
        self._show_findings(examine(self._station))
        self._tasks.append(spawn(self._list_ports()))

    def _probe_port(self) -> None:
        if port := self.port.currentText().strip():
            self._show_findings(ask(self._station, port))
        else:
            self._show_status(
                tr("Choose a serial port. If none is listed, check that the device is plugged in."), "warning"
            )

    async def _list_ports(self) -> None:
        ports = await asyncio.to_thread(find_serial_ports)
        typed = self.port.currentText()
        self.port.clear()
        addresses = (each.address for each in self._station.devices if each.address)
        self.port.addItems(list(dict.fromkeys([*addresses, *ports])))
        self.port.setEditText(typed)  # No port is preselected, since opening one may key a radio.

    def _show_findings(self, findings: AsyncIterator[Finding]) -> None:
        async def collect() -> None:
            async for finding in findings:
                self._add_finding(finding)
            self._show_status(summary(self._findings), "strong")

        self._show_status(tr("Testing…"), "muted", is_busy=True)
        self._tasks.append(spawn(collect()))

    def _stop(self) -> None:
        self._cancel_tasks()
        self._show_status(tr("Interrupted."), "muted")

    def _cancel_tasks(self) -> None:
        while self._tasks:
            self._tasks.pop().cancel()

    def _show_status(self, text: str, tone: str, is_busy: bool = False) -> None:
        self.status.setText(text)
        restyle(self.status, "tone", tone)
        self.stop.setEnabled(is_busy)
        for button in (self.ask, self.again, self.save):
            button.setEnabled(not is_busy)

    def _add_finding(self, finding: Finding) -> None:
        cursor = QTextCursor(self.text.document())
        block = QTextBlockFormat()
        bold = QTextCharFormat()
        cursor.movePosition(QTextCursor.MoveOperation.End)
        bold.setFontWeight(QFont.Weight.Bold)
        is_heading = finding.grade is Grade.HEADING
        indent = (
            0 if is_heading else 20 + max(map(self.fontMetrics().horizontalAdvance, grade_labels().values()))
        )
        block.setTopMargin(10 if is_heading else 3)
        block.setLeftMargin(indent)
        block.setTextIndent(-indent)
        block.setTabPositions([QTextOption.Tab(indent, QTextOption.TabType.LeftTab)])
        if self._findings:
            cursor.insertBlock(block)
        else:
            cursor.setBlockFormat(block)
        self._findings.append(finding)
        if is_heading:
            cursor.insertText(finding.text, bold)
            return
        bold.setForeground(QColor(theme.current().warning))
        cursor.insertText(
            grade_labels()[finding.grade], bold if finding.grade is Grade.PROBLEM else QTextCharFormat()
        )
        cursor.insertText("\t" + "\N{LINE SEPARATOR}".join(finding.lines), QTextCharFormat())

    def _ask_where_to_save(self) -> None:
        ask_for_file(
            self,
            tr("Save report…"),
            lambda path: self._tasks.append(spawn(self._save(path))),
            "packetgui-report.txt",
        )

    async def _save(self, path: Path) -> None:
        try:
            await asyncio.to_thread(save_report, path, list(self._findings), self._station.settings)
        except PacketError as error:
            self._show_status(str(error), "warning")
        else:
            self._show_status(
                tr("The report is saved in {path}. It holds no passwords or mail.", path=path), "good"
            )

    def _switch_trace(self) -> None:
        if self.trace.isChecked():
            ask_for_file(self, tr("Record a trace…"), self._start_trace, "packetgui-trace.jsonl")
        else:
            TRACE.stop()
        self._show_trace()

    def _start_trace(self, path: Path) -> None:
        try:
            start_trace(path)
        except PacketError as error:
            self._show_status(str(error), "warning")
            return
        self._show_trace()
        # Many faults show while a device is opened, so it is opened again, unless that could break a link:
        # one of ours, or one of a program that shares the TNC.
        if not (self._station.busy_channels or self._station.settings.listen):
            spawn(self._station.start())

    def _show_trace(self) -> None:
        self.trace.setChecked(bool(TRACE.name))
        if TRACE.name:
            note = tr("The trace is recorded in {path} until you switch it off or quit.", path=TRACE.name)
        else:
            note = tr(
                "A trace holds all that is sent and heard, mail too. Passwords are replaced by asterisks."
            )
        self._trace_note.setText(note)
