"""This module holds the station: its channels, its transports, the monitor and the heard list.

The window and the command line both work through a Station. Features watch its signals.
"""

import asyncio
from collections.abc import Callable
from contextlib import suppress
from datetime import datetime
from pathlib import Path

from msgspec import Struct
from msgspec.structs import replace

from packetgui.ax25.address import Route
from packetgui.ax25.frame import PID_TEXT, Kind
from packetgui.errors import InputError, PacketError
from packetgui.hostmode.monitor import Monitored
from packetgui.i18n import tr
from packetgui.ports.radio import Audio, MailLamp
from packetgui.ports.streams.trace import TRACE
from packetgui.ports.url import LISTENERS, DeviceUrl, parse_devices, same_hardware
from packetgui.session.events import (
    AudioHeard,
    CallerRefused,
    Caution,
    ChannelEvent,
    Opened,
    Origin,
    StatusChanged,
    SyncLost,
    TransportEvent,
)
from packetgui.session.transport import NO_RADIO_PORT, Transport, TransportContext, TransportFactory
from packetgui.station import event_text
from packetgui.station.channel import Channel
from packetgui.station.channel_row import ChannelRow
from packetgui.station.clock_watch import ClockWatch
from packetgui.station.contacts import Contacts
from packetgui.station.heard import HeardList
from packetgui.station.routes import Routes
from packetgui.station.run_mode import RunMode, setup_for
from packetgui.station.settings import Settings, save_changes
from packetgui.station.signal import Signal
from packetgui.station.tracing import PasswordWatch
from packetgui.station.transports import TransportSet
from packetgui.store.profile import Profile

_SAVE_INTERVAL = 3.0
_HANG_UP_TIMEOUT = 3.0


class Notice(Struct, frozen=True):
    """A Notice is a message for the operator that belongs to no channel's text."""

    text: str
    is_warning: bool = False
    channel: int | None = None
    """The operator can see more on this channel."""
    is_alert: bool = False
    """The notice is worth a sound and a desktop notification."""


class Station:
    """A Station opens the devices that its settings name, and hands their events to the channels."""

    def __init__(
        self, profile: Profile, settings: Settings, factory: TransportFactory, mode: RunMode = RunMode.OPERATE
    ) -> None:
        self.profile = profile
        self.settings = settings
        self.mode = mode
        self.devices: tuple[DeviceUrl, ...] = ()
        """These devices are open or being opened. The first is port 1."""
        self.heard = HeardList()
        self.contacts = Contacts()
        self.routes = Routes(self.heard)
        self.last_activity = 0.0
        """The operator last typed or started the devices at this time, on the loop's clock."""
        self.channel_count = settings.channels
        self.channels = ChannelRow(self)
        self.channels.grow_to(self.channel_count)
        self.dial: Callable[[Channel, Route], None] = Channel.connect
        """This places the operator's calls. The autorouter puts its own function here."""
        self.changed: Signal[[]] = Signal()
        self.noticed: Signal[Notice] = Signal()
        self.monitored: Signal[Monitored] = Signal()
        self.spied: Signal[str, bytes] = Signal()
        """The spy has more data of one direction of a QSO, named `FROM>TO`. Empty data is a gap."""
        self.audio: Signal[int, Audio] = Signal()
        """The sound port with this number has just heard this audio."""
        self.waiting_mail = 0
        """So many messages wait for the operator in the personal mailbox."""
        self.mail_waits: Signal[[]] = Signal()
        # Events pass a signal, so that a failure in handling one does not reach the transport.
        events: Signal[Transport, TransportEvent] = Signal()
        events.connect(self._handle)
        events.connect(lambda transport, event: self._activity.set())
        self.transports = TransportSet(factory, events.emit)
        self._clock: Callable[[], float] = lambda: 0.0
        self._saver: asyncio.Task[None] | None = None
        self._save_failed = False
        self._activity = asyncio.Event()
        self._switching = asyncio.Lock()
        self.channels.for_each(PasswordWatch)
        self.channels.for_each(lambda channel: channel.typed.connect(self._on_typed))

    @property
    def is_practice(self) -> bool:
        return any(device.protocol == "practice" for device in self.devices)

    @property
    def database(self) -> Path:
        return self.profile.database(self.settings.is_practice)

    @property
    def download_folder(self) -> Path:
        folder = self.settings.download_folder
        return Path(folder).expanduser() if folder else self.profile.downloads

    @property
    def sound_ports(self) -> list[int]:
        return [port for port, device in enumerate(self.devices, 1) if device.protocol == "sound"]

    @property
    def is_ready(self) -> bool:
        """Tell whether there are devices and all are ready. A call needs only the one that it goes out on."""
        return bool(self.devices) and all(each.is_open for each in self.transports.ports.values())

    @property
    def has_ready_device(self) -> bool:
        return any(each.is_open for each in self.transports.ports.values())

    @property
    def busy_channels(self) -> list[Channel]:
        return [channel for channel in self.channels if not channel.is_idle]

    @property
    def unproto_route(self) -> Route:
        """Return where unproto goes. Unless the setting names a port, that is the first TNC's."""
        route = Route.parse(self.settings.unproto)
        first_port = min(self.transports.tnc().devices) if self.devices else 1
        return replace(route, port=first_port) if route.port is None and first_port != 1 else route

    def free_channel(self, preferred: int = 0) -> Channel:
        """Return the preferred channel if it is idle, or else the first one that is."""
        usable = [channel for channel in self.channels[1 : self.channel_count + 1] if channel.is_idle]
        if not usable:
            raise InputError(tr("Every channel is in use. Disconnect one first."))
        return self.channels[preferred] if self.channels[preferred] in usable else usable[0]

    async def start(self) -> None:
        """Open the devices that the settings name, in place of those that are open."""
        async with self._switching:
            await self._stop()
            self._clock = asyncio.get_running_loop().time
            self.last_activity = self._clock()
            try:
                await self.heard.open(self.database)
                await self.contacts.open(self.database)
                await self.routes.open(self.database)
            except PacketError as error:
                self.warn(tr("{cause} The heard list, names and routes will not be kept.", cause=error))
            settings = self.settings
            self.devices = parse_devices(settings.devices) if settings.devices else ()
            self.routes.host_ports = {port for port, each in enumerate(self.devices, 1) if each.kind.is_host}
            shared = settings.listen if self.mode is RunMode.OPERATE else ()
            listeners = [DeviceUrl.parse(text, LISTENERS) for text in shared]
            context = TransportContext(self.profile, settings.channels, len(self.devices), listeners)
            self.transports.open(self.devices, context, setup_for(self.mode, settings))
            self._saver = asyncio.create_task(self._keep_saving())
            self._on_status_changed()

    async def close(self, timeout: float = 0.0) -> None:
        """Disconnect, giving what is queued `timeout` seconds to arrive, and release the devices."""
        for seconds in (timeout, _HANG_UP_TIMEOUT):
            for channel in self._links_to_end():
                channel.disconnect()
            await self.wait_until(lambda: not self._links_to_end(), seconds)
        async with self._switching:
            await self._stop()

    async def wait_until(self, condition: Callable[[], object], timeout: float | None = None) -> bool:
        """Test the condition after each event from a transport. Return whether it came true in time."""
        with suppress(TimeoutError):
            async with asyncio.timeout(timeout):
                while not condition():
                    self._activity.clear()
                    await self._activity.wait()
        return bool(condition())

    async def wait_for_device(self, route: Route) -> None:
        """Wait until the device that this route leads through is ready, or has a fault."""
        async with self._switching:
            pass  # The devices may be changing.

        def has_settled() -> bool:
            status = self.transports.status_of(route)
            return status.is_open or bool(status.fault)

        await self.wait_until(has_settled)

    def change(self, settings: Settings) -> bool:
        """Apply and save the settings. Return true if they need a new `start` to have their full effect."""
        old = self.settings
        is_same = (settings.channels, settings.listen) == (old.channels, old.listen)
        needs_restart = not (is_same and same_hardware(settings.devices, old.devices))
        if needs_restart and any(channel.is_online for channel in self.busy_channels):
            raise InputError(tr("Disconnect all channels before you change the device or its sharing."))
        self.settings = settings
        for channel in self.channels:
            channel.transcript.set_charset(channel.charset)
        self.transports.configure(setup_for(self.mode, settings))
        self.changed.emit()
        try:
            save_changes(self.profile.settings, old, settings)
        except PacketError as error:
            self.warn(tr("{cause} The change holds until you quit.", cause=error))
        return needs_restart

    def check_may_transmit(self) -> None:
        """Raise InputError if there is no callsign, or if the transmit switch is off."""
        if not self.settings.call:
            raise InputError(tr("Set your callsign first. Nothing is transmitted without one."))
        if not self.settings.transmit:
            raise InputError(tr("Transmitting is switched off."))

    def ready_transport(self, route: Route) -> Transport:
        """Return the transport for this route. Raise a PacketError if it is not ready or may not transmit."""
        is_local = route.port == NO_RADIO_PORT and any(each.is_local(route) for each in self.transports.all)
        if not (is_local and self.settings.call):
            self.check_may_transmit()
        transport = self.transports.for_route(route)
        transport.check_ready(route)
        return transport

    def assign_slot(self, channel: Channel, route: Route) -> Transport:
        """Give an idle channel a slot for a call on this route, and return the slot's transport."""
        if channel.number > self.channel_count:
            raise InputError(tr("The TNC has no channel {number}.", number=channel.number))
        transport = self.ready_transport(route)
        self.channels.bind(channel, transport, self.channels.free_slot(channel, transport))
        return transport

    def warn(self, text: str) -> None:
        self.noticed.emit(Notice(text, is_warning=True))

    def _links_to_end(self) -> list[Channel]:
        """Return the links that we end at the close. A command leaves those alone that it found in a TNC."""
        online = [channel for channel in self.busy_channels if channel.is_online]
        return [channel for channel in online if self.mode is RunMode.OPERATE or channel.is_ours]

    async def _stop(self) -> None:
        if self._saver:
            await self.transports.stop()
            self._saver.cancel()
            self._saver = None
            await self._save()
        self.waiting_mail = 0
        self.devices = ()
        self.changed.emit()

    async def _keep_saving(self) -> None:
        clock = ClockWatch()
        while True:
            await asyncio.sleep(_SAVE_INTERVAL)
            if jump := clock.check():
                self.warn(jump)
                for transport in self.transports.all:
                    transport.renew_clock()
            if failure := TRACE.take_failure():
                self.warn(failure)
            await self._save()

    async def _save(self) -> None:
        try:
            await self.heard.save()
            await self.contacts.save()
            await self.routes.save()
            self._save_failed = False
        except PacketError as error:
            if not self._save_failed:
                self.warn(str(error))
            self._save_failed = True

    def _on_typed(self, text: str) -> None:
        self.last_activity = self._clock()

    def _handle(self, transport: Transport, event: TransportEvent) -> None:
        match event:
            case StatusChanged():
                self._on_status_changed()
            case Caution(text):
                self.warn(text)
            case Monitored():
                self._on_monitored(transport, event)
            case AudioHeard(port, audio):
                self.audio.emit(port, audio)
            case MailLamp(waiting):
                self._on_mail_count(waiting)
            case SyncLost():
                self.warn(event_text.sync_lost())
                for channel in self.busy_channels:
                    if channel.transport is transport:
                        channel.warn_of_damage(event_text.sync_lost())
            case CallerRefused(route, when):
                text = tr("{route} called, and was refused: no channel was free for it.", route=route)
                self.channels[0].note(text, when=when)
                self.noticed.emit(Notice(text, channel=0))
            case _:
                self._on_channel_event(transport, event)

    def _on_status_changed(self) -> None:
        self.channel_count = self.transports.channel_count(self.settings.channels)
        self.channels.grow_to(self.channel_count)
        self.changed.emit()

    def _on_mail_count(self, waiting: int) -> None:
        has_grown = waiting > self.waiting_mail
        self.waiting_mail = waiting
        self.changed.emit()
        if has_grown:
            self.mail_waits.emit()

    def _on_channel_event(self, transport: Transport, event: ChannelEvent) -> None:
        channel = self.channels.channel_for(transport, event)
        if not channel:
            return
        channel.handle(event if event.channel == channel.number else replace(event, channel=channel.number))
        if isinstance(event, Opened) and event.origin is Origin.OUTGOING:
            self.heard.remember_call(event.route)
        elif isinstance(event, Opened) and event.origin is Origin.INCOMING:
            caller = self.contacts.label(event.route.peer)
            text = tr("{route} has called you on channel {number}.", route=caller, number=channel.number)
            self.noticed.emit(Notice(text, channel=channel.number, is_alert=True))

    def _on_monitored(self, transport: Transport, heard: Monitored) -> None:
        own_calls = (self.settings.call, *(each.call for each in self.settings.channel.values()))
        is_own = heard.own or str(heard.frame.source) in own_calls
        heard = replace(heard, own=is_own, when=heard.when or datetime.now())
        # What a distant node hears says nothing about whom we can reach.
        if transport.is_tnc and not heard.repaired:
            self._learn_from(heard)
        self.monitored.emit(heard)

    def _learn_from(self, heard: Monitored) -> None:
        self.heard.hear(heard)
        self.routes.hear(heard)
        frame = heard.frame
        if frame.kind is Kind.UI and frame.pid == PID_TEXT and frame.info and not heard.own:
            our_addresses = (self.settings.call, str(Route.parse(self.settings.unproto).peer))
            if str(frame.destination) in our_addresses:
                self.channels[0].overhear(frame)
