"""Programs that share the window's radio."""

import asyncio
import os
from functools import partial

import pytest

from packetgui.hostmode.framing import ENTRY, Request
from packetgui.ports.url import LISTENERS, DeviceUrl
from packetgui.tnc.client import Mode
from packetgui.tnc.client_cleanup import dismiss
from packetgui.tnc.runner import Runner
from packetgui.tnc.server import Server
from packetgui.wire.kiss import KissCommand, KissPacket
from tests.support.air import RecordingRadio, Terminal, frame, ui
from tests.support.shack import Shack
from tests.support.simulation import until


@pytest.fixture
def open_shack(loop, monkeypatch, tmp_path):
    return partial(Shack, loop, monkeypatch, tmp_path)


def hostmode_guest(shack, *commands):
    guest = shack.guest("hostmode")
    guest.write(ENTRY + b"".join(Request(0, True, command.encode()).encode() for command in commands))
    shack.loop.wait(1)
    return guest


def draws_a_frame(shack, header):
    start = shack.loop.time()
    shack.do(lambda: shack.theirs.give(frame(header).encode()))
    shack.loop.wait(8)
    return bool(shack.aired(start))


@pytest.mark.parametrize(
    ("changes", "command", "is_repeated"),
    [
        ({"digipeat": False}, "R", False),
        ({"digipeat": False}, "R 1", False),
        ({"digipeat": True}, "R", True),
        ({"digipeat": True}, "R 0", False),
        ({"digipeat": True, "init_commands": ("R 1 - DL2BBB",)}, "R 1", False),
    ],
)
def test_a_guest_repeats_no_more_than_the_operator(open_shack, changes, command, is_repeated):
    shack = open_shack("kiss://COM1", **changes)
    hostmode_guest(shack, "I DL1AAA-5", command)
    assert draws_a_frame(shack, "fm DL2BBB to CQ via DL1AAA-5 ctl UI^ pid F0") == is_repeated


def test_nothing_is_repeated_for_a_guest_that_has_left(open_shack):
    header = "fm DL2BBB to CQ via DL1AAA-5 ctl UI^ pid F0"
    shack = open_shack("kiss://COM1", digipeat=True)
    guest = hostmode_guest(shack, "I DL1AAA-5")
    assert draws_a_frame(shack, header)
    shack.do(guest.leave)
    assert not draws_a_frame(shack, header)


@pytest.mark.parametrize("control", ["SABM+", "RR0+", "UI+ pid F0"])
def test_nor_is_anybody_answered_under_its_callsign(open_shack, control):
    header = f"fm DL2BBB to DL1AAA-5 ctl {control}"
    shack = open_shack("kiss://COM1")
    guest = hostmode_guest(shack, "I DL1AAA-5", "U 1 Welcome")
    shack.do(guest.leave)
    assert not draws_a_frame(shack, header)
    hostmode_guest(shack)
    assert draws_a_frame(shack, header)


def test_a_hostmode_guest_that_comes_back_finds_its_link_and_what_arrived(open_shack):
    shack = open_shack("kiss://COM1")
    guest = hostmode_guest(shack, "I DL1AAA-5")
    shack.do(lambda: shack.tell_peer("C DL1AAA-5"))
    shack.loop.wait(10)
    shack.do(guest.leave)
    shack.do(lambda: shack.tell_peer(b"are you there?"))
    shack.loop.wait(10)
    guest = hostmode_guest(shack)
    guest.write(Request(1, True, b"G").encode() * 2)
    shack.loop.wait(1)
    assert b"are you there?" in guest.received
    assert len(shack.tnc.links) == 1


def test_a_guest_cannot_change_the_operators_radio(open_shack):
    shack = open_shack("kiss://COM1", tx_delay=300)
    guest = hostmode_guest(shack, "T 25", "P 255", "@D 1", "T")
    access = shack.tnc.ports[1].radio.access
    assert (access.tx_delay, access.persistence, access.full_duplex) == (0.3, 64, 0)
    assert guest.received.endswith(b"300\0")


@pytest.mark.parametrize(("written", "sent"), [(5, range(5, 6)), (300, range(8, 13))])
def test_one_transmission_of_a_guests_frames_outlasts_it(open_shack, written, sent):
    shack = open_shack("kiss://COM1")
    guest = shack.guest("kiss")
    guest.write(KissPacket(KissCommand.DATA, ui("DL1AAA-5", b"x" * 256).encode()).encode() * written)
    shack.do(guest.leave)
    shack.loop.wait(60)
    assert len(shack.aired()) in sent


@pytest.mark.parametrize("url", ["sound://", "6pack://COM1", "kiss://COM1"])
def test_a_guests_own_switch_takes_back_its_frames_and_no_others(open_shack, url):
    shack = open_shack(url)
    guest = hostmode_guest(shack, "I DL1AAA-5")
    shack.do(lambda: shack.theirs.give(ui("DB0XYZ", bytes(256)).encode()))
    shack.loop.until(lambda: shack.keyed)
    guest.write(Request(0, False, b"x" * 256).encode() * 30)
    shack.do(lambda: shack.station.channels[0].send_text("ours\n"))
    shack.loop.wait(0.2)
    guest.write(Request(0, True, b"X 0").encode() + Request(0, True, b"X 1").encode())
    shack.loop.wait(30)
    in_the_tnc = [b"x" * 256] * (2 if url == "kiss://COM1" else 0)
    assert [each.info for each in shack.aired_frames()] == [*in_the_tnc, b"ours\r"]


def test_the_sound_modem_takes_a_frame_that_is_not_ax25(open_shack):
    shack = open_shack("sound://")
    shack.guest("kiss").write(KissPacket(KissCommand.DATA, bytes(20)).encode())
    shack.loop.wait(10)
    assert shack.aired() == [bytes(20)]


def test_a_kiss_programs_tx_delay_leaves_with_it():
    terminal = Terminal(only=Mode.KISS)
    terminal.type(KissPacket(KissCommand.TX_DELAY, b"\x01").encode())
    assert terminal.radios[0].access.tx_delay == 0.01
    terminal.frontend.close()
    dismiss(terminal.tnc, terminal.client)
    assert terminal.radios[0].access.tx_delay == 0.25


@pytest.mark.skipif(not hasattr(os, "openpty"), reason="needs pseudo-terminals")
def test_a_guest_on_a_pseudo_terminal_is_seen_to_leave(tmp_path):
    async def run():
        runner = Runner([RecordingRadio()])
        window = runner.add_client(1)
        url = DeviceUrl.parse(f"hostmode+pty://{tmp_path}/tnc", LISTENERS)
        runner.jobs.append(Server(runner, url, lambda _: runner.add_client(1), print, window).run)
        running = asyncio.create_task(runner.run())
        await until((tmp_path / "tnc").exists, 5)
        client = runner.tnc.clients[-1]
        for call in ("DL1AAA-5", "DL1AAA-6"):
            line = os.open(tmp_path / "tnc", os.O_RDWR | os.O_NOCTTY)
            os.write(line, f"\x1bI {call}\r".encode())
            await until(lambda call=call: str(client.channels[0].call) == call, 5)
            assert client.has_host
            os.close(line)
            await until(lambda: not client.has_host, 5)
        running.cancel()

    asyncio.run(run())
