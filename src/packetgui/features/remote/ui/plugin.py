"""This module adds the snippets, the beacon, away mode, compression and the farewell to the window."""

from functools import partial

from msgspec.structs import replace

from packetgui.errors import InputError
from packetgui.features.remote import commands, macros
from packetgui.features.remote.service import RemoteService
from packetgui.i18n import tr
from packetgui.ui.shell.api import Action, Shell

_SNIPPET_NUMBERS = range(1, 10)
_LONGEST_MENU_TEXT = 40
_CALLERS_SETTINGS = (
    "connect_text away_text farewell_text info_text news_text callers_language remote remote_folder"
)


def install(shell: Shell, service: RemoteService) -> None:
    shell.add_settings_page("callers", tr("Callers"), _CALLERS_SETTINGS.split())
    shell.add_settings_page("texts", tr("Texts"), ("snippets", "beacon_text", "beacon_interval"))
    shell.add_actions(
        "presence",
        Action("beacon", tr("Send the beacon now"), partial(macros.send_beacon, shell.station)),
        Action("away", tr("Away"), partial(_toggle_away, shell), is_switch=True),
    )
    shell.add_actions(
        "macros",
        Action("compress", tr("Compression"), partial(_toggle_compression, shell), is_switch=True),
        Action("farewell", tr("Say farewell and disconnect"), partial(_say_farewell, shell, service)),
    )
    for number in _SNIPPET_NUMBERS:
        text = tr("Snippet {number}", number=number)
        insert = partial(_insert_snippet, shell, number)
        shell.add_actions("macros", Action(f"snippet {number}", text, insert, f"Alt+{number}"))
    shell.on_refresh(partial(_refresh, shell))


def _refresh(shell: Shell) -> None:
    settings = shell.station.settings
    channel = shell.channel
    shell.action("away").setChecked(settings.away)
    shell.action("compress").setChecked(channel.compresses)
    for name in ("compress", "farewell"):
        shell.action(name).setEnabled(not channel.is_idle)
    snippets = dict(enumerate(settings.snippets, 1))
    for number in _SNIPPET_NUMBERS:
        text = snippets.get(number, "")[:_LONGEST_MENU_TEXT].replace("&", "&&")
        action = shell.action(f"snippet {number}")
        action.setText(text or tr("Snippet {number}", number=number))
        action.setVisible(bool(text) or number == 1)


def _toggle_away(shell: Shell) -> None:
    settings = shell.station.settings
    shell.save_settings(replace(settings, away=not settings.away))


def _toggle_compression(shell: Shell) -> None:
    """Ask the other station to switch compression. The tick changes only once it has agreed."""
    shell.channel.send_text("//COMP OFF\n" if shell.channel.compresses else "//COMP ON\n")
    _refresh(shell)


def _say_farewell(shell: Shell, service: RemoteService) -> None:
    shell.channel.check_free()
    commands.say_farewell(service.responders[shell.channel])


def _insert_snippet(shell: Shell, number: int) -> None:
    snippets = shell.station.settings.snippets
    if number > len(snippets):
        raise InputError(tr("There is no such snippet. Write them in the settings, under Texts."))
    shell.insert_text(macros.expand(snippets[number - 1], shell.station, shell.channel))
