"""This module asks the operator before something is done that cannot be undone."""

from collections.abc import Callable, Mapping

from PySide6.QtWidgets import QMessageBox, QWidget

from packetgui.i18n import tr
from packetgui.ui.widgets.basic import message_box


def ask(
    parent: QWidget, text: str, answers: Mapping[str, Callable[[], object]], note: str = "", cancel: str = ""
) -> None:
    """Open a question with a button for each answer, and call the function of the one that is chosen.

    `note` stands below the text. Enter and Esc choose an added Cancel button, whose text `cancel` replaces.
    """
    box = message_box(parent, QMessageBox.Icon.Question, text)
    box.setInformativeText(note)
    for title, answer in answers.items():
        button = box.addButton(title, QMessageBox.ButtonRole.AcceptRole)
        button.clicked.connect(lambda _=False, answer=answer: answer())
    box.setDefaultButton(box.addButton(cancel or tr("Cancel"), QMessageBox.ButtonRole.RejectRole))
    box.open()
