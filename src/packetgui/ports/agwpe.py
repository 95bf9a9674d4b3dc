"""This module is the driver for AGWPE servers. It passes only raw frames, so their link layer stays idle."""

import asyncio
import re
from contextlib import closing

from packetgui.errors import DeviceError
from packetgui.i18n import tr
from packetgui.ports.device import Device, DevicePort
from packetgui.ports.driver import Attached, AttachRequest, ProbeRequest, air_rate_of, longest_transmission_of
from packetgui.ports.radio import PortStatus
from packetgui.ports.streams.base import Stream
from packetgui.wire.agwpe import AgwpeDecoder, AgwpeMessage

_LIST_PORTS = "G"
_TOGGLE_RAW = "k"
_RAW_FRAME = "K"
_ANSWER_TIMEOUT = 10.0


async def _ask_for_ports(stream: Stream, decoder: AgwpeDecoder) -> list[int]:
    stream.write(AgwpeMessage(_LIST_PORTS).encode())
    try:
        async with asyncio.timeout(_ANSWER_TIMEOUT):
            while True:
                for message in decoder.feed(await stream.read()):
                    if message.kind == _LIST_PORTS:
                        return _read_port_list(message.payload)
    except TimeoutError as error:
        raise DeviceError(
            tr(
                "No AGWPE server answers on {name}. Check the port, and that it takes another client.",
                name=stream.name,
            )
        ) from error


def _read_port_list(text: bytes) -> list[int]:
    count, *entries = text.partition(b"\0")[0].split(b";")
    # Dire Wolf also lists the channels that it does not have, and its real ones may leave gaps.
    named = (re.match(rb"Port([1-9][0-9]?)\b(?! INVALID)", entry) for entry in entries)
    numbers = [int(found[1]) - 1 for found in named if found]
    return numbers or list(range(int(count) if re.fullmatch(rb"[0-9]{1,2}", count) else 0))


def _missing_port_text(name: str, number: int, offered: list[int]) -> str:
    return tr(
        "{name} has no port {number}. Counted from 0, it has: {list}.",
        name=name,
        number=number,
        list=", ".join(map(str, offered)) or tr("none"),
    )


class AgwpeDevice(Device):
    async def _serve(self, stream: Stream) -> None:
        decoder = AgwpeDecoder()
        offered = await _ask_for_ports(stream, decoder)
        stream.write(AgwpeMessage(_TOGGLE_RAW).encode())
        for number, port in self.ports.items():
            # Dire Wolf may transmit on its first port when it is given one that it does not have.
            fault = "" if number in offered else _missing_port_text(stream.name, number, offered)
            port.set_status(PortStatus(is_open=not fault, fault=fault))
        while True:
            for message in decoder.feed(await stream.read()):
                if message.kind == _RAW_FRAME:
                    self._deliver(message.port, message.payload[1:])


class AgwpePort(DevicePort):
    needs_pacing = True
    shows_carrier = False

    def __init__(self, device: Device, number: int, air_rate: int) -> None:
        super().__init__(device, number)
        self.air_rate = air_rate

    def _send(self, frame: bytes, now: float) -> None:
        self._device.write(
            AgwpeMessage(_RAW_FRAME, self.number, payload=bytes([self.number << 4]) + frame).encode()
        )


def attach(request: AttachRequest) -> Attached:
    device = AgwpeDevice(request.opener)
    radios = []
    for port in request.ports:
        radio = AgwpePort(device, port.number("port"), air_rate_of(port))
        radio.longest_transmission = longest_transmission_of(port, request.line)
        radios.append(radio)
    return device.run, radios


async def probe(request: ProbeRequest) -> str:
    device = request.device
    with closing(await request.open(device)) as stream:
        offered = await _ask_for_ports(stream, AgwpeDecoder())
    if device.number("port") not in offered:
        raise DeviceError(_missing_port_text(device.address, device.number("port"), offered))
    return tr("Found an AGWPE server. Its ports: {list}.", list=", ".join(map(str, offered)))
