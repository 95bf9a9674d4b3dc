"""This module holds the list of names, and the form for what is noted about one station."""

from msgspec.structs import asdict
from PySide6.QtWidgets import QCheckBox, QFormLayout, QLineEdit, QPlainTextEdit, QWidget

from packetgui.ax25.address import Callsign
from packetgui.errors import InputError
from packetgui.i18n import tr
from packetgui.mail.export import one_line
from packetgui.station.contacts import Contacts
from packetgui.station.settings import check_locator
from packetgui.store.contacts import AS_USUAL, REMOTE_FILES, REMOTE_OFF, REMOTE_ON, Contact
from packetgui.text.charsets import charset_names
from packetgui.ui.widgets.basic import choice_box, filter_field, push_button, row, stack
from packetgui.ui.widgets.dialog import Dialog, TitledDialog
from packetgui.ui.widgets.question import ask
from packetgui.ui.widgets.text_table import TextTable


class ContactDialog(Dialog):
    """A ContactDialog edits the name, the notes and the permissions of one station."""

    def __init__(self, parent: QWidget, contacts: Contacts, call: str = "") -> None:
        """Build the form for this callsign. Without one, it adds a station."""
        old = contacts.of(call)
        self._contacts = contacts
        self._old = old
        self.call = QLineEdit(old.call, readOnly=bool(call))
        self.name = QLineEdit(old.name)
        self.qth = QLineEdit(old.qth)
        self.locator = QLineEdit(old.locator, placeholderText="JO50AA")
        self.charset = choice_box(
            tr("Character set"), {"": tr("As the channel"), **charset_names()}, old.charset
        )
        permissions = {
            AS_USUAL: tr("As the channel"),
            REMOTE_OFF: tr("Never"),
            REMOTE_ON: tr("Allowed"),
            REMOTE_FILES: tr("Allowed, with the file commands"),
        }
        self.remote = choice_box(tr("Remote commands"), permissions, old.remote)
        self.notes = QPlainTextEdit(tabChangesFocus=True)
        self.notes.setPlainText(old.notes)
        self.notes.setFixedHeight(5 * self.notes.fontMetrics().lineSpacing())
        self.switches = {
            "is_watched": QCheckBox(tr("Tell me when it is heard")),
            "is_trusted": QCheckBox(tr("Accept its files without asking")),
            "is_service": QCheckBox(tr("It is a mailbox or node: send it no automatic text")),
        }
        form = QWidget()
        layout = QFormLayout(form, horizontalSpacing=14)
        layout.setContentsMargins(0, 0, 0, 0)
        for title, field in (
            (tr("Callsign"), self.call),
            (tr("Name"), self.name),
            (tr("QTH"), self.qth),
            (tr("Locator"), self.locator),
            (tr("Notes"), self.notes),
            (tr("Character set"), self.charset),
            (tr("Remote commands"), self.remote),
        ):
            layout.addRow(title, field)
        for name, switch in self.switches.items():
            switch.setChecked(bool(getattr(old, name)))
            layout.addRow("", switch)
        super().__init__(parent, old.call or tr("Add a station"), tr("Save"), self._save, form)
        (self.name if call else self.call).setFocus()

    def _save(self) -> None:
        call = self._old.call or Callsign.parse(self.call.text()).base
        if not self._old.call and call in self._contacts.known:
            raise InputError(tr("{call} is in the list already.", call=call))
        values = {
            "name": self.name.text().strip(),
            "qth": self.qth.text().strip(),
            "locator": check_locator(self.locator.text()),
            "notes": self.notes.toPlainText().strip(),
            "charset": self.charset.currentData(),
            "remote": self.remote.currentData(),
            **{name: switch.isChecked() for name, switch in self.switches.items()},
        }
        if not (self._old.call or any(values.values())):
            raise InputError(tr("Fill in something besides the callsign."))
        # Only what was edited is saved, because the station may have sent its name meanwhile.
        self._contacts.update(call, **{k: v for k, v in values.items() if v != getattr(self._old, k)})


class NamesDialog(TitledDialog):
    """A NamesDialog lists the stations that something is noted about, to search, edit or remove them."""

    def __init__(self, parent: QWidget, contacts: Contacts) -> None:
        super().__init__(parent, tr("Names"))
        self._contacts = contacts
        self.search = filter_field(tr("Search the names"))
        headings = [tr("Callsign"), tr("Name"), tr("QTH"), tr("Locator"), tr("Marks"), tr("Notes")]
        self.table = TextTable(tr("Names"), self._empty_hint, headings, _cells, lambda each: each.call)
        add = push_button(tr("Add…"), lambda: ContactDialog(self, contacts).open())
        self._edit = push_button(tr("Edit…"), self._edit_chosen)
        self._remove = push_button(tr("Remove"), self._ask_to_remove)
        close = push_button(tr("Close"), self.reject)
        margins = 12, 10, 12, 10
        stack(
            self,
            row(self.search, margins=margins),
            self.table,
            row(add, self._edit, self._remove, None, close, margins=margins),
        )
        self.resize(self.fontMetrics().averageCharWidth() * 125, self.fontMetrics().lineSpacing() * 28)
        self.table.activated.connect(self._edit_chosen)
        self.table.selectionModel().selectionChanged.connect(self._enable_buttons)
        self.search.textChanged.connect(self._fill)
        contacts.changed.connect(self._fill)
        self.finished.connect(lambda: contacts.changed.disconnect(self._fill))
        self._fill()

    def _empty_hint(self) -> str:
        return tr("Nothing was found.") if self._contacts.known else tr("No names yet. Choose Add.")

    def _fill(self) -> None:
        words = self.search.text().casefold().split()
        rows = [each for _, each in sorted(self._contacts.known.items())]
        if words:
            texts = ((each, " ".join(_cells(each)).casefold()) for each in rows)
            rows = [each for each, text in texts if all(word in text for word in words)]
        self.table.show_rows(rows)
        self._enable_buttons()

    def _enable_buttons(self) -> None:
        for button in (self._edit, self._remove):
            button.setEnabled(self.table.chosen is not None)

    def _edit_chosen(self) -> None:
        if contact := self.table.chosen:
            ContactDialog(self, self._contacts, contact.call).open()

    def _ask_to_remove(self) -> None:
        blank = asdict(Contact(self.table.chosen.call))
        call = blank.pop("call")
        text = tr("Remove all that is noted about {call}? Its links stay in the log.", call=call)
        ask(self, text, {tr("Remove"): lambda: self._contacts.update(call, **blank)})


def _cells(contact: Contact) -> list[str]:
    flags = {
        tr("watched"): contact.is_watched,
        tr("trusted"): contact.is_trusted,
        tr("mailbox or node"): contact.is_service,
    }
    marks = ", ".join(text for text, is_set in flags.items() if is_set)
    texts = contact.call, contact.name, contact.qth, contact.locator, marks, contact.notes
    return list(map(one_line, texts))
