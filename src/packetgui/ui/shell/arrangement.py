"""This module says in which order the parts of the window stand, whichever feature adds them first.

It holds only names. A name that nobody uses takes no room.
"""

from collections.abc import Iterable, Sequence

from packetgui.i18n import tr

TOOLBAR = ("connect", "disconnect", "mail", "send file", "log", "search", "settings")
TRAY = ("transmit", "away", "quit")
BANNERS = ("device", "notice", "error", "playing", "recording", "mail", "tour")
DOCKS = ("monitor", "heard", "waterfall", "transfers", "log", "7plus", "spy", "frequency")
SETTINGS_PAGES = (
    "station", "device", "radio", "sharing", "mail", "files", "callers", "texts", "tnc", "display"
)  # fmt: skip


def menu_groups() -> dict[str, list[list[str]]]:
    """Return the sections of each menu by its title. A section lists groups of actions, and ends in a line.

    No menu may take Alt+C or Alt+D, which connect and disconnect.
    """
    return {
        tr("&Station"): [["link"], ["log", "names", "routes", "presence"], ["transmit", "setup"], ["quit"]],
        tr("Cha&nnel"): [["input", "channel settings", "channel"], ["macros"], ["channels"]],
        tr("&Files"): [
            ["transfers"],
            ["7plus", "attachments"],
            ["editor"],
            ["capture"],
            ["print"],
            ["import"],
        ],
        tr("M&ail"): [["mail"], ["message"], ["mailbox"]],
        tr("&Monitor"): [["monitor"], ["pcap"], ["spy"], ["watch panes"]],
        tr("&Radio"): [["calibration"], ["recordings"]],
        tr("&View"): [["panes", "radio panes"], ["font"]],
        tr("&Help"): [["help"], ["doctor", "about"]],
    }


def in_order(names: Iterable[str], order: Sequence[str]) -> list[str]:
    """Return the names sorted as in `order`. Those that it lacks come last."""
    return sorted(names, key=lambda name: order.index(name) if name in order else len(order))
