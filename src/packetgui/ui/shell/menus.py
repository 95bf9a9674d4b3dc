"""The menus and the toolbar, built from the table of actions."""

import re
from collections.abc import Mapping, Sequence
from functools import partial

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QMainWindow, QSizePolicy, QToolBar, QToolButton

from packetgui.i18n import tr
from packetgui.ports.url import DeviceUrl
from packetgui.station.channel import Channel
from packetgui.station.station import Station
from packetgui.ui.shell import keys
from packetgui.ui.shell.actions import TOOLBAR, Action
from packetgui.ui.shell.palette import PaletteEntry
from packetgui.ui.widgets import theme
from packetgui.ui.widgets.basic import Attempt, label

_GAP = 4
# Left to itself, Qt on macOS guesses them from the English words.
_ROLES = {
    "quit": QAction.MenuRole.QuitRole,
    "settings": QAction.MenuRole.PreferencesRole,
    "about": QAction.MenuRole.AboutRole,
}


def plain(text: str) -> str:
    """Of a menu entry."""
    return re.sub("&(.)", r"\1", text).removesuffix("…")


def _speeds(device: DeviceUrl) -> str:
    return tr("{n} Bd", n=str(device.options.get("baud", 1200)).replace(",", " + "))


class MenusAndToolbar:
    def __init__(
        self, window: QMainWindow, menus: Mapping[str, Sequence[Action | None]], attempt: Attempt
    ) -> None:
        self.actions: dict[str, QAction] = {}
        self._table = [action for actions in menus.values() for action in actions if action]
        self.keys = self.usual_keys = {action.name: action.key for action in self._table}
        self._window, self._menu_of = window, dict[str, str]()
        self._painted: tuple[object, ...] = ()
        for title, actions in menus.items():
            menu = window.menuBar().addMenu(title)
            for action in actions:
                if action is None:
                    menu.addSeparator()
                    continue
                made = self.actions[action.name] = QAction(action.text, window, checkable=action.is_switch)
                self._menu_of[action.name] = plain(title)
                # So that the keys also work in a floating pane, and in a channel's own window.
                made.setShortcutContext(Qt.ShortcutContext.ApplicationShortcut)
                made.setAutoRepeat(False)
                made.setMenuRole(_ROLES.get(action.name, QAction.MenuRole.NoRole))
                made.setIconVisibleInMenu(False)
                made.triggered.connect(partial(lambda run, *_: attempt(run), action.run))
                menu.addAction(made)
        self.identity = label(shrink=True)
        self.identity.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        self.identity.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Preferred)
        self.identity.setContentsMargins(8, 0, 10, 0)
        bar = QToolBar(tr("Toolbar"), movable=False, iconSize=QSize(20, 20))
        bar.setObjectName("toolbar")
        bar.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        bar.toggleViewAction().setVisible(False)
        for name in TOOLBAR:
            self.actions[name].setIconText(plain(self.actions[name].text()))
            bar.addAction(self.actions[name])
        bar.addWidget(self.identity)
        bar.addAction(self.actions["transmit"])
        *self._buttons, self._switch = (
            each for each in bar.findChildren(QToolButton) if each.defaultAction()
        )
        self._switch.setObjectName("transmit")
        window.addToolBar(bar)

    def entries(self, only_enabled: bool = False) -> list[PaletteEntry]:
        return [
            PaletteEntry(name, self._menu_of[name], plain(action.text()), keys.shown(self.keys[name]))
            for name, action in self.actions.items()
            if action.isVisible() and (action.isEnabled() or not only_enabled)
        ]

    def key_of(self, name: str) -> str:
        """Or, if it has none, its name in the menu."""
        return keys.shown(self.keys[name]) or plain(self.actions[name].text())

    def set_keys(self, setting: Sequence[str]) -> None:
        self.keys = keys.assigned(self.usual_keys, setting)
        for name, action in self.actions.items():
            action.setShortcut(QKeySequence(self.keys[name]))
            action.setToolTip(f"{plain(action.text())}  {keys.shown(self.keys[name])}".strip())

    def set_caption(self, name: str, text: str) -> None:
        """Of a button in the toolbar."""
        if self.actions[name].iconText() != text:
            self.actions[name].setIconText(text)
            self.fit(self._window.width())

    def fit(self, width: int) -> None:
        """The last buttons give up their words, so that the transmit switch always shows."""
        for button in self._buttons:
            button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        for button in reversed(self._buttons):
            parts = [*self._buttons, self.identity, self._switch]
            if sum(each.sizeHint().width() + _GAP for each in parts) + 4 * _GAP > width:
                button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonIconOnly)

    def refresh(self, station: Station, channel: Channel) -> None:
        settings, colours = station.settings, theme.current()
        self.actions["disconnect"].setEnabled(not channel.is_idle)
        places = ", ".join(device.address or _speeds(device) for device in station.devices)
        place = tr("the practice frequency (simulated)") if station.is_practice else places
        call = settings.call or tr("No callsign: listening only")
        call = tr("{call} (away)", call=call) if settings.away else call
        identity = tr("{call} on {place}", call=call, place=place) if place else call
        switch, is_on = self.actions["transmit"], settings.transmit and bool(settings.call)
        switch.setChecked(is_on)
        if self._painted != (painted := (colours, is_on, identity, settings.font_size)):
            self._painted = painted
            self.identity.setText(identity)
            switch.setIconText(tr("Transmit on") if is_on else tr("Transmit off"))
            switch.setIcon(
                theme.icon("transmit", colours.good) if is_on else theme.icon("silent", colours.warning)
            )
            for action in self._table:
                if action.icon:
                    self.actions[action.name].setIcon(theme.icon(action.icon))
            self.fit(self._window.width())
