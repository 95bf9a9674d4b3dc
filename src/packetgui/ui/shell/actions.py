"""The one table of actions. Menus, keys, the toolbar and the sheet of keys derive from it."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING

from packetgui.features.setup.ui.backup import ask_where_to_back_up
from packetgui.features.setup.ui.profiles_dialog import ProfilesDialog
from packetgui.i18n import tr
from packetgui.mail.export import forward, reply_to
from packetgui.ui.shell.help import Manual, show_about

if TYPE_CHECKING:
    from packetgui.ui.shell.window import MainWindow

TOOLBAR = ("connect", "disconnect", "mail", "send file", "log", "search", "settings")


@dataclass(frozen=True, slots=True)
class Action:
    name: str
    text: str
    run: Callable[[], object]
    key: str = ""
    icon: str = ""
    is_switch: bool = False


def menus(window: "MainWindow") -> dict[str, list[Action | None]]:
    """None is a separator. No menu may take Alt+C or Alt+D."""
    tabs, monitor, radio, mail = window.tabs, window.monitor, window.radio_menu, window.mail
    channels = [
        Action(f"channel {n}", tr("Channel {number}", number=n), partial(tabs.show_channel, n), f"F{n}")
        for n in range(1, 11)
    ]
    return {
        tr("&Station"): [
            Action("connect", tr("Connect…"), window.ask_whom_to_call, "Alt+C", "connect"),
            Action("disconnect", tr("Disconnect"), lambda: tabs.channel.disconnect(), "Alt+D", "disconnect"),
            None,
            *window.log.actions(),
            *window.callers.station_actions(),
            None,
            Action("transmit", tr("Transmit"), window.switch_transmit, "Ctrl+T", is_switch=True),
            Action("settings", tr("Settings…"), window.open_settings, "Ctrl+,", "settings"),
            Action(
                "profiles", tr("Profiles…"), lambda: ProfilesDialog(window, window.station.profile).open()
            ),
            Action("backup", tr("Back up the profile…"), partial(ask_where_to_back_up, window)),
            None,
            Action("quit", tr("Quit"), window.close, "Alt+X"),
        ],
        tr("Cha&nnel"): [
            Action("search", tr("Search…"), window.search, "Ctrl+F", "search"),
            Action("command", tr("TNC command"), window.escape, "Esc"),
            Action("channel settings", tr("Channel settings…"), window.open_channel_settings),
            Action("own window", tr("Move to or from its own window"), tabs.toggle_own_window),
            Action("clear", tr("Clear the text"), lambda: tabs.channel.transcript.clear()),
            None,
            *window.callers.channel_actions(),
            *window.callers.snippet_actions(),
            None,
            *channels,
            Action("unproto", tr("Unproto"), partial(tabs.show_channel, 0), "F11"),
        ],
        tr("&Files"): [
            *window.files.actions(),
            None,
            *window.seven_plus.actions(),
            None,
            *window.texts.actions(),
        ],
        tr("M&ail"): [
            Action("mail", tr("Mail"), window.toggle_mail, "Ctrl+M", "mail", is_switch=True),
            Action("get mail", tr("Get mail"), mail.get_mail, "Ctrl+G"),
            Action("watch", tr("Watch the dialogue"), mail.watch),
            None,
            Action("write", tr("Write"), partial(window.write_mail, None), "Ctrl+N"),
            Action("reply", tr("Reply"), partial(window.write_mail, reply_to), "Ctrl+R"),
            Action("forward", tr("Forward"), partial(window.write_mail, forward)),
            Action("edit", tr("Edit"), partial(window.write_mail, lambda message: message)),
            Action(
                "queue", tr("Put in the outbox"), lambda: window.later(mail.view.editor.send()), "Ctrl+Return"
            ),
            Action("release", tr("Release the outbox"), lambda: window.later(mail.office.release())),
            Action("as received", tr("Show as received"), lambda: mail.view.toggle_raw(), is_switch=True),
            Action("delete", tr("Delete"), lambda: mail.view.delete()),
            Action("restore", tr("Restore"), lambda: mail.view.restore()),
            Action("export", tr("Export…"), lambda: mail.view.ask_where_to_export()),
            None,
            Action(
                "keep",
                tr("Keep the message just read in this channel"),
                lambda: mail.keep_message(tabs.channel),
                "Ctrl+K",
            ),
            Action(
                "password",
                tr("Answer the password request in this channel"),
                lambda: mail.answer_challenge(tabs.channel),
                "Ctrl+P",
            ),
            Action("accounts", tr("Accounts…"), mail.open_accounts),
        ],
        tr("&Monitor"): [
            Action("go to monitor", tr("Go to the monitor"), partial(window.docks.go_to, "monitor"), "F12"),
            Action(
                "go to heard", tr("Go to the heard list"), partial(window.docks.go_to, "heard"), "Shift+F12"
            ),
            Action("pause", tr("Pause or go on"), monitor.pause.toggle, "Pause"),
            Action("details", tr("Show or hide details"), monitor.show_details.toggle),
            Action("copy frames", tr("Copy the chosen frames"), monitor.copy),
            Action("save monitor", tr("Save as…"), monitor.ask_where_to_save),
            Action("clear monitor", tr("Clear"), monitor.model.clear),
            None,
            *window.watch.actions(),
        ],
        tr("&Radio"): [
            Action("set up", tr("Set up the radio…"), radio.set_up),
            Action("tx delay", tr("Find the TX delay…"), radio.find_tx_delay),
            None,
            Action("open recording", tr("Open recording…"), radio.open_recording, "Ctrl+O"),
            Action("record", tr("Record, or stop recording"), radio.toggle_recording),
        ],
        tr("&View"): [
            *window.pane_actions,
            None,
            Action("larger", tr("Larger text"), partial(window.change_font_size, 1), "Ctrl++"),
            Action("smaller", tr("Smaller text"), partial(window.change_font_size, -1), "Ctrl+-"),
            Action("usual size", tr("Text of the usual size"), partial(window.change_font_size, 0), "Ctrl+0"),
        ],
        tr("&Help"): [
            Action("manual", tr("Manual"), lambda: Manual(window).show(), "Shift+F1"),
            Action("palette", tr("Find an action…"), window.open_palette, "Ctrl+Shift+P"),
            Action("keys", tr("Keys…"), window.open_keys),
            None,
            Action("doctor", tr("Check the station…"), window.open_doctor),
            Action("about", tr("About packetgui"), partial(show_about, window)),
        ],
    }
