"""What is done when a program that shared the TNC has left."""

from packetgui.ax25.link import Link
from packetgui.tnc.engine import Tnc
from packetgui.tnc.seat import Mode, Seat


def dismiss(tnc: Tnc, seat: Seat) -> int:
    """Forget a guest's settings, and close its links after their data. Return how many frames were dropped.

    A script may write a few frames and leave at once, so one short transmission of them is still sent.
    """
    for channel in seat.channels:
        while channel.take():
            pass
        if channel.link and (not seat.transmit_switch or channel.port in seat.silent_ports):
            tnc.cut(channel)  # The reset below turns the guest's own switch on again.
        elif channel.link and not channel.is_deserted:
            channel.is_deserted = True
            tnc.drive(channel, Link.close)
    seat.reset()
    if not any(other.mode is Mode.KISS and other.has_host for other in tnc.seats if other is not seat):
        for port in tnc.radio_ports:
            if port.guest_access:
                port.guest_access = {}
                port.access_changed()
    return sum(port.shorten_queue(seat) for port in tnc.radio_ports)
