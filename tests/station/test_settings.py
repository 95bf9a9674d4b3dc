import pytest
from msgspec.structs import fields, replace

from packetgui.errors import InputError, PacketError
from packetgui.station.settings import ChannelSettings, Settings, load_settings, options, save_changes

SAVED = """version = 1
# Grüße
call = "dl1aaa-0"
devices = ["kiss+tcp://localhost:8001"]

[channel.2]
charset = "CP437"
"""
MEANT = Settings("DL1AAA", ("kiss+tcp://localhost:8001",), channel={2: ChannelSettings(charset="cp437")})


@pytest.fixture
def path(tmp_path):
    return tmp_path / "settings.toml"


@pytest.mark.parametrize(
    "data",
    [
        SAVED.encode(),
        SAVED.encode("utf-8-sig"),
        SAVED.replace("\n", "\r\n").encode("utf-16"),
        SAVED.replace("\n", "\r").encode() + b"\x1a",
        SAVED.upper().replace("LOCALHOST", "localhost").encode(),
    ],
)
def test_the_file_is_read_as_people_save_it(path, data):
    path.write_bytes(data)
    assert load_settings(path) == MEANT


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (SAVED.encode("cp1252"), "line 2"),
        (b"call = DL1AAA", "line 1"),
        (b'call = "TOOLONGCALL"', "“call”.*not a callsign"),
        (b'transmit = "no"', "true or false"),
        (b"transmitt = false", "no such setting"),
        (b"packet_length = 300", "1 to 256"),
        (b'init_commands = ["JHOST0"]', "cut the program off"),
        (b"channel = 3", r"\[channel.1\]"),
        pytest.param(b"[channel.%s]" % (b"1" * 5000), r"\[channel.1\]", id="an endless channel number"),
        pytest.param(b"ax25 = 0x" + b"f" * 5000, "must be one of", id="an endless choice"),
        (b"version = 2", "newer packetgui"),
        pytest.param(b"version = 0x" + b"f" * 5000, "must be a number", id="an endless version"),
    ],
)
def test_a_bad_file_names_the_cause(path, data, words):
    path.write_bytes(data)
    with pytest.raises(InputError, match=words):
        load_settings(path)


def test_saving_keeps_comments_and_leaves_overrides_out(path):
    path.write_text(SAVED, encoding="utf-8")
    this_run = replace(MEANT, call="N0CALL")
    changed = (
        replace(this_run, transmit=False).with_channel(2, charset=None).with_channel(10, packet_length=64)
    )
    save_changes(path, this_run, changed)
    assert "# Grüße" in path.read_text(encoding="utf-8")
    assert load_settings(path) == replace(changed, call="DL1AAA")


def test_a_broken_file_is_never_overwritten(path):
    path.write_text("call = [")
    with pytest.raises(PacketError):
        save_changes(path, Settings(), MEANT)
    assert path.read_text() == "call = ["


def test_every_setting_is_in_the_schema():
    assert {*options(), "channel"} == {each.name for each in fields(Settings)}
