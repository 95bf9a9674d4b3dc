"""This script writes the man page and the shell completions in packaging/, from the argument parser."""

import argparse
from functools import partial
from pathlib import Path

import shtab
from argparse_manpage.manpage import Manpage

from packetgui import __version__, i18n
from packetgui.cli.arguments import build_parser

PACKAGING = Path(__file__).parents[1] / "packaging"
PATHS = {"DIR": shtab.DIRECTORY, "FILE": shtab.FILE, "REPORT": shtab.FILE, "WAV": shtab.FILE}
SECTIONS = {
    "exit status": "0 when done, 1 after a failure, 2 for wrong use.",
    "files": "Without \\fB\\-\\-profile\\fR, Linux keeps the settings in \\fI~/.config/packetgui\\fR\n"
    "and the data in \\fI~/.local/share/packetgui\\fR.",
}


def with_commands(parser):
    yield parser
    for action in parser._actions:
        if isinstance(action, argparse._SubParsersAction):
            for command in action.choices.values():
                yield from with_commands(command)


def man_page():
    parser = build_parser()
    shared = {action.option_strings[-1] for action in parser._actions if action.option_strings}
    for each in with_commands(parser):
        # Or the lines would break by the terminal's width and Python's version.
        each.formatter_class = partial(argparse.HelpFormatter, width=10_000)
        for action in each._actions:
            if each is not parser and shared.intersection(action.option_strings):
                action.help = argparse.SUPPRESS  # Once, at the top, is enough.
    parser.description += " The options for this run may also follow any command."
    facts = {
        "description": "packet radio terminal for AX.25",
        "version": __version__,
        "manual_title": "User Commands",
        "date": " ",  # A date would make the page stale each day.
    }
    page = Manpage(parser, facts, format="pretty")
    for heading, text in SECTIONS.items():
        page.add_section(heading, "=", text)
    # groff reads Latin-1, unless a character is written as its code.
    return "".join(each if each.isascii() else f"\\[u{ord(each):04X}]" for each in str(page))


def completion(shell):
    parser = build_parser()
    for each in with_commands(parser):
        for action in each._actions:
            if action.metavar in PATHS:
                action.complete = PATHS[action.metavar]
    return shtab.complete(parser, shell).rstrip() + "\n"


def files():
    with i18n.in_language("en"):
        return {
            PACKAGING / "packetgui.1": man_page(),
            PACKAGING / "completion" / "packetgui.bash": completion("bash"),
            PACKAGING / "completion" / "_packetgui": completion("zsh"),
        }


if __name__ == "__main__":
    for path, text in files().items():
        path.write_text(text, encoding="utf-8", newline="\n")
