import pytest

from packetgui.hostmode.framing import ENTRY, Request
from packetgui.tnc.face import Face
from tests.support.air import Desk
from tests.support.cuts import ways_to_cut
from tests.support.shared import recordings


class Terminal(Desk):
    def __init__(self):
        super().__init__()
        self.output = bytearray()
        self.face = Face(self.tnc, self.seat, self.output.extend)

    def type(self, data=b"", now=0.0):
        self.face.feed(data, now)
        output, self.output[:] = bytes(self.output), b""
        return output

    def command(self, text, channel=0):
        return self.type(Request(channel, True, text).encode())


@pytest.mark.parametrize(
    "name", ["entry_ones_in_terminal_mode", "entry_echo_off", "entry_already_hostmode", "resync"]
)
def test_entry_and_resync_match_thefirmware_byte_for_byte(name):
    lines = recordings(name)[name]
    typed, expected = (
        b"".join(x["data"] for x in lines if x["dir"] == way) for way in ("host>tnc", "tnc>host")
    )
    for pieces in ways_to_cut(typed):
        terminal = Terminal()
        assert b"".join(terminal.type(piece) for piece in pieces) == expected


def test_terminal_mode_answers_commands_and_sends_no_text():
    terminal = Terminal()
    assert terminal.type(b"\x1bTx\x08\r") == b"* Tx\b \b\r\n* 250 *\r\n"
    assert terminal.type(b"\x1bG\r") == b"* G\r\n* INVALID COMMAND: G *\a\r\n"
    terminal.type(b"x" * 1000 + b"\r")
    assert terminal.sent() == []


def test_jhost2_gives_one_event_for_each_host_frame_and_channels_take_turns():
    terminal = Terminal()
    terminal.type(ENTRY)
    assert terminal.command(b"JHOST 2") == b"\0\0"
    terminal.hear("fm A to DL1AAA ctl SABM+")
    terminal.hear("fm B to DL1AAA ctl SABM+")
    assert terminal.type() == b"\1\x08"
    assert [terminal.command(b"O 2")[2:] for _ in range(3)] == [b"\2\x08", b"\0\x08", b"\1\x08"]
    assert terminal.command(b"JHOST1") == b"\0\0"


def test_resync_filler_in_a_cut_data_frame_stays_off_the_air():
    terminal = Terminal()
    terminal.type(ENTRY + b"\0\0\x09cut")
    assert terminal.type(b"\1" * 7, now=2.0) == b"\0\2TNC BUSY - LINE IGNORED\0"
    assert terminal.sent() == []
    assert terminal.type(b"\0\0\0x", now=9.0) == b"\0\0"
    assert len(terminal.sent()) == 1
