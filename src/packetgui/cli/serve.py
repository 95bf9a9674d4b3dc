"""`packetgui tnc`: the software TNC alone."""

import ipaddress
from collections.abc import Sequence

from packetgui.ax25.address import Callsign
from packetgui.cli.console import say
from packetgui.errors import PacketError
from packetgui.i18n import tr
from packetgui.ports.radio import Feed, MailLamp, Panel
from packetgui.ports.url import DeviceUrl, Line, parse_devices
from packetgui.station.settings import Settings
from packetgui.station.wiring import build_tnc
from packetgui.store.profile import Profile
from packetgui.tnc.seat import Seat
from packetgui.tnc.server import Server


async def serve(profile: Profile, settings: Settings, listeners: Sequence[DeviceUrl]) -> int:
    told: dict[int, str] = {}

    def show_panel(port: int, panel: Feed) -> None:
        if isinstance(panel, MailLamp) and panel.trouble:
            say(panel.trouble)
        if not isinstance(panel, Panel):
            return
        text = panel.trouble or panel.status or tr("Radio port {port} is open.", port=port)
        if told.get(port) != text:
            told[port] = text
            say(text)

    for url in listeners:
        if url.line is Line.TCP and not _is_loopback(url.host_and_port[0]):
            say(tr("Warning: whoever can reach {name} can transmit with your radio.", name=url.address))
    runner = build_tnc(parse_devices(settings.devices), profile, show_panel)
    for radio in runner.tnc.radios.values():
        radio.access.tx_delay = settings.tx_delay / 1000 or radio.access.tx_delay
    if not settings.transmit:
        runner.tnc.is_locked = True
        say(tr("Transmitting is switched off."))
    call = Callsign.parse(settings.call) if settings.call else None

    def add_seat() -> Seat:
        seat = runner.add_seat(settings.channels, call)
        seat.digipeat = int(settings.digipeat)
        seat.has_service = int(settings.mailbox)
        return seat

    try:
        await Server(runner, add_seat, say).run(listeners)
    except* PacketError as errors:
        failure = errors.exceptions[0]
    raise failure


def _is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"
