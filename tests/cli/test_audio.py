import json
import shutil

import numpy as np
import pytest
import soundfile

from benchmarks.atest import atest
from benchmarks.channels import PATHS, ramp
from packetgui.ax25.text_form import format_line, parse_line
from packetgui.cli.main import main
from packetgui.modem.modes import BAUD_RATES
from packetgui.modem.transmitter import transmission
from tests.support.processes import run

LINES = ["DL1AAA-7>APRS,ONE,TWO*,THREE:Hello<0x0d><0xc0><0x3c>0x41>", "A>B:" + "x" * 256]
FRAMES = [parse_line(line).encode() for line in LINES]
AUDIO = 0.5 * transmission(FRAMES, 1200, 22050)


@pytest.fixture
def cli(capfd, tmp_path):
    def call(*arguments):
        status = main([*map(str, arguments), "--profile", str(tmp_path)])
        return status, *capfd.readouterr()

    return call


@pytest.fixture
def decode(cli):
    def call(*arguments):
        status, output, errors = cli("decode", "--json", *arguments)
        assert status == 0, errors
        return [json.loads(line) for line in output.splitlines()]

    return call


def frames_of(records):
    return [bytes.fromhex(each["hex"]) for each in records]


def test_the_text_form_is_exact():
    assert list(map(format_line, FRAMES)) == LINES
    assert FRAMES[0].endswith(b"Hello\r\xc0<0x41>")


@pytest.mark.parametrize(
    ("name", "options"),
    [
        *(
            (f"a{n}.wav", {"subtype": n})
            for n in ("PCM_U8", "PCM_16", "PCM_24", "PCM_32", "FLOAT", "DOUBLE", "ULAW", "ALAW", "IMA_ADPCM")
        ),
        ("a.wav", {"format": "WAVEX", "subtype": "PCM_24"}),
        ("a.wav", {"format": "RF64"}),
        ("a.flac", {}),
        ("a.ogg", {}),
    ],
)
@pytest.mark.parametrize("sides", [[1], [1, 0], [0, 1], [1, 1]], ids=["mono", "left", "right", "both"])
def test_formats(decode, tmp_path, name, options, sides):
    soundfile.write(tmp_path / name, np.outer(AUDIO, sides), 22050, **options)
    assert frames_of(decode(tmp_path / name, "--baud", 1200)) == FRAMES


@pytest.mark.parametrize("length", [0, 1000, 0xFFFFFFFF])
def test_a_wrong_length_field_and_sides_that_would_cancel(decode, tmp_path, length):
    soundfile.write(tmp_path / "a.wav", np.outer(AUDIO, [1, -1]), 22050)
    data = bytearray((tmp_path / "a.wav").read_bytes())
    data[4:8] = data[40:44] = length.to_bytes(4, "little")
    (tmp_path / "a.wav").write_bytes(data + b"\0")
    assert frames_of(decode(tmp_path / "a.wav", "--baud", 1200)) == FRAMES


def test_without_a_speed_all_are_tried_and_odd_addresses_are_printed(decode, tmp_path):
    odd = bytes(range(1, 40))
    soundfile.write(
        tmp_path / "a.wav",
        0.5 * np.concatenate([transmission([odd], baud, 48000) for baud in BAUD_RATES]),
        48000,
    )
    records = decode(tmp_path / "a.wav")
    assert [(each["baud"], each["hex"], each["repaired"]) for each in records] == [
        (b, odd.hex(), False) for b in BAUD_RATES
    ]
    assert records[0]["time"] == pytest.approx(0.25 + 41 * 8 / 300, abs=0.05)


def test_repair_is_marked_and_can_be_turned_off(decode, tmp_path):
    soundfile.write(tmp_path / "a.wav", ramp(PATHS[0], 30, span=(6, 5))[1], 48000)
    records = decode(tmp_path / "a.wav", "--baud", 1200)
    sound = [each for each in records if not each["repaired"]]
    assert (
        frames_of(decode(tmp_path / "a.wav", "--baud", 1200, "--no-repair"))
        == frames_of(sound)
        != frames_of(records)
    )


@pytest.mark.parametrize(
    ("content", "arguments", "words"),
    [
        (None, [], "No such file"),
        (b"", [], "not audio"),
        (b"just some text, and no audio", [], "not audio"),
        (b"RIFF\0\0\0\0WAVEfmt ", [], "ends before"),
        (b"RIFF\0\0\0\0WAVEfmt \x10\0\0\0\1\0\0\0" + bytes(10) + b"\x10\0data\0\0\0\0", [], "0 channels"),
        (
            b"RIFF\0\0\0\0WAVEfmt \x10\0\0\0\1\0\1\0\x40\x1f" + bytes(8) + b"\x10\0data\0\0\0\0",
            ["--baud", 9600],
            "19200 Hz or more",
        ),
    ],
)
def test_a_bad_recording_names_its_fault(cli, tmp_path, content, arguments, words):
    if content is not None:
        (tmp_path / "a.wav").write_bytes(content)
    status, output, errors = cli("decode", tmp_path / "a.wav", *arguments)
    assert (status, output) == (1, "") and words in errors


@pytest.mark.skipif(not shutil.which("atest"), reason="needs the Debian package direwolf")
@pytest.mark.parametrize("framing", ["ax25", "fx25"])
@pytest.mark.parametrize(
    ("baud", "rate"), [*((baud, 48000) for baud in BAUD_RATES), (1200, 11025), (9600, 44100)]
)
def test_atest_decodes_what_encode_makes(cli, tmp_path, baud, rate, framing):
    (tmp_path / "in.txt").write_text(
        "\r\n".join([*LINES, "", FRAMES[0].hex(" ").upper()]), encoding="utf-16", newline=""
    )
    assert (
        cli(
            "encode",
            tmp_path / "in.txt",
            "-o",
            tmp_path / "a.wav",
            "--baud",
            baud,
            "--rate",
            rate,
            "--framing",
            framing,
        )[0]
        == 0
    )
    assert atest(tmp_path / "a.wav", baud)[0] == [*FRAMES, FRAMES[0]]


def test_a_bad_line_is_named_and_nothing_is_written(cli, tmp_path):
    (tmp_path / "in.txt").write_text("A>B:fine\nTOOLONGCALL>B:text")
    status, _, errors = cli("encode", tmp_path / "in.txt", "-o", tmp_path / "a.wav")
    assert status == 1 and "line 2" in errors and not (tmp_path / "a.wav").exists()


def test_both_work_in_a_pipe(tmp_path):
    _, audio, _ = run(
        tmp_path,
        "encode",
        "-o",
        "-",
        "--framing",
        "il2p-crc",
        "--rate",
        8000,
        input="\n".join(LINES).encode(),
    )
    _, records, _ = run(tmp_path, "decode", "-", "--rate", 8000, "--json", input=audio)
    assert (
        run(tmp_path, "encode", "-o", "-", "--framing", "il2p-crc", "--rate", 8000, input=records)[1]
        == audio
        != b""
    )


def test_a_flac_that_does_not_state_its_length(decode, tmp_path):
    soundfile.write(tmp_path / "a.flac", AUDIO, 22050)
    data = bytearray((tmp_path / "a.flac").read_bytes())
    data[22:26] = bytes(4)
    (tmp_path / "a.flac").write_bytes(data)
    assert frames_of(decode(tmp_path / "a.flac", "--baud", 1200)) == FRAMES
    status, _, errors = run(tmp_path, "decode", "-", input=bytes(data))
    assert status == 1 and "from a pipe" in errors
