"""The station: one TNC, its channels, the monitor and the heard list. Window and command line both use it."""

import asyncio
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import datetime
from pathlib import Path

from packetgui.ax25.address import Route
from packetgui.ax25.frame import PID_TEXT, Kind
from packetgui.errors import DeviceError, InputError, PacketError
from packetgui.host.driver import Host
from packetgui.host.firmware import BUNDLED, TncInfo
from packetgui.hostmode.monitor import Monitored
from packetgui.i18n import tr
from packetgui.ports.radio import Audio, MailLamp, PortEvent, PortStatus
from packetgui.ports.streams.releasing import released
from packetgui.ports.streams.trace import TRACE
from packetgui.ports.url import LISTENERS, DeviceUrl, parse_devices, same_hardware
from packetgui.session.events import (
    CallerRefused,
    CaughtUp,
    Caution,
    Event,
    Offline,
    Online,
    Opened,
    Origin,
    Searching,
    SetupRefused,
    SyncLost,
)
from packetgui.station import event_text
from packetgui.station.channel import Channel
from packetgui.station.clock_watch import ClockWatch
from packetgui.station.contacts import Contacts
from packetgui.station.heard import HeardList
from packetgui.station.routes import Routes
from packetgui.station.run_mode import RunMode, setup_for
from packetgui.station.settings import Settings, save_changes
from packetgui.station.signal import Signal
from packetgui.station.tracing import PasswordWatch
from packetgui.store.profile import Profile
from packetgui.store.tnc_originals import OriginalsFile
from packetgui.transports.hostmode.build import Wiring, wire
from packetgui.transports.hostmode.device_names import name_ports

_SAVE_INTERVAL = 3.0
_LAST_FRAMES = 3.0


@dataclass(frozen=True, slots=True)
class Notice:
    text: str
    is_warning: bool = False
    channel: int | None = None
    """Where to look."""
    is_alert: bool = False
    """It is worth a sound and a desktop notification."""


class Station:
    def __init__(
        self, profile: Profile, settings: Settings, purpose: RunMode = RunMode.OPERATE, wiring: Wiring = wire
    ) -> None:
        self.profile, self.settings = profile, settings
        self.devices: tuple[DeviceUrl, ...] = ()
        self.identity: TncInfo | None = None
        """None while no TNC answers."""
        self.panels: dict[int, PortStatus] = {}
        self.channel_count = settings.channels
        self.heard, self.contacts = HeardList(), Contacts()
        self.routes = Routes(self.heard)
        self.last_activity = 0.0
        """When the operator last typed, on the loop's clock."""
        self.channels = [Channel(number, self) for number in range(self.channel_count + 1)]
        """It never shrinks: a channel that the TNC no longer has keeps its text."""
        self.changed: Signal[[]] = Signal()
        self.noticed: Signal[Notice] = Signal()
        self.monitored: Signal[Monitored] = Signal()
        self.channel_added: Signal[Channel] = Signal()
        self.spied: Signal[str, bytes] = Signal()
        """One direction of a QSO that the spy follows, as `FROM>TO`, and its next data. Empty data is
        a gap.
        """
        self.audio: Signal[int, Audio] = Signal()
        """A sound port's number, and what it has just heard."""
        self.waiting_mail = 0
        """For the operator, in the personal mailbox."""
        self.mail_waits: Signal[[]] = Signal()
        self._purpose, self._wiring = purpose, wiring
        self._host: Host | None = None
        # Through a signal, so that a failure in handling one event does not reach the TNC's driver.
        self._host_events: Signal[Event] = Signal()
        self._host_events.connect(self._handle)
        self._host_events.connect(lambda _: self._activity.set())
        self._offline_cause = ""
        self._searching = ""
        self._caught_up = False
        self._saver: asyncio.Task[None] | None = None
        self._save_failed = False
        self._activity = asyncio.Event()
        self._switching = asyncio.Lock()
        self.for_each_channel(PasswordWatch)

    @property
    def is_practice(self) -> bool:
        return any(device.protocol == "practice" for device in self.devices)

    @property
    def database(self) -> Path:
        return self.profile.database(any(url.startswith("practice:") for url in self.settings.devices))

    @property
    def download_folder(self) -> Path:
        folder = self.settings.download_folder
        return Path(folder).expanduser() if folder else self.profile.downloads

    @property
    def trouble(self) -> str:
        """What is wrong with the devices now."""
        return self._offline_cause or " ".join(
            panel.trouble for panel in self.panels.values() if panel.trouble
        )

    @property
    def status(self) -> str:
        """What a port or the search for a TNC is busy with before the device opens."""
        return next((panel.status for panel in self.panels.values() if panel.status), self._searching)

    @property
    def sound_ports(self) -> list[int]:
        return [port for port, device in enumerate(self.devices, 1) if device.protocol == "sound"]

    @property
    def port_choices(self) -> dict[int | None, str]:
        """Where a call can go out, in the operator's words. Empty if there is no choice."""
        return name_ports(self.identity, self.devices) if self.identity else {}

    @property
    def is_ready(self) -> bool:
        ports = [device for device in self.devices if device.protocol != "hostmode"]
        open_ports = sum(panel.is_open for panel in self.panels.values())
        return bool(self.identity) and self._caught_up and open_ports == len(ports)

    @property
    def why_not_ready(self) -> str:
        if not (self.trouble or self.identity) and any(each.protocol == "hostmode" for each in self.devices):
            return tr("No TNC has answered yet. The search for its speed can take more than a minute.")
        return self.trouble or tr("The TNC is still starting. Try again in a moment.")

    @property
    def busy_channels(self) -> list[Channel]:
        return [channel for channel in self.channels if not channel.is_idle]

    def for_each_channel(self, adopt: Callable[[Channel], object]) -> None:
        """Also those that a TNC brings later."""
        for channel in self.channels:
            adopt(channel)
        self.channel_added.connect(adopt)

    def free_channel(self, preferred: int = 0) -> Channel:
        usable = [channel for channel in self.channels[1 : self.channel_count + 1] if channel.is_idle]
        if not usable:
            raise InputError(tr("Every channel is in use. Disconnect one first."))
        return self.channels[preferred] if self.channels[preferred] in usable else usable[0]

    async def start(self) -> None:
        """Open the devices that the settings name, in place of those that are open."""
        async with self._switching:
            await self._stop()
            if not self.settings.devices:
                return
            self.devices = parse_devices(self.settings.devices)
            try:
                await self.heard.open(self.database)
                await self.contacts.open(self.database)
                await self.routes.open(self.database)
            except PacketError as error:
                self.warn(tr("{cause} The heard list, names and routes will not be kept.", cause=error))
            shared = self.settings.listen if self._purpose is RunMode.OPERATE else ()
            listeners = [DeviceUrl.parse(text, LISTENERS) for text in shared]
            finder = self._wiring(
                self.devices, self.settings.channels, self.profile, self._show_panel, listeners
            )
            setup = setup_for(self._purpose, self.settings)
            first = self.devices[0]
            allow_events = first.options.get("jhost") != 1
            is_external = first.protocol == "hostmode"
            originals = OriginalsFile(self.profile.tnc_originals, first.address) if is_external else None
            self._host = Host(finder, setup, self._host_events.emit, allow_events, originals)
            self._saver = asyncio.create_task(self._keep_saving())
            self.changed.emit()

    async def close(self, timeout: float = 0.0) -> None:
        """Disconnect, giving what is queued `timeout` seconds to arrive, and release the devices."""
        for seconds in (timeout, _LAST_FRAMES):
            if self.identity:
                for channel in self.busy_channels:
                    if self._purpose is RunMode.OPERATE or channel.is_ours:
                        channel.disconnect()
                await self.wait_until(self._links_are_closed, seconds)
        async with self._switching:
            await self._stop()

    def _links_are_closed(self) -> bool:
        return not any(self._purpose is RunMode.OPERATE or each.is_ours for each in self.busy_channels)

    async def wait_until(self, condition: Callable[[], object], timeout: float | None = None) -> bool:
        """The condition is looked at after each event from the TNC."""
        with suppress(TimeoutError):
            async with asyncio.timeout(timeout):
                while not condition():
                    self._activity.clear()
                    await self._activity.wait()
        return bool(condition())

    def change(self, settings: Settings) -> bool:
        """Apply and save. True if it takes a new `start` to have its full effect."""
        old = self.settings
        is_same = (settings.channels, settings.listen) == (old.channels, old.listen)
        restart = not (is_same and same_hardware(settings.devices, old.devices))
        if restart and self.busy_channels and self.identity:
            raise InputError(tr("Disconnect all channels before you change the device or its sharing."))
        self.settings = settings
        for channel in self.channels:
            channel.transcript.set_charset(channel.charset)
        if self._host:
            self._host.configure(setup_for(self._purpose, settings))
        self.changed.emit()
        try:
            save_changes(self.profile.settings, old, settings)
        except PacketError as error:
            self.warn(tr("{cause} The change holds until you quit.", cause=error))
        return restart

    def host(self) -> Host:
        if not self._host:
            raise DeviceError(tr("No device is chosen. Choose one in the settings."))
        return self._host

    def ready_host(self) -> Host:
        host = self.host()
        if not (self.identity and self._caught_up):
            raise DeviceError(self.why_not_ready)
        return host

    def check_may_transmit(self) -> None:
        if not self.settings.call:
            raise InputError(tr("Set your callsign first. Nothing is transmitted without one."))
        if not self.settings.transmit:
            raise InputError(tr("Transmitting is switched off."))

    def transmitter(self, port: int | None = None) -> Host:
        if port == 0 and self.settings.call and self.identity and self.identity.dialect is BUNDLED:
            return self.ready_host()  # The personal mailbox, which takes no airtime.
        self.check_may_transmit()
        host = self.ready_host()
        assert self.identity
        # Not every TNC that has ports tells them. Port 0 of a TNC3 is its mailbox.
        is_unknown = self.identity.dialect.has_ports and (not self.identity.ports or port == 0)
        if port not in (None, 1, *self.identity.ports) and not is_unknown:
            raise InputError(tr("There is no radio port {port}.", port=port))
        panel = self.panels.get(port or 1, PortStatus())
        if panel.trouble or panel.status:
            raise DeviceError(panel.trouble or panel.status)
        if not (panel.is_open or self.devices[0].stands_alone):
            raise DeviceError(tr("The TNC is still starting. Try again in a moment."))
        return host

    def warn(self, text: str) -> None:
        self.noticed.emit(Notice(text, is_warning=True))

    async def _stop(self) -> None:
        if self._host and self._saver:
            await self._host.stop()
            await released()
            self._saver.cancel()
            await self._save()
        self._host = self.identity = None
        self._searching = ""
        self.waiting_mail = 0
        self.devices, self.panels, self._offline_cause = (), {}, ""
        self.changed.emit()

    async def _keep_saving(self) -> None:
        clock = ClockWatch()
        while True:
            await asyncio.sleep(_SAVE_INTERVAL)
            if jump := clock.look():
                self.warn(jump)
                self.host().renew_clock()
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

    def _show_panel(self, port: int, panel: PortEvent) -> None:
        if isinstance(panel, str):
            self.warn(panel)
        elif isinstance(panel, MailLamp):
            self._show_mail_lamp(panel)
        elif isinstance(panel, Audio):
            self.audio.emit(port, panel)
        elif port <= len(self.devices):
            if panel.warning and all(panel.warning != each.warning for each in self.panels.values()):
                self.warn(panel.warning)
            self.panels[port] = panel
            self.changed.emit()
            self._activity.set()

    def _show_mail_lamp(self, lamp: MailLamp) -> None:
        before, self.waiting_mail = self.waiting_mail, lamp.waiting
        self.changed.emit()
        if lamp.waiting > before:
            self.mail_waits.emit()

    def _handle(self, event: Event) -> None:
        match event:
            case Online(identity, count):
                self.identity, self.channel_count, self._offline_cause = identity, count, ""
                self._caught_up = False
                for number in range(len(self.channels), count + 1):
                    self.channels.append(Channel(number, self))
                    self.channel_added.emit(self.channels[-1])
                self.changed.emit()
            case CaughtUp():
                self._caught_up = True
                self.changed.emit()
            case Offline(cause):
                self.identity, self._offline_cause = None, cause
                self.changed.emit()
            case Searching(text):
                self._searching = text
                self.changed.emit()
            case Caution(text):
                self.warn(text)
            case Monitored():
                self._monitor(event)
            case SyncLost():
                self.warn(event_text.sync_lost())
                for channel in self.busy_channels:
                    channel.warn_of_damage(event_text.sync_lost())
            case SetupRefused(command, answer):
                self.warn(tr("The TNC refused “{command}”: {answer}", command=command, answer=answer))
            case CallerRefused(route, when):
                text = tr("{route} called, and was refused: no channel was free for it.", route=route)
                self.channels[0].note(text, when=when)
                self.noticed.emit(Notice(text, channel=0))
            case _:
                self.channels[event.channel].handle(event)
                if isinstance(event, Opened):
                    self._announce(event)

    def _announce(self, event: Opened) -> None:
        if event.origin is Origin.OUTGOING:
            self.heard.remember_call(event.route)
        elif event.origin is Origin.INCOMING:
            caller = self.contacts.label(event.route.peer)
            text = tr("{route} has called you on channel {number}.", route=caller, number=event.channel)
            self.noticed.emit(Notice(text, channel=event.channel, is_alert=True))

    def _monitor(self, heard: Monitored) -> None:
        source = str(heard.frame.source)
        is_ours = source == self.settings.call or any(
            source == c.call for c in self.settings.channel.values()
        )
        heard = replace(heard, own=heard.own or is_ours, when=heard.when or datetime.now())
        if not heard.repaired:
            self._learn_from(heard)
        self.monitored.emit(heard)

    def _learn_from(self, heard: Monitored) -> None:
        self.heard.hear(heard)
        self.routes.hear(heard)
        frame = heard.frame
        is_text = frame.kind is Kind.UI and frame.pid == PID_TEXT and frame.info and not heard.own
        if is_text and str(frame.destination) in (
            self.settings.call,
            str(Route.parse(self.settings.unproto).peer),
        ):
            self.channels[0].overhear(frame)
