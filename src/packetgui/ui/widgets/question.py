"""A question before something is lost."""

from collections.abc import Callable, Mapping

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QMessageBox, QWidget

from packetgui.i18n import tr
from packetgui.ui.widgets.basic import message_box


def ask(parent: QWidget, text: str, answers: Mapping[str, Callable[[], object]]) -> None:
    """Cancel is added, and is what Enter and Esc choose."""
    box = message_box(parent, QMessageBox.Icon.Question, text)
    box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    for title, answer in answers.items():
        button = box.addButton(title, QMessageBox.ButtonRole.AcceptRole)
        button.clicked.connect(lambda _=False, answer=answer: answer())
    box.setDefaultButton(box.addButton(tr("Cancel"), QMessageBox.ButtonRole.RejectRole))
    box.open()
