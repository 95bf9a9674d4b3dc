import pytest

from packetgui.hostmode.framing import ENTRY
from tests.support.air import Terminal
from tests.support.cuts import ways_to_cut
from tests.support.shared import recordings


@pytest.mark.parametrize(
    "name", ["entry_ones_in_terminal_mode", "entry_echo_off", "entry_already_hostmode", "resync"]
)
def test_entry_and_resync_do_not_depend_on_where_the_bytes_are_cut(name):
    lines = recordings(name)[name]
    typed, expected = (
        b"".join(x["data"] for x in lines if x["dir"] == way) for way in ("host>tnc", "tnc>host")
    )
    for pieces in ways_to_cut(typed):
        terminal = Terminal()
        assert b"".join(terminal.type(piece) for piece in pieces) == expected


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
    terminal.wait(2)
    assert terminal.type(b"\1" * 7) == b"\0\2TNC BUSY - LINE IGNORED\0"
    assert terminal.sent() == []
    assert terminal.type(b"\0\0\0x") == b"\0\0"
    assert len(terminal.sent()) == 1
