"""This module holds the dialogs that ask how a file is to be sent, and into which file to receive."""

from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from PySide6.QtWidgets import QCheckBox, QLineEdit, QRadioButton, QWidget

from packetgui.errors import InputError
from packetgui.features.files.service import FileService, TransferProtocol
from packetgui.i18n import tr
from packetgui.station.channel import Channel
from packetgui.station.station import Station
from packetgui.ui.terminal.long_send import airtime_warning
from packetgui.ui.widgets.basic import label, named
from packetgui.ui.widgets.dialog import Dialog


def ask_for_protocol(
    parent: QWidget,
    station: Station,
    channel: Channel,
    path: Path,
    suggested: TransferProtocol,
    send: Callable[[TransferProtocol], object],
) -> None:
    """Ask how to send the file, and call `send` with the answer if the link is still the same."""
    link = channel.link_number
    buttons = {
        TransferProtocol.AUTOBIN: QRadioButton(
            tr("AutoBIN: checked, and known to GP, SP and most mailboxes")
        ),
        TransferProtocol.YAPP: QRadioButton(tr("YAPP: checked, and can go on after a break")),
        TransferProtocol.TEXT: QRadioButton(tr("Text: as if you typed it")),
        TransferProtocol.BINARY: QRadioButton(tr("Binary: the bare bytes, unchecked")),
    }

    def apply() -> None:
        if channel.link_number != link:
            raise InputError(tr("That link has ended, so nothing was sent."))
        send(next(protocol for protocol, button in buttons.items() if button.isChecked()))

    question = tr("Send {name} to {peer} by:", name=path.name, peer=channel.partner)
    with suppress(OSError):  # Sending it will name the cause.
        question = f"{airtime_warning(station, channel, path.stat().st_size)} {question}".lstrip()
    parts: list[QWidget] = [label(question, wrap=True), *buttons.values()]
    if station.is_practice and str(channel.partner) == "ECHO":
        advice = tr(
            "ECHO only sends text back. To try AutoBIN, call MAIL, type “S {call} file”, and then send.",
            call=station.settings.base_call,
        )
        parts.append(label(advice, "muted", wrap=True))
        suggested = TransferProtocol.TEXT
    dialog = Dialog(parent, tr("Send file"), tr("Send"), apply, *parts)
    buttons[suggested].setChecked(True)
    buttons[suggested].setFocus()
    dialog.open()


def ask_what_to_receive(parent: QWidget, transfers: FileService, channel: Channel) -> None:
    """Ask for a file name, and then put all that arrives on the channel into that file."""
    name = named(QLineEdit(f"{channel.partner}.txt"), tr("File name"))
    name.selectAll()
    is_text = QCheckBox(tr("It is a text"))
    is_text.setChecked(True)
    hint = tr(
        "All that arrives goes into this file, in the download folder, until you press Finish. "
        "AutoBIN and YAPP need none of this: you are asked when they offer a file."
    )
    Dialog(
        parent,
        tr("Receive into a file"),
        tr("Receive"),
        lambda: transfers.receive_plain(channel, name.text(), is_text.isChecked()),
        label(hint, wrap=True),
        name,
        is_text,
    ).open()
