"""This module prepares the profile, the error log and the trace, and then runs the chosen command.

Each command is imported only when it is chosen, so that none of them slows the start of another, or of the
window.
"""

import argparse
import logging
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from msgspec.structs import replace

from packetgui import i18n
from packetgui.ax25.host_route import HostRoute, parse_route
from packetgui.cli.console import ErrorLog, say
from packetgui.cli.signals import on_stop_signal, raise_interrupt
from packetgui.errors import InputError, PacketError
from packetgui.i18n import tr
from packetgui.ports.streams.trace import TRACE
from packetgui.ports.url import DeviceUrl
from packetgui.station.settings import Settings, check, load_settings
from packetgui.store import locks, own_files
from packetgui.store.profile import Profile

_log = logging.getLogger(__name__)


def dispatch(parser: argparse.ArgumentParser, arguments: argparse.Namespace) -> int:
    """Run the command, or open the window if there is none. Return the exit status."""
    profile = Profile.at(getattr(arguments, "profile", None))
    own_files.protect(profile)
    logging.basicConfig(level=logging.WARNING, handlers=[ErrorLog(profile.error_log)])
    with on_stop_signal(raise_interrupt):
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


def _given_devices(parser: argparse.ArgumentParser, arguments: argparse.Namespace) -> tuple[str, ...]:
    """Return the URLs of every --device: before the command, after it, and after its action."""
    places = ("devices", "more_devices", "yet_more_devices")
    try:
        return tuple(check("devices", [url for place in places for url in getattr(arguments, place, [])]))
    except InputError as error:
        parser.error(str(error))


def _settings(parser: argparse.ArgumentParser, arguments: argparse.Namespace, profile: Profile) -> Settings:
    """Return the saved settings with the options for this run. Exit if the command cannot work with them."""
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
    if not settings.devices and _needs_device(arguments, profile, settings):
        parser.error(tr("No device is chosen. Name one with --device, for example: --device practice:"))
    if ("peer" in given or given.get("mailbox")) and not settings.call:
        parser.error(tr("No callsign is set. Give yours with --call."))
    urls = [DeviceUrl.parse(text) for text in settings.devices]
    if arguments.command == "tnc" and any(each.kind.is_host for each in urls):
        parser.error(tr("The software TNC needs a radio port, such as a KISS TNC. Telnet carries no frames."))
    if arguments.command == "tnc" and not all(each.kind.driver or each.stands_alone for each in urls):
        parser.error(tr("The software TNC needs a radio port, such as a KISS TNC, and not a hostmode TNC."))
    return settings


def _needs_device(arguments: argparse.Namespace, profile: Profile, settings: Settings) -> bool:
    if "peer" not in arguments:
        return arguments.command in ("monitor", "tnc")
    if arguments.command == "mail":
        from packetgui.cli.mail import fetches_from_host

        return not fetches_from_host(profile, settings, arguments)
    return not isinstance(arguments.route, HostRoute)


def _run(parser: argparse.ArgumentParser, arguments: argparse.Namespace, profile: Profile) -> int:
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
            from packetgui.modem.modes import Framing

            delay = arguments.tx_delay / 1000
            framing = Framing(arguments.framing)
            return encode(arguments.file, arguments.output, arguments.baud, arguments.rate, framing, delay)
        case "doctor":
            from packetgui.cli.doctor import doctor
            from packetgui.cli.running import run_until_stopped

            call = getattr(arguments, "call", "")
            devices = _given_devices(parser, arguments)
            work = doctor(profile, call, devices, arguments.probe, arguments.report)
            return run_until_stopped(work, if_stopped=1)
        case "backup" | "restore":
            from packetgui.cli.backup import backup_command, restore_command

            command = backup_command if arguments.command == "backup" else restore_command
            return command(profile, arguments.file)
    with locks.in_use(profile):
        return _run_on_profile(arguments, profile, _settings(parser, arguments, profile))


def _run_on_profile(arguments: argparse.Namespace, profile: Profile, settings: Settings) -> int:
    from packetgui.cli.running import run_until_stopped

    match arguments.command:
        case "connect":
            from packetgui.cli.connect import connect

            work = connect(
                profile, settings, arguments.route, arguments.binary, arguments.wait, arguments.step
            )
            return run_until_stopped(work, if_stopped=1)
        case "mail":
            from packetgui.cli.mail import mail_command

            return mail_command(profile, settings, arguments)
        case "monitor":
            from packetgui.cli.monitor import monitor

            return run_until_stopped(monitor(profile, settings, arguments.json), if_stopped=0)
        case _:
            from packetgui.cli.serve import serve

            work = serve(profile, settings, arguments.listen, arguments.firmware)
            return run_until_stopped(work, if_stopped=0)


@contextmanager
def _tracing(path: Path | None) -> Iterator[None]:
    """Record a trace if a file is named. At the end, finish that one or one that the window has started."""
    if path:
        from packetgui.station.tracing import start_trace

        start_trace(path)
    try:
        yield
    finally:
        TRACE.stop()
        if failure := TRACE.take_failure():
            say(failure)
