"""`--call` is the only callsign of its run, and changes nothing that is stored."""

import socket
import subprocess

from packetgui.ax25.frame import Frame
from packetgui.station.settings import ChannelSettings, load_settings, save_changes
from packetgui.wire.kiss import KissCommand, KissDecoder
from tests.support.processes import command

STORED = """call = "DL1AAA"
init_commands = ["P 255", "I DL1AAA-2"]

[channel.1]
call = "DL1AAA-1"
"""


def test_it_outranks_the_stored_callsigns(tmp_path):
    (tmp_path / "settings.toml").write_text(STORED)
    with socket.create_server(("127.0.0.1", 0)) as modem:
        device = f"kiss+tcp://127.0.0.1:{modem.getsockname()[1]}"
        arguments = command(tmp_path, "connect", "DB0XYZ", "--call", "DK0CLB", "--device", device)
        with subprocess.Popen(arguments, stdin=subprocess.PIPE) as process, modem.accept()[0] as line:
            decoder = KissDecoder()
            frames = []
            while not frames:
                packets = decoder.feed(line.recv(100))
                frames = [Frame.decode(each.payload) for each in packets if each.command == KissCommand.DATA]
            process.kill()
    assert str(frames[0].source) == "DK0CLB"
    assert (tmp_path / "settings.toml").read_text() == STORED


def test_a_change_in_that_run_keeps_the_channels_stored_callsign(tmp_path):
    path = tmp_path / "settings.toml"
    path.write_text(STORED)
    this_run = load_settings(path).with_only_call("DK0CLB")
    save_changes(path, this_run, this_run.with_channel(1, packet_length=80))
    stored = load_settings(path)
    assert stored.call == "DL1AAA"
    assert stored.init_commands == ("P 255", "I DL1AAA-2")
    assert stored.of_channel(1) == ChannelSettings("DL1AAA-1", packet_length=80)
