"""Writes the manual's reference tables from the tables in the code."""

import json
import re
import tempfile
from datetime import datetime
from pathlib import Path

from packetgui import i18n
from packetgui.app.stations import new_station
from packetgui.features.setup.presets import presets
from packetgui.station.settings import Settings, options
from packetgui.store.profile import Profile
from packetgui.tnc.commands.invocation import Scope
from packetgui.tnc.commands.table import COMMANDS, settings, usage
from packetgui.tnc.engine import Tnc
from packetgui.tnc.firmware import TF27, TURBO
from packetgui.tnc.loopback import Loopback

MANUAL = Path(__file__).parents[1] / "docs"


def defaults(firmware):
    tnc = Tnc([Loopback()], datetime.min, firmware)
    client = tnc.add_client()
    return dict(
        settings(tnc, client, client.channels[0], *(scope for scope in Scope if scope is not Scope.NONE))
    )


def commands():
    turbo, tf27 = defaults(TURBO), defaults(TF27)
    rows = [("Command", "Default", "`tf27`", "For", "Does")]
    for command in COMMANDS:
        name, limits = command.name, command.limits_in(TF27)
        differences = [f"{limits[0]}-{limits[1]}"] if limits and limits != command.limits else []
        differences += [f"default {tf27[name]}"] if tf27.get(name) != turbo.get(name) and name in tf27 else []
        in_tf27 = ", ".join(differences) if TF27.has(name) else "refused"
        rows.append(
            (
                f"`{usage(command, TURBO)}`",
                turbo.get(name, ""),
                in_tf27,
                command.scope.value,
                command.description,
            )
        )
    return rows


def settings_keys():
    rows = [("Key", "Default", "Values", "Means")]
    for name, option in options().items():
        default, limits = getattr(Settings(), name), option.limits
        values = (
            f"{limits[0]} to {limits[1]}"
            if limits
            else ", ".join(f"`{each}`" for each in option.choices or ())
        )
        values = "a list" if isinstance(default, tuple) else values
        shown = "" if default in ("", ()) else f"`{json.dumps(default)}`"
        rows.append((f"`{name}`", shown, values, f"{option.label}. {option.help}".strip()))
    return rows


def equipment():
    rows = [("Equipment", "Device", "Options")]
    for name, preset in presets().items():
        given = {**preset.device.options, **({"ptt": preset.ptt} if preset.device.scheme == "sound" else {})}
        rows.append(
            (name, f"`{preset.device.scheme}`", ", ".join(f"`{key}={value}`" for key, value in given.items()))
        )
    return rows


def keys(window):
    """Channels and snippets are numbered, so the first stands for the rest."""
    entries = [
        each for each in window.menus.entries() if each.key and not re.search(r" (?!1$)\d+$", each.name)
    ]
    return [("Key", "Does", "Its name"), *((each.key, each.text, f"`{each.name}`") for each in entries)]


def renewed(page, rows):
    """The page, with these rows in place of the table that has the same headings."""
    head, *body = ("| " + " | ".join(cell.replace("|", "\\|") for cell in row) + " |\n" for row in rows)
    table = head + "|---" * len(rows[0]) + "|\n" + "".join(body)
    text, count = re.subn(re.escape(head) + r"(\|.*\n)+", lambda _: table, (MANUAL / page).read_text("utf-8"))
    assert count == 1, f"{page} has no table with the headings {rows[0]}"
    return text


TABLES = {"tnc.md": commands, "settings.md": settings_keys, "devices.md": equipment}


def main():
    import qasync
    from PySide6.QtWidgets import QApplication

    from packetgui.app.window_runner import WindowRunner

    async def key_rows(folder):
        runner = WindowRunner(new_station(Profile.at(Path(folder)), Settings()))
        runner.add_features()
        return keys(runner.window)

    i18n.choose("en")
    with (
        qasync.QEventLoop(QApplication(["", "-platform", "offscreen"])) as loop,
        tempfile.TemporaryDirectory() as folder,
    ):
        tables = {page: rows() for page, rows in TABLES.items()} | {
            "operating.md": loop.run_until_complete(key_rows(folder))
        }
    for page, rows in tables.items():
        (MANUAL / page).write_text(renewed(page, rows), "utf-8")


if __name__ == "__main__":
    main()
