"""This module sets a TNC up, follows the transmit switch, and leaves the TNC as it was found."""

from datetime import datetime

from msgspec.structs import replace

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
    """A Configurer sends the commands that bring one TNC to a `StationSetup`, and undoes them at the end."""

    def __init__(self, originals: OriginalsFile | None, emit: Emit) -> None:
        """Pass no `originals` for a TNC that ends with the program. Then nothing is restored."""
        self.applied: StationSetup | None = None
        """The TNC has this setup now. None means that it has to be set up anew."""
        self._restorer = SettingsRestorer(originals, emit) if originals else None
        self._emit = emit
        self._is_muted = False
        self._refuses_x = False
        self._refuses_calls = False

    @property
    def has_changes(self) -> bool:
        """Tell whether the TNC still holds settings of ours that should be restored."""
        return bool(self._restorer and self._restorer.has_changes)

    @property
    def will_unmute(self) -> bool:
        """Tell whether `leave` will switch on a transmitter that is off now."""
        was_on = self._restorer is not None and self._restorer.original("X") == "1"
        return was_on and self._is_muted and not self._refuses_x

    @property
    def was_left_mute(self) -> bool:
        return bool(self._restorer and self._restorer.was_left_mute)

    async def begin(self, context: HostContext, setup: StationSetup) -> None:
        """Start with a TNC that may be another one than before, or may have been reset."""
        self.applied = None
        self._is_muted = False
        if self._restorer:
            await self._restorer.begin(context)
        if not setup.may_transmit:
            await self._mute(context)

    async def apply(
        self, context: HostContext, setup: StationSetup, channels: int, idle_channels: list[int]
    ) -> bool:
        """Bring the TNC to this setup. Return whether it has been allowed to transmit."""
        if not setup.may_transmit:
            await self._mute(context)
        # X is not enough on a real TNC: TFKISS takes `X 0`, and sends all the same.
        refuse_calls = not setup.may_transmit and (self._refuses_x or context.tnc.firmware is not BUNDLED)
        old = self.applied
        # The whole list would undo what the operator has typed since, so it is not run without need.
        is_new = not old or replace(old, transmit=setup.transmit, channel_calls=setup.channel_calls) != setup
        commands = []
        if is_new:
            commands += await _cleanup_commands(context) + start_commands(setup, context.tnc)
        if is_new or refuse_calls != self._refuses_calls:
            commands += answering_commands(setup, channels, refuse_calls)
        if old and old.mailbox and not setup.mailbox and context.tnc.firmware is BUNDLED:
            commands.append("#box 0")
        own_commands = operator_commands(setup) if is_new else []
        if self._restorer:
            clock = ["K 2"] if context.tnc.firmware.has_clock else []
            await self._restorer.before_change(context, commands + clock + own_commands, idle_channels)
        await context.run(commands, self._emit)
        if is_new and context.tnc.firmware.has_clock:
            await self.set_clock(context)
            # Time stamps are not worth a change that cannot be put back.
            if not self._restorer or self._restorer.original("K") is not None:
                await context.run(["K 2"], self._emit)
        is_on = setup.may_transmit and context.wants_to_transmit()
        if is_on:
            await self._unmute(context)
        await context.run(own_commands, self._emit)
        await self.note_changes(context)
        self._refuses_calls = refuse_calls
        self.applied = setup
        return is_on

    async def note_changes(self, context: HostContext) -> None:
        if self._restorer:
            await self._restorer.after_change(context)

    async def set_clock(self, context: HostContext) -> None:
        await context.run(clock_commands(datetime.now()), self._emit)

    async def leave(self, context: HostContext, setup: StationSetup) -> None:
        """Put back what we changed, and then run the exit list."""
        if context.tnc.firmware is BUNDLED:
            await context.run(["#raw 0"], self._emit)
        if self._restorer:
            await self._restorer.restore_all(context)
            if setup.tnc_mailbox:
                tnc_call = await context.read("I")
                await context.run(mailbox_commands(setup, context.tnc, tnc_call), self._emit)
        await context.run(allowed_commands(setup, setup.exit_commands), self._emit)

    async def _mute(self, context: HostContext) -> None:
        self._refuses_x = (await context.command("X 0")).code is Code.REFUSED
        if self._refuses_x and not self._is_muted:
            text = tr(
                "This TNC cannot switch its transmitter off. It takes no calls, repeats nothing and is given "
                "nothing to send. It may still tell callers that it is busy, send what it already holds, "
                "and keep up or end the links that are open."
            )
            self._emit(Caution(text))
        self._is_muted = True

    async def _unmute(self, context: HostContext) -> None:
        reply = await context.command("X 1")
        self._is_muted = False
        # An early TNC3 has no X, and may always transmit.
        if reply.code is Code.REFUSED and not reply.text.startswith("INVALID COMMAND"):
            self._emit(SetupRefused("X 1", reply.text))


async def _cleanup_commands(context: HostContext) -> list[str]:
    """Return the commands that switch off an old call filter and connect text.

    Not every firmware has these, so the TNC is asked first.
    """
    commands = []
    if has_call_list(await context.read("M") or ""):
        commands.append("M -")
    if not (await context.read("U") or "0").startswith("0"):
        commands.append("U 0")
    return commands
