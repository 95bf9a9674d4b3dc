"""This module holds the main window: the channels, the monitor, the heard list, and room for features.

The window is built in two steps. The constructor makes what the first paint needs, and `complete` shows what
has been added through `api.py` since. Dialogs are imported when they open, which keeps the start short.
"""

import asyncio
from collections.abc import Awaitable, Callable
from functools import partial

from msgspec.structs import replace
from PySide6.QtGui import QCloseEvent, QPaintEvent, QResizeEvent
from PySide6.QtWidgets import QApplication, QLineEdit, QMainWindow, QStackedWidget, QWidget

from packetgui.ax25.address import Route
from packetgui.ax25.host_route import HostRoute
from packetgui.errors import PacketError
from packetgui.hostmode.monitor import Monitored
from packetgui.i18n import tr
from packetgui.station.contacts import Contacts
from packetgui.station.settings import Settings
from packetgui.station.signal import Signal
from packetgui.station.station import Notice, Station
from packetgui.station.tasks import BackgroundTasks
from packetgui.ui.monitor.heard_pane import HeardPane
from packetgui.ui.monitor.pane import MonitorPane
from packetgui.ui.shell.actions import Action
from packetgui.ui.shell.arrangement import BANNERS, TRAY, in_order
from packetgui.ui.shell.docks import Docks
from packetgui.ui.shell.menus import MenusAndToolbar
from packetgui.ui.shell.quitting import Quitter
from packetgui.ui.shell.status_bar import StatusBar
from packetgui.ui.shell.tray import Tray
from packetgui.ui.terminal.channel_tabs import ChannelTabs
from packetgui.ui.widgets import theme
from packetgui.ui.widgets.banner import Banner
from packetgui.ui.widgets.basic import ContextItem, add_context_menu, spawn, stack

_TERMINAL = "terminal"


class MainWindow(QMainWindow):
    """A MainWindow shows one station, and knows no feature."""

    def __init__(self, station: Station, finished: asyncio.Event) -> None:
        """Build the window. It sets `finished` when the operator has quit."""
        theme.apply(station.settings.theme, station.settings.font_size)
        super().__init__()
        self.station = station
        self.finished = finished
        self.painted = asyncio.Event()
        self.device_banner = Banner()
        """This banner tells what is wrong with a device, for as long as it is."""
        self.notice_banner = Banner()
        self.error_banner = Banner()
        """This banner tells why the operator's last request was not carried out."""
        self.tasks = BackgroundTasks(partial(self.error_banner.say, warning=True))
        # `api.py` describes these hooks.
        self.refreshing: Signal[[]] = Signal()
        self.devices_changed: Signal[[]] = Signal()
        self.before_quitting: list[Callable[[Callable[[], object]], object]] = []
        self.frame_items: list[Callable[[Monitored], list[ContextItem]]] = []
        self.station_items: list[Callable[[Route], list[ContextItem]]] = []
        self.open_settings: Callable[[str], object] | None = None

        self.menus = MenusAndToolbar(self, self.run_guarded)
        self.tabs = ChannelTabs(station, self.run_guarded, self.menus.key_of)
        self.monitor = MonitorPane(station)
        self.heard = HeardPane(station, lambda route: self.run_guarded(partial(self.call, route)))
        self.status = StatusBar(station)
        self.docks = Docks(self, station.profile.layout)
        self.tray = Tray(self)
        self.quitter = Quitter(self, station, self.error_banner, finished)
        self.view_name = _TERMINAL
        self._views: dict[str, QWidget] = {_TERMINAL: self.tabs}
        self._search_fields: dict[str, Callable[[], QLineEdit]] = {}
        self._view_stack = QStackedWidget()
        self._banner_names: list[str] = []
        self._is_complete = False
        self._shown_settings: tuple[object, ...] = ()
        self._shown_devices: tuple[object, ...] | None = None
        self._last_host_route: HostRoute | None = None
        """The connect dialog offers this again even if the call has failed, as with a wrong password."""
        self._shown_fault = ""
        self._add_actions()
        self._lay_out()
        add_context_menu(self.monitor.table, self._items_of_frame, self.run_guarded)
        add_context_menu(self.heard.table, self._items_of_station, self.run_guarded)
        station.changed.connect(self._on_station_changed)
        station.noticed.connect(self._on_notice)
        self.tabs.changed.connect(self.refresh)
        self.tabs.show_requested.connect(partial(self.show_view, _TERMINAL))
        QApplication.styleHints().colorSchemeChanged.connect(self._show_settings)
        self._on_station_changed()

    def complete(self) -> None:
        """Show the actions and docks that have been added, and apply the operator's keys to them."""
        self._is_complete = True
        self.menus.fill()
        self.tray.menu.addActions(self.menus.existing(TRAY))
        for name, dock in self.docks.all.items():
            self.menus.actions[name].setChecked(not dock.isHidden())
            dock.toggleViewAction().toggled.connect(self.menus.actions[name].setChecked)
        self.docks.place_added()
        self._show_settings()
        self.refresh()

    def hide_all(self) -> None:
        """Hide the tray icon and every window of the program."""
        self.tray.hide()
        for window in QApplication.topLevelWidgets():
            window.hide()

    def run_guarded(self, function: Callable[[], object]) -> bool:
        """Call the function. If it raises a PacketError, show the cause and return False."""
        self.error_banner.hide()
        try:
            function()
        except PacketError as error:
            self.error_banner.say(str(error), warning=True)
            self.refresh()
            return False
        return True

    def refresh(self) -> None:
        """Bring the actions, the toolbar and the status bar up to date."""
        self.menus.refresh(self.station, self.tabs.channel)
        self.refreshing.emit()
        self.status.refresh(self.tabs.has_unread)

    def save_settings(self, settings: Settings) -> None:
        if self.station.change(settings):
            spawn(self.station.start())

    def add_banner(self, name: str, banner: Banner) -> None:
        self._banner_names = in_order([*self._banner_names, name], BANNERS)
        self._centre.insertWidget(self._banner_names.index(name), banner)

    def add_view(self, name: str, view: QWidget, search_field: Callable[[], QLineEdit]) -> None:
        self._views[name] = view
        self._search_fields[name] = search_field
        self._view_stack.addWidget(view)

    def show_view(self, name: str) -> None:
        if name != self.view_name:
            self.view_name = name
            self._view_stack.setCurrentWidget(self._views[name])
            self.docks.make_room(name != _TERMINAL)
            self.refresh()

    def show_terminal(self) -> None:
        self.show_view(_TERMINAL)
        self.tabs.page.setFocus()

    def call(self, route: Route) -> None:
        channel = self.station.free_channel(preferred=self.tabs.channel.number)
        self.station.dial(channel, route)
        self.tabs.show_channel(channel.number)

    def contacts(self) -> Contacts:
        """Return the list of names. The practice frequency has its own."""
        return self.station.contacts

    def edit_contact(self, call: str) -> None:
        from packetgui.ui.monitor.contacts_dialog import ContactDialog

        ContactDialog(self.tabs.page.window(), self.contacts(), call).open()

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        self.painted.set()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.menus.fit(self.width())

    def closeEvent(self, event: QCloseEvent) -> None:
        event.ignore()
        # Each hook gets the rest of the chain, and calls it unless the operator decides to stay.
        go_on: Callable[[], object] = self.quitter.request
        for hook in self.before_quitting:
            go_on = partial(hook, go_on)
        go_on()

    def _add_actions(self) -> None:
        """Add the actions that the window itself refers to. `standard_actions.py` has the others."""
        link = [
            Action("connect", tr("Connect…"), self._ask_whom_to_call, "Alt+C", "connect"),
            Action("disconnect", tr("Disconnect"), self._disconnect, "Alt+D", "disconnect"),
        ]
        typing = [
            Action("search", tr("Search…"), self._search, "Ctrl+F", "search"),
            Action("command", tr("TNC command"), self._escape, "Esc"),
        ]
        panes = [
            self.docks.add("monitor", tr("Monitor"), self.monitor),
            self.docks.add("heard", tr("Heard"), self.heard),
        ]
        transmit = Action("transmit", tr("Transmit"), self._switch_transmit, "Ctrl+T", is_switch=True)
        self.menus.add("link", link)
        self.menus.add("input", typing)
        self.menus.add("panes", panes)
        self.menus.add("transmit", [transmit])
        self.menus.add("quit", [Action("quit", tr("Quit"), self.close, "Alt+X")])
        self.menus.add_toolbar()

    def _lay_out(self) -> None:
        centre = QWidget()
        self._view_stack.addWidget(self.tabs)
        self._centre = stack(centre, self._view_stack)
        self._centre.setStretchFactor(self._view_stack, 1)
        self.add_banner("device", self.device_banner)
        self.add_banner("notice", self.notice_banner)
        self.add_banner("error", self.error_banner)
        self.setCentralWidget(centre)
        self.setStatusBar(self.status)
        self.docks.arrange(self.heard.fitting_width)

    def _ask_whom_to_call(self) -> None:
        from packetgui.ui.terminal.connect_dialog import ConnectDialog

        station = self.station
        station.check_may_transmit()

        def call(route: Route) -> None:
            channel = station.free_channel(preferred=self.tabs.channel.number)
            if isinstance(route, HostRoute):
                self._last_host_route = route
            if password := dialog.route_form.typed_password(channel.call):
                self.tasks.add(self._call_after(password.store(station), route))
            else:
                self.call(route)

        dialog = ConnectDialog(
            self.tabs.page.window(),
            list(dict.fromkeys(filter(None, [self._last_host_route, *station.heard.suggestions()]))),
            station.transports.port_choices,
            call,
            lambda call: station.contacts.of(call).name,
        )
        dialog.adapt_to(station.devices)
        dialog.open()

    async def _call_after(self, work: Awaitable[None], route: Route) -> None:
        await work
        if not self.finished.is_set():
            self.call(route)

    def _disconnect(self) -> None:
        self.tabs.channel.disconnect()

    def _switch_transmit(self) -> None:
        settings = self.station.settings
        if not settings.call:
            self.station.check_may_transmit()
        self.save_settings(replace(settings, transmit=not settings.transmit))

    def _search_field_of_view(self) -> QLineEdit | None:
        """Return the search field of the view on show, or None while the operator works in a channel."""
        if self.view_name == _TERMINAL or self.tabs.page.isVisible():
            return None
        return self._search_fields[self.view_name]()

    def _search(self) -> None:
        if field := self._search_field_of_view():
            field.setFocus()
        else:
            self.tabs.page.search.open()

    def _escape(self) -> None:
        if field := self._search_field_of_view():
            field.clear()
        else:
            self.tabs.page.escape()

    def _items_of_frame(self, row: int) -> list[ContextItem]:
        added = [item for items in self.frame_items for item in items(self.monitor.model.rows[row])]
        return [(tr("Copy"), self.monitor.copy), *added]

    def _items_of_station(self, row: int) -> list[ContextItem]:
        route = self.heard.model.rows[row].route
        return [
            (tr("Call {route}", route=route), partial(self.call, route)),
            *(item for items in self.station_items for item in items(route)),
            (tr("Edit name…"), partial(self.edit_contact, str(route.peer))),
        ]

    def _show_settings(self) -> None:
        settings = self.station.settings
        theme.apply(settings.theme, settings.font_size)
        if self._is_complete:  # The keys may name the actions of features.
            self._set_keys(settings.keys)
        self.tray.setVisible(settings.tray and Tray.isSystemTrayAvailable())
        self.tray.setToolTip(f"packetgui {settings.call}")
        self.tabs.show_settings()
        title = "packetgui"
        if self.station.is_practice:
            title = tr("packetgui – practice frequency (simulated)")
        self.setWindowTitle(f"{settings.call} – {title}" if settings.call else title)

    def _set_keys(self, keys: tuple[str, ...]) -> None:
        try:
            self.menus.set_keys(keys)
        except PacketError as error:
            self.menus.set_keys(())
            self.notice_banner.say(tr("{setting}: {cause}", setting=tr("Keys"), cause=error), warning=True)

    def _on_station_changed(self) -> None:
        station = self.station
        # The lamps change many times a second, and the rest seldom.
        settings = station.settings, station.channel_count, station.devices
        if settings != self._shown_settings:
            self._shown_settings = settings
            self._show_settings()
        is_between_devices = station.settings.devices and not station.devices
        if self._is_complete and not is_between_devices and station.devices != self._shown_devices:
            self._shown_devices = station.devices
            self.devices_changed.emit()
        if station.transports.fault != self._shown_fault:
            self._show_fault(station.transports.fault)
        self.refresh()

    def _show_fault(self, fault: str) -> None:
        self._shown_fault = fault
        self.device_banner.hide()
        self.error_banner.hide()
        if fault:
            button = None
            if self.open_settings:
                button = tr("Settings…"), partial(self.open_settings, "devices")
            self.device_banner.say(tr("{cause} packetgui keeps trying.", cause=fault), True, button)

    def _on_notice(self, notice: Notice) -> None:
        button = None
        if notice.channel is not None:
            button = tr("Show"), partial(self._follow_notice, notice.channel)
            QApplication.alert(self)
        self.notice_banner.say(notice.text, notice.is_warning, button, add=True)

    def _follow_notice(self, number: int) -> None:
        self.notice_banner.hide()
        self.tabs.show_channel(number)
