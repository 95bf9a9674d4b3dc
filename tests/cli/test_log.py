from packetgui.features.logbook import store as log
from tests.support.processes import run


def test_a_link_of_the_command_line_is_logged(tmp_path):
    station = "--device", "practice:?air=115200", "--call", "DL1AAA"
    assert run(tmp_path, "connect", "ECHO", "--wait", "0.1", *station, input=b"hello\n")[0] == 0
    (entry,), _ = log.search(tmp_path / "practice.db", {})
    assert (entry.call, entry.sent, entry.ending) == ("ECHO", 6, "closed_by_us")
