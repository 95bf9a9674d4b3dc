"""This module defines the commands and their arguments. Every start loads it, so it imports little."""

import argparse
from collections.abc import Callable
from pathlib import Path

from packetgui import __version__
from packetgui.cli import argument_types as types
from packetgui.i18n import tr

_MAX_ID = 1 << 62


def _add_shared(parser: argparse.ArgumentParser, devices: str) -> None:
    # They have no defaults, so that a command does not erase what stood before it.
    group = parser.add_argument_group(tr("for this run"), argument_default=argparse.SUPPRESS)
    group.add_argument("--profile", type=Path, metavar="DIR", help=tr("folder for settings and data"))
    group.add_argument("--call", type=types.own_call, help=tr("your callsign"))
    group.add_argument(
        "--device",
        action="append",
        dest=devices,
        metavar="URL",
        help=tr("such as practice: or kiss+tcp://127.0.0.1:8001; repeat it for more radio ports"),
    )
    group.add_argument(
        "--trace",
        type=Path,
        metavar="FILE",
        help=tr("record the bytes to and from the devices, for a bug report"),
    )


def _add_commands(
    parser: argparse.ArgumentParser, dest: str, devices: str, required: bool = True
) -> Callable[[str, str], argparse.ArgumentParser]:
    """Give the parser subcommands, and return a function that adds one.

    Each level keeps its --device options under its own name `devices`, since a shared list would be replaced.
    """
    # Given no `prog`, argparse formats a usage line to find it.
    commands = parser.add_subparsers(dest=dest, metavar=dest.upper(), required=required, prog=parser.prog)

    def add(name: str, summary: str) -> argparse.ArgumentParser:
        added = commands.add_parser(name, help=summary, description=summary)
        _add_shared(added, devices)
        return added

    return add


def _add_route(parser: argparse.ArgumentParser, name: str, summary: str) -> None:
    parser.add_argument("peer", metavar=name, help=summary)
    parser.add_argument("path", nargs="*", default=[], metavar="DIGI", help=tr("digipeaters on the way"))
    parser.add_argument(
        "--step",
        type=types.node_step,
        action="append",
        default=[],
        metavar="STEP",
        help=tr("a command for a node on the way, such as BBS or “C DB0XYZ-8 | Hello”; may be repeated"),
    )


def _add_mail(parser: argparse.ArgumentParser) -> None:
    action = _add_commands(parser, "action", "yet_more_devices")
    fetch = action("fetch", tr("send the outbox to a mailbox, and fetch what is new"))
    _add_route(fetch, "BOX", tr("the mailbox"))
    fetch.add_argument(
        "--erase", action="store_true", help=tr("erase your mail there once it is stored here")
    )
    fetch.add_argument(
        "--topic", action="append", default=[], help=tr("fetch these bulletins too; may be repeated")
    )
    listing = action("list", tr("list the stored messages"))
    listing.add_argument("--json", action="store_true", help=tr("one JSON object on each line"))
    read = action("read", tr("print a message"))
    read.add_argument("id", type=types.integer(0, _MAX_ID), metavar="ID")
    read.add_argument("--save", type=Path, metavar="DIR", help=tr("save its attachments in this folder"))
    read.add_argument("--raw", action="store_true", help=tr("print all that the mailbox sent for it"))
    release = action("release", tr("let the next fetch send mail that is held in the outbox"))
    release.add_argument(
        "ids", type=types.integer(0, _MAX_ID), nargs="*", metavar="ID", help=tr("default: every held message")
    )
    send = action("send", tr("put a message into the outbox; its text is standard input"))
    send.add_argument("to", type=types.mail_address, metavar="TO", help=tr("such as DL2BBB or DL2BBB@DB0XYZ"))
    send.add_argument("--subject", required=True, metavar="S")
    send.add_argument("--box", type=types.callsign, help=tr("send it through this mailbox only"))
    send.add_argument("--bulletin", action="store_true", help=tr("TO is a topic, and everyone may read it"))
    export = action("export", tr("write messages for another program"))
    export.add_argument("--format", choices=("mbox", "text"), default="mbox")
    export.add_argument(
        "-o", "--output", type=types.path_or_dash, metavar="FILE", help=tr("default: standard output")
    )
    for each in (listing, export):
        each.add_argument(
            "--folder",
            choices=[*types.FOLDERS, "all"],
            help=tr("default: inbox and bulletins"),
        )
        each.add_argument(
            "--search", default="", metavar="WORDS", help=tr("only messages with all these words")
        )


def _add_seven_plus(parser: argparse.ArgumentParser) -> None:
    action = _add_commands(parser, "action", "yet_more_devices")
    encode = action("encode", tr("turn a file into parts"))
    encode.add_argument("file", type=Path, metavar="FILE")
    encode.add_argument(
        "--lines",
        type=types.integer(1, types.MAX_7PLUS_LINES),
        default=types.USUAL_7PLUS_LINES,
        metavar="N",
        help=tr("in each part (default: 138)"),
    )
    decode = action("decode", tr("join parts, or write an error report"))
    decode.add_argument(
        "files",
        type=Path,
        nargs="+",
        metavar="FILE",
        help=tr("parts, mail texts and corrections, in any order"),
    )
    correct = action("correct", tr("answer an error report with a correction"))
    correct.add_argument("report", type=Path, metavar="REPORT")
    correct.add_argument("files", type=Path, nargs="+", metavar="FILE", help=tr("the original, or its parts"))
    correct.add_argument(
        "--ignore-date", action="store_true", help=tr("the original is unchanged, though its date differs")
    )
    for each in (encode, decode, correct):
        each.add_argument(
            "-o", "--output", type=Path, default=Path(), metavar="DIR", help=tr("default: the current folder")
        )


def _add_doctor(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--probe",
        action="append",
        default=[],
        metavar="PORT",
        help=tr("open this port, and ask which TNC is there; switch the radio off first"),
    )
    parser.add_argument(
        "--report", type=Path, metavar="FILE", help=tr("save a report for a bug, without secrets")
    )


def _add_decode(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "file",
        type=types.path_or_dash,
        metavar="FILE",
        help=tr("WAV, FLAC or Ogg; - is raw 16-bit mono on standard input"),
    )
    add("--baud", type=int, choices=types.BAUD_RATES, help=tr("the speed (default: try them all)"))
    add(
        "--rate",
        type=types.integer(4000, 384_000),
        default=48000,
        metavar="HZ",
        help=tr("of raw audio (default: 48000)"),
    )
    add("--json", action="store_true", help=tr("one JSON object on each line"))
    add("--no-repair", action="store_true", help=tr("leave out frames whose bits had to be guessed"))


def _add_encode(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "file",
        type=types.path_or_dash,
        nargs="?",
        metavar="FILE",
        help=tr("one frame on each line, in hex or as DL1AAA>CQ:text (default: standard input)"),
    )
    add(
        "-o",
        "--output",
        type=types.path_or_dash,
        required=True,
        metavar="WAV",
        help=tr("the file to write; - is raw 16-bit mono on standard output"),
    )
    add("--baud", type=int, choices=types.BAUD_RATES, default=1200, help=tr("the speed (default: 1200)"))
    add(
        "--rate",
        type=types.integer(4000, 384_000),
        default=48000,
        metavar="HZ",
        help=tr("the sample rate (default: 48000)"),
    )
    add(
        "--framing",
        choices=types.FRAMINGS,
        default="ax25",
        help=tr("error correction (default: ax25, which has none)"),
    )
    add(
        "--tx-delay",
        type=types.integer(0, 10_000),
        default=250,
        metavar="MS",
        help=tr("preamble before each frame (default: 250)"),
    )


def _translate_argparse() -> None:
    """Translate argparse's own texts. It passes them through gettext, but Python ships no translation."""
    words = {
        "usage: ": tr("usage: "),
        "positional arguments": tr("positional arguments"),
        "options": tr("options"),
        "show this help message and exit": tr("show this help message and exit"),
        "%(prog)s: error: %(message)s\n": tr("%(prog)s: error: %(message)s\n"),
        "the following arguments are required: %s": tr("the following arguments are required: %s"),
        "unrecognized arguments: %s": tr("unrecognized arguments: %s"),
    }
    vars(argparse)["_"] = lambda text: words.get(text, text)


def build_parser() -> argparse.ArgumentParser:
    """Return the parser for the whole command line, with its texts in the current language."""
    _translate_argparse()
    parser = argparse.ArgumentParser(
        prog="packetgui", description=tr("A packet radio terminal. Without a command, it opens the window.")
    )
    parser.add_argument(
        "--version",
        action="version",
        version=f"packetgui {__version__}",
        help=tr("show program's version number and exit"),
    )
    _add_shared(parser, "devices")
    command = _add_commands(parser, "command", "more_devices", required=False)

    connect = command("connect", tr("join standard input and output to a link"))
    _add_route(connect, "CALL", tr("the station to call"))
    connect.add_argument(
        "--binary", action="store_true", help=tr("leave line ends and characters as they are")
    )
    connect.add_argument(
        "--wait",
        type=types.seconds,
        default=5.0,
        metavar="S",
        help=tr("at the end of input, disconnect when the peer has been quiet for so long (default: 5)"),
    )
    monitor = command("monitor", tr("print the frames that are heard; never transmits"))
    monitor.add_argument("--json", action="store_true", help=tr("one JSON object on each line"))
    tnc = command("tnc", tr("run the software TNC for other programs"))
    tnc.add_argument(
        "--listen",
        action="append",
        required=True,
        type=types.listener_url,
        metavar="URL",
        help=tr(
            "hostmode+tcp://127.0.0.1:PORT, hostmode+pty:///path/of/link, kiss+tcp://, "
            "kiss+pty:// or agwpe://; may be repeated"
        ),
    )
    tnc.add_argument(
        "--firmware",
        choices=types.FIRMWARES,
        default="turbo",
        help=tr("answer as a TNC3 (turbo, the default) or as a TNC2 with TheFirmware (tf27)"),
    )
    tnc.add_argument(
        "--channels",
        type=types.integer(1, types.MAX_CHANNELS),
        default=argparse.SUPPRESS,
        metavar="N",
        help=tr("channels for each host, up to 200 (default: 10)"),
    )
    tnc.add_argument(
        "--mailbox", action="store_true", default=argparse.SUPPRESS, help=tr("run the personal mailbox too")
    )
    _add_mail(command("mail", tr("mail without the window")))
    _add_seven_plus(command("7plus", tr("files as text, for mailboxes")))
    for name, summary in (
        ("backup", tr("save the profile in one zip file, without passwords")),
        ("restore", tr("replace the profile with a backup, and keep what is replaced")),
    ):
        command(name, summary).add_argument("file", type=Path, metavar="FILE")
    _add_decode(command("decode", tr("print the frames in a recording")))
    _add_encode(command("encode", tr("turn frames into audio")))
    _add_doctor(command("doctor", tr("say what is wrong with the devices, and how to mend it")))
    return parser
