"""This module handles the commands about a channel and its link."""

from msgspec.structs import replace

from packetgui.ax25.address import Callsign, Route
from packetgui.ax25.link import Link, State
from packetgui.hostmode.status import LinkStatus, LinkStatusKind
from packetgui.tnc.channel import TncChannel
from packetgui.tnc.commands.invocation import NOT_CONNECTED, Answer, Invocation, Refusal
from packetgui.tnc.routing import SERVICE_SSID


def connect(invocation: Invocation) -> Answer:
    tnc = invocation.tnc
    channel = invocation.channel
    if not invocation.argument:
        if channel.number == 0:
            return str(invocation.client.unproto)
        return str(invocation.client.shown_route(channel.route)) if channel.link else NOT_CONNECTED
    route = invocation.route(invocation.argument)
    if route.port is None:
        route = replace(route, port=invocation.named_port)
    port = invocation.checked_port(tnc.port_for(route, channel.default_port)).number
    if channel.number == 0:
        invocation.client.unproto = route
    elif not channel.call:
        raise Refusal("NO SOURCE CALLSIGN")
    elif not channel.link:
        channel.call = _free_call(invocation, channel.call, replace(route, port=port))
        tnc.call(invocation.client, channel, replace(route, port=port))
    elif invocation.is_classic and (channel.link.peer, channel.port) == (route.peer, port):
        channel.link.path = route.path
        tnc.step_link(channel, lambda link, now: link.connect(now, link.params.modulo == 128))
    else:
        raise Refusal("CHANNEL ALREADY CONNECTED")
    return None


def _free_call(invocation: Invocation, own: Callsign, route: Route) -> Callsign:
    """Return our callsign for a new link. A second link to the same station needs another SSID."""
    tnc = invocation.tnc
    others = (
        Callsign(own.base, (own.ssid + step) % 16) for step in range(1, 16) if not invocation.is_classic
    )
    for call in (own, *(each for each in others if each.ssid != SERVICE_SSID and each != route.peer)):
        key = route.radio_port, call, route.peer
        if key not in tnc.links and (call == own or key not in tnc.foreign_links):
            return call
    raise Refusal("STATION ALREADY CONNECTED")


def disconnect(invocation: Invocation) -> Answer:
    channel = invocation.channel
    if channel.number == 0:
        raise Refusal("INVALID COMMAND: D")
    if not channel.link:
        channel.follow(invocation.client.channels[0])
        return NOT_CONNECTED
    invocation.tnc.step_link(channel, Link.close)
    return None


def get(invocation: Invocation) -> Answer:
    only = invocation.number() if invocation.argument else None
    reply = invocation.client.get(invocation.channel, data=only != 1, status=only != 0)
    invocation.tnc.update_flow_control(invocation.channel)
    return reply


def own_call(invocation: Invocation) -> Answer:
    if not invocation.argument:
        return str(invocation.channel.call or "")
    if invocation.channel.link:
        raise Refusal("NOT WHILE CONNECTED")
    invocation.channel.call = invocation.callsign(invocation.argument)
    invocation.spread_to_idle_channels()
    return None


def link_counts(invocation: Invocation) -> Answer:
    counts = invocation.channel.counts()
    if invocation.channel.number == 0:
        counts = replace(counts, unread_data=len(invocation.client.monitor.unread))
    return counts.format(invocation.channel.number)


def link_list(invocation: Invocation) -> str:
    """Return the answer to L as terminal mode shows it."""
    channels = invocation.client.channels
    if invocation.argument:
        channels = [channels[invocation.number(limits=(0, len(channels) - 1))]]
    return "\r".join(_describe(invocation, channel) for channel in channels)


def _describe(invocation: Invocation, channel: TncChannel) -> str:
    client = invocation.client
    counts = channel.counts()
    text = f"{'+' if channel.number == client.selected else ' '}({channel.number})"
    if channel.link:
        text += f" {client.shown_route(channel.route)}"
    elif channel.number == 0:
        text += f" {client.unproto}"
    if channel.link or counts.unread_data:
        text += (
            f"\r      receive {counts.unread_data}   send {counts.unsent}   unacked {counts.unacknowledged}"
        )
    return text + (f"   retries {counts.tries - 1}" if counts.tries else "")


def select(invocation: Invocation) -> Answer:
    client = invocation.client
    if invocation.in_hostmode:
        raise Refusal("INVALID COMMAND: S")
    if not invocation.argument:
        return str(client.selected)
    client.selected = invocation.number(limits=(0, len(client.channels) - 1))
    channel = client.channels[client.selected]
    if not channel.number or channel.unread_status:
        return None
    if channel.link and channel.link.state is State.CONNECTED:
        return LinkStatus(LinkStatusKind.CONNECTED, client.shown_route(channel.route)).format(channel.number)
    return NOT_CONNECTED


def link_state(invocation: Invocation) -> Answer:
    if invocation.channel.number == 0:
        raise Refusal("INVALID EXTENDED COMMAND: S")
    return str(invocation.channel.counts().state)


def left_over(invocation: Invocation) -> Answer:
    end = invocation.channel.last_end
    return f"{end.unsent} {end.unconfirmed}" if end else "0 0"


def frame_length(invocation: Invocation) -> Answer:
    return str(invocation.channel.link.frame_length) if invocation.channel.link else NOT_CONNECTED


def link_statistics(invocation: Invocation) -> Answer:
    if not (link := invocation.channel.link):
        return NOT_CONNECTED
    stats = link.stats
    return (
        f"modulo={link.params.modulo} window={link.window} paclen={link.frame_length} "
        f"rtt={link.round_trip.smoothed * 1000:.0f} sent={stats.sent} resent={stats.resent} "
        f"confirmed={stats.confirmed} heard={stats.heard} accepted={stats.accepted}"
    )
