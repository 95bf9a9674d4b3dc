import pytest

from packetgui.hostmode.framing import ENTRY
from packetgui.tnc.firmware import TF27, TURBO
from tests.support.air import Terminal


@pytest.fixture
def terminal():
    """Linked to DB0XYZ on channel 1, which is selected."""
    terminal = Terminal()
    assert terminal.type(b"\x1bM N\r\x1bS 1\r").endswith(b"* S 1\r\n* CHANNEL NOT CONNECTED *\r\n")
    terminal.type(b"\x1bC DB0XYZ\r")
    terminal.hear("fm DB0XYZ to DL1AAA ctl UA-")
    assert terminal.type() == b"\r\n* (1) CONNECTED to DB0XYZ *\a\r\n"
    terminal.sent()
    return terminal


def says(terminal, text, number=0):
    terminal.hear(f"fm DB0XYZ to DL1AAA ctl I0{number}^ pid F0", text)
    return terminal.type()


def test_lines_are_edited_and_sent(terminal):
    assert terminal.type(b"no\x15hellp\bo\r\n") == b"no\b \b\b \bhellp\b \bo\r\n"
    assert terminal.type(b"ab\x12\x12c\r") == b"ab\b \b\b \babc\r\n"
    assert terminal.type(b"x" * 256 + b"\r").endswith(b"x\a\r\n")
    assert [each.info for each in terminal.frames()] == [b"hello\r", b"abc\r", b"x" * 255 + b"\r"]
    assert b"+(1) DB0XYZ\r\n      receive 0   send 0   unacked 3   retries 0\r\n (2)\r\n" in terminal.type(
        b"\x1bL\r"
    )


@pytest.mark.parametrize("start", [b"", b"\x1b", b"\x11", b"\x11\x1b", b"a\x12"])
def test_a_pasted_line_is_taken_like_a_typed_one(start):
    keys = start + b"U 1 \xe4\x02b\x7f" + b"x" * 300 + b"\bend\r"
    pasted, typed = Terminal(), Terminal()
    assert pasted.type(keys) == b"".join(typed.type(bytes([key])) for key in keys)
    assert (pasted.frames(), pasted.client.connect_text) == (typed.frames(), typed.client.connect_text)


@pytest.mark.parametrize(
    ("command", "shown"), [(b"A 1", b"\xc1\x1b\r\n"), (b"A 0", b"\xc1\x1b\r"), (b"@M 0", b"A^[\r\n")]
)
def test_what_arrives_is_shown(terminal, command, shown):
    terminal.type(b"\x1b" + command + b"\r")
    assert says(terminal, b"\xc1\x1b\r") == shown


def test_flow_control(terminal):
    terminal.type(b"\x1bZ 3\r\x1bE 0\rtyping")
    assert (says(terminal, b"one"), terminal.type(b"\r")) == (b"", b"one")
    terminal.type(b"\x13")
    assert (says(terminal, b"two", 1), terminal.type(b"\x11")) == (b"", b"two")
    terminal.has_room = False
    assert says(terminal, b"three", 2) == b""
    terminal.has_room = True
    assert terminal.type() == b"three"
    assert terminal.type(b"x\r" * 2950) == b"\x13"
    terminal.hear("fm DB0XYZ to DL1AAA ctl DISC+")
    assert terminal.type().startswith(b"\x11")


def test_another_channel_is_announced_and_keeps_its_text_until_selected(terminal):
    terminal.type(b"\x1bK 1\r")
    terminal.hear("fm A to DL1AAA ctl SABM+"), terminal.hear("fm A to DL1AAA ctl I00^ pid F0", b"hi\r")
    assert terminal.type() == b"\r\n* (2) CONNECTED to A - 01/02/26 03:04:05 *\a\r\n"
    assert terminal.type(b"\x1bS2\r").endswith(b"*\a\r\nhi\r\n")


def test_the_monitor_runs_beside_a_link_only_with_c(terminal):
    for letters, shown in ((b"U", b""), (b"UC", b"fm A to CQ ctl UI^ pid F0\r\nbeacon\r\n")):
        terminal.type(b"\x1bM" + letters + b"\r")
        terminal.hear("fm A to CQ ctl UI^ pid F0", b"beacon")
        assert terminal.type() == shown


def test_the_peer_may_quit_with_u_2(terminal):
    terminal.type(b"\x1bU 2 Hello\r"), says(terminal, b"//Q\r")
    assert terminal.sent()[-1] == "fm DL1AAA to DB0XYZ ctl DISC+"


def test_channel_0_sends_text_but_not_the_frames_of_a_program():
    terminal = Terminal()
    terminal.type(b"\r\1\0\x0clogin\rsecret\r\x1bS0\rcq\r")
    assert [each.info for each in terminal.frames()] == [b"cq\r"]


@pytest.mark.parametrize("firmware", [TURBO, TF27])
def test_what_was_stored_waits_for_a_hostmode_program(firmware):
    terminal = Terminal(firmware=firmware)
    terminal.ask("M U"), terminal.ask("U 1 Away")
    terminal.hear("fm A to DL1AAA ctl SABM+"), terminal.hear("fm A to CQ ctl UI^ pid F0")
    terminal.type(b"\1" * 5), terminal.wait(5), terminal.type(ENTRY)
    assert terminal.drain(1) + terminal.drain(0) == ["(1) CONNECTED to A", "fm A to CQ ctl UI^ pid F0"]


def test_qres_ends_the_links_and_restores_the_defaults(terminal):
    terminal.type(b"\x1bT 10\r\x1bN 3\r" + ENTRY)
    assert terminal.command(b"QRES") == f"\r\n{TURBO.version}\r\n".encode()
    assert terminal.sent() == ["fm DL1AAA to DB0XYZ ctl DISC+"]
    assert [terminal.ask(name) for name in ("T", "N", "M", "JHOST")] == ["250", "10", "IUS", "0"]
