"""Links that a real LinBPQ opens, with lost frames. test_other_stacks.py has the scripted versions."""

import time

import pytest

from packetgui.ax25.frame import Frame, Kind
from tests.support.peers.linbpq import USER, linbpq
from tests.support.processes import free_port, tnc_process

direwolf = pytest.importorskip("tests.support.peers.direwolf")
pytestmark = pytest.mark.peer("PACKETGUI_LINBPQ")
LINES = [b"%03d " % number + b"x" * 150 for number in range(40)]


def wait_until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


def losing(numbers):
    """Return a `drop` function that loses these I frames of each station, counted from 1."""
    counts = {}

    def drop(sender, data):
        if Frame.decode(data).kind is not Kind.I:
            return False
        counts[sender] = counts.get(sender, 0) + 1
        return counts[sender] in numbers

    return drop


@pytest.mark.parametrize("lost", [{2}, {1, 3, 4, 12, 20, 21, 33}], ids=["one", "many"])
def test_a_link_that_opens_with_xid_recovers_from_losses(tmp_path, lost):
    port = free_port()
    with (
        linbpq(tmp_path) as network,
        tnc_process(tmp_path, f"agwpe://127.0.0.1:{port}", network.url),
        direwolf.agwpe_client(port=port, call="DL1AAA") as ours,
        network.nodes[0].telnet("bob") as theirs,
    ):
        wait_until(lambda: network.hub.has_client(USER) and "X" in ours.events)
        theirs.ask("NC 1 DL1AAA", b"Connected to")
        ours.peer = str(Frame.decode(network.hub.frames[-1][1]).destination)
        network.hub.drop = losing(lost)
        for line in LINES:
            ours.ask("D", line + b"\r")
        assert theirs.read_until(LINES[-1], b"Disconnected").split(b"\r\n")[:40] == LINES
        for line in LINES:
            theirs.send(line)
            time.sleep(0.2)  # LinBPQ ends a telnet session that sends much at once.
        wait_until(lambda: LINES[-1] in ours.data)
        assert ours.data.split(b"\r")[:-1] == LINES
        kinds = [Frame.decode(data).kind for _, data in network.hub.frames]
    assert Kind.SREJ in kinds
    assert Kind.FRMR not in kinds
    assert kinds.count(Kind.SABM) == 1
