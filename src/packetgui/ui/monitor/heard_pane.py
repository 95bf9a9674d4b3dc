"""This module shows the heard list (MHEARD) as a table that can be sorted and filtered."""

import math
import time
from collections.abc import Callable
from datetime import datetime
from itertools import islice
from typing import Any

from msgspec import Struct
from PySide6.QtCore import Qt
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
from packetgui.ui.widgets.basic import (
    Index,
    RowsModel,
    Table,
    WidgetTimer,
    filter_field,
    pass_focus,
    row,
    stack,
)

_REFRESH_MS = 300
_AGE_REPAINT_MS = 20_000
_EXAMINED_STATIONS = 500
"""So many of the latest stations decide whether the columns of port and signal are shown."""
CALL, NAME, LAST, DISTANCE, PATH, SIGNAL, FRAMES, PORT, FIRST = range(9)


class _HeardColumn(Struct, frozen=True):
    """A _HeardColumn describes one column. It is at first as wide as `sample`."""

    title: str
    sample: str
    text: Callable[[Heard], str]
    sort_key: Callable[[Heard], Any]


def _ago(when: float) -> str:
    minutes = int(time.time() - when) // 60
    if 0 <= minutes < 60:
        return tr("{n} min", n=minutes) if minutes > 0 else tr("now")
    return _time_or_date(when)


def _time_or_date(when: float) -> str:
    moment = datetime.fromtimestamp(when)
    return f"{moment:%H:%M}" if moment.date() == datetime.now().date() else f"{moment:%Y-%m-%d}"


def _path(heard: Heard) -> str:
    if heard.route.path:
        return tr("via {path}", path=" ".join(map(str, heard.route.path)))
    return tr("direct, digi") if heard.is_digipeater else tr("direct")


def _quality(heard: Heard) -> str:
    return "" if heard.quality is None else tr("{n} dB", n=round(heard.quality))


def _distance(distance_and_bearing: tuple[float, float] | None) -> str:
    if not distance_and_bearing:
        return ""
    kilometres, bearing = distance_and_bearing
    if kilometres < 0.05:
        return tr("here")
    return tr(
        "{n} km  {bearing}°",
        n=round(kilometres, 1 if kilometres < 10 else None),
        bearing=round(bearing) % 360,
    )


def _columns(model: "HeardModel") -> list[_HeardColumn]:
    return [
        _HeardColumn(tr("Call"), "DB0XYZ-15", lambda heard: heard.key[0], lambda heard: heard.route.peer),
        _HeardColumn(
            tr("Name"), "", model.name_of, lambda heard: model.name_of(heard).casefold() or "\uffff"
        ),
        _HeardColumn(tr("Last"), "59 min", lambda heard: _ago(heard.last), lambda heard: heard.last),
        _HeardColumn(
            tr("Distance"),
            "19999 km  359°",
            lambda heard: _distance(model.distance_and_bearing(heard)),
            lambda heard: model.distance_and_bearing(heard) or (math.inf, 0.0),
        ),
        _HeardColumn(tr("Path"), "via DB0AAA", _path, _path),
        _HeardColumn(
            tr("Signal"), "", _quality, lambda heard: -99 if heard.quality is None else heard.quality
        ),
        _HeardColumn(tr("Frames"), "", lambda heard: str(heard.frames), lambda heard: heard.frames),
        _HeardColumn(tr("Port"), "", lambda heard: str(heard.key[1]), lambda heard: heard.key[1]),
        _HeardColumn(
            tr("First"), "00:00", lambda heard: _time_or_date(heard.first), lambda heard: heard.first
        ),
    ]


class HeardModel(RowsModel[Heard]):
    """A HeardModel sorts and filters by itself, as Qt's proxy would call Python for every comparison."""

    def __init__(self, heard: HeardList, contacts: Contacts) -> None:
        self.columns = _columns(self)
        super().__init__([column.title for column in self.columns])
        self.contacts = contacts
        self.home: Place | None = None
        self._heard = heard
        self._filter = ""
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
        """Read the heard list again. The selection stays with its station."""
        column, order = self._order
        rows = list(self._heard.stations.values())
        if self._filter:
            rows = [each for each in rows if self._filter in f"{each.route} {self.name_of(each).upper()}"]
        if column != LAST:  # That is the list's own order.
            rows.sort(key=self.columns[column].sort_key, reverse=order is Qt.SortOrder.DescendingOrder)
        elif order is Qt.SortOrder.DescendingOrder:
            rows.reverse()
        # A change of layout must keep the number of rows. So rows are added before it, and deleted after it.
        self.append_rows(rows[len(self.rows) :])
        self.layoutAboutToBeChanged.emit()
        if kept := self.persistentIndexList():
            wanted = {self.rows[each.row()].key for each in kept}
            places = {each.key: number for number, each in enumerate(rows) if each.key in wanted}
            moved = [self.index(places.get(self.rows[each.row()].key, -1), each.column()) for each in kept]
            self.changePersistentIndexList(kept, moved)
        self.rows[: len(rows)] = rows
        self.layoutChanged.emit()
        self.delete_rows(len(rows), len(self.rows))

    def data(self, index: Index, role: int = Qt.ItemDataRole.DisplayRole) -> Any:
        heard = self.rows[index.row()]
        if role == Qt.ItemDataRole.DisplayRole:
            return self.columns[index.column()].text(heard)
        if role == Qt.ItemDataRole.ForegroundRole and index.column() == CALL:
            return theme.current().of_station(heard.key[0])
        return None


class HeardPane(QWidget):
    """A HeardPane shows the heard list, and hides the columns that have nothing to tell."""

    def __init__(self, station: Station, call: Callable[[Route], object]) -> None:
        super().__init__()

        def call_chosen() -> None:
            for index in self.table.selectionModel().selectedRows():
                call(self.model.rows[index.row()].route)

        def follow_locator() -> None:
            home = Place.of_locator(station.settings.locator)
            if self.model.home != home:
                self.model.home = home
                self._refresh()

        self._heard = station.heard
        self.model = HeardModel(station.heard, station.contacts)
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

        self._refresh_timer = WidgetTimer(self, _REFRESH_MS, self._refresh)
        WidgetTimer(self, _AGE_REPAINT_MS, self.table.viewport().update, repeats=True).start()
        self.filter.textChanged.connect(self.model.set_filter)
        # Not `activated`: on some desktops that is a single click, and this keys a transmitter.
        self.table.doubleClicked.connect(call_chosen)
        for key in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            shortcut = QShortcut(QKeySequence(key), self.table, call_chosen)
            shortcut.setContext(Qt.ShortcutContext.WidgetShortcut)
            shortcut.setAutoRepeat(False)
        station.heard.changed.connect(lambda key: self._refresh_timer.set_running(True))
        station.heard.reloaded.connect(self._refresh)
        station.contacts.changed.connect(lambda: self._refresh_timer.set_running(True))
        station.changed.connect(follow_locator)
        follow_locator()

    def _refresh(self) -> None:
        self.model.refresh()
        # A long list takes longer to sort, so it is sorted less often.
        self._refresh_timer.setInterval(_REFRESH_MS + len(self._heard.stations) // 10)
        contacts = self.model.contacts.known.values()
        has_places = self._heard.places or any(each.locator for each in contacts)
        longest_name = max((each.name for each in contacts), key=len, default="")
        self.table.setColumnHidden(NAME, not longest_name)
        self.table.widen(NAME, longest_name[:12], padding=16)
        self.table.setColumnHidden(DISTANCE, not (self.model.home and has_places))
        newest = list(islice(reversed(self._heard.stations.values()), _EXAMINED_STATIONS))
        self.table.setColumnHidden(PORT, all(heard.key[1] == 1 for heard in newest))
        self.table.setColumnHidden(SIGNAL, all(heard.quality is None for heard in newest))
        for heard in self.model.rows[:1] + self.model.rows[-1:]:
            for number, column in enumerate(self.model.columns):
                self.table.widen(number, column.text(heard)[:24], padding=16)

    def _empty_hint(self) -> str:
        if self.filter.text():
            return tr("No station passes the filter.")
        return tr("Stations appear here as they are heard. A double click calls one.")
