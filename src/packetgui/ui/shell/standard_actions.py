"""This module adds the actions that belong to no feature, and that the first paint does not need."""

from functools import partial

from msgspec.structs import replace
from PySide6.QtWidgets import QApplication

from packetgui.errors import InputError
from packetgui.i18n import tr
from packetgui.session.events import Phase
from packetgui.station.settings import LARGEST_FONT, options
from packetgui.ui.shell.api import Action, Shell
from packetgui.ui.shell.menus import PaletteEntry
from packetgui.ui.shell.window import MainWindow
from packetgui.ui.widgets import theme

_SETTING = "setting "
"""This begins the name of a palette entry that leads to a setting."""


def add_standard_actions(window: MainWindow, shell: Shell) -> None:
    """Add the actions for the channels, the list of names, the monitor, the font and the help."""
    tabs = window.tabs
    monitor = window.monitor
    docks = window.docks
    shell.add_actions(
        "names",
        Action("names", tr("Names…"), partial(_open_names, window)),
        Action("name", tr("Name of this station…"), partial(_edit_partner, shell)),
    )
    shell.add_actions(
        "channel",
        Action("own window", tr("Move to or from its own window"), tabs.toggle_own_window),
        Action("clear", tr("Clear the text"), lambda: tabs.channel.transcript.clear()),
    )
    for number in range(1, 11):
        text = tr("Channel {number}", number=number)
        show = partial(tabs.show_channel, number)
        shell.add_actions("channels", Action(f"channel {number}", text, show, f"F{number}"))
    shell.add_actions("channels", Action("unproto", tr("Unproto"), partial(tabs.show_channel, 0), "F11"))
    shell.add_actions(
        "monitor",
        Action("go to monitor", tr("Go to the monitor"), partial(docks.go_to, "monitor"), "F12"),
        Action("go to heard", tr("Go to the heard list"), partial(docks.go_to, "heard"), "Shift+F12"),
        Action("pause", tr("Pause or go on"), monitor.pause.toggle, "Pause"),
        Action("details", tr("Show or hide details"), monitor.show_details.toggle),
        Action("copy frames", tr("Copy the chosen frames"), monitor.copy),
        Action("save monitor", tr("Save as…"), monitor.ask_where_to_save),
        Action("clear monitor", tr("Clear"), monitor.model.clear),
    )
    shell.add_actions(
        "font",
        Action("larger", tr("Larger text"), partial(_change_font_size, shell, 1), "Ctrl++"),
        Action("smaller", tr("Smaller text"), partial(_change_font_size, shell, -1), "Ctrl+-"),
        Action("usual size", tr("Text of the usual size"), partial(_change_font_size, shell, 0), "Ctrl+0"),
    )
    shell.add_actions(
        "help",
        Action("manual", tr("Manual"), partial(_open_manual, window), "Shift+F1"),
        Action("palette", tr("Find an action…"), partial(_open_palette, window, shell), "Ctrl+Shift+P"),
        Action("keys", tr("Keys…"), partial(_open_keys, window)),
    )
    shell.add_actions("about", Action("about", tr("About packetgui"), partial(_open_about, window)))


def _open_names(window: MainWindow) -> None:
    from packetgui.ui.monitor.contacts_dialog import NamesDialog

    NamesDialog(window, window.contacts()).open()


def _edit_partner(shell: Shell) -> None:
    progress = shell.channel.progress
    if not progress.route:
        raise InputError(tr("This channel is not connected. Other stations are under Names."))
    shell.edit_contact(
        str(shell.channel.partner if progress.phase is Phase.CONNECTED else progress.route.peer)
    )


def _change_font_size(shell: Shell, step: int) -> None:
    """Change the size by so many points. A step of 0 goes back to the system's size."""
    size = min(LARGEST_FONT, max(theme.SMALLEST_FONT, QApplication.font().pointSize() + step))
    shell.save_settings(replace(shell.station.settings, font_size=size if step else 0))


def _open_manual(window: MainWindow) -> None:
    from packetgui.ui.shell.help import Manual

    Manual(window).show()


def _open_about(window: MainWindow) -> None:
    from packetgui.ui.shell.help import show_about

    show_about(window)


def _open_palette(window: MainWindow, shell: Shell) -> None:
    from packetgui.ui.shell.palette import open_palette

    def run(name: str) -> None:
        if shell.open_settings and name.startswith(_SETTING):
            shell.open_settings(name.removeprefix(_SETTING))
        else:
            shell.action(name).trigger()

    entries = [each for each in window.menus.entries(only_enabled=True) if each.name != "palette"]
    if shell.open_settings:
        by_name = options()
        for names in shell.settings_pages.values():
            entries += [
                PaletteEntry(_SETTING + name, tr("Settings"), by_name[name].label, "") for name in names
            ]
    open_palette(window, entries, run)


def _open_keys(window: MainWindow) -> None:
    from packetgui.ui.shell.keys_dialog import KeysDialog

    def save(keys: tuple[str, ...]) -> None:
        window.save_settings(replace(window.station.settings, keys=keys))

    menus = window.menus
    KeysDialog(window, menus.entries(), menus.usual_keys, menus.keys, save).open()
