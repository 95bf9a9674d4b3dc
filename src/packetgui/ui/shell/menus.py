"""This module shows the actions in the menus and the toolbar, and gives them their keys."""

import re
from collections.abc import Iterable, Sequence
from functools import partial

from msgspec import Struct
from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QMainWindow, QSizePolicy, QToolBar, QToolButton

from packetgui.i18n import tr
from packetgui.ports.url import DeviceUrl
from packetgui.station.channel import Channel
from packetgui.station.station import Station
from packetgui.ui.shell import keys
from packetgui.ui.shell.actions import Action
from packetgui.ui.shell.arrangement import TOOLBAR, menu_groups
from packetgui.ui.widgets import theme
from packetgui.ui.widgets.basic import RunGuarded, label

_GAP = 4
# Left to itself, Qt on macOS guesses them from the English words.
_ROLES = {
    "quit": QAction.MenuRole.QuitRole,
    "settings": QAction.MenuRole.PreferencesRole,
    "about": QAction.MenuRole.AboutRole,
}


class PaletteEntry(Struct, frozen=True):
    """A PaletteEntry is one row of the command palette, or of the Keys dialog."""

    name: str
    menu: str
    text: str
    key: str


def _plain(text: str) -> str:
    """Return the text of a menu entry without its & and its ellipsis."""
    return re.sub("&(.)", r"\1", text).removesuffix("…")


def _speeds(device: DeviceUrl) -> str:
    return tr("{n} Bd", n=str(device.options.get("baud", 1200)).replace(",", " + "))


def _identity(station: Station) -> str:
    """Return who we are and on which devices, for the toolbar."""
    call = station.settings.call or tr("No callsign: listening only")
    if station.settings.away:
        call = tr("{call} (away)", call=call)
    place = ", ".join(device.address or _speeds(device) for device in station.devices)
    if station.is_practice:
        place = tr("the practice frequency (simulated)")
    return tr("{call} on {place}", call=call, place=place) if place else call


class MenusAndToolbar:
    """A MenusAndToolbar collects actions by group. The menus are empty until `fill` is called."""

    def __init__(self, window: QMainWindow, run_guarded: RunGuarded) -> None:
        self._window = window
        self._run_guarded = run_guarded
        self.actions: dict[str, QAction] = {}
        self.usual_keys: dict[str, str] = {}
        self.keys = self.usual_keys
        self._sections = {window.menuBar().addMenu(title): each for title, each in menu_groups().items()}
        self._groups: dict[str, list[str]] = {
            group: [] for sections in self._sections.values() for section in sections for group in section
        }
        self._icons: dict[str, str] = {}
        self._menu_of: dict[str, str] = {}
        self._buttons: list[QToolButton] = []
        self._shown: tuple[object, ...] = ()
        self._toolbar = QToolBar(tr("Toolbar"), movable=False, iconSize=QSize(20, 20))
        self.identity = label(shrink=True)

    def add(self, group: str, actions: Iterable[Action]) -> None:
        for action in actions:
            made = QAction(action.text, self._window, checkable=action.is_switch)
            # So that the keys also work in a floating pane, and in a channel's own window.
            made.setShortcutContext(Qt.ShortcutContext.ApplicationShortcut)
            made.setAutoRepeat(False)
            made.setMenuRole(_ROLES.get(action.name, QAction.MenuRole.NoRole))
            made.setIconVisibleInMenu(False)
            made.triggered.connect(partial(lambda run, *_: self._run_guarded(run), action.run))
            self._groups[group].append(action.name)
            self.actions[action.name] = made
            self.usual_keys[action.name] = action.key
            self._icons[action.name] = action.icon

    def add_toolbar(self) -> None:
        """Add the toolbar with its right side. The buttons on the left come all at once, with `fill`."""
        self.identity.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        self.identity.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Preferred)
        self.identity.setContentsMargins(8, 0, 10, 0)
        bar = self._toolbar
        bar.setObjectName("toolbar")
        bar.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        bar.toggleViewAction().setVisible(False)
        bar.addWidget(self.identity)
        bar.addAction(self.actions["transmit"])
        self._switch = self._button_of(self.actions["transmit"])
        self._switch.setObjectName("transmit")
        self._window.addToolBar(bar)

    def fill(self) -> None:
        """Put the actions into the menus and the toolbar. A menu that gets none is hidden."""
        for menu, sections in self._sections.items():
            for section in sections:
                names = [name for group in section for name in self._groups[group]]
                if names and not menu.isEmpty():
                    menu.addSeparator()
                menu.addActions(self.existing(names))
                self._menu_of |= dict.fromkeys(names, _plain(menu.title()))
            menu.menuAction().setVisible(not menu.isEmpty())
        self.usual_keys = {name: self.usual_keys[name] for name in self._menu_of}
        right_side = self._toolbar.actions()[0]
        for action in self.existing(TOOLBAR):
            action.setIconText(_plain(action.text()))
            self._toolbar.insertAction(right_side, action)
            self._buttons.append(self._button_of(action))
        self._shown = ()

    def existing(self, names: Iterable[str]) -> list[QAction]:
        """Return the actions with these names, without those of features that are left out."""
        return [self.actions[name] for name in names if name in self.actions]

    def entries(self, only_enabled: bool = False) -> list[PaletteEntry]:
        """Return the visible actions in the order of the menus."""
        entries = []
        for name, menu in self._menu_of.items():
            action = self.actions[name]
            if action.isVisible() and (action.isEnabled() or not only_enabled):
                entries.append(PaletteEntry(name, menu, _plain(action.text()), keys.shown(self.keys[name])))
        return entries

    def key_of(self, name: str) -> str:
        """Return an action's key for the operator to read, or its text in the menu if it has no key."""
        return keys.shown(self.keys[name]) or _plain(self.actions[name].text())

    def set_keys(self, setting: Sequence[str]) -> None:
        """Give each action its key. Raise InputError if a line of the setting is wrong."""
        self.keys = keys.assigned(self.usual_keys, setting)
        for name, action in self.actions.items():
            action.setShortcut(QKeySequence(self.keys[name]))
            action.setToolTip(f"{_plain(action.text())}  {keys.shown(self.keys[name])}".strip())

    def set_caption(self, name: str, text: str) -> None:
        """Change the text on an action's button in the toolbar."""
        if self.actions[name].iconText() != text:
            self.actions[name].setIconText(text)
            self.fit(self._window.width())

    def fit(self, width: int) -> None:
        """Show only the icons of the last buttons, as far as the transmit switch needs the room."""
        for button in self._buttons:
            button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        parts = [*self._buttons, self.identity, self._switch]
        for button in reversed(self._buttons):
            if sum(each.sizeHint().width() + _GAP for each in parts) + 4 * _GAP > width:
                button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonIconOnly)

    def refresh(self, station: Station, channel: Channel) -> None:
        """Bring the toolbar up to date with the station and its current channel."""
        settings = station.settings
        colours = theme.current()
        identity = _identity(station)
        is_on = settings.transmit and bool(settings.call)
        switch = self.actions["transmit"]
        switch.setChecked(is_on)
        self.actions["disconnect"].setEnabled(not channel.is_idle)
        shown = colours, is_on, identity, settings.font_size
        if shown == self._shown:
            return
        self._shown = shown
        self.identity.setText(identity)
        switch.setIconText(tr("Transmit on") if is_on else tr("Transmit off"))
        switch.setIcon(
            theme.icon("transmit", colours.good) if is_on else theme.icon("silent", colours.warning)
        )
        for name in self._menu_of:
            if self._icons[name]:
                self.actions[name].setIcon(theme.icon(self._icons[name]))
        self.fit(self._window.width())

    def _button_of(self, action: QAction) -> QToolButton:
        button = self._toolbar.widgetForAction(action)
        assert isinstance(button, QToolButton)
        return button
