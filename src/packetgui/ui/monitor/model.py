"""This module holds the monitor's frames as a table model.

Frames are added to the table in batches, so that a flood of them cannot stall the window.
"""

import html
from collections import deque
from collections.abc import Callable
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor

from packetgui.hostmode.monitor import Monitored
from packetgui.station import monitor_text as monitor
from packetgui.station.contacts import Contacts
from packetgui.station.monitor_text import Filter
from packetgui.ui.widgets import theme
from packetgui.ui.widgets.basic import Index, RowsModel, WidgetTimer

CAPACITY = 100_000
TIME, PORT, ADDRESSES, CONTROL, RECEPTION, TEXT = range(6)
_MAX_BATCH_SIZE = 1000
_FLOOD_BATCH_SIZE = 3
"""A larger batch than this counts as a flood."""
_DELAY_MS = 10
_FLOOD_DELAY_MS = 100
"""A flood is drawn less often, because drawing costs more than all else and nobody can read along."""
_ROLES = {Qt.ItemDataRole.DisplayRole, Qt.ItemDataRole.ToolTipRole, Qt.ItemDataRole.ForegroundRole}
_TEXT_OF_COLUMN: dict[int, Callable[[Monitored], str]] = {
    TIME: lambda heard: f"{monitor.time_of(heard):%H:%M:%S}",
    PORT: monitor.origin,
    ADDRESSES: lambda heard: monitor.addresses(heard.frame),
    CONTROL: lambda heard: monitor.control(heard.frame),
    RECEPTION: monitor.reception,
    TEXT: lambda heard: monitor.summary(heard.frame),
}


class MonitorModel(RowsModel[Monitored]):
    """A MonitorModel keeps the latest frames in `all`, and those that pass the filter in `rows`."""

    def __init__(self, contacts: Contacts, capacity: int) -> None:
        super().__init__(headings=[""] * (TEXT + 1))
        self.all: deque[Monitored] = deque(maxlen=capacity)
        self._waiting: deque[Monitored] = deque(maxlen=capacity)
        self._contacts = contacts
        self._capacity = capacity
        self._filter = Filter()
        self._paused = False
        self._timer = WidgetTimer(self, _DELAY_MS, self._show_batch)

    def add(self, heard: Monitored) -> None:
        self.all.append(heard)
        self._waiting.append(heard)
        self._schedule()

    def set_paused(self, paused: bool) -> None:
        self._paused = paused
        self._schedule()

    def set_filter(self, rule: Filter) -> None:
        """Filter all frames anew. During a pause, only those from before the pause are shown."""
        self._filter = rule
        if self._paused:
            before = list(self.all)[: max(0, len(self.all) - len(self._waiting))]
            self.set_rows(filter(rule.passes, before))
        else:
            self._waiting = self.all.copy()
            self.set_rows([])
        self._schedule()

    def clear(self) -> None:
        self.all.clear()
        self._waiting.clear()
        self.set_filter(self._filter)

    def _schedule(self) -> None:
        self._timer.set_running(bool(self._waiting) and not self._paused)

    def _show_batch(self) -> None:
        batch = [self._waiting.popleft() for _ in range(min(_MAX_BATCH_SIZE, len(self._waiting)))]
        self.append_rows(list(filter(self._filter.passes, batch)))
        is_flood = len(batch) > _FLOOD_BATCH_SIZE and not self._waiting
        self._timer.setInterval(_FLOOD_DELAY_MS if is_flood else _DELAY_MS)
        if len(self.rows) > self._capacity:
            surplus = len(self.rows) - self._capacity * 9 // 10
            self.delete_rows(0, surplus)
        self._schedule()

    def data(self, index: Index, role: int = Qt.ItemDataRole.DisplayRole) -> Any:
        if role not in _ROLES:
            return None
        heard = self.rows[index.row()]
        column = index.column()
        if role == Qt.ItemDataRole.DisplayRole:
            return _TEXT_OF_COLUMN[column](heard)
        if role == Qt.ItemDataRole.ToolTipRole and column == ADDRESSES:
            names = " > ".join(map(self._contacts.label, (heard.frame.source, heard.frame.destination)))
            return f"<nobr>{html.escape(names)}</nobr>"
        if role == Qt.ItemDataRole.ForegroundRole:
            colours = theme.current()
            if column not in (ADDRESSES, TEXT):
                return QColor(colours.warning if column == RECEPTION and heard.repaired else colours.muted)
            return QColor(colours.accent) if heard.own else colours.of_station(str(heard.frame.source))
        return None
