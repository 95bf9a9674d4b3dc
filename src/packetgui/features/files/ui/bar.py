"""Above a channel's input: the file that is offered or on its way there, and what can be done with it."""

from PySide6.QtWidgets import QFrame, QPushButton, QWidget

from packetgui.features.files.file_transfer import FileTransfer
from packetgui.features.files.service import Transfers, offer_text
from packetgui.i18n import tr
from packetgui.station.channel import Channel
from packetgui.station.station import Station
from packetgui.ui.widgets.basic import label, row


class TransferBar(QFrame):
    def __init__(self, page: QWidget, station: Station, transfers: Transfers, channel: Channel) -> None:
        super().__init__(page)
        self.setObjectName("banner")
        self._station, self._transfers, self._channel = station, transfers, channel
        self.text, self._yes, self._no = label(wrap=True), QPushButton(), QPushButton()
        self.setLayout(layout := row(self.text, self._yes, self._no, margins=(12, 4, 8, 4)))
        layout.setStretchFactor(self.text, 1)
        self._yes.clicked.connect(self.agree)
        self._no.clicked.connect(self.cancel)
        transfers.changed.connect(self._refresh)
        self._refresh()

    @property
    def _transfer(self) -> FileTransfer | None:
        transfer = self._transfers.on(self._channel)
        return transfer if transfer and transfer.holds_channel else None

    def agree(self) -> None:
        if transfer := self._transfer:
            transfer.accept() if transfer.is_offered else transfer.finish()

    def cancel(self) -> None:
        if self._transfer:
            self._transfer.cancel()

    def _refresh(self) -> None:
        self.setVisible(bool(transfer := self._transfer))
        if not transfer:
            return
        values = {"name": transfer.name, "n": transfer.moved}
        if not transfer.protocol.offer:
            self.text.setText(tr("The other station has begun YAPP, and has not named a file yet."))
        elif transfer.is_offered:
            self.text.setText(offer_text(transfer, self._station))
        elif transfer.is_sending:
            self.text.setText(tr("Sending {name}: {n} bytes so far", **values))
        else:
            self.text.setText(tr("Receiving {name}: {n} bytes so far", **values))
        self._yes.setVisible(transfer.is_offered or transfer.is_listening)
        self._yes.setText(tr("Accept") if transfer.is_offered else tr("Finish"))
        self._no.setText(tr("Refuse") if transfer.is_offered else tr("Cancel"))
