"""An SCS PTC-II, as the program Paxon knows it."""

import pytest

from packetgui.ax25.address import Route
from packetgui.errors import InputError
from tests.support.bench import NO_HASH, notes

MODEMS = {
    1: "Current port settings: SCS - 1200/2400 Bd AFSK MODEM at 1200 baud.\r",
    2: "Current port settings: SCS - HIGH SPEED / DIRECT FSK MODEM at 9600 baud.\r",
}


class Ptc:
    def __init__(self, bench, modems=MODEMS):
        self.port = 2
        self.delays = {1: "100", 2: "60"}
        bench.answers |= NO_HASH | {
            "V": "PTC-IIpro Firmware V.3.8",
            "%P": lambda request: str(self.port),
            "%P1": self._select,
            "%P2": self._select,
            "%P9": "!INVALID VALUE: 9",
            "%B": lambda request: modems[self.port],
            "T": lambda request: self.delays[self.port],
            **dict.fromkeys(("T 250", "T 100", "T 60"), self._set_delay),
            "%T": lambda request: "0" if request.channel == 4 else "=",
        }

    def _select(self, request):
        self.port = int(request.body[2:])
        return "="

    def _set_delay(self, request):
        self.delays[self.port] = request.body[2:].decode()
        return "="


@pytest.fixture
def bench(make_bench):
    return make_bench("tf")


def test_it_counts_in_milliseconds_and_has_two_ports(bench, loop):
    ptc = Ptc(bench)
    station = bench.start(tx_delay=250)
    assert station.transports.tnc().info.name == "SCS PTC-II 3.8"
    assert station.transports.tnc().info.ports == {1: 1200, 2: 9600}
    assert ptc.delays == {1: "250", 2: "250"}
    station.channels[1].connect(Route.parse("2:DB0XYZ"))
    loop.until(lambda: "C 2:DB0XYZ" in bench.commands())
    bench.stop()
    assert ptc.delays == {1: "100", 2: "60"}
    assert ptc.port == 2


def test_an_empty_modem_socket_is_no_port(bench):
    Ptc(bench, MODEMS | {2: "Current port settings: NO MODEM"})
    with pytest.raises(InputError, match="no radio port 2"):
        bench.start().channels[1].connect(Route.parse("2:DB0XYZ"))


def test_a_ptc_iie_has_one_port(bench):
    Ptc(bench)
    bench.answers["%P9"] = "="
    bench.start(tx_delay=250)
    bench.call("1:DB0XYZ")
    assert {"T 250", "C DB0XYZ"} <= set(bench.commands())


def test_a_packet_call_never_goes_to_the_pactor_channel(bench):
    Ptc(bench)
    bench.start()
    assert "PACTOR channel" in notes(bench.call(number=4))[-1]
    assert bench.sent_by() == []
