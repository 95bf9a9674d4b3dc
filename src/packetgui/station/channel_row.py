"""This module pairs the operator's one row of channels with the slots of all transports.

A link uses the slot with its channel's number wherever it can, since a slot's callsign is that of the channel
with the same number.
"""

from collections.abc import Callable

from packetgui.errors import InputError
from packetgui.i18n import tr
from packetgui.session.events import ChannelEvent, Phase, Progress, TncMessage
from packetgui.session.transport import Transport
from packetgui.station.channel import Channel, ChannelOwner
from packetgui.station.signal import Signal


class ChannelRow(list[Channel]):
    """A ChannelRow lists the channels by number. It never shrinks, so that no channel's text is lost."""

    def __init__(self, owner: ChannelOwner) -> None:
        self._owner = owner
        self._added: Signal[Channel] = Signal()

    def for_each(self, callback: Callable[[Channel], object]) -> None:
        """Call the function with each channel, and later with each one that is added."""
        for channel in self:
            callback(channel)
        self._added.connect(callback)

    def grow_to(self, last_number: int) -> None:
        for number in range(len(self), last_number + 1):
            self.append(Channel(number, self._owner))
            self._added.emit(self[number])

    def free_slot(self, channel: Channel, transport: Transport) -> int:
        """Return an idle slot that has this idle channel's callsign. Raise InputError if there is none."""
        # Search from the top, since a TNC gives callers the lowest free slot.
        slots = range(transport.slot_count or len(self), 0, -1)
        for slot in sorted(slots, key=lambda each: each != channel.number):
            holder = self._holder(transport, slot)
            if not (holder and holder.is_in_use) and self._have_same_call(slot, channel.number):
                return slot
        device = transport.devices[min(transport.devices)]
        raise InputError(tr("{name} has no free channel with this callsign.", name=device.name))

    def bind(self, channel: Channel, transport: Transport, slot: int) -> None:
        """Make this slot's events go to the channel."""
        if holder := self._holder(transport, slot):
            holder.transport = None
        channel.transport = transport
        channel.slot = slot

    def channel_for(self, transport: Transport, event: ChannelEvent) -> Channel | None:
        """Return the channel that shows this event, and choose one for a link that we did not begin."""
        slot = event.channel
        if slot == 0:
            return self[0]
        holder = self._holder(transport, slot)
        is_idle_report = isinstance(event, Progress) and event.phase is Phase.IDLE
        begins_link = isinstance(event, Progress) and not is_idle_report
        if is_idle_report or (holder and (holder.is_in_use or not begins_link)):
            return holder
        if isinstance(event, TncMessage):
            return self[slot if slot < len(self) else 0]
        channel = self._channel_for_caller(slot)
        self.bind(channel, transport, slot)
        return channel

    def _channel_for_caller(self, slot: int) -> Channel:
        """Return the best free channel. If all are in use, add one: the TNC has taken the call already."""
        self.grow_to(slot)
        if all(each.is_in_use for each in self[1:]):
            self.grow_to(len(self))
        free = [each for each in self[1:] if not each.is_in_use]
        return max(free, key=lambda each: (each.number == slot, self._have_same_call(slot, each.number)))

    def _holder(self, transport: Transport, slot: int) -> Channel | None:
        # The slice puts the usual answer first.
        candidates = (*self[slot : slot + 1], *self)
        return next((each for each in candidates if each.transport is transport and each.slot == slot), None)

    def _have_same_call(self, one: int, other: int) -> bool:
        settings = self._owner.settings
        return settings.call_of_channel(one) == settings.call_of_channel(other)
