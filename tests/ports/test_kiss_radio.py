import pytest

from packetgui.features.setup.presets import presets
from packetgui.wire.kiss import LEAVE_KISS, KissCommand, KissDecoder, KissPacket
from tests.support.vectors import FRAME

ACCESS = "c00119c0" + "c00240c0" + "c0030ac0" + "c00403c0" + "c00500c0"
PLAIN, WITH_CRC = b"\xc0\x00" + FRAME + b"\xc0", b"\xc0\x80" + FRAME + b"\xbe\xd6\xc0"


def test_it_sets_the_tnc_up_ignores_what_is_not_its_own_and_reconnects(open_lines, loop):
    lines = open_lines("kiss://COM1")
    lines.receive(b"rest of a frame\xc0\x06unknown\xc0\x10other port\xc0\x00ours\xc0\x00cut")
    lines.stream.fail()
    loop.until(lambda: len(lines.streams) == 2)
    lines.receive(b"off\xc0\x00again\xc0")
    lines.transmit(b"\xc0")
    lines.stop()
    assert lines.frames == [(1, b"ours"), (1, b"again")]
    assert [each.fault for each in lines.statuses] == [
        "",
        "Lost the TNC: the other end closed the line.",
        "",
    ]
    assert lines.stream.written.hex() == ACCESS + "c000dbdcc0"


def test_the_ports_of_one_tnc_share_its_line(open_lines):
    lines = open_lines("kiss://COM1?port=3", "kiss://COM2", "kiss://COM1?baud=38400&checksum=bpq")
    assert [str(url) for url in lines.opened] == ["kiss://COM1?baud=38400&checksum=bpq", "kiss://COM2"]
    shared = lines.streams[0]
    assert shared.take().hex() == ACCESS.replace("c0c00", "c0c03").replace("c001", "c031") + ACCESS
    shared.arrived(b"\xc0\x30\x01\x31\xc0\x00\x02\x02\xc0")
    lines.transmit(b"\x04", port=1)
    assert (lines.frames, shared.take()) == ([(1, b"\x01"), (3, b"\x02")], b"\xc0\x30\x04\x34\xc0")


@pytest.mark.parametrize(("checksum", "first"), [("smack", PLAIN), ("smack-probe", WITH_CRC)])
def test_smack_is_negotiated_anew_on_each_opening(open_lines, loop, checksum, first):
    lines = open_lines(f"kiss://COM1?checksum={checksum}")
    for _ in range(2):
        lines.stream.take()
        lines.transmit(FRAME), lines.transmit(FRAME), lines.receive(WITH_CRC), lines.transmit(FRAME)
        assert lines.stream.take() == first + PLAIN + WITH_CRC
        lines.stream.fail()
        loop.wait(3)
    assert lines.frames == [(1, FRAME)] * 2


def test_a_wrong_kind_of_checksum_is_reported(open_lines):
    lines = open_lines("kiss://COM1?checksum=bpq")
    lines.receive(PLAIN * 3)
    assert (
        not lines.frames
        and lines.statuses[-1].is_open
        and "fail their checksum" in lines.statuses[-1].warning
    )


def test_ackmode_is_busy_until_the_last_confirmation(open_lines, loop):
    lines = open_lines("kiss://COM1?ackmode=1")
    lines.stream.take()
    for _ in range(3):
        lines.transmit(FRAME)
    assert lines.stream.take() == b"".join(b"\xc0\x0c\x01%c%b\xc0" % (n, FRAME) for n in (1, 2, 3))
    for tag in (b"\1\1", b"\7\7", b"\1\3"):
        loop.wait(10 if tag != b"\7\7" else 5)
        lines.receive(b"\xc0\x0c" + tag + b"\xc0")
    assert (lines.busy, lines.radios[1].shows_carrier, lines.frames) == ([(True, 0), (False, 26)], True, [])


@pytest.mark.parametrize(
    ("has_confirmed", "command"), [(True, KissCommand.ACKMODE), (False, KissCommand.DATA)]
)
def test_ackmode_survives_a_confirmation_that_never_comes(open_lines, loop, has_confirmed, command):
    lines = open_lines("kiss://COM1?ackmode=1")
    lines.receive(b"\xc0\x0c\7\7\xc0" * has_confirmed)
    lines.transmit(FRAME)
    loop.wait(30)
    assert lines.busy == [(True, 0), (False, 20)]
    lines.transmit(FRAME)
    assert KissDecoder().feed(lines.stream.written)[-1].command == command
    assert bool(lines.statuses[-1].warning) != lines.radios[1].shows_carrier == has_confirmed


def test_ackmode_is_not_busy_without_its_device(open_lines, loop):
    lines = open_lines("kiss://COM1?ackmode=1")
    lines.transmit(FRAME)
    lines.stream.fail()
    loop.wait(1)
    assert lines.busy == [(True, 0), (False, 0)]


class Terminal:
    """A TNC as its manual describes it, as far as changing between modes goes."""

    def __init__(self, kind, mode):
        self.kind, self.mode = kind, mode
        self.on_air, self._line, self._armed = [], b"", False
        self._decoder = KissDecoder()
        self._decoder.feed(b"\xc0")

    def __call__(self, data):
        return b"".join(self._take(bytes([byte])) or b"" for byte in data)

    def _take(self, byte):
        if self.mode in ("kiss", "only kiss"):
            for packet in self._decoder.feed(byte):
                self.on_air += [packet.payload] * (packet.command == KissCommand.DATA)
                if packet == KissPacket(15, b"", 15) and self.mode == "kiss":
                    self.mode = "terminal"
        elif self.mode == "hostmode":
            self._line += byte
            if self._line[3:] == b"JHOST0":
                self.mode, self._line = "terminal", b""
        elif byte in b"\x18\x03":
            self._line, self.mode = b"", "terminal" if (self.mode, byte) == ("converse", b"\3") else self.mode
        elif byte != b"\r":
            self._line += byte
        else:
            line, self._line = self._line, b""
            return self._run(line)
        return None

    def _run(self, line):
        if self.mode == "r:>":
            self.mode = "kiss" if line == b"rskiss" else self.mode
            return b"\r\nr:>" * (self.mode == "r:>")
        if self.kind in ("tf", "tnc3", "early tnc3"):
            if line == b"\x1b@K" and self.kind == "early tnc3":
                return b"* INVALID EXTENDED COMMAND *"
            self.mode = {b"\x1b@K": "kiss", b"\x1bQUIT": "r:>"}.get(line, self.mode)
            self.on_air += [line] * (line[:1] != b"\x1b")
            return b"r:>" * (self.mode == "r:>")
        if self.mode == "converse":
            return self.on_air.append(line)
        arm, fire = {"kantronics": (b"INTFACE KISS", b"RESET"), "aea": (b"KISS ON", b"HOST ON")}.get(
            self.kind, (b"KISS ON", b"RESTART")
        )
        self._armed |= line == arm
        self.mode = "kiss" if self._armed and line == fire else self.mode
        return b"" if self.mode == "kiss" else b"c\xed\xe4:" if self.kind == "tapr" else b"cmd:"


@pytest.mark.parametrize(
    ("kind", "mode"),
    [
        (kind, mode)
        for kinds, modes in (
            (("tf", "tnc3", "early tnc3"), ("hostmode",)),
            (("tnc3",), ("r:>",)),
            (("tapr", "kantronics", "kenwood", "aea"), ("converse",)),
            (("tf", "tnc3", "tapr", "kantronics", "kenwood", "aea"), ("terminal", "kiss", "only kiss")),
        )
        for kind in kinds
        for mode in modes
    ],
)
def test_a_preset_reaches_kiss_from_any_mode_and_sends_nothing_else(open_lines, loop, kind, mode):
    tnc = Terminal(kind, mode)
    lines = open_lines(f"kiss://COM1?tnc={kind.split()[-1]}", respond=tnc)
    lines.transmit(b"too early\r")
    assert lines.statuses[-1].activity
    loop.until(lambda: lines.statuses[-1].is_open)
    lines.transmit(FRAME)
    assert tnc.on_air == [FRAME] and tnc.mode.endswith("kiss")
    lines.stop()
    assert lines.stream.written.endswith(LEAVE_KISS)


def test_a_tnc_that_never_shows_its_prompt_is_reported(open_lines, loop):
    lines = open_lines("kiss://COM1?tnc=kantronics")
    loop.until(lambda: lines.statuses[-1].is_open)
    assert "shows no prompt" in lines.statuses[-1].warning and b"INTFACE" not in lines.stream.written


def test_leaving_kiss_waits_for_the_last_frame(open_lines, loop):
    lines = open_lines(r"kiss://COM1?stop=\xC0\xff\xC0")
    lines.transmit(FRAME)
    loop.until(lambda: not lines.radios[1].is_sending)
    assert 1 < loop.time() < 2


@pytest.mark.parametrize(
    ("start", "sent"), [(r"TN%202,0\r\e\\\x00", b"TN 2,0\r\x1b\\\0"), (r"PARITY%200\r", b"\x18PARITY 0\r")]
)
def test_own_strings_are_never_a_data_frame(open_lines, loop, start, sent):
    lines = open_lines(rf"kiss://COM1?start={start}&stop=bye\r")
    loop.wait(5)
    lines.stop()
    assert lines.stream.written == sent + bytes.fromhex(ACCESS) + b"bye\r"


@pytest.mark.parametrize(("query", "command"), [("", b"HBAUD 1200\r"), ("&air=9600", b"HBAUD 9600\r")])
def test_a_kenwood_radio_is_given_its_speed_on_the_air(open_lines, loop, query, command):
    lines = open_lines(f"kiss://COM1?tnc=kenwood{query}", respond=Terminal("kenwood", "terminal"))
    loop.until(lambda: lines.statuses[-1].is_open)
    assert command + b"KISS ON\r" in lines.stream.written


@pytest.mark.parametrize(
    ("equipment", "option", "value"),
    [("PK-232", "rtscts", 1), ("TH-D72", "rtscts", 1), ("TNC2multi", "baud", 19200)],
)
def test_presets_know_what_the_equipment_needs(equipment, option, value):
    assert {each.device.number(option) for name, each in presets().items() if equipment in name} == {value}
