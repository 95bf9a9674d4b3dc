"""Endless input gets a quick refusal from encode, decode and the reader of captures."""

import subprocess
from pathlib import Path

import pytest

from packetgui.errors import InputError
from packetgui.features.watch import pcap_files
from tests.support.processes import command, run

ENDLESS = Path("/dev/zero")
needs_endless_file = pytest.mark.skipif(not ENDLESS.exists(), reason="needs /dev/zero")


@needs_endless_file
@pytest.mark.parametrize("source", [[ENDLESS], []], ids=["a file", "standard input"])
def test_encode_refuses_endless_input_and_writes_nothing(tmp_path, source):
    arguments = command(tmp_path / "profile", "encode", *source, "-o", tmp_path / "out.wav")
    with ENDLESS.open("rb") as zeros:
        result = subprocess.run(arguments, stdin=zeros, capture_output=True, text=True, timeout=60)
    assert result.returncode != 0
    assert "larger than the limit of 20 MB" in result.stderr
    assert not (tmp_path / "out.wav").exists()


def test_encode_does_not_quote_a_huge_line(tmp_path):
    lines = b"A>B:fine\n" + b"X" * 5_000_000 + b">B:text"
    status, _, errors = run(tmp_path, "encode", "-o", "-", input=lines)
    assert status != 0
    assert errors.strip().endswith("line 2: A line has at most 100000 characters.")


@needs_endless_file
def test_decode_refuses_an_endless_file_that_is_no_audio(tmp_path):
    status, _, errors = run(tmp_path, "decode", ENDLESS)
    assert status != 0
    assert "not audio in a known format" in errors


@needs_endless_file
def test_an_endless_capture_is_refused():
    with pytest.raises(InputError, match="larger than 100 MB"):
        pcap_files.load(ENDLESS, 10)
