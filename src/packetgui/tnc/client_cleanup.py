"""This module cleans up after a shared client's program has disconnected."""

from packetgui.tnc.client import Client, Mode
from packetgui.tnc.engine import Tnc


def dismiss(tnc: Tnc, client: Client) -> int:
    """Drop a departed client's KISS parameters and most of its queue. Return how many frames were dropped.

    A script may write a few frames and leave at once, so one short transmission of them is still sent.
    """
    client.has_host = False
    if not any(other.mode is Mode.KISS and other.has_host for other in tnc.clients):
        for port in tnc.radio_ports:
            if port.kiss_access:
                port.kiss_access = {}
                port.access_changed()
    return sum(port.shorten_queue(client) for port in tnc.radio_ports)
