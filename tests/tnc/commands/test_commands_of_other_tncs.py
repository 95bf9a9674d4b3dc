"""Commands of TFPCR, TFPCX and the TNC3BOX, which their programs and users expect."""

import pytest

from packetgui.ax25.frame import Kind
from packetgui.tnc.firmware import FIRMWARES
from packetgui.wire.kiss import Checksum, Codec, KissCommand, KissPacket
from tests.support.air import Terminal, TncHarness, ui
from tests.support.bench import received
from tests.support.lines import Lines


@pytest.mark.parametrize("firmware", FIRMWARES)
@pytest.mark.parametrize("name", ["@C", "@T4"])
def test_the_settings_of_tfpcx_are_taken_and_shown(firmware, name):
    harness = TncHarness(firmware=FIRMWARES[firmware])
    assert harness.ask(f"{name} 25") is None
    assert harness.ask(name) == "25"


@pytest.mark.parametrize("firmware", FIRMWARES)
def test_asking_for_the_protocol_does_not_leave_hostmode(firmware):
    terminal = Terminal(firmware=FIRMWARES[firmware])
    terminal.type(b"\x1bJHOST1\r")
    assert terminal.command(b"@K ?") == b"\0\1KISS\0"
    assert terminal.command(b"JHOST") == b"\0\x011\0"


def test_it_is_smack_once_the_tnc_has_spoken_it(loop, monkeypatch, tmp_path):
    lines = Lines(loop, monkeypatch, tmp_path, "kiss:///dev/example?checksum=smack")
    harness = TncHarness()
    harness.tnc.ports[1].radio = lines.radios[1]
    assert harness.ask("@K ?") == "KISS"
    lines.receive(
        Codec(Checksum.SMACK_PROBE).encode(KissPacket(KissCommand.DATA, ui("DL2BBB", b"hi").encode()))
    )
    assert harness.ask("@K ?") == "SMACK"


@pytest.mark.parametrize("window", [1, 2])
def test_xto_sets_the_window_of_the_mailbox(bench, loop, window):
    bench.start(mailbox=True)
    sysop = bench.call("0:DL1AAA-8")
    sysop.send(b"xsys;xtp 16;xto %d\r" % window)
    loop.until(lambda: b"The window is %d." % window in received(sysop))
    bench.tell_peer("C DL1AAA-8")
    bench.tell_peer(b"h\r")
    loop.wait(30)
    kinds = "".join(
        "I" if frame.kind is Kind.I and frame.source.ssid == 8 else " "
        for frame in bench.air
        if frame.kind is not Kind.UI
    )
    assert max(map(len, kinds.split())) == window
