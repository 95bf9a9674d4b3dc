"""This module holds the dialog in which the operator sees, changes and adds the autorouter's routes."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QFormLayout,
    QLineEdit,
    QListWidget,
    QListWidgetItem,
    QPlainTextEdit,
    QWidget,
)

from packetgui.ax25.address import without_zero_ssid
from packetgui.i18n import tr
from packetgui.mail.nodes.steps import show_steps, steps_hint
from packetgui.station.routes import Routes, check_path, show_path
from packetgui.store.routes import Source
from packetgui.ui.widgets import theme
from packetgui.ui.widgets.basic import filter_field, label, named, push_button, row
from packetgui.ui.widgets.dialog import Dialog


class RoutesDialog(Dialog):
    """A RoutesDialog lists the routes, and edits one of them."""

    def __init__(self, parent: QWidget, routes: Routes) -> None:
        self._routes = routes
        self.filter = filter_field(tr("Filter"))
        self.list = named(QListWidget(), tr("Routes"))
        self.destination = QLineEdit(placeholderText=tr("such as DB0XYZ-8"))
        self.first = QLineEdit(placeholderText=tr("such as DB0NOD via DB0AAA"))
        self.steps = QPlainTextEdit(tabChangesFocus=True, placeholderText=tr("such as C DB0XYZ-8"))
        self.steps.setFixedHeight(5 * self.steps.fontMetrics().lineSpacing())
        self._remove = push_button(tr("Remove"), self._remove_chosen)
        page = QWidget()
        form = QFormLayout(page, horizontalSpacing=14)
        form.setContentsMargins(0, 0, 0, 0)
        form.addRow(row(self.filter, self._remove, margins=(0, 0, 0, 0)))
        form.addRow(self.list)
        form.addRow(tr("Destination"), self.destination)
        form.addRow(tr("First call"), self.first)
        form.addRow(tr("Node steps"), self.steps)
        form.addRow("", label(steps_hint(), "muted", wrap=True))
        intro = tr(
            "A call to a destination takes its route. Routes are learned from "
            "your links and from what is heard."
        )
        super().__init__(parent, tr("Routes"), tr("Save"), self._save, label(intro, "muted", wrap=True), page)
        self.list.setFont(theme.radio_font())
        self.filter.textChanged.connect(self._fill)
        self.list.currentItemChanged.connect(self._show)
        self._fill()

    def _fill(self) -> None:
        sources = {Source.EDITED: tr("yours"), Source.MADE: tr("learned"), Source.HEARD: tr("heard")}
        self.list.clear()
        wanted = without_zero_ssid(self.filter.text()).strip().upper()
        for name, path in sorted(self._routes.known.items()):
            text = f"{name:10} {show_path(path)}"
            if wanted in text.upper():
                item = QListWidgetItem(f"{text}  ({sources[path.source]})", self.list)
                item.setData(Qt.ItemDataRole.UserRole, name)
        self._remove.setEnabled(False)

    def _show(self, item: QListWidgetItem | None) -> None:
        path = self._routes.known.get(item.data(Qt.ItemDataRole.UserRole)) if item else None
        self._remove.setEnabled(bool(path))
        if path:
            self.destination.setText(path.destination)
            self.first.setText(str(path.first))
            self.steps.setPlainText(show_steps(path.steps))

    def _remove_chosen(self) -> None:
        self._routes.remove(self.list.currentItem().data(Qt.ItemDataRole.UserRole))
        self._fill()
        for field in (self.destination, self.first, self.steps):
            field.clear()

    def _save(self) -> None:
        if self.destination.text().strip() or self.first.text().strip():
            self._routes.put(check_path(self.destination.text(), self.first.text(), self.steps.toPlainText()))
