"""This module chooses the decoder for a frame."""

from packetgui.ax25.frame import PID_IP, Frame
from packetgui.explain import flexnet, internet, netrom
from packetgui.explain.aprs import reports
from packetgui.explain.aprs import text as aprs_text
from packetgui.explain.common import Explanation


def explain(frame: Frame) -> Explanation | None:
    """Explain a frame's data. Return None for plain text, and for a protocol that is not known here."""
    if not frame.info:
        return None
    if frame.pid == netrom.PID:
        return netrom.explain(frame)
    if frame.pid == flexnet.PID:
        return flexnet.explain(frame.info)
    if frame.pid == PID_IP:
        return internet.explain_ip(frame.info)
    if frame.pid == internet.PID_ARP:
        return internet.explain_arp(frame.info)
    report = reports.report_of(frame)
    return aprs_text.explain(report) if report else None
