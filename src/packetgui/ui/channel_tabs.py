"""The channels as tabs. Any of them can move into a window of its own."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QCloseEvent, QColor
from PySide6.QtWidgets import QTabWidget, QWidget

from packetgui.i18n import tr
from packetgui.station.channel import Channel
from packetgui.station.services import Services
from packetgui.station.station import Station
from packetgui.ui import theme
from packetgui.ui.channel_page import ChannelPage
from packetgui.ui.widgets import Attempt, label, stack


class _OwnWindow(QWidget):
    def __init__(self, parent: QWidget, page: ChannelPage, closed: Callable[[], None]) -> None:
        super().__init__(parent, Qt.WindowType.Window)
        self._closed = closed
        self.resize(page.size())
        stack(self, page)

    def closeEvent(self, event: QCloseEvent) -> None:
        self._closed()
        self.deleteLater()


class _Tab(QWidget):
    def __init__(self, page: ChannelPage) -> None:
        super().__init__()
        self.page = page
        self.own_window: _OwnWindow | None = None
        self._note = label(
            tr("This channel is in a window of its own. Close that to bring it back."), "muted"
        )
        self._note.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self._layout = stack(self, page, self._note)
        self._note.hide()

    def toggle_window(self) -> None:
        if self.own_window:
            self.own_window.close()
        else:
            self.own_window = _OwnWindow(self, self.page, self._take_back)
            self.own_window.setWindowTitle(self.page.title)
            self._note.show()
            self.own_window.show()
            self.page.setFocus()

    def _take_back(self) -> None:
        self.own_window = None
        self._note.hide()
        self._layout.addWidget(self.page)


class ChannelTabs(QTabWidget):
    changed = Signal()
    """The current channel, or the state of any."""
    wanted = Signal()
    """A channel is to be shown."""
    file_dropped = Signal(Channel, Path)

    def __init__(self, station: Station, services: Services, attempt: Attempt) -> None:
        super().__init__()
        self.setObjectName("channels")
        self._station, self._services, self._attempt = station, services, attempt
        self._tabs: list[_Tab] = []
        self.tabBar().setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.show_settings()
        self.setCurrentIndex(0)
        self.currentChanged.connect(self._on_switch)

    @property
    def pages(self) -> list[ChannelPage]:
        """By channel number."""
        return [tab.page for tab in self._tabs]

    @property
    def page(self) -> ChannelPage:
        return self._current_tab().page

    def show_channel(self, number: int) -> None:
        if number < len(self._tabs) and self.isTabVisible(self.indexOf(tab := self._tabs[number])):
            self.setCurrentWidget(tab)
            self.wanted.emit()
            if not tab.page.isActiveWindow():
                tab.page.activateWindow()
            tab.page.setFocus()

    def toggle_own_window(self) -> None:
        self._current_tab().toggle_window()

    def show_settings(self) -> None:
        for channel in self._station.channels[len(self._tabs) :]:
            tab = _Tab(ChannelPage(self._station, self._services, channel, self._attempt))
            self._tabs.append(tab)
            self.insertTab(max(0, channel.number - 1), tab, "")
            tab.page.title_changed.connect(partial(self._retitle, tab))
            tab.page.file_dropped.connect(self.file_dropped)
        for number, tab in enumerate(self._tabs):
            exists = number <= self._station.channel_count or bool(tab.page.channel.transcript.entries)
            if exists != self.isTabVisible(self.indexOf(tab)):
                self.setTabVisible(self.indexOf(tab), exists)
            tab.page.show_settings()

    def _current_tab(self) -> _Tab:
        active = (tab for tab in self._tabs if tab.own_window and tab.own_window.isActiveWindow())
        current = next(active, self.currentWidget())
        assert isinstance(current, _Tab)
        return current

    def _on_switch(self) -> None:
        self.page.setFocus()
        self.changed.emit()

    def _retitle(self, tab: _Tab) -> None:
        page, colours, index = tab.page, theme.current(), self.indexOf(tab)
        text = page.title.replace("&", "&&")
        colour = QColor(
            colours.accent if page.unread else colours.muted if page.channel.is_idle else colours.text
        )
        if (text, colour) != (self.tabText(index), self.tabBar().tabTextColor(index)):
            self.setTabText(index, text)
            self.tabBar().setTabTextColor(index, colour)
            if tab.own_window:
                tab.own_window.setWindowTitle(page.title)
            self.changed.emit()
