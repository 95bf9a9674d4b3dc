"""What the dialogs share: buttons, and an error shown in place."""

from collections.abc import Callable

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QVBoxLayout, QWidget

from packetgui.errors import PacketError
from packetgui.i18n import tr
from packetgui.ui.widgets.basic import announce, label, order_tabs


class Dialog(QDialog):
    def __init__(
        self, parent: QWidget, title: str, action: str, apply: Callable[[], object], *parts: QWidget
    ) -> None:
        """It stays open if `apply` raises."""
        super().__init__(parent)
        self.setWindowTitle(title)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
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
        self.error.setText(text)
        self.error.show()
        announce(self, text)
        self.resize(self.width(), max(self.height(), self.heightForWidth(self.width())))
