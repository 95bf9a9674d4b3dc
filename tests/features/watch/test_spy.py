from datetime import datetime

import pytest
from msgspec.structs import replace

from packetgui.ax25.address import Callsign
from packetgui.ax25.frame import Frame, Kind
from packetgui.errors import InputError
from packetgui.features.watch.spy import GAP_TIMEOUT, MAX_SPIES, Spies
from packetgui.features.watch.traffic import MAX_PAIRS, Traffic
from packetgui.hostmode.monitor import Monitored
from tests.support.air import ui
from tests.support.traffic import between

ANNA, BERT = Callsign("DL2BBB"), Callsign("DL3CC")


def listen(station):
    passed_on = []
    station.spied.connect(lambda way, data: passed_on.append((way, data)))
    return Spies(station).follow(ANNA, BERT), passed_on


def on_air(bench, frames):
    radio = bench.frequency.add_radio()

    def send(data):
        radio.transmit(data, bench.loop.time())
        bench.runner.tnc.notify_observers()

    for each in frames:
        heard = len(bench.air)
        bench.loop.call_soon(send, each.encode())
        bench.loop.until(lambda heard=heard: len(bench.air) > heard)
    bench.loop.wait(3)


def spoken(spy):
    return [line.rpartition("  ")[0] if line[0] == "*" else line for line in spy.as_text().splitlines()]


@pytest.mark.parametrize("firmware", ["bundled", "tf"])
@pytest.mark.parametrize(("modulo", "is_call_heard"), [(8, True), (128, True), (128, False)])
def test_a_qso_reads_the_same_through_every_tnc(make_bench, firmware, modulo, is_call_heard):
    bench = make_bench(firmware=firmware)
    spy, passed_on = listen(bench.start())

    def anna(number, text):
        return between("DL2BBB", "DL3CC", Kind.I, text, ns=number % modulo, modulo=modulo)

    call = [
        between("DL2BBB", "DL3CC", Kind.SABM if modulo == 8 else Kind.SABME),
        between("DL3CC", "DL2BBB", Kind.UA),
    ]
    counting = [anna(number, b"%d " % number) for number in (0, 1, 3, 2, 3, *range(4, 18))]
    answer = between("DL3CC", "DL2BBB", Kind.I, b"Yes?\r", nr=21 % modulo, modulo=modulo)
    rest = [
        between("DL3CC", "DL2BBB", Kind.RR, nr=18 % modulo, modulo=modulo),
        anna(18, b"\r\xc3"),
        anna(19, b"\xa4"),
        answer,
        between("DL3CC", "DL2BBB", Kind.DISC),
    ]
    on_air(bench, call * is_call_heard + counting + rest)
    counted = "".join(f"{number} " for number in range(18))
    assert spoken(spy) == [
        *["*** Connected"] * is_call_heard,
        f"DL2BBB │ {counted}",
        "DL2BBB │ ä",
        "*** Text from DL2BBB is missing here.",
        "DL3CC  │ Yes?",
        "*** Disconnected",
    ]
    assert b"".join(data for _, data in passed_on[:-2]) == counted.encode() + b"\r\xc3\xa4"
    assert passed_on[-2:] == [("DL2BBB>DL3CC", b""), ("DL3CC>DL2BBB", b"Yes?\r")]


def test_modulo_128_is_read_from_the_headers_of_a_tnc_that_knows_none(bench):
    spy, passed_on = listen(station := bench.start())
    frames = [between("DL2BBB", "DL3CC", Kind.SABME), between("DL3CC", "DL2BBB", Kind.RR, modulo=128)]
    frames += [between("DL2BBB", "DL3CC", Kind.I, b"%d" % n, ns=n ^ 1, modulo=128) for n in range(40)]
    for each in frames:
        misread = Frame.decode(each.encode())
        rebuilt = Monitored.parse(Monitored(misread).header()).with_info(misread.info * (each.kind is Kind.I))
        bench.loop.call_soon(station.monitored.emit, replace(rebuilt, when=datetime.now()))
    bench.loop.wait(1)
    assert [int(data) for _, data in passed_on] == [n ^ 1 for n in range(40)]
    assert spoken(spy)[0] == "*** Connected"


def test_text_behind_a_hole_appears_in_the_end_and_no_doubtful_frame_fills_it(bench):
    spy, passed_on = listen(station := bench.start())
    first, second, third = (between("DL2BBB", "DL3CC", Kind.I, b"%d" % n, ns=n) for n in range(3))
    on_air(bench, [first, third])
    for doubt in ("repaired", "recorded"):
        station.monitored.emit(Monitored(second, when=datetime.now(), **{doubt: True}))
    assert spoken(spy) == ["DL2BBB │ 0"]
    bench.loop.wait(GAP_TIMEOUT)
    assert [data for _, data in passed_on] == [b"0", b"", b"2"]


def test_the_spies_are_counted(bench):
    spies = Spies(bench.start())
    started = [spies.follow(ANNA, Callsign("A", number)) for number in range(MAX_SPIES)]
    assert spies.follow(Callsign("A"), ANNA) is started[0]
    for other, cause in ((BERT, "at most 10"), (ANNA, "two different")):
        with pytest.raises(InputError, match=cause):
            spies.follow(ANNA, other)


def test_who_hears_whom_and_the_load(bench):
    traffic, noon = Traffic(station := bench.start()), datetime(2026, 1, 2, 12)

    def hear(frame, **facts):
        station.monitored.emit(Monitored(frame, when=noon, **facts))

    hear(between("A", "B", Kind.SABM))
    hear(ui("C", b"", path=(Callsign("DIGI"), Callsign("WIDE1")), repeated=2))
    hear(between("D", "DL1AAA", Kind.UA))
    hear(ui("DOUBT", b""), repaired=True)
    hear(ui("FILE", b""), recorded=True)
    hear(ui("LONG", bytes(881)), port=2)
    assert traffic.ports[1].network(0, 10)[1] == {("", "A"), ("DIGI", "C"), ("D", ""), ("", "D")}
    assert traffic.ports[2].load(noon.timestamp() + 60, 3, 3, 1200) == [0, 0.1, 0]
    for number in range(MAX_PAIRS + 1):
        hear(between(f"N{number}", "B", Kind.RR))
    assert len(traffic.ports[1].hears) == len(traffic.qsos()) == MAX_PAIRS
