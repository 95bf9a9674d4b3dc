"""The commands and their arguments."""

import argparse
from collections.abc import Callable
from pathlib import Path
from typing import Any

from packetgui import __version__
from packetgui.ax25.address import Callsign
from packetgui.cli.argument_types import path_or_dash, seconds, typed, whole
from packetgui.i18n import tr
from packetgui.mail.nodes.steps import NodeStep
from packetgui.mail.outgoing import tidy_address
from packetgui.mail.records import Folder
from packetgui.modem.modes import BAUD_RATES, Framing
from packetgui.ports.url import LISTENERS, DeviceUrl
from packetgui.station.settings import check
from packetgui.tnc.firmware import FIRMWARES, MAX_CHANNELS, TURBO
from packetgui.transfer.sevenplus.blocks import MAX_LINES, USUAL_LINES


def _add_shared(parser: argparse.ArgumentParser, devices: str) -> None:
    # Without defaults, so that a command does not erase what stood before it.
    group = parser.add_argument_group(tr("for this run"), argument_default=argparse.SUPPRESS)
    group.add_argument("--profile", type=Path, metavar="DIR", help=tr("folder for settings and data"))
    group.add_argument("--call", type=typed(lambda text: check("call", text)), help=tr("your callsign"))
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


def _adder(commands: Any, devices: str) -> Callable[[str, str], argparse.ArgumentParser]:
    def add(name: str, summary: str) -> argparse.ArgumentParser:
        added: argparse.ArgumentParser = commands.add_parser(name, help=summary, description=summary)
        _add_shared(added, devices)
        return added

    return add


def _add_route(parser: argparse.ArgumentParser, name: str, summary: str) -> None:
    parser.add_argument("peer", metavar=name, help=summary)
    parser.add_argument("path", nargs="*", default=[], metavar="DIGI", help=tr("digipeaters on the way"))
    parser.add_argument(
        "--step",
        type=typed(NodeStep.parse),
        action="append",
        default=[],
        metavar="STEP",
        help=tr("a command for a node on the way, such as BBS or “C DB0XYZ-8 | Hello”; may be repeated"),
    )


def _add_mail(parser: argparse.ArgumentParser) -> None:
    action = _adder(parser.add_subparsers(dest="action", metavar="ACTION", required=True), "yet_more_devices")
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
    read.add_argument("id", type=whole(0, 1 << 62), metavar="ID")
    read.add_argument("--save", type=Path, metavar="DIR", help=tr("save its attachments in this folder"))
    read.add_argument("--raw", action="store_true", help=tr("print all that the mailbox sent for it"))
    release = action("release", tr("let the next fetch send mail that is held in the outbox"))
    release.add_argument(
        "ids", type=whole(0, 1 << 62), nargs="*", metavar="ID", help=tr("default: every held message")
    )
    send = action("send", tr("put a message into the outbox; its text is standard input"))
    send.add_argument(
        "to", type=typed(tidy_address), metavar="TO", help=tr("such as DL2BBB or DL2BBB@DB0XYZ")
    )
    send.add_argument("--subject", required=True, metavar="S")
    send.add_argument("--box", type=typed(Callsign.parse), help=tr("send it through this mailbox only"))
    send.add_argument("--bulletin", action="store_true", help=tr("TO is a topic, and everyone may read it"))
    export = action("export", tr("write messages for another program"))
    export.add_argument("--format", choices=("mbox", "text"), default="mbox")
    export.add_argument(
        "-o", "--output", type=path_or_dash, metavar="FILE", help=tr("default: standard output")
    )
    for each in (listing, export):
        each.add_argument(
            "--folder",
            choices=[*(folder.value for folder in Folder), "all"],
            help=tr("default: inbox and bulletins"),
        )
        each.add_argument(
            "--search", default="", metavar="WORDS", help=tr("only messages with all these words")
        )


def _add_seven_plus(parser: argparse.ArgumentParser) -> None:
    action = _adder(parser.add_subparsers(dest="action", metavar="ACTION", required=True), "yet_more_devices")
    encode = action("encode", tr("turn a file into parts"))
    encode.add_argument("file", type=Path, metavar="FILE")
    encode.add_argument(
        "--lines",
        type=whole(1, MAX_LINES),
        default=USUAL_LINES,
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
        type=path_or_dash,
        metavar="FILE",
        help=tr("WAV, FLAC or Ogg; - is raw 16-bit mono on standard input"),
    )
    add("--baud", type=int, choices=BAUD_RATES, help=tr("the speed (default: try them all)"))
    add(
        "--rate",
        type=whole(4000, 384_000),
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
        type=path_or_dash,
        nargs="?",
        metavar="FILE",
        help=tr("one frame on each line, in hex or as DL1AAA>CQ:text (default: standard input)"),
    )
    add(
        "-o",
        "--output",
        type=path_or_dash,
        required=True,
        metavar="WAV",
        help=tr("the file to write; - is raw 16-bit mono on standard output"),
    )
    add("--baud", type=int, choices=BAUD_RATES, default=1200, help=tr("the speed (default: 1200)"))
    add(
        "--rate",
        type=whole(4000, 384_000),
        default=48000,
        metavar="HZ",
        help=tr("the sample rate (default: 48000)"),
    )
    add(
        "--framing",
        choices=[each.value for each in Framing],
        default="ax25",
        help=tr("error correction (default: ax25, which has none)"),
    )
    add(
        "--tx-delay",
        type=whole(0, 10_000),
        default=250,
        metavar="MS",
        help=tr("preamble before each frame (default: 250)"),
    )


def _translate_argparse() -> None:
    """It passes its own words through gettext, but Python ships no translation of them."""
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
    commands = parser.add_subparsers(dest="command", metavar="COMMAND")

    command = _adder(commands, "more_devices")

    link = command("connect", tr("join standard input and output to a link"))
    _add_route(link, "CALL", tr("the station to call"))
    link.add_argument("--binary", action="store_true", help=tr("leave line ends and characters as they are"))
    link.add_argument(
        "--wait",
        type=typed(seconds),
        default=5.0,
        metavar="S",
        help=tr("at the end of input, disconnect when the peer has been quiet for so long (default: 5)"),
    )
    listen = command("monitor", tr("print the frames that are heard; never transmits"))
    listen.add_argument("--json", action="store_true", help=tr("one JSON object on each line"))
    tnc = command("tnc", tr("run the software TNC for other programs"))
    tnc.add_argument(
        "--listen",
        action="append",
        required=True,
        type=typed(lambda text: DeviceUrl.parse(text, LISTENERS)),
        metavar="URL",
        help=tr(
            "hostmode+tcp://127.0.0.1:PORT, hostmode+pty:///path/of/link, kiss+tcp://, "
            "kiss+pty:// or agwpe://; may be repeated"
        ),
    )
    tnc.add_argument(
        "--firmware",
        choices=list(FIRMWARES),
        default=TURBO.name,
        help=tr("answer as a TNC3 (turbo, the default) or as a TNC2 with TheFirmware (tf27)"),
    )
    tnc.add_argument(
        "--channels",
        type=whole(1, MAX_CHANNELS),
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
