"""A simulated frequency on the real clock, which any number of programs join as a KISS modem."""

import select
import socket
import threading
import time
from contextlib import contextmanager, suppress

from packetgui.practice.simulated_channel import SimulatedChannel
from packetgui.wire.kiss import KissCommand, KissDecoder, KissPacket


def _carry(door, rate, stop):
    frequency, stations = SimulatedChannel(rate, 0.0), {}

    def hear(line, data):
        with suppress(OSError):  # It has left.
            line.sendall(KissPacket(KissCommand.DATA, data).encode())

    while not stop.is_set():
        for line in select.select([door, *stations], [], [], 0.002)[0]:
            if line is door:
                line, radio = door.accept()[0], frequency.add_radio()
                radio.access.tx_delay, radio.access.slot_time = 0.08, 0.01
                radio.on_frame = lambda data, now, line=line: hear(line, data)
                stations[line] = radio, KissDecoder()
                continue
            data = b""
            with suppress(OSError):
                data = line.recv(4096)
            radio, decoder = stations[line]
            for packet in decoder.feed(data):
                if packet.command == KissCommand.DATA:
                    radio.transmit(packet.payload, time.monotonic())
            if not data:
                del stations[line]
                line.close()
        frequency.expire(time.monotonic())
    for line in stations:
        line.close()


@contextmanager
def kiss_air(rate=76_800):
    """Yields its device URL."""
    with socket.create_server(("127.0.0.1", 0)) as door:
        stop = threading.Event()
        thread = threading.Thread(target=_carry, args=(door, rate, stop))
        thread.start()
        try:
            yield f"kiss+tcp://127.0.0.1:{door.getsockname()[1]}?air={rate}"
        finally:
            stop.set()
            thread.join()
