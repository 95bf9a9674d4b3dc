"""This module shows what a CONFIG.GP or CONFIG.SP would change, before it is imported."""

from PySide6.QtWidgets import QCheckBox, QFormLayout, QPlainTextEdit, QWidget

from packetgui.features.dos_import.dos_config import ImportedSettings
from packetgui.i18n import tr, trn
from packetgui.station.settings import options
from packetgui.station.station import Station
from packetgui.text.stream import visible
from packetgui.ui.widgets import theme
from packetgui.ui.widgets.basic import SaveSettings, label, named
from packetgui.ui.widgets.dialog import Dialog


def _text_view(name: str, lines: list[str], max_lines: int) -> QPlainTextEdit:
    """Return a read-only view that is as high as its lines, and scrolls beyond `max_lines`."""
    view = named(QPlainTextEdit(readOnly=True, tabChangesFocus=True), name)
    view.setFont(theme.radio_font())
    view.setLineWrapMode(QPlainTextEdit.LineWrapMode.NoWrap)
    view.setPlainText(visible("\n".join(lines)))
    view.setFixedHeight(min(len(lines), max_lines) * view.fontMetrics().lineSpacing() + 22)
    return view


class ImportDialog(Dialog):
    """An ImportDialog has a tick for each setting that was found, and lists the lines that were not used."""

    def __init__(
        self, parent: QWidget, station: Station, imported: ImportedSettings, save: SaveSettings
    ) -> None:
        self.ticks: dict[str, QCheckBox] = {}
        form = QWidget()
        layout = QFormLayout(form, horizontalSpacing=14)
        layout.setContentsMargins(0, 0, 0, 0)
        for name, option in options().items():
            if value := imported.values.get(name):
                self.ticks[name] = QCheckBox(option.label)
                self.ticks[name].setChecked(True)
                lines = [value] if isinstance(value, str) else list(value)
                layout.addRow(self.ticks[name], _text_view(option.label, lines, max_lines=5))
        count = len(imported.skipped)
        heading = trn("{n} line is not imported:", "{n} lines are not imported:", count)
        reasons = [f"{each.number:4}  {each.line}\n      {each.reason}" for each in imported.skipped]
        self.skipped = _text_view(heading, "\n".join(reasons).split("\n"), max_lines=8)
        super().__init__(
            parent,
            tr("Import from GP or SP"),
            tr("Import"),
            lambda: save(imported.applied_to(station.settings, self._ticked())),
            label(
                tr("What is ticked replaces your setting. Commands go to the TNC as they are written.")
                if self.ticks
                else tr("Nothing in this file can be imported. Is it a CONFIG.GP or a CONFIG.SP?"),
                wrap=True,
            ),
            form,
            label(heading if count else tr("Every line was understood.")),
            self.skipped,
        )
        self.skipped.setVisible(bool(count))
        self.ok.setEnabled(bool(self.ticks))
        self.setMinimumWidth(self.skipped.fontMetrics().horizontalAdvance("M" * 92))

    def _ticked(self) -> list[str]:
        return [name for name, tick in self.ticks.items() if tick.isChecked()]
