"""The main window: it holds the panes, and passes the operator's wishes to the station."""

import asyncio
from collections.abc import Callable, Coroutine
from dataclasses import replace
from functools import partial

from PySide6.QtCore import QByteArray, QSettings, QSize, Qt
from PySide6.QtGui import QCloseEvent
from PySide6.QtWidgets import QApplication, QDockWidget, QMainWindow, QStackedWidget, QWidget

from packetgui.ax25.address import Route
from packetgui.errors import PacketError
from packetgui.i18n import tr
from packetgui.station.chores import Chores
from packetgui.station.services import Services
from packetgui.station.settings import Settings
from packetgui.station.station import Notice, Station
from packetgui.store.mail_records import Message
from packetgui.ui import actions, help, settings_dialogs, theme
from packetgui.ui.actions import Action
from packetgui.ui.banner import Banner
from packetgui.ui.callers_menu import CallersMenu
from packetgui.ui.channel_tabs import ChannelTabs
from packetgui.ui.chrome import Chrome
from packetgui.ui.connect_dialog import ConnectDialog
from packetgui.ui.files_menu import FilesMenu
from packetgui.ui.heard_pane import HeardPane
from packetgui.ui.log_menu import LogMenu
from packetgui.ui.mail_menu import MailMenu
from packetgui.ui.monitor_pane import MonitorPane
from packetgui.ui.quitting import Quitter
from packetgui.ui.radio_menu import RadioMenu
from packetgui.ui.radio_pane import RadioPane
from packetgui.ui.seven_plus_menu import SevenPlusMenu
from packetgui.ui.status_bar import StatusBar
from packetgui.ui.text_menu import TextMenu
from packetgui.ui.watch_menu import WatchMenu
from packetgui.ui.widgets import spawn, stack

LAYOUT_VERSION = 1


class MainWindow(QMainWindow):
    def __init__(self, station: Station) -> None:
        theme.apply(station.settings.theme)
        super().__init__()
        self.station = station
        self.finished = asyncio.Event()
        self.trouble, self.news, self.refusal = Banner(), Banner(), Banner()
        """What is wrong with the device; what has happened; why the last wish was not carried out."""
        self._work = Chores(partial(self.refusal.say, warning=True))
        self.services = Services(station)
        self.tabs = ChannelTabs(station, self.services, self.attempt)
        self.monitor = MonitorPane(station)
        self.heard = HeardPane(station.heard, lambda route: self.attempt(partial(self.call, route)))
        self.status = StatusBar(station)
        self.radio = RadioPane(station)
        self.radio.audio.connect(self.status.meter.add)
        self.radio_menu = RadioMenu(self, station, self.radio, self.save_settings)
        self.mail = MailMenu(self)
        self._more_panes: list[tuple[str, str, QWidget]] = []
        self.files, self.callers = FilesMenu(self), CallersMenu(self)
        self.log, self.texts = LogMenu(self), TextMenu(self)
        self.seven_plus, self.watch = SevenPlusMenu(self), WatchMenu(self)
        self.chrome = Chrome(self, actions.menus(self), self.attempt)
        self._views = QStackedWidget()
        self._quitter = Quitter(self, station, self.refusal, self.finished)
        self._shown: tuple[object, ...] = ()
        self._devices: tuple[object, ...] = ()
        self._trouble = ""
        self._docks: dict[str, QDockWidget] = {}
        self._heard_is_aside = False
        self._lay_out()
        self._views.currentChanged.connect(self._make_room_for_mail)
        station.changed.connect(self._on_station_changed)
        station.noticed.connect(self._on_notice)
        for signal in (self.tabs.changed, self.mail.changed, self._views.currentChanged):
            signal.connect(self._refresh)
        self.tabs.wanted.connect(lambda: self._views.setCurrentWidget(self.tabs))
        QApplication.styleHints().colorSchemeChanged.connect(self._apply_theme)
        self._on_station_changed()

    async def run(self) -> None:
        """Show the window, and return when the operator has quit and the devices are released."""
        self.show()
        self.tabs.page.setFocus()
        try:
            self.mail.office.start()
            self.services.start()
            await self.station.start()
            if not self.station.settings.devices:
                settings_dialogs.first_start_dialog(self, self.station, self.save_settings).open()
            await self.finished.wait()
            self._save_layout()
        finally:
            self._quitter.cancel()
            self.radio_menu.close()
            for window in QApplication.topLevelWidgets():
                window.hide()
            self.later(self.mail.shut())
            await self.mail.office.close()
            await self._work.finish()
            await self.station.close()
            for feature in (self.services, self.log, self.texts, self.seven_plus, self.watch):
                await feature.close()

    def add_pane(self, name: str, title: str, pane: QWidget) -> Action:
        """A hidden dock behind the monitor, and its action. Only while the window is being built."""
        self._more_panes.append((name, title, pane))
        return Action(name, title, partial(self.toggle_pane, name), is_switch=True)

    def show_pane(self, name: str) -> None:
        """It does not take the focus."""
        self._docks[name].show()
        self._docks[name].raise_()

    def attempt(self, wish: Callable[[], object]) -> bool:
        self.refusal.hide()
        try:
            wish()
        except PacketError as error:
            self.refusal.say(str(error), warning=True)
            self._refresh()
            return False
        return True

    def later(self, wish: Coroutine[None, None, object]) -> None:
        self._work.add(wish)

    def toggle_mail(self) -> None:
        wanted = self.tabs if self.mail.place.isVisible() else self.mail.place
        self._views.setCurrentWidget(wanted)
        (self.tabs.page if wanted is self.tabs else self.mail.view).setFocus()

    def write_mail(self, start: Callable[[Message], Message] | None) -> None:
        self._views.setCurrentWidget(self.mail.place)
        self.mail.view.write(start)

    def search(self) -> None:
        self.tabs.page.search.offer() if self.tabs.page.isVisible() else self.mail.view.search.setFocus()

    def escape(self) -> None:
        self.tabs.page.escape() if self.tabs.page.isVisible() else self.mail.view.search.clear()

    def call(self, route: Route) -> None:
        channel = self.station.free_channel(preferred=self.tabs.channel.number)
        self.services.call(channel, route)
        self.tabs.show_channel(channel.number)

    def ask_whom_to_call(self) -> None:
        self.station.check_may_transmit()
        known, ports = self.station.heard.suggestions(), self.station.port_choices
        contact_of = self.station.contacts.of
        ConnectDialog(
            self.tabs.page.window(), known, ports, self.call, lambda call: contact_of(call).name
        ).open()

    def switch_transmit(self) -> None:
        settings = self.station.settings
        if not settings.call:
            self.station.check_may_transmit()
        self.save_settings(replace(settings, transmit=not settings.transmit))

    def open_settings(self) -> None:
        settings_dialogs.settings_dialog(self, self.station, self.save_settings).open()

    def open_channel_settings(self) -> None:
        settings_dialogs.channel_dialog(self, self.station, self.tabs.channel, self.save_settings).open()

    def toggle_pane(self, name: str) -> None:
        self.show_pane(name) if self._docks[name].isHidden() else self._docks[name].hide()

    def go_to(self, name: str) -> None:
        dock = self._docks[name]
        dock.show()
        dock.raise_()
        dock.activateWindow()
        dock.setFocus()

    def show_keys(self) -> None:
        help.show_keys(self, self.chrome.key_sheet())

    def show_about(self) -> None:
        help.show_about(self)

    def closeEvent(self, event: QCloseEvent) -> None:
        event.ignore()
        self.texts.before_quitting(self._quitter.request)

    def _lay_out(self) -> None:
        centre = QWidget()
        banners = self.trouble, self.news, self.refusal, self.radio_menu.playing, self.radio_menu.recording
        for view in (self.tabs, self.mail.place):
            self._views.addWidget(view)
        stack(centre, *banners, self.mail.banner, self._views).setStretchFactor(self._views, 1)
        self.setCentralWidget(centre)
        self.setStatusBar(self.status)
        for name, title, pane in (
            ("heard", tr("Heard"), self.heard),
            ("monitor", tr("Monitor"), self.monitor),
            ("waterfall", tr("Waterfall"), self.radio),
            *self._more_panes,
        ):
            dock = self._docks[name] = QDockWidget(title, self)
            dock.setObjectName(name)
            dock.setWidget(pane)
            dock.setFocusProxy(pane)
            dock.toggleViewAction().toggled.connect(self.chrome.actions[name].setChecked)
            area = Qt.DockWidgetArea
            self.addDockWidget(
                area.RightDockWidgetArea if name == "heard" else area.BottomDockWidgetArea, dock
            )
        self.resize(self.screen().availableSize().boundedTo(QSize(1180, 740)))
        width = min(self.width() * 2 // 5, self.heard.fitting_width)
        self.resizeDocks([self._docks["heard"]], [width], Qt.Orientation.Horizontal)
        self.resizeDocks([self._docks["monitor"]], [self.height() // 3], Qt.Orientation.Vertical)
        self._docks["waterfall"].hide()
        for name, _, _ in self._more_panes:
            self.tabifyDockWidget(self._docks["monitor"], self._docks[name])
            self._docks[name].hide()
        saved = self._layout_file()
        self._had_sound = saved.value("sound") == "true"
        if isinstance(geometry := saved.value("geometry"), QByteArray):
            self.restoreGeometry(geometry)
        if isinstance(panes := saved.value("panes"), QByteArray):
            self.restoreState(panes, LAYOUT_VERSION)

    def _make_room_for_mail(self) -> None:
        dock, was_aside = self._docks["heard"], self._heard_is_aside
        self._heard_is_aside = self._views.currentWidget() is self.mail.place and not (
            dock.isHidden() or dock.isFloating()
        )
        if self._heard_is_aside or was_aside:
            dock.setHidden(self._heard_is_aside)

    def _layout_file(self) -> QSettings:
        return QSettings(str(self.station.profile.layout), QSettings.Format.IniFormat)

    def _save_layout(self) -> None:
        self._views.setCurrentWidget(self.tabs)  # Brings the heard list back.
        saved = self._layout_file()
        saved.setValue("version", LAYOUT_VERSION)
        saved.setValue("geometry", self.saveGeometry())
        saved.setValue("panes", self.saveState(LAYOUT_VERSION))
        saved.setValue("sound", "true" if self._had_sound else "false")
        saved.sync()

    def save_settings(self, settings: Settings) -> None:
        if self.station.change(settings):
            spawn(self.station.start())

    def _apply_theme(self) -> None:
        theme.apply(self.station.settings.theme)
        self.tabs.show_settings()

    def _on_station_changed(self) -> None:
        station = self.station
        # The lamps change many times a second, and the rest seldom.
        shown = station.settings, station.channel_count, station.devices
        if shown != self._shown:
            self._shown = shown
            self._apply_theme()
            practice = tr("packetgui – practice frequency (simulated)")
            self.setWindowTitle(practice if station.is_practice else "packetgui")
        if station.devices and station.devices != self._devices:
            self._devices = station.devices
            self._follow_devices()
        if station.trouble != self._trouble:
            self._trouble = station.trouble
            self.trouble.hide()
            self.refusal.hide()
            if station.trouble:
                text = tr("{cause} packetgui keeps trying.", cause=station.trouble)
                self.trouble.say(text, warning=True, button=(tr("Settings…"), self.open_settings))
        self._refresh()

    def _follow_devices(self) -> None:
        """The waterfall comes and goes with the sound modem. In between, the operator decides."""
        self.radio_menu.stop_recording()
        self.radio.show_devices()
        self.mail.reload_soon()
        if self._had_sound != bool(self.station.sound_ports):
            self._had_sound = not self._had_sound
            docks = [self._docks["monitor"], self._docks["waterfall"]]
            docks[1].setVisible(self._had_sound)
            width = self._docks["heard"].width()
            self.resizeDocks(docks, [self.width() - width, width], Qt.Orientation.Horizontal)

    def _refresh(self) -> None:
        self.chrome.refresh(self.station, self.tabs.channel)
        self.mail.refresh()
        self.callers.refresh()
        has_mail = self.station.settings.mailbox and bool(self.station.waiting_mail or self.mail.unread)
        self.status.refresh(self.tabs.has_unread, has_mail)

    def _on_notice(self, notice: Notice) -> None:
        button = (
            None if notice.channel is None else (tr("Show"), partial(self._follow_notice, notice.channel))
        )
        self.news.say(notice.text, notice.is_warning, button, add=True)
        if notice.channel is not None:
            QApplication.alert(self)

    def _follow_notice(self, number: int) -> None:
        self.news.hide()
        self.tabs.show_channel(number)
