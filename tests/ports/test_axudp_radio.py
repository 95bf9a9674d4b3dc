"""On real sockets of the loopback interface."""

import asyncio
import socket
from contextlib import ExitStack
from functools import partial

import pytest

from packetgui.errors import DeviceError
from packetgui.ports import axudp
from packetgui.ports.axudp import AxudpDevice, AxudpPort
from packetgui.ports.open_stream import open_stream
from packetgui.ports.streams import reconnect
from packetgui.ports.url import DeviceUrl
from tests.support.simulation import until
from tests.support.vectors import FRAME

DATAGRAM = FRAME + b"\x44\x99"


@pytest.fixture
def new_socket():
    def make(port=0):
        made = stack.enter_context(socket.socket(type=socket.SOCK_DGRAM))
        made.bind(("127.0.0.1", port))
        made.settimeout(5)
        return made

    with ExitStack() as stack:
        yield make


def url_of(peer, local=None):
    return DeviceUrl.parse(f"axudp://127.0.0.1:{peer.getsockname()[1]}" + f"?local={local}" * bool(local))


def test_only_intact_frames_of_the_named_peer_pass_and_it_may_start_late(new_socket):
    peer, stranger, spare = new_socket(), new_socket(), new_socket()
    url, theirs, ours = url_of(peer, spare.getsockname()[1]), peer.getsockname(), spare.getsockname()
    peer.close(), spare.close()
    frames = []

    async def talk():
        port = AxudpPort(device := AxudpDevice(partial(open_stream, url)))
        port.on_frame = lambda data, now: frames.append(data)
        running = asyncio.create_task(device.run())
        await until(lambda: port.status.is_open, 5)
        port.transmit(FRAME, 0)
        await until(lambda: "Nothing listens" in port.status.warning, 5)
        peer = new_socket(theirs[1])
        port.transmit(FRAME, 0)
        assert peer.recvfrom(999) == (DATAGRAM, ours)
        stranger.sendto(DATAGRAM, ours)
        for datagram in (b"Keepalive", b"", b"\0\0", FRAME + b"\x99\x44", DATAGRAM):
            peer.sendto(datagram, ours)
        await until(lambda: frames, 5)
        await asyncio.sleep(0.02)
        assert (frames, port.status.warning) == ([FRAME], "")
        running.cancel()

    asyncio.run(talk())


def test_our_port_is_never_that_of_a_peer_on_this_computer(new_socket):
    peer, other = new_socket(), new_socket()

    async def greet(local):
        stream = await open_stream(url_of(peer, local))
        stream.write(b"hello")
        stream.close()

    asyncio.run(greet(None))
    assert peer.recv(99) == b"hello"
    for taken, words in ((peer, "must differ"), (other, "Cannot use UDP port")):
        with pytest.raises(DeviceError, match=words):
            asyncio.run(greet(taken.getsockname()[1]))


def test_a_peer_whose_address_changes_is_found_again(new_socket, monkeypatch):
    peers = [new_socket(), new_socket()]
    address = peers[0].getsockname()
    lookups = []

    def look_up(host, *_, **__):
        lookups.append(host)
        if address is None:
            raise socket.gaierror("The name server is away")
        return [(socket.AF_INET, socket.SOCK_DGRAM, 0, "", address)]

    monkeypatch.setattr(socket, "getaddrinfo", look_up)
    monkeypatch.setattr(axudp, "RESOLVE_INTERVAL", 0.01)
    monkeypatch.setattr(reconnect, "REOPEN_DELAY", 0)

    async def after_some_lookups():
        count = len(lookups)
        await until(lambda: len(lookups) > count + 3, 5)

    async def talk():
        nonlocal address
        device = AxudpDevice(partial(open_stream, DeviceUrl.parse("axudp://node.invalid:10093")))
        port = AxudpPort(device)
        running = asyncio.create_task(device.run())
        await after_some_lookups()
        for address, peer in ((None, peers[0]), (peers[1].getsockname(), peers[1])):  # noqa: B007
            await after_some_lookups()
            port.transmit(FRAME, 0)
            assert peer.recv(999) == DATAGRAM
        running.cancel()

    asyncio.run(talk())


@pytest.mark.parametrize(("query", "count"), [("", 0), ("?keepalive=30", 4)])
def test_keepalives_are_sent_only_when_asked_for(open_lines, loop, query, count):
    lines = open_lines(f"axudp://127.0.0.1:10093{query}")
    loop.wait(100)
    assert lines.stream.written == b"Keepalive" * count
