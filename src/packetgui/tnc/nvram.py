"""This module saves what a hardware TNC keeps in NVRAM: settings, the heard list, and who speaks AX.25 2.2.

A setting is kept as the command that restores it, together with the default that it replaced. If the
operator has since changed that default, with `--call` say, the new one holds.
"""

import asyncio
import json
from collections.abc import Callable
from datetime import datetime
from pathlib import Path
from typing import Any

from packetgui.ax25.address import Callsign
from packetgui.errors import PacketError
from packetgui.i18n import tr
from packetgui.store.files import read_text, write_text
from packetgui.tnc.client import Client
from packetgui.tnc.commands.dispatch import run
from packetgui.tnc.commands.invocation import Refusal, Scope
from packetgui.tnc.commands.table import settings
from packetgui.tnc.engine import Tnc
from packetgui.tnc.heard import HeardStation

VERSION = 1
_WRITE_DELAY = 0.2
_HEARD_INTERVAL = 300.0
_SHARED = "ports"
"""The settings that all clients share are stored under this name."""
Change = tuple[int, str, str, str]
"""A Change holds the channel, the command, the default that was replaced, and the new value."""


def _still_applies(client: Client, defaults: dict[str, str], change: Change) -> bool:
    number, command, default, _ = change
    if number == 0:
        return defaults.get(command) == default
    # A channel's own callsign belongs to the station's callsign under which it was set.
    is_outdated = command == "I" and default != str(client.channels[0].call or "")
    return number < len(client.channels) and not is_outdated


class Nvram:
    """An Nvram restores a TNC's settings from a JSON file and writes them back as they change.

    A file that it cannot use is reported and never overwritten.
    """

    def __init__(self, tnc: Tnc, path: Path, report: Callable[[str], None]) -> None:
        self._tnc = tnc
        self._path = path
        self._report = report
        self._changes: dict[str, list[Change]] = {}
        self._clients: dict[str, tuple[Client, dict[str, str]]] = {}
        self._is_usable = True
        self._is_dirty = asyncio.Event()
        try:
            self._load()
        except (PacketError, ValueError, TypeError, LookupError, AttributeError, RecursionError) as error:
            self._is_usable = False
            self._changes = {}
            cause = str(error) if isinstance(error, PacketError) else tr("{path} is damaged.", path=path)
            report(tr("{cause} The TNC starts with its defaults, and leaves that file alone.", cause=cause))
        self._written = self._serialize()
        self._has_failed = False
        tnc.on_setting = self._is_dirty.set

    def keep(self, name: str, client: Client) -> None:
        """Give a new client the settings stored under this name, and save its changes from now on."""
        for key in (name,) if self._clients else (name, _SHARED):
            defaults = self._values(key, client, 0)
            self._clients[key] = client, defaults
            for number, command, default, value in self._changes.get(key, ()):
                if _still_applies(client, defaults, (number, command, default, value)):
                    text = f"{command} {value}"
                    try:
                        run(self._tnc, client, client.channels[number], text)
                    except (Refusal, UnicodeError) as refusal:
                        self._report(
                            tr("The TNC refused “{command}”: {answer}", command=text, answer=refusal)
                        )

    async def run(self) -> None:
        """Write the file after each change and every few minutes, until cancelled, and then once more."""
        try:
            while True:
                try:
                    async with asyncio.timeout(_HEARD_INTERVAL):
                        await self._is_dirty.wait()
                    await asyncio.sleep(_WRITE_DELAY)
                except TimeoutError:
                    pass
                self._is_dirty.clear()
                await asyncio.to_thread(self._write, self._serialize())
        finally:
            self._write(self._serialize())

    def _values(self, key: str, client: Client, number: int) -> dict[str, str]:
        own = (Scope.CHANNEL,) if number else (Scope.CLIENT, Scope.CHANNEL)
        scopes = (Scope.TNC, Scope.PORT) if key == _SHARED else own
        return dict(settings(self._tnc, client, client.channels[number], *scopes))

    def _changes_of(self, key: str, client: Client, defaults: dict[str, str]) -> list[Change]:
        first = self._values(key, client, 0)
        changes = [
            (0, name, defaults[name], value) for name, value in first.items() if value != defaults[name]
        ]
        # A channel with a link returns to channel 0's values when that ends.
        for channel in (each for each in client.channels[1:] if key != _SHARED and not each.link):
            own = self._values(key, client, channel.number)
            changes += (
                (channel.number, name, first[name], own[name]) for name in own if own[name] != first[name]
            )
        # @V goes last, or its callsign check would refuse what was set before it was switched on.
        # #AP goes first, since it unpins the values that were set by hand.
        return sorted(changes, key=lambda change: (change[1] == "@V", change[1] != "#AP"))

    def _serialize(self) -> str:
        heard = self._tnc.heard
        self._changes |= {key: self._changes_of(key, *kept) for key, kept in self._clients.items()}
        stations = [
            [
                call.base,
                call.ssid,
                each.when.isoformat(),
                each.port,
                each.size,
                each.first.isoformat(),
                each.frames,
            ]
            for call, each in heard.stations.items()
            if self._clients or self._changes
        ]
        known = [[call.base, call.ssid] for call in heard.speak_2_2]
        return json.dumps(
            {"version": VERSION, "settings": self._changes, "heard": stations, "speak_2_2": known}
        )

    def _write(self, text: str) -> None:
        if self._is_usable and text != self._written:
            try:
                write_text(self._path, text, own=True)
            except PacketError as error:
                if not self._has_failed:
                    self._report(str(error))
                self._has_failed = True
            else:
                self._written = text
                self._has_failed = False

    def _load(self) -> None:
        text = read_text(self._path)
        stored: dict[str, Any] = json.loads(text) if text else {"version": VERSION}
        if stored["version"] > VERSION:
            raise PacketError(tr("{path} is from a newer packetgui.", path=self._path))
        for key, changes in stored.get("settings", {}).items():
            self._changes[key] = [
                (abs(int(n)), str(name), str(old), str(new)) for n, name, old, new in changes
            ]
        heard = self._tnc.heard
        parse_time = datetime.fromisoformat
        heard.speak_2_2 = {Callsign(str(base), int(ssid)): None for base, ssid in stored.get("speak_2_2", ())}
        for base, ssid, when, port, size, first, (i, rr, rej, rnr) in stored.get("heard", ()):
            frames = int(i), int(rr), int(rej), int(rnr)
            heard.stations[Callsign(str(base), int(ssid))] = HeardStation(
                parse_time(when), int(port), int(size), parse_time(first), frames
            )
