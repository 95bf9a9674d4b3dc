"""This module shows the channels as tabs. Any of them can move into a window of its own."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QCloseEvent, QColor, QShowEvent
from PySide6.QtWidgets import QTabWidget, QWidget

from packetgui.i18n import tr
from packetgui.session.events import Phase
from packetgui.station.channel import Channel
from packetgui.station.station import Station
from packetgui.station.transcript import EntryKind, RenderedEntry
from packetgui.ui.terminal.channel_page import ChannelPage
from packetgui.ui.widgets import theme
from packetgui.ui.widgets.basic import RunGuarded, label, stack
from packetgui.ui.widgets.lazy import OnDemand


class _OwnWindow(QWidget):
    """An _OwnWindow holds a channel's page outside the main window, until it is closed."""

    def __init__(self, parent: QWidget, page: ChannelPage, closed: Callable[[], None]) -> None:
        super().__init__(parent, Qt.WindowType.Window)
        self._closed = closed
        self.resize(page.size())
        stack(self, page)

    def closeEvent(self, event: QCloseEvent) -> None:
        self._closed()
        self.deleteLater()


class _ChannelTab(OnDemand[ChannelPage]):
    """A _ChannelTab has a channel's title, and counts what is unread. It builds the page when needed."""

    changed = Signal()

    def __init__(self, station: Station, channel: Channel, build: Callable[[], ChannelPage]) -> None:
        super().__init__(build)
        self._station = station
        self.channel = channel
        self.unread = 0
        self.own_window: _OwnWindow | None = None
        channel.changed.connect(self.changed.emit)
        station.contacts.changed.connect(self.changed.emit)
        channel.transcript.shown.connect(self._count_unread)

    @property
    def title(self) -> str:
        number = self.channel.number
        progress = self.channel.progress
        key = f"F{number}" if number <= 10 else str(number)
        parts = [key if number else tr("Unproto")]
        if progress.route:
            partner = self.channel.partner or progress.route.peer
            name = (self.channel.position.application or self._station.contacts.of(partner).name)[:12]
            parts.append(tr("calling…") if progress.phase is Phase.CALLING else f"{partner} {name}".strip())
        if self.unread:
            parts.append(f"({self.unread})")
        return " ".join(parts)

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self.unread = 0
        self.changed.emit()

    def toggle_window(self) -> None:
        if self.own_window:
            self.own_window.close()
            return
        note = label(tr("This channel is in a window of its own. Close that to bring it back."), "muted")
        note.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.own_window = _OwnWindow(self, self.get(), partial(self._take_back, note))
        self.own_window.setWindowTitle(self.title)
        self._layout.addWidget(note)
        self.own_window.show()
        self.get().setFocus()

    def _take_back(self, note: QWidget) -> None:
        self.own_window = None
        note.deleteLater()
        self._layout.addWidget(self.get())

    def _count_unread(self, shown: RenderedEntry) -> None:
        # Beacons would keep the unproto tab marked for ever.
        is_beacon = self.channel.number == 0 and shown.entry.voice is EntryKind.REMOTE
        if not (self.isVisible() or self.own_window or is_beacon or self.channel.is_in_dialogue):
            self.unread += 1
            self.changed.emit()


class ChannelTabs(QTabWidget):
    """A ChannelTabs has a tab for each channel, with unproto last.

    The current channel is the one whose own window is active, or else that of the tab in front.
    """

    changed = Signal()
    """This is emitted when another channel becomes the current one, or the title of any changes."""
    show_requested = Signal()
    """This asks the window to show the tabs, in case another view has taken their place."""

    def __init__(self, station: Station, run_guarded: RunGuarded, key_of: Callable[[str], str]) -> None:
        super().__init__()
        self.setObjectName("channels")
        self._station = station
        self._run_guarded = run_guarded
        self._key_of = key_of
        self._page_callbacks: list[Callable[[ChannelPage], object]] = []
        self._tabs: list[_ChannelTab] = []
        self.tabBar().setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.show_settings()
        self.setCurrentIndex(0)
        self.currentChanged.connect(self._on_switch)

    @property
    def page(self) -> ChannelPage:
        return self._current_tab().get()

    @property
    def channel(self) -> Channel:
        return self._current_tab().channel

    @property
    def title(self) -> str:
        return self._current_tab().title

    @property
    def has_unread(self) -> bool:
        return any(tab.unread for tab in self._tabs)

    def for_each_page(self, callback: Callable[[ChannelPage], object]) -> None:
        """Call the function with each page that is built already, and with each one that will be."""
        self._page_callbacks.append(callback)
        for tab in self._tabs:
            if tab.built:
                callback(tab.built)

    def show_channel(self, number: int) -> None:
        """Make a channel the current one and give it the focus, unless it has no tab."""
        if number < len(self._tabs) and self.isTabVisible(self.indexOf(tab := self._tabs[number])):
            self.setCurrentWidget(tab)
            self.show_requested.emit()
            if not tab.get().isActiveWindow():
                tab.get().activateWindow()
            tab.get().setFocus()

    def toggle_own_window(self) -> None:
        self._current_tab().toggle_window()

    def show_settings(self) -> None:
        """Add or hide tabs to match the number of channels. A channel that has text keeps its tab."""
        for channel in self._station.channels[len(self._tabs) :]:
            tab = _ChannelTab(self._station, channel, partial(self._build_page, channel))
            self._tabs.append(tab)
            self.insertTab(max(0, channel.number - 1), tab, tab.title)
            tab.changed.connect(partial(self._update_title, tab))
        for number, tab in enumerate(self._tabs):
            exists = number <= self._station.channel_count or bool(tab.channel.transcript.entries)
            if exists != self.isTabVisible(self.indexOf(tab)):
                self.setTabVisible(self.indexOf(tab), exists)
            self._update_title(tab)
            if tab.built:
                tab.built.show_settings()

    def _build_page(self, channel: Channel) -> ChannelPage:
        page = ChannelPage(self._station, channel, self._run_guarded, self._key_of)
        for callback in self._page_callbacks:
            callback(page)
        return page

    def _current_tab(self) -> _ChannelTab:
        active = (tab for tab in self._tabs if tab.own_window and tab.own_window.isActiveWindow())
        current = next(active, self.currentWidget())
        assert isinstance(current, _ChannelTab)
        return current

    def _on_switch(self) -> None:
        self.page.setFocus()
        self.changed.emit()

    def _update_title(self, tab: _ChannelTab) -> None:
        colours = theme.current()
        index = self.indexOf(tab)
        text = tab.title.replace("&", "&&")
        when_read = colours.muted if tab.channel.is_idle else colours.text
        colour = QColor(colours.accent if tab.unread else when_read)
        if (text, colour) != (self.tabText(index), self.tabBar().tabTextColor(index)):
            self.setTabText(index, text)
            self.tabBar().setTabTextColor(index, colour)
            if tab.own_window:
                tab.own_window.setWindowTitle(tab.title)
            self.changed.emit()
