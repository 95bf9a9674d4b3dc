"""The mail accounts, one at a time."""

from collections.abc import Callable, Sequence

from PySide6.QtWidgets import (
    QCheckBox,
    QFormLayout,
    QLineEdit,
    QPlainTextEdit,
    QPushButton,
    QWidget,
)

from packetgui.ax25.address import Callsign, Route
from packetgui.i18n import tr
from packetgui.mail.dialects import DIALECTS
from packetgui.mail.nodes.steps import check_steps, last_station, show_steps, steps_hint
from packetgui.mail.passwords import scheme_names
from packetgui.mail.records import Account
from packetgui.ui.widgets.basic import choice_box, label, row
from packetgui.ui.widgets.dialog import Dialog


class AccountsDialog(Dialog):
    def __init__(
        self, parent: QWidget, accounts: Sequence[Account], save: Callable[[str, Account | None, str], object]
    ) -> None:
        self._accounts = {each.box: each for each in accounts}
        self.which = choice_box(
            tr("Account"),
            {**{box: box for box in self._accounts}, "": tr("A new account")},
            next(iter(self._accounts), ""),
        )
        self.route, self.topics = (
            QLineEdit(placeholderText=tr("such as DB0XYZ-8 via DB0AAA")),
            QLineEdit(placeholderText=tr("such as ALL DXNEWS")),
        )
        self.steps = QPlainTextEdit(tabChangesFocus=True, placeholderText=tr("such as C DB0XYZ-8"))
        self.steps.setFixedHeight(4 * self.steps.fontMetrics().lineSpacing())
        self.dialect = choice_box(
            tr("Kind of box"), {"": tr("Recognise it"), **{name: name for name in DIALECTS}}, ""
        )
        self.scheme, self.secret = (
            choice_box(tr("Password"), scheme_names(), ""),
            QLineEdit(echoMode=QLineEdit.EchoMode.Password),
        )
        self.secret.setAccessibleName(tr("Password"))
        self.erase, self.bulletins = (
            QCheckBox(tr("Erase my mail there once it is stored here")),
            QCheckBox(tr("Fetch the bulletin list")),
        )
        self._remove = QPushButton(tr("Remove"), autoDefault=False)
        page = QWidget()
        form = QFormLayout(page, horizontalSpacing=14)
        form.addRow(tr("Account"), first := row(self.which, self._remove, margins=(0, 0, 0, 0)))
        first.setStretchFactor(self.which, 1)
        form.addRow(tr("First call"), self.route)
        form.addRow("", label(tr("The mailbox, or the first node on the way to it."), "muted"))
        form.addRow(tr("Node steps"), self.steps)
        form.addRow("", label(steps_hint(), "muted", wrap=True))
        form.addRow(tr("Kind of box"), self.dialect)
        form.addRow(tr("Password"), row(self.scheme, self.secret, margins=(0, 0, 0, 0)))
        form.addRow("", self.erase)
        form.addRow("", self.bulletins)
        form.addRow(tr("Always fetch topics"), self.topics)
        super().__init__(
            parent,
            tr("Mail accounts"),
            tr("Save"),
            lambda: save(self.which.currentData(), self._value(), self.secret.text()),
            page,
        )
        self.which.currentIndexChanged.connect(self._show)
        self._remove.clicked.connect(lambda: save(self.which.currentData(), None, ""))
        self._remove.clicked.connect(self.reject)
        self._show()
        self.route.setFocus()

    def _show(self) -> None:
        known = self._accounts.get(self.which.currentData())
        account = known or Account("", Route(Callsign("")))
        self._remove.setEnabled(known is not None)
        self.route.setText(str(account.route))
        self.steps.setPlainText(show_steps(account.steps))
        self.topics.setText(" ".join(account.topics))
        self.erase.setChecked(account.erase)
        self.bulletins.setChecked(account.lists_bulletins)
        self.secret.clear()
        self.secret.setPlaceholderText(tr("Unchanged") if account.scheme else "")
        for box, value in ((self.dialect, account.dialect), (self.scheme, account.scheme)):
            box.setCurrentIndex(max(0, box.findData(value)))

    def _value(self) -> Account:
        route, steps = Route.parse(self.route.text()), check_steps(self.steps.toPlainText())
        topics = tuple(self.topics.text().upper().replace(",", " ").split())
        lists = self.bulletins.isChecked() or bool(topics)
        return Account(
            last_station(route, steps).base,
            route,
            steps,
            self.dialect.currentData(),
            self.scheme.currentData(),
            self.erase.isChecked(),
            lists,
            topics,
        )
