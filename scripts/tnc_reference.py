"""Writes the command table into docs/tnc.md."""

import re
from datetime import datetime
from pathlib import Path

from packetgui.tnc.commands.order import Scope
from packetgui.tnc.commands.table import COMMANDS, settings, usage
from packetgui.tnc.engine import Tnc
from packetgui.tnc.firmware import TF27, TURBO
from packetgui.tnc.loopback import Loopback

MANUAL = Path(__file__).parents[1] / "docs" / "tnc.md"


def defaults(firmware):
    tnc = Tnc([Loopback()], datetime.min, firmware)
    seat = tnc.add_seat()
    return dict(settings(tnc, seat, seat.channels[0], *(scope for scope in Scope if scope is not Scope.NONE)))


def table():
    turbo, tf27 = defaults(TURBO), defaults(TF27)
    rows = [("Command", "Default", "`tf27`", "For", "Does"), ("---",) * 5]
    for command in COMMANDS:
        name, limits = command.name, command.limits_in(TF27)
        differences = [f"{limits[0]}-{limits[1]}"] if limits and limits != command.limits else []
        differences += [f"default {tf27[name]}"] if tf27.get(name) != turbo.get(name) and name in tf27 else []
        in_tf27 = ", ".join(differences) if TF27.has(name) else "refused"
        rows.append(
            (f"`{usage(command, TURBO)}`", turbo.get(name, ""), in_tf27, command.scope.value, command.does)
        )
    return "".join("| " + " | ".join(cell.replace("|", "\\|") for cell in row) + " |\n" for row in rows)


def manual():
    return re.sub(r"\| Command \| Default .*\n(\|.*\n)+", lambda _: table(), MANUAL.read_text(), count=1)


if __name__ == "__main__":
    MANUAL.write_text(manual())
