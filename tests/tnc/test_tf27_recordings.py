"""`--firmware tf27` against every recording of TheFirmware 2.7b: each byte to the host, each frame,
and when.
"""

import re
from dataclasses import dataclass

from packetgui.ax25.frame import Frame
from packetgui.hostmode.framing import take_reply, take_request
from packetgui.hostmode.monitor import Monitored
from packetgui.tnc.firmware import TF27
from tests.support.air import Terminal
from tests.support.shared import recordings

AS_RECORDED = ("T 30", "Z 1", "@T2 200")
"""The recorded build's defaults, where ours follow the manual."""
BUILD = [
    ("the version text", r"(?i)V.*", r".*TF2.7b packetgui.*"),
    ("the number of free buffers", r"@B", r"1 \d+"),
    ("TheFirmware 2.6 has a heard list", r"H.*", r"0 |1 1 - heard 0 \(max 50\)"),
    ("TheFirmware 2.6 has these", r"@A1|@A3|@M", r"1 \d+"),
    ("TFPCX has these", r"@C|@T4", r"1 0"),
    ("the manual allows T up to 127", r"T (65|127)", r"0 "),
]
"""In any recording: the reason, the request, and our answer."""
DIFFERENCES = {
    "buffer_full_rx": {
        "there is room for 1,000 frames, not 31": [
            "RNR1- > RR1-",
            "L: 1 0 31 0 0 0 7 > 1 0 33 0 0 0 4",
            "RR1+ > nothing",
            "L: 1 0 0 0 0 1 4 > 1 0 0 0 0 0 4",
        ]
    },
    "buffer_full_tx": {
        "there is room for 3,000 frames, not 72": [
            "data: 2 TNC BUSY - LINE IGNORED > 0 ",
            "L: 1 0 0 72 0 0 9 > 1 0 0 73 0 0 8",
            "data: 2 TNC BUSY - LINE IGNORED > 0 ",
            "nothing > UI^",
            "data: 2 TNC BUSY - LINE IGNORED > 0 ",
            "DM- > UA-",
            "G: 3 CONNECT REQUEST fm DL2BBB > 0 ",
            "RNR0- > RR0- I00^ I01^",
            "L: 1 0 0 70 2 0 7 > 1 0 0 71 2 1 4",
        ]
    },
    "connect_in_ctext": {"DEFECT 1: our T1 runs": ["L: 1 1 0 0 1 0 4 > 1 1 0 0 1 1 4"]},
    "disconnect_variants": {"data that arrives after D is not lost": ["G: 0  > 7 late"]},
    "frmr": {
        "DEFECT 2: our repeat has its callsigns the right way round": ["FRMRA11208v > FRMRA11208v"],
        "the open frame is sent again after the reset": ["UA- > UA- I00^"],
    },
    "leave_hostmode": {"QRES restarts": [f"QRES: nothing > '\\r\\n{TF27.version}\\r\\n'"]},
    "link_failure_incoming": {
        "DEFECT 1: our T1 runs, so the link fails": [
            "nothing > I00+ I00+ DISC+",
            "L: 1 0 0 0 1 0 4 > 1 1 0 0 0 0 0",
            "G: 0  > 3 (1) LINK FAILURE with DB0XYZ",
            "RR0- > DM-",
            "UA- > DM-",
            "G: 3 (1) DISCONNECTED fm DB0XYZ > 0 ",
        ]
    },
    "monitor_257": {"DEFECT 4": ["G: 6 y > 6 [frame too long]"]},
    "sabme_xid": {
        "SABME opens an AX.25 2.2 link, on which XID and TEST are answered": [
            "nothing > UA-",
            "nothing > ?BFH-",
            "nothing > ?BFH-",
            "nothing > ?F3H-",
            "G: 4 fm DB0XYZ to DL1AAA ctl ?BFH+ > 4 fm DL1AAA to DB0XYZ ctl UA-",
            "G: 4 fm DB0XYZ to DL1AAA ctl ?F3H+ > 4 fm DL1AAA to DB0XYZ ctl ?BFH-",
            "G: 0  > 4 fm DB0XYZ to DL1AAA ctl ?BFH+",
            "G: 0  > 3 (1) CONNECTED to DB0XYZ",
            "FRMR7F0001- > UA-",
            "G: 3 (1) CONNECTED to DB0XYZ > 0 ",
            "G: 3 (1) FRAME REJECT to DB0XYZ (7F0001) > 0 ",
        ]
    },
    "unproto_digi": {"X 0 is obeyed": ["UI+ > nothing"]},
    "xhost_empty_i_frame": {
        "DEFECT 3": ["L: 1 0 1 0 0 0 4 > 1 0 0 0 0 0 4", "G: 1 \x02 > 1 ", "G: 1 \x02 > 1 "]
    },
}
"""For each recording: the reason, and what follows from it as `theirs > ours`."""


@dataclass
class Step:
    """One input or one moment, and all that followed from it."""

    time: float
    way: str = ""
    data: bytes = b""
    to_host: bytes = b""
    to_air: tuple = ()


def steps(lines, is_exact):
    found = [Step(0.0)]
    for line in lines:
        if line["dir"] in ("host>tnc", "air>tnc"):
            found.append(Step(line["t"], line["dir"], line["data"]))
            continue
        if is_exact and line["t"] > found[-1].time:
            found.append(Step(line["t"]))
        if line["dir"] == "tnc>host":
            found[-1].to_host += line["data"]
        else:
            found[-1].to_air += (line["data"],)
    return found


def request_text(data):
    request = take_request(bytearray(data)) if data[1:2] in (b"\0", b"\1") else None
    if request is None:
        return data.decode("latin-1").strip("\x1b\r")
    return request.body.decode("latin-1") if request.is_command else "data"


def reply_text(data):
    reply = take_reply(bytearray(data)) if data[1:2] < b"\x09" else None
    return f"{reply.code:d} {reply.text}"[:40] if reply else repr(data)[1:][:40] if data else "nothing"


def frame_names(frames):
    names = (Monitored(Frame.decode(data)).header().split(" ctl ")[1].split()[0] for data in frames)
    return " ".join(names) or "nothing"


def replay(name, lines):
    """The differences, as `theirs > ours`."""
    terminal, found = Terminal(call=None, firmware=TF27), []
    for command in AS_RECORDED:
        terminal.ask(command)

    def compare(step):
        to_host, to_air = terminal.type(), tuple(each.encode() for each in terminal.frames())
        request = request_text(step.data) if step.way == "host>tnc" else ""
        said = reply_text(to_host)
        is_build = any(
            re.fullmatch(asked, request, re.S) and re.fullmatch(ours, said) for _, asked, ours in BUILD
        )
        if to_host != step.to_host and not is_build:
            found.append(f"{request}: {reply_text(step.to_host)} > {said}")
        if to_air != step.to_air:
            found.append(f"{frame_names(step.to_air)} > {frame_names(to_air)}")

    # FBB was recorded on the real clock, where an answer comes some milliseconds after its cause.
    for step in steps(lines, is_exact=name != "fbb_as_host"):
        terminal.wait(max(0.0, step.time - terminal.tnc.now - 0.02))
        compare(Step(step.time))
        terminal.wait(max(0.0, step.time - terminal.tnc.now))
        if step.way == "host>tnc":
            terminal.frontend.feed(step.data, terminal.tnc.now)
        elif step.way:
            terminal.radios[0].on_frame(step.data, terminal.tnc.now)
        compare(step)
    return found


def test_every_recording_is_repeated_but_for_the_listed_differences():
    found = {name: replay(name, lines) for name, lines in recordings().items()}
    allowed = {
        name: [each for listed in DIFFERENCES.get(name, {}).values() for each in listed] for name in found
    }
    assert len(found) >= 47 and found == allowed
