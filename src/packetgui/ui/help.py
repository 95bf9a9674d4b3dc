"""The Help menu's two pages."""

from collections.abc import Sequence

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QGridLayout, QMessageBox, QWidget

from packetgui import __version__
from packetgui.i18n import tr
from packetgui.ui import theme
from packetgui.ui.widgets import label, message_box


def show_keys(parent: QWidget, action_keys: Sequence[tuple[str, str]]) -> None:
    keys = [
        *action_keys,
        (tr("Enter"), tr("Send")),
        (tr("Shift+Enter"), tr("New line")),
        (tr("Up, Down"), tr("What you typed before")),
        (tr("PgUp, PgDown"), tr("Scroll the channel")),
        (tr("Ctrl+Z"), tr("End a mail on a mailbox")),
    ]
    dialog = QDialog(parent)
    dialog.setWindowTitle(tr("Keys"))
    dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    grid = QGridLayout(dialog)
    grid.setContentsMargins(20, 16, 20, 16)
    grid.setHorizontalSpacing(24)
    for number, (key, meaning) in enumerate(keys):
        half, line = divmod(number, -(-len(keys) // 2))
        grid.addWidget(label(key, "strong"), line, 2 * half)
        grid.addWidget(label(meaning), line, 2 * half + 1)
    dialog.open()


def show_about(parent: QWidget) -> None:
    text = tr(
        "packetgui {version}\n\nA packet radio terminal in the tradition of Graphic Packet and SP.\n"
        "Free software under the MIT licence.",
        version=__version__,
    )
    box = message_box(parent, QMessageBox.Icon.NoIcon, text)
    box.setIconPixmap(theme.icon("packetgui").pixmap(64))
    box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    box.open()
