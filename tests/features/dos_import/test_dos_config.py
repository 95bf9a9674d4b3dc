import pytest

from packetgui.errors import InputError
from packetgui.features.dos_import.dos_config import parse, read

GP = """; ═══ Meine Station ═══
mycall = dl1aaa-2 ; Rufzeichen
SerBaud=19200;schnell
SERNR = 2
Farbe = 7
TNCINI = T 25 ; Vorlauf
TNCINI = #mpm 0
TNCINI = @K
TNCDEI = U1 Bin weg ; Grüße; 73   ; ein Kommentar
TNCDEI = U0 ; kein Text
;TNCDEI = K2
"""
SP = """# TNC 0
CFG=PORT0:1
cfg=baud0:38400
CFG=BAUD1:9600
INI=I DL1AAA
INI= #mpm 0 # one port
INI=2:#ver
INI=W 1:100 # slot
#INI=H 2
DEI=U 1 Box #1 is open
"""


@pytest.mark.parametrize("encoding", ["cp437", "utf-8-sig", "utf-16"])
def test_a_config_gp(tmp_path, encoding):
    (tmp_path / "CONFIG.GP").write_bytes((GP.replace("\n", "\r\n") + "\x1a").encode(encoding))
    imported = read(tmp_path / "CONFIG.GP")
    assert imported.values.pop("devices")[0].endswith("?baud=19200")
    assert imported.values == {
        "call": "DL1AAA-2",
        "init_commands": ("T 25", "#mpm 0"),
        "exit_commands": ("U1 Bin weg ; Grüße; 73", "U0"),
    }
    assert [(each.number, each.line) for each in imported.skipped] == [(5, "Farbe = 7"), (8, "TNCINI = @K")]
    assert "cut the program off" in imported.skipped[1].reason


@pytest.mark.parametrize(("platform", "port"), [("linux", "/dev/ttyS0"), ("win32", "COM1")])
def test_a_config_sp(platform, port):
    imported = parse(SP, platform)
    assert imported.values == {
        "call": "DL1AAA",
        "devices": (f"hostmode://{port}?baud=38400",),
        "init_commands": ("#mpm 0", "2:#ver", "W 1:100"),
        "exit_commands": ("U 1 Box #1 is open",),
    }
    assert [each.number for each in imported.skipped] == [4]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("MyCall = NOCALL", "placeholder"),
        ("MyCall = far too long", "not a callsign"),
        ("MyCall = DL1AAA\nTNCINI = I DL2BBB", "earlier line"),
        ("SerNr = 1", "no numbered serial ports"),
        ("CFG=PORT0:5", "none of COM1"),
        ("SerBaud = fast", "is a number"),
        ("SerBaud = 9600", "no port"),
        ("INI= # nothing", "no value"),
    ],
)
def test_what_is_left_out_says_why(text, words):
    (skipped,) = parse(text, "darwin").skipped
    assert words in skipped.reason and skipped.number == text.count("\n") + 1


def test_an_empty_file_is_refused(tmp_path):
    (tmp_path / "a").write_text("; nothing\n")
    with pytest.raises(InputError, match="holds no settings"):
        read(tmp_path / "a")
