"""From the arguments to a command, and the way out: 0 done, 1 failed, 2 wrong use."""

import argparse
import io
import logging
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

from packetgui import i18n
from packetgui.ax25.host_route import HostRoute, parse_route
from packetgui.cli.arguments import build_parser
from packetgui.cli.console import ErrorLog, run_until_stopped, say
from packetgui.cli.process import guarded_process
from packetgui.errors import InputError, PacketError
from packetgui.i18n import tr
from packetgui.modem.modes import Framing
from packetgui.ports.streams.trace import TRACE
from packetgui.ports.url import DeviceUrl
from packetgui.station.settings import Settings, check, load_settings
from packetgui.station.tracing import start_trace
from packetgui.store import locks, own_files
from packetgui.store.profile import Profile
from packetgui.tnc.firmware import FIRMWARES

_log = logging.getLogger(__name__)


def _given_devices(parser: argparse.ArgumentParser, arguments: argparse.Namespace) -> tuple[str, ...]:
    places = ("devices", "more_devices", "yet_more_devices")
    try:
        return tuple(check("devices", [url for place in places for url in getattr(arguments, place, [])]))
    except InputError as error:
        parser.error(str(error))


def _settings(parser: argparse.ArgumentParser, arguments: argparse.Namespace, profile: Profile) -> Settings:
    given = vars(arguments)
    overrides: dict[str, Any] = {name: given[name] for name in ("channels", "mailbox") if name in given}
    if devices := _given_devices(parser, arguments):
        overrides["devices"] = devices
    try:
        if "peer" in given:
            arguments.route = parse_route(" ".join([arguments.peer, *arguments.path]))
    except InputError as error:
        parser.error(str(error))
    settings = replace(load_settings(profile.settings), **overrides)
    if "call" in given:
        settings = settings.with_only_call(arguments.call)
    i18n.choose(settings.language)
    calls_by_device = "peer" in given and not isinstance(arguments.route, HostRoute)
    if (arguments.command in ("monitor", "tnc") or calls_by_device) and not settings.devices:
        parser.error(tr("No device is chosen. Name one with --device, for example: --device practice:"))
    if ("peer" in given or given.get("mailbox")) and not settings.call:
        parser.error(tr("No callsign is set. Give yours with --call."))
    devices_given = map(DeviceUrl.parse, settings.devices)
    if arguments.command == "tnc" and not all(
        each.kind.driver or each.stands_alone for each in devices_given
    ):
        parser.error(tr("The software TNC needs a radio port, such as a KISS TNC, and not a hostmode TNC."))
    return settings


def _run(parser: argparse.ArgumentParser, arguments: argparse.Namespace, profile: Profile) -> int:
    """Each command loads only what it needs."""
    match arguments.command:
        case None:
            from packetgui.app.launch import launch

            return launch(profile, lambda: _settings(parser, arguments, profile))
        case "7plus":
            from packetgui.cli.sevenplus import seven_plus

            return seven_plus(arguments)
        case "decode":
            from packetgui.cli.audio import decode

            return decode(
                arguments.file, arguments.baud, arguments.rate, arguments.json, not arguments.no_repair
            )
        case "encode":
            from packetgui.cli.audio import encode

            framing, delay = Framing(arguments.framing), arguments.tx_delay / 1000
            return encode(arguments.file, arguments.output, arguments.baud, arguments.rate, framing, delay)
        case "doctor":
            from packetgui.cli.doctor import doctor

            call, devices = getattr(arguments, "call", ""), _given_devices(parser, arguments)
            work = doctor(profile, call, devices, arguments.probe, arguments.report)
            return run_until_stopped(work, if_stopped=1)
        case "backup" | "restore":
            from packetgui.cli.backup import backup_command, restore_command

            command = backup_command if arguments.command == "backup" else restore_command
            return command(profile, arguments.file)
    with locks.in_use(profile):
        return _run_on_profile(arguments, profile, _settings(parser, arguments, profile))


def _run_on_profile(arguments: argparse.Namespace, profile: Profile, settings: Settings) -> int:
    from packetgui.cli import connect, mail, monitor, serve

    match arguments.command:
        case "connect":
            work = connect.connect(
                profile, settings, arguments.route, arguments.binary, arguments.wait, arguments.step
            )
            return run_until_stopped(work, if_stopped=1)
        case "mail":
            return mail.mail(profile, settings, arguments)
        case "monitor":
            return run_until_stopped(monitor.monitor(profile, settings, arguments.json), if_stopped=0)
        case _:
            work = serve.serve(profile, settings, arguments.listen, FIRMWARES[arguments.firmware])
            return run_until_stopped(work, if_stopped=0)


@contextmanager
def _tracing(path: Path | None) -> Iterator[None]:
    """Record a trace if a file is named. At the end, finish that one or one that the window has started."""
    if path:
        start_trace(path)
    try:
        yield
    finally:
        TRACE.stop()
        if failure := TRACE.take_failure():
            say(failure)


def main(argv: Sequence[str] | None = None) -> int:
    with guarded_process():
        return _main(argv)


def _main(argv: Sequence[str] | None) -> int:
    if isinstance(sys.stdout, io.TextIOWrapper):
        # Redirected on Windows, it would be in a code page.
        sys.stdout.reconfigure(encoding="utf-8" if sys.platform == "win32" else None, errors="replace")
    parser = build_parser()
    arguments = parser.parse_args(argv)
    profile = Profile.at(getattr(arguments, "profile", None))
    own_files.protect(profile)
    logging.basicConfig(level=logging.WARNING, handlers=[ErrorLog(profile.error_log)])
    try:
        with _tracing(getattr(arguments, "trace", None)):
            return _run(parser, arguments, profile)
    except PacketError as error:
        say(f"packetgui: {error}")
    except KeyboardInterrupt:
        say(tr("Interrupted."))
    except Exception:
        _log.exception("packetgui failed")
    return 1
