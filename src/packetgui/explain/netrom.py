"""This module explains NET/ROM: the nodes broadcast, and the network and transport headers."""

from msgspec import Struct

from packetgui.ax25.address import Callsign
from packetgui.ax25.frame import Frame, Kind
from packetgui.explain import internet
from packetgui.explain.common import CALL_SIZE, Explanation, damaged, one_line, shifted_call, with_text
from packetgui.i18n import tr, trn

PID = 0xCF
_BROADCAST = b"\xff"
_POLL = b"\xfe"
_FIRST_ENTRY = 7
_ENTRY_SIZE = 21
_HEADERS_SIZE = 20
_EXTENSION, _CONNECT, _CONNECT_ACK, _DISCONNECT, _DISCONNECT_ACK, _INFO, _INFO_ACK = range(7)
_CHOKE = 0x80
_FLAGS = {_CHOKE: "CHOKE", 0x40: "NAK", 0x20: "MORE"}
_FAMILY_IP = 0x0C


class NodeEntry(Struct, frozen=True):
    """A NodeEntry is one destination in a nodes broadcast."""

    call: Callsign
    alias: str
    """The alias is safe to show. It may be empty."""
    neighbour: Callsign
    """The sender reaches the destination best through this neighbour."""
    quality: int


def node_entries(frame: Frame) -> list[NodeEntry]:
    """Return the complete entries of a nodes broadcast. Any other frame has none."""
    if not (frame.kind is Kind.UI and frame.pid == PID and frame.info.startswith(_BROADCAST)):
        return []
    starts = range(_FIRST_ENTRY, len(frame.info) - _ENTRY_SIZE + 1, _ENTRY_SIZE)
    return [
        NodeEntry(shifted_call(entry), _alias(entry[7:13]), shifted_call(entry[13:]), entry[20])
        for entry in (frame.info[at : at + _ENTRY_SIZE] for at in starts)
    ]


def explain(frame: Frame) -> Explanation:
    """Explain a frame with NET/ROM's PID."""
    data = frame.info
    if frame.kind is Kind.UI and data.startswith(_BROADCAST):
        return _broadcast(frame)
    if frame.kind is Kind.UI and data.startswith(_POLL):
        return Explanation(tr("NET/ROM: {alias} asks for nodes", alias=_alias(data[1:7])))
    if data.startswith(_BROADCAST):
        return Explanation(tr("NET/ROM routing information (INP3)"))
    if len(data) < _HEADERS_SIZE:
        return damaged("NET/ROM")
    flags = [name for bit, name in _FLAGS.items() if data[19] & bit]
    head = f"NET/ROM {shifted_call(data)} > {shifted_call(data[CALL_SIZE:])}"
    what, text = _transport(data[15:_HEADERS_SIZE], data[_HEADERS_SIZE:])
    return Explanation(
        with_text(" ".join([f"{head}, {what}", *flags]), text),
        (tr("Time to live {n}", n=data[14]), tr("Circuit {index}/{id}", index=data[15], id=data[16])),
    )


def _transport(header: bytes, body: bytes) -> tuple[str, str]:
    """Return what the transport header says, and the text that the packet carries."""
    index, circuit, sent, expected, code = header
    operation = code & 0x0F
    if operation == _EXTENSION and index == circuit == _FAMILY_IP:
        return internet.explain_ip(body).line, ""
    if operation == _CONNECT and len(body) > 2 * CALL_SIZE:
        user = shifted_call(body[1:])
        node = shifted_call(body[1 + CALL_SIZE :])
        return tr("{user} at {node} calls, window {n}", user=user, node=node, n=body[0]), ""
    if operation == _CONNECT_ACK:
        return tr("call refused") if code & _CHOKE else tr("call accepted"), ""
    if operation == _INFO:
        return tr("data {sent}, expects {expected}", sent=sent, expected=expected), one_line(body)
    names = {
        _DISCONNECT: tr("disconnect"),
        _DISCONNECT_ACK: tr("disconnect confirmed"),
        _INFO_ACK: tr("acknowledged, expects {expected}", expected=expected),
    }
    return names.get(operation, tr("type {n}", n=operation)), ""


def _broadcast(frame: Frame) -> Explanation:
    entries = node_entries(frame)
    alias = _alias(frame.info[1:_FIRST_ENTRY])
    names = [f"{each.alias}:{each.call}".removeprefix(":") for each in entries]
    head = trn("NET/ROM {alias} knows {n} node", "NET/ROM {alias} knows {n} nodes", len(names), alias=alias)
    more = [
        tr("{node} via {neighbour}, quality {n}", node=name, neighbour=each.neighbour, n=each.quality)
        for name, each in zip(names, entries, strict=True)
    ]
    return Explanation(with_text(head, " ".join(names)), tuple(more))


def _alias(field: bytes) -> str:
    return one_line(field.strip(b" \0"))
