"""Commands about a channel and its link."""

from dataclasses import replace

from packetgui.ax25.address import Callsign, Route
from packetgui.ax25.link import Link, State
from packetgui.hostmode.status import LinkStatus, LinkStatusKind
from packetgui.tnc.channel import TncChannel
from packetgui.tnc.commands.invocation import NOT_CONNECTED, Answer, Invocation, Refusal
from packetgui.tnc.routing import SERVICE_SSID


def connect(order: Invocation) -> Answer:
    tnc, channel = order.tnc, order.channel
    if not order.argument:
        if channel.number == 0:
            return str(order.client.unproto)
        return str(order.client.shown(channel.route)) if channel.link else NOT_CONNECTED
    route = order.route(order.argument)
    route = replace(route, port=order.named_port) if route.port is None else route
    port = order.checked_port(tnc.port_for(route, channel.default_port)).number
    if channel.number == 0:
        order.client.unproto = route
    elif not channel.call:
        raise Refusal("NO SOURCE CALLSIGN")
    elif not channel.link:
        channel.call = _free_call(order, channel.call, replace(route, port=port))
        tnc.call(order.client, channel, replace(route, port=port))
    elif order.is_classic and (channel.link.peer, channel.port) == (route.peer, port):
        channel.link.path = route.path
        tnc.drive(channel, lambda link, now: link.connect(now, link.terms.modulo == 128))
    else:
        raise Refusal("CHANNEL ALREADY CONNECTED")
    return None


def _free_call(order: Invocation, own: Callsign, route: Route) -> Callsign:
    """A second link to a station needs another SSID at our end."""
    tnc = order.tnc
    others = (Callsign(own.base, (own.ssid + step) % 16) for step in range(1, 16) if not order.is_classic)
    for call in (own, *(each for each in others if each.ssid != SERVICE_SSID and each != route.peer)):
        key = route.radio_port, call, route.peer
        if key not in tnc.links and (call == own or key not in tnc.foreign_links):
            return call
    raise Refusal("STATION ALREADY CONNECTED")


def disconnect(order: Invocation) -> Answer:
    channel = order.channel
    if channel.number == 0:
        raise Refusal("INVALID COMMAND: D")
    if not channel.link:
        channel.follow(order.client.channels[0])
        return NOT_CONNECTED
    order.tnc.drive(channel, Link.close)
    return None


def get(order: Invocation) -> Answer:
    only = order.number() if order.argument else None
    reply = order.client.get(order.channel, data=only != 1, status=only != 0)
    order.tnc.pace(order.channel)
    return reply


def own_call(order: Invocation) -> Answer:
    if not order.argument:
        return str(order.channel.call or "")
    if order.channel.link:
        raise Refusal("NOT WHILE CONNECTED")
    order.channel.call = order.callsign(order.argument)
    order.spread_to_idle_channels()
    return None


def link_counts(order: Invocation) -> Answer:
    counts = order.channel.counts()
    if order.channel.number == 0:
        counts = replace(counts, unread_data=len(order.client.monitor.unread))
    return counts.format(order.channel.number)


def link_list(order: Invocation) -> str:
    """L as a terminal shows it."""
    channels = order.client.channels
    if order.argument:
        channels = [channels[order.number(limits=(0, len(channels) - 1))]]
    return "\r".join(_described(order, channel) for channel in channels)


def _described(order: Invocation, channel: TncChannel) -> str:
    client, counts = order.client, channel.counts()
    text = f"{'+' if channel.number == client.selected else ' '}({channel.number})"
    if channel.link:
        text += f" {client.shown(channel.route)}"
    elif channel.number == 0:
        text += f" {client.unproto}"
    if channel.link or counts.unread_data:
        text += (
            f"\r      receive {counts.unread_data}   send {counts.unsent}   unacked {counts.unacknowledged}"
        )
    return text + (f"   retries {counts.tries - 1}" if counts.tries else "")


def select(order: Invocation) -> Answer:
    client = order.client
    if order.in_hostmode:
        raise Refusal("INVALID COMMAND: S")
    if not order.argument:
        return str(client.selected)
    client.selected = order.number(limits=(0, len(client.channels) - 1))
    channel = client.channels[client.selected]
    if not channel.number or channel.unread_status:
        return None
    if channel.link and channel.link.state is State.CONNECTED:
        return LinkStatus(LinkStatusKind.CONNECTED, client.shown(channel.route)).format(channel.number)
    return NOT_CONNECTED


def link_state(order: Invocation) -> Answer:
    if order.channel.number == 0:
        raise Refusal("INVALID EXTENDED COMMAND: S")
    return str(order.channel.counts().state)


def left_over(order: Invocation) -> Answer:
    end = order.channel.last_end
    return f"{end.unsent} {end.unconfirmed}" if end else "0 0"


def frame_length(order: Invocation) -> Answer:
    return str(order.channel.link.frame_length) if order.channel.link else NOT_CONNECTED


def link_statistics(order: Invocation) -> Answer:
    if not (link := order.channel.link):
        return NOT_CONNECTED
    tally = link.tally
    return (
        f"modulo={link.terms.modulo} window={link.window} paclen={link.frame_length} "
        f"rtt={link.round_trip.smoothed * 1000:.0f} sent={tally.sent} resent={tally.resent} "
        f"confirmed={tally.confirmed} heard={tally.heard} accepted={tally.accepted}"
    )
