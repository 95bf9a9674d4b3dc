"""This module holds the base classes of the dialogs."""

from collections.abc import Callable

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QVBoxLayout, QWidget

from packetgui.errors import PacketError
from packetgui.i18n import tr
from packetgui.ui.widgets.basic import announce, label, order_tabs


class TitledDialog(QDialog):
    """A TitledDialog is an empty dialog with a title, which is deleted when it closes."""

    def __init__(self, parent: QWidget, title: str) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)


class Dialog(TitledDialog):
    """A Dialog shows its parts one below the other, then any error, an accept button and Cancel."""

    def __init__(
        self, parent: QWidget, title: str, action: str, apply: Callable[[], object], *parts: QWidget
    ) -> None:
        """Build the dialog. The button with the text `action` calls `apply`.

        If `apply` raises a PacketError, the dialog shows the cause and stays open.
        """
        super().__init__(parent, title)
        self._apply = apply
        self.error = label(tone="warning", wrap=True)
        buttons = QDialogButtonBox()
        self.ok = buttons.addButton(action, QDialogButtonBox.ButtonRole.AcceptRole)
        buttons.addButton(tr("Cancel"), QDialogButtonBox.ButtonRole.RejectRole)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(16, 16, 16, 14)
        layout.setSpacing(10)
        for part in (*parts, self.error, buttons):
            layout.addWidget(part)
        order_tabs(self)
        self.ok.setDefault(True)
        self.error.hide()
        self.setMinimumWidth(
            min(self.fontMetrics().averageCharWidth() * 90, self.screen().availableSize().width())
        )

    def accept(self) -> None:
        try:
            self._apply()
        except PacketError as error:
            self.show_error(str(error))
        else:
            super().accept()

    def show_error(self, text: str) -> None:
        """Show the text above the buttons."""
        self.error.setText(text)
        self.error.show()
        announce(self, text)
        self.resize(self.width(), max(self.height(), self.heightForWidth(self.width())))
