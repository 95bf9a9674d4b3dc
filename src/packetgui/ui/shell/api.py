"""This module holds all that a feature may do with the window.

A feature's `ui/plugin.py` has a function `install(shell, service)`, which is called after the window has been
painted and before any device is opened. It may return an object, which other plugins can then `find`.
`arrangement.py` decides the order of what is added.
"""

from collections.abc import Awaitable, Callable, Coroutine, Sequence
from pathlib import Path
from typing import TypeVar

from msgspec import Struct
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QLineEdit, QWidget

from packetgui.ax25.address import Route
from packetgui.hostmode.monitor import Monitored
from packetgui.station.channel import Channel
from packetgui.station.settings import Settings
from packetgui.station.shutdown import Step
from packetgui.ui.shell.actions import Action
from packetgui.ui.shell.arrangement import SETTINGS_PAGES, in_order
from packetgui.ui.shell.window import MainWindow
from packetgui.ui.terminal.channel_page import ChannelPage
from packetgui.ui.widgets.banner import Banner
from packetgui.ui.widgets.basic import ContextItem

__all__ = ["Action", "ContextItem", "Printout", "Shell"]

Found = TypeVar("Found")


class Printout(Struct, frozen=True):
    """A Printout is a text that the operator can print. It is read only when it is printed."""

    title: str
    text: Callable[[], str | Awaitable[str]]
    is_wide: bool = False


class Shell:
    """A Shell is a feature's only way to the main window."""

    def __init__(self, window: MainWindow) -> None:
        self._window = window
        self._settings_pages: dict[str, tuple[str, Sequence[str]]] = {}
        self._printouts: dict[str, Callable[[], Printout | None]] = {}
        self.station = window.station
        self.window: QWidget = window
        """This is the parent of a dialog that belongs to no channel."""
        self.notice_banner = window.notice_banner
        """This banner tells what has happened."""
        self.parts: list[object] = []
        """These are the services and plugins that `find` searches."""
        self.layout_values = window.docks.values
        """These texts are kept with the window's layout from one start to the next."""
        self.on_refresh = window.refreshing.connect
        """Call the function whenever actions may have to be enabled or checked, many times a second."""
        self.on_channel_changed = window.tabs.changed.connect
        """Call the function when another channel becomes the current one, or the title of any changes."""
        self.on_devices_changed = window.devices_changed.connect
        """Call the function when the station begins to open other devices, and with them another database."""
        self.after_start: list[Callable[[], object]] = []
        """These functions are called once the station has been started."""
        self.before_quitting = window.before_quitting
        """Each of these gets a function when the operator quits, and calls it if quitting may go on."""
        self.before_hanging_up: list[Step] = []
        """These steps of the shutdown run while the links are still open."""
        self.after_hanging_up: list[Step] = []
        """These steps of the shutdown run last, when the station and the services have closed."""

    def find(self, kind: type[Found]) -> Found | None:
        """Return the service or plugin of this class, or None if its feature is left out.

        The services are there during `install`. Look for a plugin only afterwards.
        """
        return next((each for each in self.parts if isinstance(each, kind)), None)

    def run_guarded(self, function: Callable[[], object]) -> bool:
        """Call the function. If it raises a PacketError, show the cause and return False."""
        return self._window.run_guarded(function)

    def run(self, work: Coroutine[None, None, object]) -> None:
        """Run the work in the background, and show a PacketError. The shutdown waits for it."""
        self._window.tasks.add(work)

    @property
    def is_quitting(self) -> bool:
        """Tell whether the shutdown has begun, so that long work can stop."""
        return self._window.finished.is_set()

    def save_settings(self, settings: Settings) -> None:
        """Apply and save the settings, and open the devices anew if that is needed."""
        self._window.save_settings(settings)

    @property
    def open_settings(self) -> Callable[[str], object] | None:
        """Return the function that opens the settings at a named one, or None if no feature has set it."""
        return self._window.open_settings

    @open_settings.setter
    def open_settings(self, function: Callable[[str], object]) -> None:
        self._window.open_settings = function

    def add_settings_page(self, name: str, title: str, settings: Sequence[str]) -> None:
        """Add a page with these settings to the settings dialog."""
        self._settings_pages[name] = title, settings

    @property
    def settings_pages(self) -> dict[str, Sequence[str]]:
        """Return the names of the settings on each page, by the page's title."""
        return dict(self._settings_pages[name] for name in in_order(self._settings_pages, SETTINGS_PAGES))

    def add_actions(self, group: str, *actions: Action) -> None:
        """Add actions to one of the groups that `arrangement.menu_groups` names."""
        self._window.menus.add(group, actions)

    def action(self, name: str) -> QAction:
        """Return the action of this name, so that it can be enabled, checked or put on a button."""
        return self._window.menus.actions[name]

    def set_caption(self, name: str, text: str) -> None:
        """Change the text on an action's button in the toolbar."""
        self._window.menus.set_caption(name, text)

    def refresh(self) -> None:
        """Bring the actions and the status bar up to date."""
        self._window.refresh()

    def add_banner(self, name: str, banner: Banner) -> None:
        """Put a banner above the views."""
        self._window.add_banner(name, banner)

    def add_status_widget(self, widget: QWidget, after_lamps: bool = False) -> None:
        """Put a widget into the status bar, beside the lamps."""
        self._window.status.add(widget, after_lamps)

    def set_unread_mail(self, has_unread: bool) -> None:
        """Say whether unread mail waits, for which the STA lamp blinks."""
        self._window.status.has_unread_mail = has_unread

    def show_tray_message(self, text: str) -> None:
        """Show a message at the tray icon, if there is one."""
        if self._window.tray.isVisible():
            self._window.tray.showMessage("packetgui", text)

    def add_view(self, name: str, view: QWidget, search_field: Callable[[], QLineEdit]) -> None:
        """Add a view that can take the place of the channels. Search and Esc then act on its field."""
        self._window.add_view(name, view, search_field)

    def show_view(self, name: str) -> None:
        """Show a view in place of the channels. It does not get the focus."""
        self._window.show_view(name)

    def show_terminal(self) -> None:
        """Show the channels again, and give the focus to the current one."""
        self._window.show_terminal()

    def add_dock(self, name: str, title: str, pane: QWidget, beside_monitor: bool = False) -> Action:
        """Add a hidden pane, as a tab behind the monitor or beside it. Return the action that shows it."""
        return self._window.docks.add(name, title, pane, beside_monitor)

    def show_dock(self, name: str) -> None:
        """Bring a pane to the front. It does not get the focus."""
        self._window.docks.show(name)

    def hide_dock(self, name: str) -> None:
        """Hide a pane."""
        self._window.docks.all[name].hide()

    @property
    def panes_in_use(self) -> list[str]:
        """Return the name of the dock that has the focus, if one has, and then that of the view on show."""
        return [*self._window.docks.with_focus(), self._window.view_name]

    def add_printout(self, name: str, make: Callable[[], Printout | None]) -> None:
        """Offer the text of the dock or view of this name for printing, whenever `make` returns one."""
        self._printouts[name] = make

    def printouts(self) -> dict[str, Printout]:
        """Return the texts that the features offer for printing now, by name."""
        made = {name: self._printouts[name]() for name in sorted(self._printouts)}
        return {name: printout for name, printout in made.items() if printout}

    @property
    def channel(self) -> Channel:
        """Return the channel that the operator is working in."""
        return self._window.tabs.channel

    @property
    def channel_title(self) -> str:
        """Return the text on the current channel's tab."""
        return self._window.tabs.title

    @property
    def channel_text_reader(self) -> Callable[[], str]:
        """Return a function that gives the text of the channel that is the current one now."""
        return self._window.tabs.page.scrollback.toPlainText

    @property
    def channel_window(self) -> QWidget:
        """Return the parent for a dialog about the current channel, which may have a window of its own."""
        return self._window.tabs.page.window()

    def show_channel(self, number: int) -> None:
        """Make a channel the current one, and give it the focus."""
        self._window.tabs.show_channel(number)

    def call(self, route: Route) -> None:
        """Call a station on a free channel, and show that channel."""
        self._window.call(route)

    def insert_text(self, text: str) -> None:
        """Put a text into the current channel's input line, without sending it."""
        self._window.tabs.page.insert_text(text)

    def add_channel_bar(self, make: Callable[[QWidget, Channel], QWidget]) -> None:
        """Put a widget above each channel's input line. `make` gets the widget's parent and the channel."""
        self._window.tabs.for_each_page(lambda page: page.add_bar(make(page, page.channel)))

    def on_line_activated(self, answer: Callable[[Channel, str], str | None]) -> None:
        """Call the function with a line of a channel that is double-clicked, and send what it returns."""
        self._window.tabs.for_each_page(lambda page: page.line_handlers.append(answer))

    def on_file_dropped(self, callback: Callable[[Channel, Path], object]) -> None:
        """Call the function, guarded, with a file that is dropped on a channel."""

        def accept_drops(page: ChannelPage) -> None:
            page.setAcceptDrops(True)
            page.file_dropped.connect(lambda path: self.run_guarded(lambda: callback(page.channel, path)))

        self._window.tabs.for_each_page(accept_drops)

    def monitor_frames(self, filtered: bool) -> list[Monitored]:
        """Return the frames that the monitor has kept, or only those that pass its filter."""
        model = self._window.monitor.model
        return list(model.rows if filtered else model.all)

    def add_frame_items(self, items: Callable[[Monitored], list[ContextItem]]) -> None:
        """Add items to the context menu of a frame in the monitor."""
        self._window.frame_items.append(items)

    def add_station_items(self, items: Callable[[Route], list[ContextItem]]) -> None:
        """Add items to the context menu of a station in the heard list."""
        self._window.station_items.append(items)

    def edit_contact(self, call: str) -> None:
        """Open the form with a station's name and notes."""
        self._window.edit_contact(call)
