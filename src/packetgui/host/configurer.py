"""Sets a TNC up, follows the transmit switch, and leaves the TNC as it was found."""

from dataclasses import replace
from datetime import datetime

from packetgui.host.context import HostContext
from packetgui.host.events import Emit, SetupRefused
from packetgui.host.firmware import BUNDLED
from packetgui.host.original_settings import SettingsRestorer
from packetgui.host.parameters import has_call_list
from packetgui.host.setup import (
    allowed_commands,
    answering_commands,
    clock_commands,
    mailbox_commands,
    operator_commands,
    start_commands,
)
from packetgui.hostmode.framing import Code
from packetgui.i18n import tr
from packetgui.session.events import Caution
from packetgui.session.setup import StationSetup
from packetgui.store.tnc_originals import OriginalsFile


class Configurer:
    def __init__(self, originals: OriginalsFile | None, emit: Emit) -> None:
        """Without a file of originals the TNC is ours alone and ends with us, so nothing is put back."""
        self.applied: StationSetup | None = None
        self._keeper = SettingsRestorer(originals, emit) if originals else None
        self._emit = emit
        self._is_muted = False
        self._refuses_x = False
        self._turns_callers_away = False

    @property
    def has_changes(self) -> bool:
        """Whether a TNC still holds settings of ours that should be put back."""
        return bool(self._keeper and self._keeper.has_changes)

    @property
    def will_unmute(self) -> bool:
        """Whether `leave` will let a TNC transmit again that may not now."""
        was_on = self._keeper is not None and self._keeper.original("X") == "1"
        return was_on and self._is_muted and not self._refuses_x

    @property
    def was_left_mute(self) -> bool:
        return bool(self._keeper and self._keeper.was_left_mute)

    async def begin(self, session: HostContext, setup: StationSetup) -> None:
        """Meet a TNC that may be another one than before, or have been reset."""
        self.applied = None
        self._is_muted = False
        if self._keeper:
            await self._keeper.begin(session)
        if not setup.may_transmit:
            await self._mute(session)

    async def apply(
        self, session: HostContext, setup: StationSetup, channels: int, idle_channels: list[int]
    ) -> bool:
        """Bring the TNC to this setup. Return whether it has been allowed to transmit."""
        if not setup.may_transmit:
            await self._mute(session)
        # X is not enough on a real TNC: TFKISS takes `X 0`, and sends all the same.
        turn_away = not setup.may_transmit and (self._refuses_x or session.identity.dialect is not BUNDLED)
        old = self.applied
        # The whole list would undo what the operator has typed since, so it is not run without need.
        is_new = not old or replace(old, transmit=setup.transmit, channel_calls=setup.channel_calls) != setup
        commands = []
        if is_new:
            commands += await _commands_against_leftovers(session) + start_commands(setup, session.identity)
        if is_new or turn_away != self._turns_callers_away:
            commands += answering_commands(setup, channels, turn_away)
        if old and old.mailbox and not setup.mailbox and session.identity.dialect is BUNDLED:
            commands.append("#box 0")
        own_commands = operator_commands(setup) if is_new else []
        if self._keeper:
            clock = ["K 2"] if session.identity.dialect.has_clock else []
            await self._keeper.before_change(session, commands + clock + own_commands, idle_channels)
        await session.run(commands, self._emit)
        if is_new and session.identity.dialect.has_clock:
            await self.set_clock(session)
            # Stamps are not worth a change that cannot be put back.
            if not self._keeper or self._keeper.original("K") is not None:
                await session.run(["K 2"], self._emit)
        is_on = setup.may_transmit and session.wants_to_transmit()
        if is_on:
            await self._unmute(session)
        await session.run(own_commands, self._emit)
        await self.note_changes(session)
        self._turns_callers_away = turn_away
        self.applied = setup
        return is_on

    async def note_changes(self, session: HostContext) -> None:
        if self._keeper:
            await self._keeper.after_change(session)

    async def set_clock(self, session: HostContext) -> None:
        await session.run(clock_commands(datetime.now()), self._emit)

    async def leave(self, session: HostContext, setup: StationSetup) -> None:
        """Put back what we changed, and then run the exit list."""
        if session.identity.dialect is BUNDLED:
            await session.run(["#raw 0"], self._emit)
        if self._keeper:
            await self._keeper.put_back(session)
            if setup.tnc_mailbox:
                tnc_call = await session.read("I")
                await session.run(mailbox_commands(setup, session.identity, tnc_call), self._emit)
        await session.run(allowed_commands(setup, setup.exit_commands), self._emit)

    async def _mute(self, session: HostContext) -> None:
        self._refuses_x = (await session.command("X 0")).code is Code.REFUSED
        if self._refuses_x and not self._is_muted:
            text = tr(
                "This TNC cannot switch its transmitter off. It takes no calls, repeats nothing and is given "
                "nothing to send. It may still tell callers that it is busy, send what it already holds, "
                "and keep up or end the links that are open."
            )
            self._emit(Caution(text))
        self._is_muted = True

    async def _unmute(self, session: HostContext) -> None:
        reply = await session.command("X 1")
        self._is_muted = False
        # An early TNC3 has no X, and may always transmit.
        if reply.code is Code.REFUSED and not reply.text.startswith("INVALID COMMAND"):
            self._emit(SetupRefused("X 1", reply.text))


async def _commands_against_leftovers(session: HostContext) -> list[str]:
    """Switch off a call filter and a connect text. Not every firmware has them, so it is asked first."""
    commands = []
    if has_call_list(await session.read("M") or ""):
        commands.append("M -")
    if not (await session.read("U") or "0").startswith("0"):
        commands.append("U 0")
    return commands
