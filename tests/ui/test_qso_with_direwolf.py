"""The window against a link layer that we did not write."""

import os
import random
import select
import threading
from contextlib import contextmanager

import pytest

from packetgui.ax25.frame import Kind
from packetgui.ax25.segments import PID_SEGMENT
from tests.support.bench import received
from tests.support.processes import free_port, tnc_process

tty = pytest.importorskip("tty", reason="needs pseudo-terminals")
direwolf = pytest.importorskip("tests.support.peers.direwolf")
# One at a time: each pair takes half a core, and its timers do not wait for it.
pytestmark = pytest.mark.xdist_group("dire wolf pair")
THERE, BACK = (random.Random(seed).randbytes(10240) for seed in (1, 2))


@pytest.fixture
def rig(tmp_path, stack):
    return stack.enter_context(direwolf.direwolf_pair(tmp_path))


@pytest.fixture
def pty(tmp_path, stack, rig):
    stack.enter_context(tnc_process(tmp_path, f"hostmode+pty://{tmp_path}/line", direwolf.KISS_URL))
    return tmp_path / "line"


def swap_10_kb(operator, remote):
    channel = operator.page.channel
    ours, theirs = received(channel), remote.data
    remote.send(BACK)
    operator.do(lambda: channel.send(THERE))
    operator.until(lambda: len(received(channel) + remote.data) >= len(ours + theirs + THERE + BACK), 120)
    assert remote.data == theirs + THERE
    assert received(channel) == ours + BACK


@pytest.mark.parametrize("drop_outs", [0, 0.06], ids=["clean", "drop-outs"])
@pytest.mark.parametrize("way", ["KISS", "JHOST2", "JHOST1"])
def test_a_qso_calling_and_being_called(rig, request, open_window, way, drop_outs):
    remote, pump = rig
    url = direwolf.KISS_URL
    if way != "KISS":
        url = f"hostmode://{request.getfixturevalue('pty')}" + "?jhost=1" * (way == "JHOST1")
    operator = open_window(url, init_commands=direwolf.SCALED_TIMERS)
    operator.until(lambda: "X" in remote.events)
    assert operator.window.status.devices.text().endswith("JHOST1" if way == "JHOST1" else "JHOST2")
    pump.drop_outs = drop_outs

    operator.call(direwolf.CALL.lower())
    operator.chat(remote, "I am calling you")
    swap_10_kb(operator, remote)
    operator.hang_up()
    operator.until(lambda: "d" in remote.events)

    remote.ask("C")
    operator.until(
        lambda: remote.events.count("C") == 2 and "has called you" in operator.window.notice_banner.text
    )
    operator.chat(remote, "you have called me")
    swap_10_kb(operator, remote)
    operator.until(lambda: "unacked 0" in operator.page.counts.text())
    remote.ask("d")
    operator.until(lambda: "Disconnected by N0CALL-1" in operator.text)

    assert "may not have arrived" not in operator.text and "was reset" not in operator.text
    assert pump.holes > 5 if drop_outs else pump.holes == 0
    assert "N0CALL-1" in [heard.key[0] for heard in operator.window.heard.model.rows]
    operator.finish()


@pytest.mark.parametrize("caller", ["we", "Dire Wolf"])
def test_a_2_2_link_with_loss_and_segments_both_ways(rig, open_window, caller):
    remote, pump = rig
    port, seen = free_port(), []
    timers = [each for each in direwolf.SCALED_TIMERS if each != "O 7"]
    listen = (f"agwpe://127.0.0.1:{port}",)
    operator = open_window(direwolf.KISS_URL, init_commands=tuple(timers), ax25="2.2", listen=listen)
    operator.station.monitored.connect(lambda heard: seen.append((heard.own, heard.frame)))
    operator.until(lambda: "X" in remote.events)
    if caller == "we":
        operator.call(direwolf.CALL)
    else:
        remote.ask("C")
        operator.until(lambda: "has called you" in operator.window.notice_banner.text)
    operator.chat(remote, "modulo 128")
    pump.drop_outs = 0.15
    swap_10_kb(operator, remote)
    assert {own for own, frame in seen if frame.kind is Kind.SREJ} == {True, False}
    assert "was reset" not in operator.text and all(
        frame.modulo == 128 for _, frame in seen if frame.kind is Kind.I
    )

    # Only AGWPE can hand over a message that is longer than a frame.
    pump.drop_outs, remote.data, remote.peer = 0, b"", "DL1AAA-5"
    with direwolf.agwpe_client(port=port, call=remote.peer) as guest:
        guest.peer = direwolf.CALL
        guest.ask("C")
        operator.until(lambda: "C" in guest.events)
        guest.ask("D", THERE[:1000]), remote.ask("D", BACK[:1000])
        operator.until(lambda: (remote.data, guest.data) == (THERE[:1000], BACK[:1000]))
    operator.until(lambda: {own for own, frame in seen if frame.pid == PID_SEGMENT} == {True, False})
    operator.finish()


@contextmanager
def lossy_relay(far_path):
    """Put a second pty in front of the TNC's. Each (direction, word) in `faults` loses its last byte once."""
    near, front = os.openpty()
    tty.setraw(front)
    far = os.open(far_path, os.O_RDWR | os.O_NOCTTY)
    faults, stop = [], threading.Event()

    def relay():
        while not stop.is_set():
            for source in select.select([near, far], [], [], 0.05)[0]:
                data = os.read(source, 4096)
                if (
                    faults
                    and faults[0][0] == ("to tnc" if source == near else "to host")
                    and faults[0][1] in data
                ):
                    data = data.replace(faults[0][1], faults.pop(0)[1][:-1])
                os.write(far if source == near else near, data)

    thread = threading.Thread(target=relay)
    thread.start()
    try:
        yield os.ttyname(front), faults
    finally:
        stop.set()
        thread.join()
        for handle in (near, front, far):
            os.close(handle)


@pytest.mark.parametrize("jhost", [1, 2])
def test_hostmode_resynchronises_when_bytes_are_dropped(rig, pty, stack, open_window, jhost):
    remote, _ = rig
    path, faults = stack.enter_context(lossy_relay(pty))
    operator = open_window(
        f"hostmode://{path}?baud=38400&jhost={jhost}", init_commands=direwolf.SCALED_TIMERS
    )
    operator.until(lambda: "X" in remote.events)
    operator.call(direwolf.CALL)

    faults.append(("to tnc", b"damaged"))
    operator.type("this gets damaged")
    operator.until(lambda: operator.text.count("may be damaged") == 1)
    operator.chat(remote, "in step again")

    faults.append(("to host", b"garbled"))
    remote.send(b"this gets garbled\r")
    operator.until(lambda: operator.text.count("may be damaged") >= 2)
    operator.chat(remote, "and once more")

    assert remote.data == b"in step again\rand once more\r"
    assert "Bytes were lost" in operator.window.notice_banner.text
    swap_10_kb(operator, remote)
    operator.finish()
