"""What only a real socket shows: acknowledgements, the ways in which a connection ends, and keepalive."""

import asyncio
import socket
import struct
import sys

import pytest

from packetgui.ports.streams import tcp
from packetgui.session.events import DisconnectReason
from tests.support.processes import free_port
from tests.support.simulation import cancel_all
from tests.support.telnet_host import Caller

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="needs Linux")
DATA = bytes(range(256)) * 1000


@pytest.fixture
def caller(tmp_path):
    loop = asyncio.new_event_loop()
    caller = Caller(loop, tmp_path)
    yield caller
    caller.close()
    cancel_all(loop)
    loop.close()


@pytest.fixture
def far_end(caller):
    """The socket at the other end of a link on channel 1. It takes only a few kB unless it is read."""
    with socket.create_server(("127.0.0.1", 0)) as server:
        server.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 4096)
        caller.call(f"DB0XYZ via telnet://127.0.0.1:{server.getsockname()[1]}?kind=raw")
        with server.accept()[0] as accepted:
            yield accepted


def fill(caller, far_end):
    """Send until the far end takes no more, and return what its system has."""
    caller.do(lambda: caller.channel.send(DATA))
    caller.do(lambda: asyncio.sleep(0.5))
    return far_end.recv(len(DATA), socket.MSG_PEEK)


def test_after_a_reset_only_what_was_acknowledged_counts_as_delivered(caller, far_end):
    arrived = fill(caller, far_end)
    far_end.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))
    far_end.close()
    caller.until(lambda: caller.closed)
    [closed] = caller.closed
    delivered = caller.channel.bytes_delivered
    assert closed.ending is DisconnectReason.LINE_LOST
    assert 0 < delivered <= len(arrived) < delivered + len(closed.unconfirmed)
    assert closed.unconfirmed + closed.unsent == DATA[delivered:]


def test_what_is_written_after_the_host_has_closed_is_not_delivered(caller, far_end):
    far_end.sendall(b"73\r")
    far_end.close()
    caller.do(lambda: caller.channel.send(b"too late"))
    caller.until(lambda: caller.closed)
    assert caller.channel.bytes_delivered == 0
    assert caller.closed[0].unconfirmed + caller.closed[0].unsent == b"too late"


def test_a_line_that_acknowledges_nothing_is_given_up(caller, far_end, monkeypatch):
    fill(caller, far_end)
    assert not caller.closed  # A host that is only slow to read is not dead.
    monkeypatch.setattr(tcp, "_retransmissions", lambda sock: 9)
    caller.until(lambda: caller.closed)
    assert "is lost: the other end has stopped answering" in caller.text
    assert caller.closed[0].unconfirmed


def test_an_idle_line_is_probed_after_a_minute(caller, far_end):
    sock = caller.channel.transport._links[1]._stream._transport.get_extra_info("socket")
    assert sock.getsockopt(socket.SOL_SOCKET, socket.SO_KEEPALIVE)
    assert sock.getsockopt(socket.IPPROTO_TCP, socket.TCP_KEEPIDLE) == 60


def test_a_closed_port_and_an_unknown_name_are_told_apart(caller, monkeypatch):
    def resolve(host, port, *_):
        if host != "two.invalid":
            raise socket.gaierror(socket.EAI_NONAME, "Name or service not known")
        return [(socket.AF_INET, socket.SOCK_STREAM, 6, "", (f"127.0.0.{n}", port)) for n in (1, 2)]

    monkeypatch.setattr(socket, "getaddrinfo", resolve)
    for name in ("127.0.0.1", "two.invalid", "none.invalid"):
        caller.call(f"DB0XYZ via telnet://{name}:{free_port()}")
    assert [each.ending.name for each in caller.closed] == [*["CONNECTION_REFUSED"] * 2, "UNKNOWN_HOST"]
