"""Arguments, and the way out: 0 done, 1 failed, 2 wrong use."""

import argparse
import io
import logging
import sys
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from packetgui import __version__
from packetgui.ax25.address import Route
from packetgui.cli.connect import connect
from packetgui.cli.console import ErrorLog, run_until_stopped, say
from packetgui.cli.monitor import monitor
from packetgui.cli.serve import serve
from packetgui.errors import InputError, PacketError
from packetgui.i18n import tr
from packetgui.ports.url import LISTENERS, DeviceUrl
from packetgui.station.settings import Settings, check, load_settings
from packetgui.store.profile import Profile

_log = logging.getLogger(__name__)


def _typed(parse: Callable[[str], Any]) -> Callable[[str], Any]:
    def convert(text: str) -> Any:
        try:
            return parse(text)
        except InputError as error:
            raise argparse.ArgumentTypeError(str(error)) from error

    return convert


def _seconds(text: str) -> float:
    if not text.replace(".", "", 1).isdecimal():
        raise InputError(tr("“{text}” is not a number of seconds.", text=text))
    return float(text)


def _add_shared(parser: argparse.ArgumentParser, devices: str) -> None:
    # Without defaults, so that a command does not erase what stood before it.
    group = parser.add_argument_group(tr("for this run"), argument_default=argparse.SUPPRESS)
    group.add_argument("--profile", type=Path, metavar="DIR", help=tr("folder for settings and data"))
    group.add_argument("--call", type=_typed(lambda text: check("call", text)), help=tr("your callsign"))
    group.add_argument(
        "--device",
        action="append",
        dest=devices,
        metavar="URL",
        help=tr("such as practice: or kiss+tcp://127.0.0.1:8001; repeat it for more radio ports"),
    )


def build_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="packetgui", description=tr("A packet radio terminal. Without a command, it opens the window.")
    )
    parser.add_argument("--version", action="version", version=f"packetgui {__version__}")
    _add_shared(parser, "devices")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND")

    def command(name: str, summary: str) -> argparse.ArgumentParser:
        added = commands.add_parser(name, help=summary, description=summary)
        _add_shared(added, "more_devices")
        return added

    link = command("connect", tr("join standard input and output to a link"))
    link.add_argument("peer", metavar="CALL", help=tr("the station to call"))
    link.add_argument("path", nargs="*", default=[], metavar="DIGI", help=tr("digipeaters on the way"))
    link.add_argument("--binary", action="store_true", help=tr("leave line ends and characters as they are"))
    link.add_argument(
        "--wait",
        type=_typed(_seconds),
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
        type=_typed(lambda text: DeviceUrl.parse(text, LISTENERS)),
        metavar="URL",
        help=tr("hostmode+tcp://127.0.0.1:PORT or hostmode+pty:///path/of/link; may be repeated"),
    )
    tnc.add_argument(
        "--channels",
        type=_typed(lambda text: check("channels", int(text) if text.isdecimal() else text)),
        default=argparse.SUPPRESS,
        metavar="N",
        help=tr("channels for each host, up to 200 (default: 10)"),
    )
    return parser


def _settings(parser: argparse.ArgumentParser, arguments: argparse.Namespace, profile: Profile) -> Settings:
    given = vars(arguments)
    overrides: dict[str, Any] = {name: given[name] for name in ("call", "channels") if name in given}
    try:
        if devices := given.get("devices", []) + given.get("more_devices", []):
            overrides["devices"] = check("devices", devices)
        if arguments.command == "connect":
            arguments.route = Route.parse(" ".join([arguments.peer, *arguments.path]))
    except InputError as error:
        parser.error(str(error))
    settings = replace(load_settings(profile.settings), **overrides)
    if arguments.command and not settings.devices:
        parser.error(tr("No device is chosen. Name one with --device, for example: --device practice:"))
    if arguments.command == "connect" and not settings.call:
        parser.error(tr("No callsign is set. Give yours with --call."))
    if arguments.command == "tnc" and DeviceUrl.parse(settings.devices[0]).protocol == "hostmode":
        parser.error(tr("The software TNC needs a radio port, such as a KISS TNC, and not a hostmode TNC."))
    return settings


def _run(parser: argparse.ArgumentParser, arguments: argparse.Namespace, profile: Profile) -> int:
    if arguments.command is None:
        from packetgui.ui.launch import launch

        return launch(profile, lambda: _settings(parser, arguments, profile))
    settings = _settings(parser, arguments, profile)
    match arguments.command:
        case "connect":
            work = connect(profile, settings, arguments.route, arguments.binary, arguments.wait)
            return run_until_stopped(work, if_stopped=1)
        case "monitor":
            return run_until_stopped(monitor(profile, settings, arguments.json), if_stopped=0)
        case _:
            return run_until_stopped(serve(settings, arguments.listen), if_stopped=0)


def main(argv: Sequence[str] | None = None) -> int:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")
    parser = build_parser()
    arguments = parser.parse_args(argv)
    profile = Profile.at(getattr(arguments, "profile", None))
    logging.basicConfig(level=logging.WARNING, handlers=[ErrorLog(profile.error_log)])
    try:
        return _run(parser, arguments, profile)
    except PacketError as error:
        say(f"packetgui: {error}")
    except KeyboardInterrupt:
        say(tr("Interrupted."))
    except Exception:
        _log.exception("packetgui failed")
    return 1
