"""The menus and the toolbar, built from the table of actions."""

from collections.abc import Mapping, Sequence
from functools import partial

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QMainWindow, QSizePolicy, QToolBar

from packetgui.i18n import tr
from packetgui.ports.url import DeviceUrl
from packetgui.station.channel import Channel
from packetgui.station.station import Station
from packetgui.ui import theme
from packetgui.ui.actions import Action
from packetgui.ui.widgets import Attempt, label


def _speeds(device: DeviceUrl) -> str:
    return tr("{n} Bd", n=str(device.options.get("baud", 1200)).replace(",", " + "))


class Chrome:
    def __init__(
        self, window: QMainWindow, menus: Mapping[str, Sequence[Action | None]], attempt: Attempt
    ) -> None:
        self.actions: dict[str, QAction] = {}
        self._table = [action for actions in menus.values() for action in actions if action]
        self._painted: tuple[theme.Palette, bool] | None = None
        for title, actions in menus.items():
            menu = window.menuBar().addMenu(title)
            for action in actions:
                if action is None:
                    menu.addSeparator()
                    continue
                made = self.actions[action.name] = QAction(action.text, window, checkable=action.is_switch)
                made.setShortcut(QKeySequence(action.key))
                # So that the keys also work in a floating pane, and in a channel's own window.
                made.setShortcutContext(Qt.ShortcutContext.ApplicationShortcut)
                made.setAutoRepeat(False)
                made.setIconVisibleInMenu(False)
                made.setToolTip(f"{action.text.removesuffix('…')}  {action.key}".strip())
                made.triggered.connect(partial(lambda run, *_: attempt(run), action.run))
                menu.addAction(made)
        self.identity = label()
        self.identity.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        self.identity.setMinimumWidth(1)
        self.identity.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Preferred)
        self.identity.setContentsMargins(8, 0, 10, 0)
        bar = QToolBar(tr("Toolbar"), movable=False, iconSize=QSize(20, 20))
        bar.setObjectName("toolbar")
        bar.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        bar.toggleViewAction().setVisible(False)
        for action in self._table:
            if action.icon:
                self.actions[action.name].setIconText(action.text.removesuffix("…"))
                bar.addAction(self.actions[action.name])
        bar.addWidget(self.identity)
        bar.addAction(self.actions["transmit"])
        if switch := bar.widgetForAction(self.actions["transmit"]):
            switch.setObjectName("transmit")
        window.addToolBar(bar)

    def key_sheet(self) -> list[tuple[str, str]]:
        native = QKeySequence.SequenceFormat.NativeText
        return [
            (QKeySequence(each.key).toString(native), each.text.removesuffix("…"))
            for each in self._table
            if each.key
        ]

    def refresh(self, station: Station, channel: Channel) -> None:
        settings, colours = station.settings, theme.current()
        self.actions["disconnect"].setEnabled(not channel.is_idle)
        places = ", ".join(device.address or _speeds(device) for device in station.devices)
        place = tr("the practice frequency (simulated)") if station.is_practice else places
        call = settings.call or tr("No callsign: listening only")
        call = tr("{call} (away)", call=call) if settings.away else call
        self.identity.setText(tr("{call} on {place}", call=call, place=place) if place else call)
        switch, is_on = self.actions["transmit"], settings.transmit and bool(settings.call)
        switch.setChecked(is_on)
        if self._painted != (colours, is_on):
            self._painted = colours, is_on
            switch.setIconText(tr("Transmit on") if is_on else tr("Transmit off"))
            switch.setIcon(
                theme.icon("transmit", colours.good) if is_on else theme.icon("silent", colours.warning)
            )
            for action in self._table:
                if action.icon:
                    self.actions[action.name].setIcon(theme.icon(action.icon))
