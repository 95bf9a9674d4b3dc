"""The channels as tabs. Any of them can move into a window of its own."""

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
    def __init__(self, parent: QWidget, page: ChannelPage, closed: Callable[[], None]) -> None:
        super().__init__(parent, Qt.WindowType.Window)
        self._closed = closed
        self.resize(page.size())
        stack(self, page)

    def closeEvent(self, event: QCloseEvent) -> None:
        self._closed()
        self.deleteLater()


class _Tab(OnDemand[ChannelPage]):
    changed = Signal()

    def __init__(self, station: Station, channel: Channel, build: Callable[[], ChannelPage]) -> None:
        super().__init__(build)
        self._station, self.channel = station, channel
        self.unread = 0
        self.own_window: _OwnWindow | None = None
        channel.changed.connect(self.changed.emit)
        station.contacts.changed.connect(self.changed.emit)
        channel.transcript.shown.connect(self._count_unread)

    @property
    def title(self) -> str:
        number, progress = self.channel.number, self.channel.progress
        parts = [tr("Unproto") if number == 0 else f"F{number}" if number <= 10 else str(number)]
        if progress.route:
            partner = self.channel.partner or progress.route.peer
            name = (self.channel.position.application or self._station.contacts.of(partner).name)[:12]
            parts.append(tr("calling…") if progress.phase is Phase.CALLING else f"{partner} {name}".strip())
        return " ".join(parts + [f"({self.unread})"] * bool(self.unread))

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
    changed = Signal()
    """The current channel, or the state of any."""
    wanted = Signal()
    """A channel is to be shown."""

    def __init__(self, station: Station, run_guarded: RunGuarded, key_of: Callable[[str], str]) -> None:
        super().__init__()
        self.setObjectName("channels")
        self._station = station
        self._run_guarded = run_guarded
        self._page_callbacks: list[Callable[[ChannelPage], object]] = []
        self._key_of = key_of
        self._tabs: list[_Tab] = []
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
        if number < len(self._tabs) and self.isTabVisible(self.indexOf(tab := self._tabs[number])):
            self.setCurrentWidget(tab)
            self.wanted.emit()
            if not tab.get().isActiveWindow():
                tab.get().activateWindow()
            tab.get().setFocus()

    def toggle_own_window(self) -> None:
        self._current_tab().toggle_window()

    def show_settings(self) -> None:
        for channel in self._station.channels[len(self._tabs) :]:
            tab = _Tab(self._station, channel, partial(self._build_page, channel))
            self._tabs.append(tab)
            self.insertTab(max(0, channel.number - 1), tab, tab.title)
            tab.changed.connect(partial(self._retitle, tab))
        for number, tab in enumerate(self._tabs):
            exists = number <= self._station.channel_count or bool(tab.channel.transcript.entries)
            if exists != self.isTabVisible(self.indexOf(tab)):
                self.setTabVisible(self.indexOf(tab), exists)
            self._retitle(tab)
            if tab.built:
                tab.built.show_settings()

    def _build_page(self, channel: Channel) -> ChannelPage:
        page = ChannelPage(self._station, channel, self._run_guarded, self._key_of)
        for callback in self._page_callbacks:
            callback(page)
        return page

    def _current_tab(self) -> _Tab:
        active = (tab for tab in self._tabs if tab.own_window and tab.own_window.isActiveWindow())
        current = next(active, self.currentWidget())
        assert isinstance(current, _Tab)
        return current

    def _on_switch(self) -> None:
        self.page.setFocus()
        self.changed.emit()

    def _retitle(self, tab: _Tab) -> None:
        colours, index = theme.current(), self.indexOf(tab)
        text = tab.title.replace("&", "&&")
        colour = QColor(
            colours.accent if tab.unread else colours.muted if tab.channel.is_idle else colours.text
        )
        if (text, colour) != (self.tabText(index), self.tabBar().tabTextColor(index)):
            self.setTabText(index, text)
            self.tabBar().setTabTextColor(index, colour)
            if tab.own_window:
                tab.own_window.setWindowTitle(tab.title)
            self.changed.emit()
