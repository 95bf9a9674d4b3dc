import random

import pytest
from msgspec.structs import replace

from packetgui.ax25.address import Callsign
from packetgui.explain.netrom import NodeEntry, node_entries
from packetgui.explain.protocols import explain
from tests.explain.aprs.test_reports import WORDED, frame
from tests.support.traffic import ARP, CALL, NETROM, NODES, PING, TCP, carrying

LINES = [
    (0xCF, NODES, "NET/ROM HANNOV knows 2 nodes: BERLIN:DB0BLN-2 DB0HH"),
    (0xCF, NETROM + b"\1\2\3\4\x25Hi\r", "NET/ROM DB0AAA > DB0BLN-2, data 3, expects 4 MORE: Hi"),
    (0xCF, CALL, "NET/ROM DB0AAA > DB0BLN-2, DL2BBB at DB0AAA calls, window 4"),
    (0xCF, NETROM + b"\1\2\0\0\x82\0", "NET/ROM DB0AAA > DB0BLN-2, call refused CHOKE"),
    (0xCF, NETROM + b"\x0c\x0c\0\0\0" + PING, "NET/ROM DB0AAA > DB0BLN-2, ICMP 44.0.0.1 > 44.0.0.2, ping"),
    (0xCF, NETROM, "NET/ROM, cut short or damaged"),
    (0xCE, b"0?  !\r", "FlexNet link setup, SSIDs up to 15"),
    (0xCE, b"112\r", "FlexNet link test answered, 1.2 s"),
    (0xCE, b"2" + b" " * 200, "FlexNet link test"),
    (0xCE, b"3DB0AAA0?25 DB0HH 880 \r", "FlexNet, 2 routes: DB0AAA 0-15 2.5 s, DB0HH 8-8 unreachable"),
    (0xCE, b"3+\r", "FlexNet, asks for the token"),
    (0xCE, b"6!   12DB0AAA DB0HH\r", "FlexNet route query: DB0AAA DB0HH"),
    (0xCC, TCP, "TCP 44.0.0.1:1025 > 44.0.0.2:23 PSH ACK: login"),
    (0xCC, PING.replace(b"\x40\x01", b"\x40\x11"), "UDP 44.0.0.1:2048 > 44.0.0.2:0"),
    (0xCC, PING[:19], "IP, cut short or damaged"),
    (0xCD, ARP, "ARP: who has 44.0.0.2? Tell 44.0.0.1 at DL2BBB"),
    (0xCD, ARP[:7] + b"\2" + ARP[8:], "ARP: 44.0.0.1 is at DL2BBB"),
]


@pytest.mark.parametrize(("pid", "data", "line"), LINES)
def test_wording(pid, data, line):
    assert explain(carrying(pid, data)).line == line


def test_the_entries_of_a_nodes_broadcast():
    berlin = NodeEntry(Callsign("DB0BLN", 2), "BERLIN", Callsign("DB0AAA"), 192)
    hamburg = NodeEntry(Callsign("DB0HH"), "", Callsign("DB0HH"), 255)
    assert node_entries(carrying(0xCF, NODES)) == [berlin, hamburg]
    assert node_entries(carrying(0xCF, NODES[:-1])) == [berlin]
    assert node_entries(carrying(0xF0, NODES)) == node_entries(carrying(0xCF, CALL)) == []


def test_damaged_frames_give_one_safe_line_or_none():
    dice = random.Random(1)
    for sound in [*(carrying(pid, data) for pid, data, _ in LINES), *map(frame, WORDED)]:
        for at in range(len(sound.info)):
            changed = (bytes([dice.choice(b"\0\n\r\x1b -.9{~\x7f\xff")]) for _ in range(4))
            for tail in (b"", *(byte + sound.info[at + 1 :] for byte in changed)):
                found = explain(replace(sound, info=sound.info[:at] + tail))
                assert not found or min("".join((found.line, *found.more))) >= " "
