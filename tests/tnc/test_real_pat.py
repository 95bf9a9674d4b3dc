"""Two real Pats exchange mail through our AGWPE servers. test_agwpe.py has the scripted twins.

PACKETGUI_PAT names a Pat of version 0.14 or later. Earlier ones have no AGWPE.
"""

import json
import os
import random
import subprocess
import time
from contextlib import ExitStack
from pathlib import Path

import pytest

from packetgui.ax25.frame import Frame, Kind
from tests.support.peers.linbpq import USER, Hub
from tests.support.processes import free_port, is_isolated, tnc_process

pytestmark = pytest.mark.peer("PACKETGUI_PAT")
ATTACHMENT = random.Random(1).randbytes(6000)


class Pat:
    def __init__(self, folder, call):
        self.folder = folder / call
        self.call = call
        self.address = f"127.0.0.1:{free_port()}"
        (self.folder / "forms").mkdir(parents=True)
        config = {
            "mycall": call,
            "locator": "JO50AA",
            "version_reporting_disabled": True,
            "connect_aliases": {},
            "ax25": {"engine": "agwpe"},
            "agwpe": {"addr": self.address, "radio_port": 0},
        }
        (self.folder / "config.json").write_text(json.dumps(config))

    def start(self, *arguments, **options):
        files = "--config config.json --mbox mbox --forms forms --log pat.log --event-log events.json"
        environment = {
            "HOME": str(self.folder),
            "GZIP_EXPERIMENT": "0",
            "AGWPE_REVERSE_TO_FROM": "true",  # When it is called, it asks Y with the caller first.
        }
        command = [Path(os.environ["PACKETGUI_PAT"]).resolve(), *files.split(), *arguments]
        return subprocess.Popen(command, cwd=self.folder, env=environment, **options)

    def compose(self, to):
        (self.folder / "data.bin").write_bytes(ATTACHMENT)
        with self.start("compose", "-s", "Test", "-a", "data.bin", to, stdin=subprocess.PIPE) as process:
            process.communicate(b"Hello\n")

    @property
    def inbox(self):
        return [path.read_bytes() for path in (self.folder / "mbox" / self.call / "in").glob("*.b2f")]


def losing_every_ninth_i_frame():
    seen = []

    def drop(sender, data):
        if Frame.decode(data).kind is not Kind.I:
            return False
        seen.append(data)
        return len(seen) % 9 == 0

    return drop


def test_mail_arrives_whole_both_ways_though_frames_are_lost(tmp_path):
    assert is_isolated(), "Pat may call Winlink's servers, so it needs a network with only loopback."
    caller = Pat(tmp_path, "DL1AAA")
    called = Pat(tmp_path, "DL2BBB")
    caller.compose(called.call)
    called.compose(caller.call)
    with ExitStack() as stack:
        hub = stack.enter_context(Hub())
        hub.drop = losing_every_ninth_i_frame()
        radio = f"kiss+tcp://127.0.0.1:{hub.ports[USER]}?air=76800"
        for pat in (caller, called):
            stack.enter_context(tnc_process(pat.folder, f"agwpe://{pat.address}", radio))
        listener = stack.enter_context(
            called.start("--listen", "ax25", "http", "--addr", f"127.0.0.1:{free_port()}")
        )
        stack.callback(listener.kill)
        time.sleep(3)  # Pat gives no sign when it has registered its callsign.
        call = stack.enter_context(caller.start("connect", f"ax25+agwpe:///{called.call}"))
        stack.callback(call.kill)
        assert call.wait(120) == 0
    assert [ATTACHMENT in message for message in called.inbox] == [True]
    assert [ATTACHMENT in message for message in caller.inbox] == [True]
