import os
import random

import pytest
from msgspec.structs import replace

from packetgui.cli.main import main
from packetgui.transfer.sevenplus.blocks import as_bytes, encode

FILE = random.Random(1).randbytes(20_000)


@pytest.fixture
def seven_plus(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("logging.basicConfig", lambda **_: None)
    (tmp_path / "Grüße 1.bin").write_bytes(FILE)
    return lambda *words: (main(["7plus", *words, "--profile", "profile"]), *capsys.readouterr())


def test_encode_lose_a_part_report_correct_and_decode(seven_plus, tmp_path):
    status, written, _ = seven_plus("encode", "Grüße 1.bin")
    first, _, third = written.split()
    assert (status, first) == (0, "gr__e_1.p01")
    status, _, errors = seven_plus("decode", third, first)
    assert status == 1 and "Missing: part 2." in errors and "gr__e_1.err" in errors
    os.utime("Grüße 1.bin", (1e9, 1e9))
    assert "another date" in seven_plus("correct", "gr__e_1.err", "Grüße 1.bin")[2]
    corrections = seven_plus("correct", "gr__e_1.err", "Grüße 1.bin", "--ignore-date")[1].split()
    seven_plus("correct", "gr__e_1.err", *written.split(), "--output", "again")
    assert (tmp_path / "again/gr__e_1.cor").read_bytes() == (tmp_path / corrections[0]).read_bytes()
    assert seven_plus("decode", *corrections, third, first)[:2] == (0, "Grüße 1 (2).bin\n")
    assert (tmp_path / "Grüße 1 (2).bin").read_bytes() == FILE


def test_a_name_cannot_leave_the_folder(seven_plus, tmp_path):
    [part] = encode("x", b"data", 1)
    (tmp_path / "x.7pl").write_bytes(as_bytes(replace(part, long_name=b"../../.profile")))
    assert seven_plus("decode", "x.7pl", "--output", "out")[0] == 0
    assert [each.name for each in (tmp_path / "out").iterdir()] == ["profile"]


def test_failures_name_their_cause(seven_plus, tmp_path):
    (tmp_path / "utf8.7pl").write_bytes(as_bytes(encode("x", b"data", 1)[0]).decode("cp437").encode())
    (tmp_path / "good.7pl").write_bytes(as_bytes(encode("y", b"data", 1)[0]))
    for words, cause in (
        (("decode", "good.7pl", "utf8.7pl"), "is damaged"),
        (("decode", "absent"), "Cannot read absent"),
        (("decode", "utf8.7pl"), "another character set"),
        (("encode", "."), "Cannot read"),
        (("correct", "utf8.7pl", "Grüße 1.bin"), "no 7plus error report"),
    ):
        status, _, errors = seven_plus(*words)
        assert status == 1 and cause in errors
    with pytest.raises(SystemExit, match="2"):
        seven_plus("decode")
