"""This module explains what neighbouring FlexNet nodes tell each other. They count in tenths of a second."""

import re

from packetgui.explain.common import Explanation, damaged, one_line, with_text
from packetgui.i18n import tr, trn

PID = 0xCE
_ROUTE = re.compile(rb"([0-9A-Z][0-9A-Z ]{5})([0-?])([0-?])(\d{1,5})[ \r]?")


def explain(data: bytes) -> Explanation:
    """Explain the data of a frame with FlexNet's PID."""
    kind = data[:1]
    body = data[1:]
    if kind == b"0" and body:
        return Explanation(tr("FlexNet link setup, SSIDs up to {n}", n=body[0] & 15))
    if kind == b"1" and (delay := re.match(rb"\d{1,5}", body)):
        return Explanation(tr("FlexNet link test answered, {n} s", n=int(delay[0]) / 10))
    if kind == b"2":
        return Explanation(tr("FlexNet link test"))
    if kind == b"3":
        return _routes(body)
    if kind in (b"6", b"7") and (query := re.match(rb"[ -~] *\d{1,5} ?(.*)", body, re.DOTALL)):
        head = tr("FlexNet route query") if kind == b"6" else tr("FlexNet route found")
        return Explanation(with_text(head, one_line(query[1])))
    if kind in b"0167":
        return damaged("FlexNet")
    return Explanation(with_text("FlexNet", one_line(data)))


def _routes(body: bytes) -> Explanation:
    routes = [
        f"{call.decode().strip()} {low[0] & 15}-{high[0] & 15} "
        + (tr("{n} s", n=int(delay) / 10) if int(delay) else tr("unreachable"))
        for call, low, high, delay in _ROUTE.findall(body)
    ]
    parts = [trn("FlexNet, {n} route", "FlexNet, {n} routes", len(routes)) if routes else "FlexNet"]
    if b"+" in body:
        parts.append(tr("asks for the token"))
    if b"-" in body:
        parts.append(tr("hands over the token"))
    return Explanation(with_text(", ".join(parts), ", ".join(routes)), tuple(routes))
