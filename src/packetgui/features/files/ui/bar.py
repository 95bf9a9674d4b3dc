"""This module holds the bar above a channel's input line that shows a file transfer."""

from PySide6.QtWidgets import QFrame, QPushButton, QWidget

from packetgui.features.files.file_transfer import FileTransfer
from packetgui.features.files.service import FileService, offer_text
from packetgui.i18n import tr
from packetgui.station.channel import Channel
from packetgui.station.station import Station
from packetgui.ui.widgets.basic import label, row


class TransferBar(QFrame):
    """A TransferBar names the file that is offered or under way on a channel, and is hidden otherwise."""

    def __init__(self, page: QWidget, station: Station, transfers: FileService, channel: Channel) -> None:
        super().__init__(page)
        self.setObjectName("banner")
        self._station = station
        self._transfers = transfers
        self._channel = channel
        self.text = label(wrap=True)
        self._accept_button = QPushButton()
        self._cancel_button = QPushButton()
        layout = row(self.text, self._accept_button, self._cancel_button, margins=(12, 4, 8, 4))
        layout.setStretchFactor(self.text, 1)
        self.setLayout(layout)
        self._accept_button.clicked.connect(self.accept_or_finish)
        self._cancel_button.clicked.connect(self.cancel)
        transfers.changed.connect(self._refresh)
        self._refresh()

    @property
    def _transfer(self) -> FileTransfer | None:
        transfer = self._transfers.on(self._channel)
        return transfer if transfer and transfer.holds_channel else None

    def accept_or_finish(self) -> None:
        if transfer := self._transfer:
            if transfer.is_offered:
                transfer.accept()
            else:
                transfer.finish()

    def cancel(self) -> None:
        if self._transfer:
            self._transfer.cancel()

    def _refresh(self) -> None:
        transfer = self._transfer
        self.setVisible(bool(transfer))
        if not transfer:
            return
        values = {"name": transfer.name, "n": transfer.bytes_done}
        if not transfer.protocol.offer:
            self.text.setText(tr("The other station has begun YAPP, and has not named a file yet."))
        elif transfer.is_offered:
            self.text.setText(offer_text(transfer, self._station))
        elif transfer.is_sending:
            self.text.setText(tr("Sending {name}: {n} bytes so far", **values))
        else:
            self.text.setText(tr("Receiving {name}: {n} bytes so far", **values))
        self._accept_button.setVisible(transfer.is_offered or transfer.is_listening)
        self._accept_button.setText(tr("Accept") if transfer.is_offered else tr("Finish"))
        self._cancel_button.setText(tr("Refuse") if transfer.is_offered else tr("Cancel"))
