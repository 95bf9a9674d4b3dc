"""What only a TNC3 does, after its manual."""

import pytest

from packetgui.ax25.address import Route
from packetgui.errors import InputError


class Tnc3:
    """Hayes mode and the operating system, in front of the bench's firmware."""

    def __init__(self, bench, mode, after_reset="firmware", programs=(b"tf",), echo=True, verbose=True):
        self.mode, self.on_air = mode, b""
        self._bench, self._firmware, self._line = bench, bench.to_tnc, b""
        self._after_reset, self._programs, self._echo = after_reset, programs, echo
        self._ok, self._error = (b"\r\nOK\r\n", b"\r\nERROR\r\n") if verbose else (b"0\r", b"4\r")
        self._pluses, self._last_input = 0, 0.0
        bench.to_tnc = self._take
        bench.tell_tnc("M N")  # The firmware behind us is not running yet.

    def _take(self, data):
        if self.mode == "link":
            self._on_link(data)
        if self.mode == "firmware":
            self._firmware(data)
        elif self.mode != "link":
            self._bench.to_host(data * self._echo)
            *lines, self._line = (self._line + data).split(b"\r")
            for line in lines:
                self._run(line)

    def _on_link(self, data):
        is_guarded, self._last_input = self._bench.loop.time() - self._last_input > 1, self._bench.loop.time()
        if self._pluses == 3 and is_guarded:
            self.mode = "hayes"
        elif data == b"+" and is_guarded != bool(self._pluses):
            self._pluses += 1
        else:
            self.on_air, self._pluses = self.on_air + b"+" * self._pluses + data, 0

    def _run(self, line):
        if self.mode == "hayes":
            self._bench.to_host(self._ok if line.startswith(b"AT") else self._error)
            self.mode = self._after_reset if line == b"AT&Q" else self.mode
        elif line in self._programs:
            self.mode = "firmware"
        if self.mode == "prompt":
            self._bench.to_host(b"\r\nr:>")


@pytest.mark.parametrize(
    "state",
    [
        {"mode": "hayes"},
        {"mode": "hayes", "echo": False, "verbose": False},
        {"mode": "hayes", "after_reset": "prompt"},
        {"mode": "link"},
        {"mode": "prompt"},
        {"mode": "prompt", "programs": (b"tnc3boxd",)},
    ],
    ids=str,
)
def test_it_is_fetched_back_to_its_firmware(make_bench, state):
    bench = make_bench("turbo")
    tnc = Tnc3(bench, **state)
    assert bench.start().transports.tnc().info.name == "TNC3 Turbo 1.82"
    # Only the first probe cannot be kept from a link.
    assert tnc.on_air == b"\1" * 5 * (state["mode"] == "link")
    assert not bench.sent_by() and all(request.is_command for request in bench.requests)


@pytest.mark.parametrize(
    ("state", "words"),
    [
        ({"mode": "hayes", "after_reset": "hayes"}, "DIP switches"),
        ({"mode": "prompt", "programs": ()}, "r:>"),
    ],
)
def test_where_that_fails_the_cause_is_named(bench, loop, state, words):
    Tnc3(bench, **state)
    station = bench.start(wait=False)
    loop.until(lambda: station.transports.fault)
    assert words in station.transports.fault


def test_text_from_the_air_does_not_pass_for_a_prompt(bench, loop):
    written = []

    def deaf_terminal(data):
        written.append(data)
        bench.to_host(b"fm DL2BBB to CQ ctl UI^ pid F0\r\nOK\r\n")

    bench.to_tnc = deaf_terminal
    station = bench.start(wait=False)
    loop.until(lambda: station.transports.fault)
    assert all(b"\x1b" in each for each in written if b"\r" in each)


TWO_MODEMS = {"#baud 1:": "1200", "#baud 2:": "9600", "#mpm 1": "1", "T 2:100": "100"}


def test_the_ports_of_a_tnc3s(make_bench, loop):
    bench = make_bench("turbo")
    bench.answers |= TWO_MODEMS
    station = bench.start(tx_delay=100)
    assert {"#mpm 1", "T 1:100", "T 2:100"} <= set(bench.commands()) and not bench.notices
    assert station.transports.port_choices == {
        None: "Where the station was heard last",
        1: "1: 1200 Bd",
        2: "2: 9600 Bd",
    }
    with pytest.raises(InputError, match="no radio port 3"):
        station.channels[1].connect(Route.parse("3:DB0XYZ"))

    monitored = []
    bench.client.monitor.unread.append("2:fm DL1XYZ to DB0XYZ ctl SABM+")
    station.monitored.connect(monitored.append)
    loop.until(lambda: monitored)
    assert monitored[0].port == 2
    station.channels[1].connect(station.heard.stations["DL1XYZ", 2].route)
    loop.until(lambda: "C 2:DL1XYZ" in bench.commands())


def test_a_tnc31_has_one_port(make_bench):
    bench = make_bench("turbo")
    bench.answers |= {"#baud 1:": "1200", "#baud 2:": "0"}
    assert bench.start().transports.port_choices == {} and "#mpm 1" not in bench.commands()
