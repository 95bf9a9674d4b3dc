"""This module decides where a heard frame goes: to the digipeater, to its link, or to the client it calls."""

from collections.abc import Iterable
from operator import attrgetter

from msgspec.structs import replace

from packetgui.ax25.address import Callsign, Route
from packetgui.ax25.frame import Frame, Kind, Role, mark_repeated
from packetgui.ax25.settings import ONLY_2_0
from packetgui.ax25.xid import LONGEST_INFO, answer_without_link
from packetgui.hostmode.status import LinkStatus, LinkStatusKind
from packetgui.tnc.channel import StatusItem
from packetgui.tnc.client import Client
from packetgui.tnc.link_manager import LinkManager
from packetgui.tnc.loopback import LOCAL_PORT

SERVICE_SSID = 8
_CROSS_PORT = 2
"""With this value of the R command, frames are digipeated on the other ports."""
_CONNECT_REQUESTS = (Kind.SABM, Kind.SABME)


def route(tnc: LinkManager, port: int, frame: Frame, data: bytes) -> None:
    """Pass on a frame that was heard on this port. `data` is the same frame as it was received."""
    key = port, frame.destination, frame.source
    if frame.next_digipeater:
        _digipeat(tnc, port, frame, data)
    elif linked := tnc.links.get(key):
        _, channel = linked
        assert channel.link
        if decoded := Frame.parse(data, channel.link.params.modulo):
            tnc.receive(channel, decoded)
    elif key in tnc.foreign_links and frame.kind not in _CONNECT_REQUESTS:
        if frame.kind in (Kind.DISC, Kind.DM):
            del tnc.foreign_links[key]
    elif frame.role is not Role.RESPONSE:
        _handle_without_link(tnc, port, frame)


def _preferred(clients: Iterable[Client]) -> list[Client]:
    """Return those of several clients with one callsign that may act for it.

    Clients with a program come first, so that one without cannot do what a program has ruled out.
    """
    stations = [client for client in clients if client.is_station]
    rank = attrgetter("has_host", "has_had_host")
    return [client for client in stations if rank(client) == max(map(rank, stations))]


def _repeats(client: Client, source: Callsign) -> bool:
    return bool(client.digipeat) and client.digipeated.admits(source)


def _digipeat(tnc: LinkManager, port: int, frame: Frame, data: bytes) -> None:
    """Repeat the frame for the first client that may.

    A shared client repeats only what the operator's settings allow too, and only while its program is
    connected.
    """
    named = (client for client in tnc.clients if client.channels[0].call == frame.next_digipeater)
    for client in _preferred(named):
        operator = client.tx_gate or client
        is_attended = client.has_host if client.tx_gate else client.has_had_host
        if is_attended and _repeats(client, frame.source) and _repeats(operator, frame.source):
            if client.digipeat == operator.digipeat == _CROSS_PORT:
                ports = [each.number for each in tnc.radio_ports if each.number != port] or [port]
            else:
                ports = [tnc.port_for(Route(frame.destination, frame.path[frame.repeated + 1 :]), port)]
            ports = [each for each in ports if tnc.may_transmit(client, each) and port != LOCAL_PORT]
            if ports:
                for each in ports:
                    tnc.transmit(client, each, mark_repeated(data, frame.repeated))
                return


def _addressed_clients(tnc: LinkManager, port: int, called: Callsign, is_call: bool) -> list[Client]:
    """Return the clients that answer to `called`, in the order in which they are offered the call."""
    hosts = [client for client in tnc.clients if port != LOCAL_PORT and not client.service_owner]
    # The operator would not see the links of a shared client whose program has left.
    hosts = [client for client in hosts if client.has_host or not client.tx_gate]
    clients = [client for client in hosts if called in client.registered]
    clients += _preferred(client for client in hosts if any(each.call == called for each in client.channels))
    # Under other SSIDs the operator may have other stations, whose links a DM would end.
    if is_call or called.ssid == SERVICE_SSID:
        clients += (client for client in tnc.clients if client.serves(called))
    return clients


def _handle_without_link(tnc: LinkManager, port: int, frame: Frame) -> None:
    is_call = frame.kind in _CONNECT_REQUESTS
    # LinBPQ's NC command opens with XID, and calls only once that is answered.
    clients = _addressed_clients(tnc, port, frame.destination, is_call or frame.kind is Kind.XID)
    if is_call:
        clients = [
            client for client in clients if (client.service_owner or client).accepts_caller(frame.source)
        ]
    if not clients:
        return
    if (
        is_call
        and frame.role is Role.COMMAND
        and any(_accept(tnc, client, port, frame) for client in clients)
    ):
        return
    host = clients[0].service_owner or clients[0]
    if frame.kind is Kind.SABM and host.is_station and not host.channels[0].is_full:
        refused = LinkStatus(LinkStatusKind.REFUSED_CALLER, Route(frame.source, frame.path[::-1], port))
        host.deliver(host.channels[0], StatusItem(refused, tnc.clock(host)))
    if tnc.firmware.is_classic and frame.kind in (Kind.XID, Kind.TEST):
        return
    if answer := _answer(frame, knows_2_2=_accepts_2_2(host)):
        tnc.transmit(clients[0], port, answer.encode())


def _accepts_2_2(client: Client) -> bool:
    return (client.service_owner or client.tx_gate or client).channels[0].settings.version != ONLY_2_0


def _answer(frame: Frame, knows_2_2: bool) -> Frame | None:
    """Return the response to a frame that no link takes, or None.

    The DM for a SABME or an XID makes an AX.25 2.2 station fall back at once.
    """
    dm = Frame(frame.source, frame.destination, Kind.DM, Role.RESPONSE, frame.path[::-1], poll=frame.poll)
    if frame.role is Role.VERSION_1:
        return (
            replace(dm, role=Role.VERSION_1, poll=False)
            if frame.kind in (*_CONNECT_REQUESTS, Kind.DISC)
            else None
        )
    match frame.kind:
        case Kind.XID if knows_2_2:
            return replace(dm, kind=Kind.XID, info=answer_without_link(frame.info).encode())
        case Kind.TEST if knows_2_2:
            return replace(dm, kind=Kind.TEST, info=frame.info[:LONGEST_INFO])
        case Kind.TEST:
            return None
        case Kind.DISC if not frame.poll:
            return replace(dm, kind=Kind.UA)
    return dm if frame.poll or frame.kind in _CONNECT_REQUESTS else None


def _accept(tnc: LinkManager, client: Client, port: int, call: Frame) -> bool:
    """Open a link for an incoming call. Return False if the client cannot take it."""
    is_2_2 = call.kind is Kind.SABME
    channel = client.channel_for_caller(call.destination)
    if not (channel and tnc.may_transmit(client, port)) or (is_2_2 and channel.settings.version == ONLY_2_0):
        return False
    tnc.open_link(client, channel, Route(call.source, call.path[::-1], port), is_2_2)
    tnc.receive(channel, call)
    if client.connect_text_mode:
        tnc.send(channel, client.connect_text + b"\r")
    return True
