"""This module explains IPv4 (RFC 791) with ICMP, TCP and UDP, and ARP (RFC 826) with AX.25 addresses."""

import struct
from ipaddress import IPv4Address

from packetgui.explain.common import CALL_SIZE, Explanation, damaged, one_line, shifted_call, with_text
from packetgui.i18n import tr, trn

PID_ARP = 0xCD
_ICMP = 1
_TCP = 6
_UDP = 17
_IP_HEADER = struct.Struct("!BxHHHBB2x4s4s")
_TCP_HEADER = struct.Struct("!HHIIBBH4x")
_ARP = struct.Struct("!4xBBH7s4s7x4s")
_TCP_FLAGS = ("FIN", "SYN", "RST", "PSH", "ACK", "URG")


def explain_ip(data: bytes) -> Explanation:
    """Explain an IPv4 datagram."""
    if len(data) < _IP_HEADER.size:
        return damaged("IP")
    first, length, number, fragment, ttl, protocol, *addresses = _IP_HEADER.unpack_from(data)
    start = 4 * (first & 15)
    if first >> 4 != 4 or not _IP_HEADER.size <= start <= min(length, len(data)):
        return damaged("IP")
    source, target = map(IPv4Address, addresses)
    body = data[start:length]
    head = f"IP {source} > {target}"
    more = [trn("{n} byte", "{n} bytes", length), tr("Time to live {n}", n=ttl)]
    if offset := 8 * (fragment & 0x1FFF):
        line = f"{head}, " + tr("fragment of datagram {number} from byte {n}", number=number, n=offset)
    elif protocol == _TCP and len(body) >= _TCP_HEADER.size:
        from_port, to_port, sequence, ack, size, bits, window = _TCP_HEADER.unpack_from(body)
        flags = "".join(f" {name}" for bit, name in enumerate(_TCP_FLAGS) if bits >> bit & 1)
        text = one_line(body[max(_TCP_HEADER.size, 4 * (size >> 4)) :])
        line = with_text(f"TCP {source}:{from_port} > {target}:{to_port}{flags}", text)
        more.append(tr("Sequence {n}, acknowledged {ack}, window {size}", n=sequence, ack=ack, size=window))
    elif protocol == _UDP and len(body) >= 8:
        from_port, to_port = struct.unpack_from("!HH", body)
        line = with_text(f"UDP {source}:{from_port} > {target}:{to_port}", one_line(body[8:]))
    elif protocol == _ICMP and body:
        names = {0: tr("ping answer"), 3: tr("unreachable"), 8: tr("ping"), 11: tr("time to live exceeded")}
        line = f"ICMP {source} > {target}, " + names.get(body[0], tr("type {n}", n=body[0]))
    else:
        line = f"{head}, " + tr("protocol {n}", n=protocol)
    return Explanation(line, tuple(more))


def explain_arp(data: bytes) -> Explanation:
    """Explain an ARP packet whose hardware addresses are callsigns."""
    if len(data) < _ARP.size:
        return damaged("ARP")
    call_size, address_size, operation, field, *addresses = _ARP.unpack_from(data)
    if (call_size, address_size) != (CALL_SIZE, 4):
        return damaged("ARP")
    call = shifted_call(field)
    (sender, wanted) = map(IPv4Address, addresses)
    lines = {
        1: tr("ARP: who has {wanted}? Tell {sender} at {call}", wanted=wanted, sender=sender, call=call),
        2: tr("ARP: {sender} is at {call}", sender=sender, call=call),
    }
    return Explanation(lines.get(operation, "ARP, " + tr("type {n}", n=operation)))
