"""The monitor's frames as a table. Frames are let in by the batch, so a flood cannot stall the window."""

import html
from collections import deque
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, Qt, QTimer
from PySide6.QtGui import QColor

from packetgui.hostmode.monitor import Monitored
from packetgui.station import monitor_text as monitor
from packetgui.station.contacts import Contacts
from packetgui.station.monitor_text import Filter
from packetgui.ui.widgets import theme
from packetgui.ui.widgets.basic import Index

CAPACITY = 100_000
TIME, PORT, ADDRESSES, CONTROL, RECEPTION, TEXT = range(6)
_BATCH = 1000
_FLOOD, _AT_ONCE_MS, _IN_A_FLOOD_MS = 3, 10, 100
"""Drawing costs more than all else, and nobody reads along in a flood."""
_ROLES = {Qt.ItemDataRole.DisplayRole, Qt.ItemDataRole.ToolTipRole, Qt.ItemDataRole.ForegroundRole}
_TOP = QModelIndex()


class MonitorModel(QAbstractTableModel):
    def __init__(self, capacity: int = CAPACITY) -> None:
        super().__init__()
        self.rows: list[Monitored] = []
        self.all: deque[Monitored] = deque(maxlen=capacity)
        self._waiting: deque[Monitored] = deque(maxlen=capacity)
        self.contacts = Contacts()
        self._capacity = capacity
        self._filter = Filter()
        self._paused = False
        self._timer = QTimer(self, singleShot=True, interval=_AT_ONCE_MS)
        self._timer.timeout.connect(self._admit)

    def add(self, heard: Monitored) -> None:
        self.all.append(heard)
        self._waiting.append(heard)
        self._schedule()

    def set_paused(self, paused: bool) -> None:
        self._paused = paused
        self._schedule()

    def set_filter(self, rule: Filter) -> None:
        """Also while paused: then it applies to what came before the pause."""
        self._filter = rule
        self.beginResetModel()
        self.rows = []
        if self._paused:
            before = list(self.all)[: max(0, len(self.all) - len(self._waiting))]
            self.rows = list(filter(rule.passes, before))
        else:
            self._waiting = self.all.copy()
        self.endResetModel()
        self._schedule()

    def clear(self) -> None:
        self.all.clear()
        self._waiting.clear()
        self.set_filter(self._filter)

    def _schedule(self) -> None:
        if self._waiting and not self._paused and not self._timer.isActive():
            self._timer.start()

    def _admit(self) -> None:
        batch = [
            self._waiting.popleft() for _ in range(0 if self._paused else min(_BATCH, len(self._waiting)))
        ]
        if fresh := list(filter(self._filter.passes, batch)):
            self.beginInsertRows(_TOP, len(self.rows), len(self.rows) + len(fresh) - 1)
            self.rows += fresh
            self.endInsertRows()
        is_flood = len(batch) > _FLOOD and not self._waiting
        self._timer.setInterval(_IN_A_FLOOD_MS if is_flood else _AT_ONCE_MS)
        if len(self.rows) > self._capacity:
            surplus = len(self.rows) - self._capacity * 9 // 10
            self.beginRemoveRows(_TOP, 0, surplus - 1)
            del self.rows[:surplus]
            self.endRemoveRows()
        self._schedule()

    def rowCount(self, parent: Index = _TOP) -> int:
        return 0 if parent.isValid() else len(self.rows)

    def columnCount(self, parent: Index = _TOP) -> int:
        return 0 if parent.isValid() else TEXT + 1

    def data(self, index: Index, role: int = Qt.ItemDataRole.DisplayRole) -> Any:
        if role not in _ROLES:
            return None
        heard, column = self.rows[index.row()], index.column()
        if role == Qt.ItemDataRole.DisplayRole:
            if column == TIME:
                return f"{monitor.time_of(heard):%H:%M:%S}"
            if column in (PORT, RECEPTION):
                return monitor.origin(heard) if column == PORT else monitor.reception(heard)
            return {ADDRESSES: monitor.addresses, CONTROL: monitor.control, TEXT: monitor.summary}[column](
                heard.frame
            )
        if role == Qt.ItemDataRole.ToolTipRole and column == ADDRESSES:
            names = " > ".join(map(self.contacts.label, (heard.frame.source, heard.frame.destination)))
            return f"<nobr>{html.escape(names)}</nobr>"
        if role == Qt.ItemDataRole.ForegroundRole:
            colours = theme.current()
            if column not in (ADDRESSES, TEXT):
                return QColor(colours.warning if column == RECEPTION and heard.repaired else colours.muted)
            return QColor(colours.accent) if heard.own else colours.of_station(str(heard.frame.source))
        return None
