"""This module asks to whom the messages with 7plus blocks are to go."""

from collections.abc import Callable, Mapping

from PySide6.QtWidgets import QCheckBox, QFormLayout, QLineEdit, QWidget

from packetgui.i18n import tr
from packetgui.mail.outgoing import normalize_address
from packetgui.mail.records import Folder, Message
from packetgui.ui.widgets.basic import choice_box, label, named
from packetgui.ui.widgets.dialog import Dialog


def ask_for_address(
    parent: QWidget,
    title: str,
    intro: str,
    to: str,
    bbs_titles: Mapping[str, str],
    send: Callable[[Message], object],
) -> None:
    """Ask for the address and the BBS, and call `send` with an empty message that has them."""
    address = named(QLineEdit(to, placeholderText=tr("DL2BBB or DL2BBB@DB0XYZ")), tr("To"))
    bbs = choice_box(tr("Mailbox"), bbs_titles, "")
    is_bulletin = QCheckBox(tr("Bulletin"))
    fields = QWidget()
    form = QFormLayout(fields)
    form.setContentsMargins(0, 0, 0, 0)
    form.addRow(tr("To"), address)
    form.addRow(tr("Mailbox"), bbs)
    form.addRow("", is_bulletin)

    def apply() -> None:
        to = normalize_address(address.text())
        send(Message(Folder.DRAFTS, to=to, box=bbs.currentData(), is_bulletin=is_bulletin.isChecked()))

    Dialog(parent, title, tr("Put in the outbox"), apply, label(intro, wrap=True), fields).open()
    address.setFocus()
