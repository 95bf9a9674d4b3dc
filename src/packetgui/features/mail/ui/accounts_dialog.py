"""This module holds the dialog that edits the mail accounts, one at a time."""

from collections.abc import Sequence

from PySide6.QtWidgets import QCheckBox, QFormLayout, QLineEdit, QPlainTextEdit, QPushButton, QWidget

from packetgui.ax25.address import Callsign, Route
from packetgui.errors import InputError
from packetgui.features.mail.service import MailService
from packetgui.i18n import tr
from packetgui.mail.dialects import DIALECTS
from packetgui.mail.nodes.steps import check_steps, last_station, show_steps, steps_hint
from packetgui.mail.passwords import scheme_names
from packetgui.mail.records import Account
from packetgui.station.station import Station
from packetgui.ui.widgets.basic import RunTask, choice_box, label, row
from packetgui.ui.widgets.dialog import Dialog
from packetgui.ui.widgets.host_form import RouteForm, fit_to_rows


class AccountsDialog(Dialog):
    """An AccountsDialog adds, changes or removes one account, whose BBS is reached by radio or by telnet."""

    def __init__(
        self, parent: QWidget, accounts: Sequence[Account], station: Station, mail: MailService, run: RunTask
    ) -> None:
        self._station = station
        self._mail = mail
        self._run = run
        self._accounts = {each.box: each for each in accounts}
        self.which = choice_box(
            tr("Account"),
            {**{bbs: bbs for bbs in self._accounts}, "": tr("A new account")},
            next(iter(self._accounts), ""),
        )
        self.route = QLineEdit(placeholderText=tr("such as DB0XYZ-8 via DB0AAA"))
        self.topics = QLineEdit(placeholderText=tr("such as ALL DXNEWS"))
        self.steps = QPlainTextEdit(tabChangesFocus=True, placeholderText=tr("such as C DB0XYZ-8"))
        self.steps.setFixedHeight(4 * self.steps.fontMetrics().lineSpacing())
        self.dialect = choice_box(
            tr("Kind of box"), {"": tr("Recognise it"), **{name: name for name in DIALECTS}}, ""
        )
        self.scheme = choice_box(tr("Password"), scheme_names(), "")
        self.secret = QLineEdit(echoMode=QLineEdit.EchoMode.Password)
        self.secret.setAccessibleName(tr("Password"))
        self.erase = QCheckBox(tr("Erase my mail there once it is stored here"))
        self.bulletins = QCheckBox(tr("Fetch the bulletin list"))
        self._remove = QPushButton(tr("Remove"), autoDefault=False)
        page = QWidget()
        form = QFormLayout(page, horizontalSpacing=14)
        form.setContentsMargins(0, 0, 0, 0)
        first_row = row(self.which, self._remove, margins=(0, 0, 0, 0))
        first_row.setStretchFactor(self.which, 1)
        form.addRow(tr("Account"), first_row)
        choice = QWidget()
        form.addRow("", choice)
        form.addRow(tr("First call"), self.route)
        form.addRow("", label(tr("The mailbox, or the first node on the way to it."), "muted"))
        self.route_form = RouteForm(form, choice, self.route)
        form.addRow(tr("Node steps"), self.steps)
        form.addRow("", label(steps_hint(), "muted", wrap=True))
        form.addRow(tr("Kind of box"), self.dialect)
        form.addRow(tr("Password"), row(self.scheme, self.secret, margins=(0, 0, 0, 0)))
        form.addRow("", self.erase)
        form.addRow("", self.bulletins)
        form.addRow(tr("Always fetch topics"), self.topics)
        super().__init__(parent, tr("Mail accounts"), tr("Save"), self._save, page)
        self.route_form.switched.connect(lambda: fit_to_rows(self))
        self.which.currentIndexChanged.connect(self._show)
        self._remove.clicked.connect(lambda: run(mail.save_account(self.which.currentData(), None)))
        self._remove.clicked.connect(self.reject)
        self._show()
        self.route.setFocus()
        fit_to_rows(self)

    def _show(self) -> None:
        known = self._accounts.get(self.which.currentData())
        account = known or Account("", Route(Callsign("")))
        self._remove.setEnabled(known is not None)
        try:
            self.route_form.set_value(account.route)
        except InputError as error:
            self.route.setText(str(account.route))
            self.show_error(str(error))
        if self._station.devices or not known:  # A stored route by radio stays one, even without a device.
            self.route_form.adapt_to(self._station.devices)
        self.steps.setPlainText(show_steps(account.steps))
        self.topics.setText(" ".join(account.topics))
        self.erase.setChecked(account.erase)
        self.bulletins.setChecked(account.lists_bulletins)
        self.secret.clear()
        self.secret.setPlaceholderText(tr("Unchanged") if account.scheme else "")
        for box, value in ((self.dialect, account.dialect), (self.scheme, account.scheme)):
            box.setCurrentIndex(max(0, box.findData(value)))

    def _save(self) -> None:
        old_bbs = self.which.currentData()
        account = self._value()
        secret = self.secret.text()
        host_password = self.route_form.typed_password(self._station.settings.call)

        async def save() -> None:
            if host_password:
                await host_password.store(self._station)
            await self._mail.save_account(old_bbs, account, secret)

        self._run(save())

    def _value(self) -> Account:
        route = self.route_form.value()
        steps = check_steps(self.steps.toPlainText())
        topics = tuple(self.topics.text().upper().replace(",", " ").split())
        lists_bulletins = self.bulletins.isChecked() or bool(topics)
        return Account(
            last_station(route, steps).base,
            route,
            steps,
            self.dialect.currentData(),
            self.scheme.currentData(),
            self.erase.isChecked(),
            lists_bulletins,
            topics,
        )
