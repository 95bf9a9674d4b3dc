"""This module holds the spy's pane, and the dialog that asks whom to follow."""

from collections.abc import Callable, Sequence

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLineEdit, QListWidget, QStackedWidget, QTabBar, QWidget

from packetgui.ax25.address import Callsign
from packetgui.errors import InputError
from packetgui.features.watch.spy import Spies, Spy
from packetgui.features.watch.traffic import Pair
from packetgui.i18n import tr
from packetgui.station.transcript import Transcript
from packetgui.ui.terminal.scrollback import Scrollback
from packetgui.ui.widgets import theme
from packetgui.ui.widgets.basic import label, named, row, stack, tool_button
from packetgui.ui.widgets.dialog import Dialog

_MAX_QSOS_OFFERED = 100


class SpyPane(QWidget):
    """A SpyPane has a tab for each QSO between other stations that is being followed."""

    def __init__(self, spies: Spies) -> None:
        super().__init__()
        self.setObjectName("channels")  # The style sheet then draws its tabs like those of the channels.
        self._spies = spies
        self._shown: list[Spy] = []
        self.tabs = named(QTabBar(expanding=False, drawBase=False), tr("Followed QSOs"))
        self.add = tool_button(tr("Follow…"), tr("Follow a QSO between two other stations"))
        self.save = tool_button(tr("Save…"), tr("Save the text of this QSO"))
        self.stop = tool_button(tr("Close"), tr("Stop following this QSO, and drop its text"))
        self.views = QStackedWidget()
        hint = tr("The text of other people’s QSOs appears here. Right-click a frame or a heard station.")
        self.views.addWidget(Scrollback(Transcript("utf-8"), lambda: hint))
        tools = row(self.tabs, None, self.add, self.save, self.stop, margins=(0, 0, 8, 0))
        stack(self, tools, self.views).setStretchFactor(self.views, 1)
        self.tabs.currentChanged.connect(self._show_tab)
        self.stop.clicked.connect(self._close_tab)
        spies.started.connect(self._add_tab)
        self._show_tab(-1)

    @property
    def spy(self) -> Spy:
        """Return the spy of the current tab. Raise InputError if there is none."""
        if not self._shown:
            raise InputError(tr("The spy follows no QSO."))
        return self._shown[self.tabs.currentIndex()]

    def show_spy(self, spy: Spy) -> None:
        self.tabs.setCurrentIndex(self._shown.index(spy))

    def _add_tab(self, spy: Spy) -> None:
        title = tr("{one} and {other}", one=spy.ends[0], other=spy.ends[1])
        hint = tr("Waiting for text between {stations}.", stations=title)
        self._shown.append(spy)
        self.views.addWidget(Scrollback(spy.transcript, lambda: hint))
        if spy.is_recorded:
            title = tr("file:") + " " + title
        self.tabs.addTab(title.replace("&", "&&"))

    def _show_tab(self, index: int) -> None:
        self.views.setCurrentIndex(index + 1)  # The first view is the one with the hint.
        for button in (self.save, self.stop):
            button.setEnabled(index >= 0)

    def _close_tab(self) -> None:
        index = self.tabs.currentIndex()
        view = self.views.currentWidget()
        assert view
        self._spies.stop(self._shown.pop(index))
        self.views.removeWidget(view)
        view.deleteLater()
        self.tabs.removeTab(index)
        self._show_tab(self.tabs.currentIndex())


class SpyDialog(Dialog):
    """A SpyDialog asks for two callsigns, and offers the QSOs that were heard lately."""

    def __init__(
        self,
        parent: QWidget,
        qsos: Sequence[Pair],
        call: Callsign | None,
        follow: Callable[[Callsign, Callsign], object],
    ) -> None:
        self.fields = [named(QLineEdit(), name) for name in (tr("One station"), tr("The other station"))]
        self.known = named(QListWidget(), tr("QSOs heard lately"))
        both = QWidget()
        both.setLayout(row(self.fields[0], label(tr("and")), self.fields[1], margins=(0, 0, 0, 0)))
        super().__init__(
            parent,
            tr("Spy on a QSO"),
            tr("Follow"),
            lambda: follow(*(Callsign.parse(field.text()) for field in self.fields)),
            label(tr("Which two stations do you want to follow? Nothing is transmitted.")),
            both,
            self.known,
        )
        self._qsos = qsos[:_MAX_QSOS_OFFERED]
        for widget in (*self.fields, self.known):
            widget.setFont(theme.radio_font())
        self.fields[0].setText(str(call or ""))
        self.fields[1 if call else 0].setFocus(Qt.FocusReason.OtherFocusReason)
        self.known.addItems([tr("{one} and {other}", one=one, other=other) for one, other in self._qsos])
        self.known.setVisible(bool(qsos))
        self.known.currentRowChanged.connect(self._fill_in)
        self.known.doubleClicked.connect(self.accept)
        self.known.setCurrentRow(0)

    def _fill_in(self, number: int) -> None:
        for field, call in zip(self.fields, self._qsos[number], strict=True):
            field.setText(str(call))
            field.selectAll()
