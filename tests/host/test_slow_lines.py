"""Getting in sync over slow, late and bursty lines, with the details that no manual fixes."""

import math

import pytest

from packetgui.host.autobaud import Autobaud
from packetgui.host.detect import detect_tnc
from packetgui.host.line import HostmodeLine
from packetgui.host.sync import resync
from packetgui.hostmode.framing import ENTRY, Code, Reply
from packetgui.ports.streams.base import Stream
from packetgui.tnc.client import Mode
from packetgui.tnc.firmware import TF27
from packetgui.tnc.frontend import Frontend
from tests.host.test_sync import LEFT_BEHIND
from tests.support.air import TncHarness
from tests.support.lines import Recorder

RECORDED_REFUSAL = b"\1\2INVALID COMMAND: ^A\0"


class SlowTnc(Stream):
    """TheFirmware behind a line.

    In terminal mode it takes one byte each `key_time`, as TFKISS does. Its output comes `latency` late,
    in pieces of `burst` bytes, which leave only at multiples of `period`.
    """

    def __init__(self, state, key_time=0.0, latency=0.0, burst=999, period=0.001, edit=lambda data: data):
        super().__init__("the slow line")
        self._key_time = key_time
        self._latency = latency
        self._burst = burst
        self._period = period
        self._edit = edit
        self._input = bytearray()
        self._output = bytearray()
        self._sent_by = 0.0
        self.data_channels = set()
        self.drops_at_entry = 0
        self.written = bytearray()
        desk = TncHarness(channels=50, firmware=TF27)
        self.client = desk.client
        self._face = Frontend(desk.tnc, self.client, self._output.extend)
        self._face.feed(state, 0.0)
        self._output.clear()

    def write(self, data):
        if not self._input:
            self._loop.call_later(self._key_time if self.client.mode is Mode.TERMINAL else 0, self._work)
        self._input += data
        self.written += data

    def close(self):
        pass

    def _work(self):
        while self._input:
            was_terminal = self.client.mode is Mode.TERMINAL
            byte = bytes([self._input.pop(0)])
            if self.drops_at_entry and not was_terminal:
                self.drops_at_entry -= 1
                continue
            self._face.feed(byte, self._loop.time())
            self._answer(was_terminal)
            if was_terminal and self._input:
                self._loop.call_later(self._key_time, self._work)
                return

    def _answer(self, was_terminal):
        # Of what the host writes here, only data is answered with a bare code 0.
        if not was_terminal and self._output[1:] == b"\0":
            self.data_channels.add(self._output[0])
        data = self._edit(bytes(self._output))
        self._output.clear()
        for start in range(0, len(data), self._burst):
            slot = math.ceil(self._loop.time() / self._period) * self._period + self._latency
            gap = self._period if start else 1e-6
            self._sent_by = max(self._sent_by + gap, slot)
            self._loop.call_at(self._sent_by, self.arrived, data[start : start + self._burst])


LINES = [
    *({"key_time": each} for each in (0.01, 0.04, 0.1, 0.25)),
    *({"latency": each} for each in (0.1, 0.7, 1.5)),
    *({"period": each} for each in (0.05, 0.3, 0.9)),
    {"burst": 1, "period": 0.04},
    {"burst": 3, "period": 0.1},
    {"burst": 20, "period": 0.25, "latency": 0.2},
    {"key_time": 0.1, "period": 0.4, "latency": 0.5},
]
CUT_DATA = {"inside data": 3, "after an entry string in hostmode": 17}


def enter(loop, state, prepare=lambda tnc: None, **line_options):
    """Return the TNC, the seconds until it was in step, and its answer to the first command."""

    async def run():
        tnc = SlowTnc(state, **line_options)
        prepare(tnc)
        line = HostmodeLine(tnc)
        assert await resync(line)
        return tnc, loop.time(), (await line.command(0, "N")).text

    return loop.run_until_complete(run())


@pytest.mark.parametrize("line", LINES, ids=str)
@pytest.mark.parametrize("state", LEFT_BEHIND)
def test_it_gets_in_sync_from_any_state_on_any_line(loop, state, line):
    tnc, _, answer = enter(loop, LEFT_BEHIND[state], **line)
    assert answer == "10"
    expected = {CUT_DATA[state]} if state in CUT_DATA else set()
    # If the first + finishes a cut frame and the reply is this late, the second + is taken for a channel.
    tolerated = {ord("+")} if line.get("latency", 0) > 1 else set()
    assert tnc.data_channels - tolerated == expected


@pytest.mark.parametrize("line", LINES, ids=str)
def test_an_echoing_tnc_is_in_hostmode_within_ten_seconds(loop, line):
    assert enter(loop, b"", **line)[1] < 10


def test_so_is_tfkiss_with_its_echo_off(loop):
    assert enter(loop, b"\x1bE 0\r", key_time=0.1)[1] < 10


@pytest.mark.parametrize("state", ["terminal mode", "hostmode", "inside a command", "inside data"])
@pytest.mark.parametrize(
    "refusal",
    [
        b"\1\2INVALID COMMAND: \1\0",
        b"\1\2INVALID COMMAND: \1\1\r\n\0",
        b"\1\2INVALID COMMAND: ^A\r\n\0",
        b"\1\2Unbekannter Befehl\a\0",
        b"\1\2\0",
        b"\1\1?\0",
    ],
)
def test_the_words_of_the_refusal_do_not_matter(loop, state, refusal):
    def edit(data):
        return data.replace(RECORDED_REFUSAL, refusal)

    assert enter(loop, LEFT_BEHIND[state], edit=edit, burst=1, period=0.01)[2] == "10"


@pytest.mark.parametrize("shown", [b"\1", b"^A", b"\a", b""])
def test_nor_does_the_echo_of_a_control_byte(loop, shown):
    assert enter(loop, b"", key_time=0.1, edit=lambda data: shown if data == b"." else data)[2] == "10"


@pytest.mark.parametrize("data", [b"plain text", b"\xffAAANOD\0\2", b"\xc0\xc4\xd9"])
def test_a_monitor_may_print_any_bytes_into_the_echo(loop, data):
    def print_frames(tnc):
        if tnc.client.mode is Mode.TERMINAL:
            tnc.arrived(b"fm DB0AAA to NODES ctl UI^ pid CF\r\n" + data + b"\r\n")
            loop.call_later(0.35, print_frames, tnc)

    _, seconds, answer = enter(loop, b"", print_frames, key_time=0.1)
    assert answer == "10"
    assert seconds < 10


def test_a_monitor_line_in_the_data_of_a_late_reply_is_no_terminal_mode(loop):
    quote = Reply(1, Code.DATA, b"fm DB0AAA to ID ctl UI^ pid F0\r").encode()
    tnc, _, answer = enter(loop, ENTRY + b"\1\1\xff", lambda tnc: tnc.arrived(quote))
    assert answer == "10"
    assert b"JHOST1" not in tnc.written


@pytest.mark.parametrize("count", [1, 3, 5])
def test_a_tnc_may_lose_bytes_while_it_changes_modes(loop, count):
    tnc, _, answer = enter(loop, b"", lambda tnc: setattr(tnc, "drops_at_entry", count))
    assert answer == "10"
    assert not tnc.data_channels


@pytest.mark.parametrize("line", LINES, ids=str)
@pytest.mark.parametrize("state", [b"", b"\x1bC DB0", ENTRY, ENTRY + b"\0\1"])
def test_the_doctor_names_it_on_any_line_and_keeps_its_mode(loop, state, line):
    async def ask():
        tnc = SlowTnc(state, **line)
        mode = tnc.client.mode
        return await detect_tnc(tnc, None), tnc.client.mode is mode

    name, is_same_mode = loop.run_until_complete(ask())
    assert name == "TheFirmware 2.7b"
    assert is_same_mode


@pytest.mark.parametrize("monitor", ["M N", "M IUS"], ids=["mute", "deaf"])
@pytest.mark.parametrize("speed", [None, 1200, 9600, 115200])
def test_a_silent_tnc_shows_progress_at_once_and_is_reported_in_15_s(bench, loop, speed, monitor):
    bench.tell_tnc(monitor)
    bench.speed = 300
    station = bench.start((speed,), wait=False)
    loop.wait(0.1)
    assert station.transports.activity.startswith("Looking for a TNC on the cable")
    loop.until(lambda: station.transports.fault, 14.9)
    assert station.transports.activity == ""


def test_a_search_names_each_speed(loop):
    async def open_silent(speed):
        return Recorder(lambda data: b"")

    autobaud = Autobaud(open_silent, (9600, 1200))
    attempts = []
    autobaud.on_attempt = attempts.append
    loop.create_task(autobaud.find())
    loop.wait(1)
    assert attempts == [f"Looking for a TNC on the TNC at {baud} baud…" for baud in (9600, 1200)]
