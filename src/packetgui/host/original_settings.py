"""This module records a TNC's settings before we change them, and restores them at the end.

The values reach the disk before the first change, so the run after a crash finds them. A TNC has no serial
number. A record is therefore used only at the same address, with the same firmware, and while the TNC still
holds our callsign and most of our changes.
"""

import asyncio
from collections.abc import Iterable

from packetgui.errors import PacketError
from packetgui.host.context import HostContext
from packetgui.host.events import Emit
from packetgui.host.firmware import TURBO
from packetgui.host.parameters import changed_by, commands_to_restore
from packetgui.i18n import tr
from packetgui.session.events import Caution
from packetgui.store.tnc_originals import Originals, OriginalsFile, Values

_ALWAYS_READ = ("X", "R", "Y", "I", "M", "U", "C")
_CHANGING_IN_USE = ("X", "C")
"""They change without a write to the file, so a TNC cannot be known by them."""
_PER_CHANNEL = ("I", "F", "N", "O")
"""TheFirmware resets all four on every idle channel when one of them is set on channel 0."""
_RESTORED_LAST = ("R", "Y", "X")
"""They let the TNC transmit, so they are put back when all else is as it was."""


class SettingsRestorer:
    """A SettingsRestorer keeps one TNC's original settings, in memory and in the file."""

    def __init__(self, file: OriginalsFile, emit: Emit) -> None:
        self._file = file
        self._emit = emit
        self._records: list[Originals] | None = None
        self._record = Originals("")
        self._has_warned = False
        self._knows_channels = False
        self.was_left_mute = False
        """An earlier run ended with transmitting off, so the TNC's links may hold its frames."""

    @property
    def has_changes(self) -> bool:
        return any(record is self._record for record in self._records or ())

    def original(self, setting: str) -> str | None:
        """Return the value that a setting had on channel 0, or None if it was not read."""
        return self._record.channels.get(0, {}).get(setting)

    async def begin(self, context: HostContext) -> None:
        """Find this TNC's record, or make one. Call it before anything is changed."""
        if self._records is None:
            self._records = await self._load()
        for record in reversed(self._records):
            if await _recognise(context, record):
                if record is not self._record:
                    self._record = record
                    self._knows_channels = bool(record.ours) or len(record.channels) > 1
                    self.was_left_mute = await context.read("X") == "0"
                return
        self._record = Originals(context.tnc.name, {0: await _read(context, _ALWAYS_READ)})
        self._knows_channels = False
        self.was_left_mute = False
        self._records.append(self._record)
        await self._save()

    async def before_change(
        self, context: HostContext, commands: list[str], idle_channels: list[int]
    ) -> None:
        """Read what these commands would overwrite, and write it down."""
        known = self._record.channels.setdefault(0, {})
        settings = [name for command in commands for name in changed_by(command) if name not in known]
        known |= await _read(context, dict.fromkeys(settings))
        if not self._knows_channels:
            await self._read_channels(context, idle_channels)
        self._record.ours = {}
        await self._save()

    async def after_change(self, context: HostContext) -> None:
        """Write down what the TNC holds now, by which the run after a crash will know it."""
        settings = [name for name in self._record.channels[0] if name not in _CHANGING_IN_USE]
        ours = await _read(context, settings)
        if ours != self._record.ours:
            self._record.ours = ours
            await self._save()

    async def restore_all(self, context: HostContext) -> None:
        """Restore the original settings, and delete the record."""
        self._record.ours = {}
        await self._save()
        originals = self._record.channels[0]
        # The newest goes first: a `T` that was read after `T 1:` had been changed is not the original.
        for name in reversed(originals):
            if name not in (*_RESTORED_LAST, "I"):
                await self._restore(context, 0, name)
        # This also takes our callsigns off the channels. No command can empty a TNC's callsign.
        if call := originals.get("I") or await context.read("I"):
            await context.run([f"I {call}"], self._emit)
        for channel, values in self._record.channels.items():
            for name in _PER_CHANNEL:
                if channel and name in values:
                    await self._restore(context, channel, name)
        for name in _RESTORED_LAST:
            if name in originals:
                await self._restore(context, 0, name)
        self._records = [record for record in self._records or () if record is not self._record]
        await self._save()

    async def _read_channels(self, context: HostContext, channels: list[int]) -> None:
        """Record those settings of the channels that differ from channel 0's."""
        # On a TNC3, which has up to 200 channels, I sets nothing but the callsigns.
        settings = ("I",) if context.tnc.firmware is TURBO else _PER_CHANNEL
        usual = await _read(context, settings)
        for channel in channels:
            values = await _read(context, usual, channel)
            if own := {name: value for name, value in values.items() if value and value != usual[name]}:
                self._record.channels[channel] = own
        self._knows_channels = True

    async def _restore(self, context: HostContext, channel: int, setting: str) -> None:
        original = self._record.channels[channel][setting]
        # A second round is for a TNC that forgets the text of U when it is switched off.
        for _ in range(2 if setting == "U" else 1):
            current = await context.read(setting, channel)
            await context.run(commands_to_restore(setting, original, current), self._emit, channel)

    async def _load(self) -> list[Originals]:
        try:
            return await asyncio.to_thread(self._file.load)
        except PacketError as error:
            self._warn(error)
            return []

    async def _save(self) -> None:
        try:
            await asyncio.to_thread(self._file.save, self._records or [])
        except PacketError as error:
            self._warn(error)

    def _warn(self, error: PacketError) -> None:
        if not self._has_warned:
            self._emit(
                Caution(tr("{cause} After a crash the TNC’s settings cannot be put back.", cause=error))
            )
        self._has_warned = True


async def _read(context: HostContext, settings: Iterable[str], channel: int = 0) -> Values:
    return {name: value for name in settings if (value := await context.read(name, channel)) is not None}


async def _recognise(context: HostContext, record: Originals) -> bool:
    """Tell whether the record is this TNC's. If so, what someone else has set since becomes the original."""
    if record.firmware != context.tnc.name or 0 not in record.channels:
        return False
    if not record.ours:
        return True
    originals = record.channels[0]
    current = await _read(context, record.ours)
    changed = [name for name, value in record.ours.items() if value != originals.get(name)] or [*record.ours]
    still_ours = [name for name in changed if current.get(name) == record.ours[name]]
    if current.get("I") != record.ours.get("I") or 2 * len(still_ours) <= len(changed):
        return False
    originals |= {name: value for name, value in current.items() if value != record.ours[name]}
    return True
