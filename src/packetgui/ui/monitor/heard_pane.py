"""The heard list."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime
from itertools import islice
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, Qt, QTimer
from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import QWidget

from packetgui.ax25.address import Route, without_zero_ssid
from packetgui.explain.places import Place
from packetgui.i18n import tr
from packetgui.station.contacts import Contacts
from packetgui.station.heard import HeardList
from packetgui.station.station import Station
from packetgui.store.heard import Heard
from packetgui.ui.widgets import theme
from packetgui.ui.widgets.basic import Index, Table, filter_field, pass_focus, row, stack

_TOP = QModelIndex()
_REFRESH_MS = 300
_MEASURED = 500
CALL, NAME, LAST, DISTANCE, SIGNAL, PORT = 0, 1, 2, 3, 5, 7


@dataclass(frozen=True, slots=True)
class _Column:
    title: str
    sample: str
    text: Callable[[Heard], str]
    order: Callable[[Heard], Any]


def _ago(when: float) -> str:
    minutes = int(time.time() - when) // 60
    if 0 <= minutes < 60:
        return tr("{n} min", n=minutes) if minutes > 0 else tr("now")
    return _moment(when)


def _moment(when: float) -> str:
    moment = datetime.fromtimestamp(when)
    return f"{moment:%H:%M}" if moment.date() == datetime.now().date() else f"{moment:%Y-%m-%d}"


def _way(heard: Heard) -> str:
    if heard.route.path:
        return tr("via {path}", path=" ".join(map(str, heard.route.path)))
    return tr("direct, digi") if heard.is_digipeater else tr("direct")


def _quality(heard: Heard) -> str:
    return "" if heard.quality is None else tr("{n} dB", n=round(heard.quality))


def _distance(way: tuple[float, float] | None) -> str:
    if not way:
        return ""
    kilometres, bearing = way
    if kilometres < 0.05:
        return tr("here")
    return tr(
        "{n} km  {bearing}°",
        n=round(kilometres, 1 if kilometres < 10 else None),
        bearing=round(bearing) % 360,
    )


def _columns(model: "HeardModel") -> list[_Column]:
    return [
        _Column(tr("Call"), "DB0XYZ-15", lambda heard: heard.key[0], lambda heard: heard.route.peer),
        _Column(tr("Name"), "", model.name_of, lambda heard: model.name_of(heard).casefold() or "\uffff"),
        _Column(tr("Last"), "59 min", lambda heard: _ago(heard.last), lambda heard: heard.last),
        _Column(
            tr("Distance"),
            "19999 km  359°",
            lambda heard: _distance(model.distance_and_bearing(heard)),
            lambda heard: model.distance_and_bearing(heard) or (math.inf, 0.0),
        ),
        _Column(tr("Path"), "via DB0AAA", _way, _way),
        _Column(tr("Signal"), "", _quality, lambda heard: -99 if heard.quality is None else heard.quality),
        _Column(tr("Frames"), "", lambda heard: str(heard.frames), lambda heard: heard.frames),
        _Column(tr("Port"), "", lambda heard: str(heard.key[1]), lambda heard: heard.key[1]),
        _Column(tr("First"), "00:00", lambda heard: _moment(heard.first), lambda heard: heard.first),
    ]


class HeardModel(QAbstractTableModel):
    """It sorts and filters by itself: Qt's proxy would call into Python for every comparison."""

    def __init__(self, heard: HeardList) -> None:
        super().__init__()
        self.columns = _columns(self)
        self.contacts = Contacts()
        self.home: Place | None = None
        self.rows: list[Heard] = []
        self._heard, self._filter = heard, ""
        self._order = LAST, Qt.SortOrder.DescendingOrder

    def name_of(self, heard: Heard) -> str:
        return self.contacts.of(heard.route.peer).name

    def distance_and_bearing(self, heard: Heard) -> tuple[float, float] | None:
        place = self._heard.places.get(heard.key) or Place.of_locator(
            self.contacts.of(heard.route.peer).locator
        )
        return self.home.distance_and_bearing(place) if self.home and place else None

    def set_filter(self, text: str) -> None:
        self._filter = without_zero_ssid(text).strip().upper()
        self.refresh()

    def sort(self, column: int, order: Qt.SortOrder = Qt.SortOrder.AscendingOrder) -> None:
        self._order = column, order
        self.refresh()

    def refresh(self) -> None:
        """The selection stays with its station."""
        column, order = self._order
        rows = list(self._heard.stations.values())
        if self._filter:
            rows = [each for each in rows if self._filter in f"{each.route} {self.name_of(each).upper()}"]
        if column != LAST:  # That is the list's own order.
            rows.sort(key=self.columns[column].order, reverse=order is Qt.SortOrder.DescendingOrder)
        elif order is Qt.SortOrder.DescendingOrder:
            rows.reverse()
        if len(rows) > len(self.rows):
            self.beginInsertRows(_TOP, len(self.rows), len(rows) - 1)
            self.rows += rows[len(self.rows) :]
            self.endInsertRows()
        self.layoutAboutToBeChanged.emit()
        if kept := self.persistentIndexList():
            wanted = {self.rows[each.row()].key for each in kept}
            places = {each.key: number for number, each in enumerate(rows) if each.key in wanted}
            moved = [self.index(places.get(self.rows[each.row()].key, -1), each.column()) for each in kept]
            self.changePersistentIndexList(kept, moved)
        self.rows = rows if len(rows) == len(self.rows) else rows + self.rows[len(rows) :]
        self.layoutChanged.emit()
        if len(rows) < len(self.rows):
            self.beginRemoveRows(_TOP, len(rows), len(self.rows) - 1)
            del self.rows[len(rows) :]
            self.endRemoveRows()

    def rowCount(self, parent: Index = _TOP) -> int:
        return 0 if parent.isValid() else len(self.rows)

    def columnCount(self, parent: Index = _TOP) -> int:
        return 0 if parent.isValid() else len(self.columns)

    def headerData(
        self, section: int, orientation: Qt.Orientation, role: int = Qt.ItemDataRole.DisplayRole
    ) -> Any:
        is_title = orientation is Qt.Orientation.Horizontal and role == Qt.ItemDataRole.DisplayRole
        return self.columns[section].title if is_title else None

    def data(self, index: Index, role: int = Qt.ItemDataRole.DisplayRole) -> Any:
        heard = self.rows[index.row()]
        if role == Qt.ItemDataRole.DisplayRole:
            return self.columns[index.column()].text(heard)
        if role == Qt.ItemDataRole.ForegroundRole and index.column() == CALL:
            return theme.current().of_station(heard.key[0])
        return None


class HeardPane(QWidget):
    def __init__(self, heard: HeardList, call: Callable[[Route], object]) -> None:
        super().__init__()

        def call_chosen() -> None:
            for index in self.table.selectionModel().selectedRows():
                call(self.model.rows[index.row()].route)

        self._heard = heard
        self.model = HeardModel(heard)
        self.filter = filter_field(tr("Filter"))
        self.table = Table(tr("Heard"), self._empty_hint)
        self.table.setModel(self.model)
        self.table.setSelectionMode(Table.SelectionMode.SingleSelection)
        self.table.horizontalHeader().setDefaultSectionSize(20)
        self.table.horizontalHeader().setStretchLastSection(False)
        self.table.sortByColumn(LAST, Qt.SortOrder.DescendingOrder)
        self.table.setSortingEnabled(True)
        for number, column in enumerate(self.model.columns):
            self.table.widen(number, column.title)
            self.table.widen(number, column.sample, padding=16)
        for number in (NAME, DISTANCE, SIGNAL, PORT):
            self.table.hideColumn(number)
        self.fitting_width = self.table.horizontalHeader().length() + 12
        stack(self, row(self.filter), self.table)
        pass_focus(self, self.table)

        self._soon = QTimer(self, singleShot=True, interval=_REFRESH_MS)
        self._soon.timeout.connect(self._refresh)
        ageing = QTimer(self, interval=20_000)
        ageing.timeout.connect(self.table.viewport().update)
        ageing.start()
        self.filter.textChanged.connect(self.model.set_filter)
        # Not `activated`: on some desktops that is a single click, and this keys a transmitter.
        self.table.doubleClicked.connect(call_chosen)
        for key in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            shortcut = QShortcut(QKeySequence(key), self.table)
            shortcut.setContext(Qt.ShortcutContext.WidgetShortcut)
            shortcut.setAutoRepeat(False)
            shortcut.activated.connect(call_chosen)
        heard.changed.connect(lambda key: self._soon.isActive() or self._soon.start())
        heard.reloaded.connect(self._refresh)

    def show_contacts(self, station: Station) -> None:
        """Their names, and their distance from this station."""

        def follow_locator() -> None:
            if self.model.home != (home := Place.of_locator(station.settings.locator)):
                self.model.home = home
                self._refresh()

        self.model.contacts = station.contacts
        station.contacts.changed.connect(lambda: self._soon.isActive() or self._soon.start())
        station.changed.connect(follow_locator)
        follow_locator()

    def _refresh(self) -> None:
        self.model.refresh()
        # A long list takes longer to sort, so it is sorted less often.
        self._soon.setInterval(_REFRESH_MS + len(self._heard.stations) // 10)
        contacts = self.model.contacts.known.values()
        has_places = self._heard.places or any(each.locator for each in contacts)
        longest_name = max((each.name for each in contacts), key=len, default="")
        self.table.setColumnHidden(NAME, not longest_name)
        self.table.widen(NAME, longest_name[:12], padding=16)
        self.table.setColumnHidden(DISTANCE, not (self.model.home and has_places))
        newest = list(islice(reversed(self._heard.stations.values()), _MEASURED))
        self.table.setColumnHidden(PORT, all(heard.key[1] == 1 for heard in newest))
        self.table.setColumnHidden(SIGNAL, all(heard.quality is None for heard in newest))
        for heard in self.model.rows[:1] + self.model.rows[-1:]:
            for number, column in enumerate(self.model.columns):
                self.table.widen(number, column.text(heard)[:24], padding=16)

    def _empty_hint(self) -> str:
        if self.filter.text():
            return tr("No station passes the filter.")
        return tr("Stations appear here as they are heard. A double click calls one.")
