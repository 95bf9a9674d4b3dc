"""The main window: it holds the panes, and passes the operator's wishes to the station.

The larger dialogs are imported when they open, which keeps the start short.
"""

import asyncio
from collections.abc import Callable, Coroutine
from contextlib import suppress
from dataclasses import replace
from functools import partial

from PySide6.QtGui import QCloseEvent, QResizeEvent
from PySide6.QtWidgets import QApplication, QMainWindow, QStackedWidget, QWidget

from packetgui.app.features import Services
from packetgui.ax25.address import Route
from packetgui.errors import PacketError
from packetgui.features.files.ui.plugin import FilesMenu
from packetgui.features.logbook.ui.plugin import LogMenu
from packetgui.features.mail.ui.plugin import MailMenu
from packetgui.features.remote.ui.plugin import CallersMenu
from packetgui.features.sevenplus.ui.plugin import SevenPlusMenu
from packetgui.features.soundmodem.ui.plugin import RadioMenu
from packetgui.features.soundmodem.ui.waterfall_pane import RadioPane
from packetgui.features.texts.ui.plugin import TextMenu
from packetgui.features.tour.ui.plugin import Guide
from packetgui.features.watch.ui.plugin import WatchMenu
from packetgui.i18n import tr
from packetgui.mail.records import Folder, Message
from packetgui.station.settings import LARGEST_FONT, Settings, options
from packetgui.station.shutdown import shut_down
from packetgui.station.station import Notice, Station
from packetgui.station.tasks import BackgroundTasks
from packetgui.ui.monitor.heard_pane import HeardPane
from packetgui.ui.monitor.pane import MonitorPane
from packetgui.ui.shell import actions
from packetgui.ui.shell.docks import Docks
from packetgui.ui.shell.menus import MenusAndToolbar
from packetgui.ui.shell.palette import PaletteEntry, open_palette
from packetgui.ui.shell.quitting import Quitter
from packetgui.ui.shell.status_bar import StatusBar
from packetgui.ui.shell.tray import Tray
from packetgui.ui.terminal.channel_tabs import ChannelTabs
from packetgui.ui.widgets import theme
from packetgui.ui.widgets.banner import Banner
from packetgui.ui.widgets.basic import spawn, stack


class MainWindow(QMainWindow):
    def __init__(self, station: Station, finished: asyncio.Event | None = None) -> None:
        """Setting `finished` ends `run` without a question."""
        theme.apply(station.settings.theme, station.settings.font_size)
        super().__init__()
        self.station = station
        self.finished = finished or asyncio.Event()
        self.fault, self.news, self.refusal = Banner(), Banner(), Banner()
        """What is wrong with the device; what has happened; why the last wish was not carried out."""
        self._work = BackgroundTasks(partial(self.refusal.say, warning=True))
        self.services = Services(station)
        self.tabs = ChannelTabs(station, self.services, self.attempt, lambda name: self.chrome.key_of(name))
        self.monitor = MonitorPane(station)
        self.heard = HeardPane(station.heard, lambda route: self.attempt(partial(self.call, route)))
        self.status = StatusBar(station)
        self.radio = RadioPane(station)
        self.radio.audio.connect(self.status.meter.add)
        self.radio_menu = RadioMenu(self, station, self.radio, self.save_settings)
        self.mail = MailMenu(self)
        self.docks = Docks(self, station.profile.layout)
        self.pane_actions = [
            self.docks.add("monitor", tr("Monitor"), self.monitor),
            self.docks.add("heard", tr("Heard"), self.heard),
            self.docks.add("waterfall", tr("Waterfall"), self.radio),
        ]
        self.files, self.callers = FilesMenu(self), CallersMenu(self)
        self.log, self.texts = LogMenu(self), TextMenu(self)
        self.seven_plus, self.watch = SevenPlusMenu(self), WatchMenu(self)
        self.chrome = MenusAndToolbar(self, actions.menus(self), self.attempt)
        self.tray = Tray(self, [self.chrome.actions[name] for name in ("transmit", "away", "quit")])
        self.guide, self._views = Guide(self), QStackedWidget()
        self._quitter = Quitter(self, station, self.refusal, self.finished)
        self._shown: tuple[object, ...] = ()
        self._devices: tuple[object, ...] = ()
        self._trouble = ""
        self._lay_out()
        self._views.currentChanged.connect(
            lambda: self.docks.make_room(self._views.currentWidget() is self.mail.place)
        )
        station.changed.connect(self._on_station_changed)
        station.noticed.connect(self._on_notice)
        for signal in (self.tabs.changed, self.mail.changed, self._views.currentChanged):
            signal.connect(self._refresh)
        self.tabs.wanted.connect(lambda: self._views.setCurrentWidget(self.tabs))
        QApplication.styleHints().colorSchemeChanged.connect(self._show_settings)
        self._on_station_changed()

    async def run(self) -> None:
        """Show the window, and return when the operator has quit and the devices are released."""
        self.show()
        self.tabs.page.setFocus()
        try:
            self.services.start()
            await self.station.start()
            if not self.station.settings.devices:
                from packetgui.features.setup.ui.settings_dialogs import first_start_dialog

                first_start_dialog(self, self.station, self.save_settings).open()
            self.later(self._tell_of_held_mail())
            await self.finished.wait()
        finally:
            await shut_down(
                self._quitter.cancel,
                self.docks.save,
                self._hide_everything,
                self.radio_menu.close,
                lambda: self.later(self.mail.shut()),
                self.services.interrupt,
                self.station.close,
                self._work.finish,
                *(
                    feature.close
                    for feature in (self.services, self.log, self.texts, self.seven_plus, self.watch)
                ),
            )

    async def _tell_of_held_mail(self) -> None:
        """A restore holds the outbox, and the operator may not have seen the command say so."""
        with suppress(PacketError):  # The station has already told of a database that cannot be read.
            outbox = await asyncio.to_thread(self.mail.office.store.heads, Folder.OUTBOX)
            if held := sum(message.in_doubt for message in outbox):
                from packetgui.features.setup.restoring import held_mail_text

                self.station.warn(held_mail_text(held))

    def _hide_everything(self) -> None:
        self.tray.hide()
        for window in QApplication.topLevelWidgets():
            window.hide()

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
        if self.mail.place.isVisible():
            self._views.setCurrentWidget(self.tabs)
            self.tabs.page.setFocus()
        else:
            self.show_mail()

    def show_mail(self) -> None:
        self._views.setCurrentWidget(self.mail.place)
        self.mail.view.setFocus()

    def write_mail(self, start: Callable[[Message], Message] | None) -> None:
        self._views.setCurrentWidget(self.mail.place)
        self.mail.view.write(start)

    def search(self) -> None:
        self.tabs.page.search.offer() if self.tabs.page.isVisible() else self.mail.view.search.setFocus()

    def escape(self) -> None:
        self.tabs.page.escape() if self.tabs.page.isVisible() else self.mail.view.search.clear()

    def call(self, route: Route) -> None:
        channel = self.station.free_channel(preferred=self.tabs.channel.number)
        self.station.dial(channel, route)
        self.tabs.show_channel(channel.number)

    def ask_whom_to_call(self) -> None:
        from packetgui.ui.terminal.connect_dialog import ConnectDialog

        self.station.check_may_transmit()
        known, ports = self.station.heard.suggestions(), self.station.transports.port_choices
        contact_of = self.station.contacts.of
        ConnectDialog(
            self.tabs.page.window(), known, ports, self.call, lambda call: contact_of(call).name
        ).open()

    def switch_transmit(self) -> None:
        settings = self.station.settings
        if not settings.call:
            self.station.check_may_transmit()
        self.save_settings(replace(settings, transmit=not settings.transmit))

    def open_settings(self, first: str = "call") -> None:
        from packetgui.features.setup.ui.settings_dialogs import SettingsDialog

        SettingsDialog(self, self.station, self.save_settings, first).open()

    def open_doctor(self) -> None:
        from packetgui.features.setup.ui.doctor_dialog import DoctorDialog

        DoctorDialog(self, self.station).open()

    def open_palette(self) -> None:
        from packetgui.features.setup.ui.settings_dialogs import names_on_pages

        entries = [each for each in self.chrome.entries(only_enabled=True) if each.name != "palette"]
        settings = {f"setting {name}": name for name in names_on_pages()}
        labels = options()
        entries += [
            PaletteEntry(key, tr("Settings"), labels[name].label, "") for key, name in settings.items()
        ]

        def run(name: str) -> None:
            self.open_settings(settings[name]) if name in settings else self.chrome.actions[name].trigger()

        open_palette(self, entries, run)

    def open_keys(self) -> None:
        from packetgui.ui.shell.keys_dialog import KeysDialog

        def save(keys: tuple[str, ...]) -> None:
            self.save_settings(replace(self.station.settings, keys=keys))

        KeysDialog(self, self.chrome.entries(), self.chrome.usual_keys, self.chrome.keys, save).open()

    def change_font_size(self, step: int) -> None:
        """0 goes back to the system's size."""
        size = (
            min(LARGEST_FONT, max(theme.SMALLEST_FONT, QApplication.font().pointSize() + step)) if step else 0
        )
        self.save_settings(replace(self.station.settings, font_size=size))

    def open_channel_settings(self) -> None:
        from packetgui.features.setup.ui.settings_dialogs import channel_dialog

        channel_dialog(self, self.station, self.tabs.channel, self.save_settings).open()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.chrome.fit(self.width())

    def closeEvent(self, event: QCloseEvent) -> None:
        event.ignore()
        self.texts.before_quitting(self._quitter.request)

    def _lay_out(self) -> None:
        centre = QWidget()
        banners = self.fault, self.news, self.refusal, self.radio_menu.playing, self.radio_menu.recording
        for view in (self.tabs, self.mail.place):
            self._views.addWidget(view)
        stack(centre, *banners, self.mail.banner, self.guide, self._views).setStretchFactor(self._views, 1)
        self.setCentralWidget(centre)
        self.setStatusBar(self.status)
        for name, dock in self.docks.all.items():
            dock.toggleViewAction().toggled.connect(self.chrome.actions[name].setChecked)
        self.docks.arrange(self.heard.fitting_width)

    def save_settings(self, settings: Settings) -> None:
        if self.station.change(settings):
            spawn(self.station.start())

    def _show_settings(self) -> None:
        settings = self.station.settings
        theme.apply(settings.theme, settings.font_size)
        try:
            self.chrome.set_keys(settings.keys)
        except PacketError as error:
            self.chrome.set_keys(())
            self.news.say(tr("{setting}: {cause}", setting=tr("Keys"), cause=error), warning=True)
        self.tray.setVisible(settings.tray and Tray.isSystemTrayAvailable())
        self.tray.setToolTip(f"packetgui {settings.call}")
        self.tabs.show_settings()

    def _on_station_changed(self) -> None:
        station = self.station
        # The lamps change many times a second, and the rest seldom.
        shown = station.settings, station.channel_count, station.devices
        if shown != self._shown:
            self._shown = shown
            self._show_settings()
            practice = tr("packetgui – practice frequency (simulated)")
            self.setWindowTitle(
                " – ".join(
                    filter(None, (station.settings.call, practice if station.is_practice else "packetgui"))
                )
            )
        if station.devices and station.devices != self._devices:
            self._devices = station.devices
            self._follow_devices()
        if station.transports.fault != self._trouble:
            self._trouble = station.transports.fault
            self.fault.hide()
            self.refusal.hide()
            if station.transports.fault:
                text = tr("{cause} packetgui keeps trying.", cause=station.transports.fault)
                self.fault.say(
                    text, warning=True, button=(tr("Settings…"), partial(self.open_settings, "devices"))
                )
        self._refresh()

    def _follow_devices(self) -> None:
        self.radio_menu.stop_recording()
        self.radio.show_devices()
        self.mail.reload_soon()
        self.docks.follow_sound(bool(self.station.sound_ports))

    def _refresh(self) -> None:
        self.chrome.refresh(self.station, self.tabs.channel)
        self.mail.refresh()
        self.callers.refresh()
        self.guide.refresh()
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
