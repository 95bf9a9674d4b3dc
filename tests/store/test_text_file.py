import pytest

from packetgui.errors import InputError
from packetgui.store import text_file

TEXT = "Grüße aus Köln\n\tzweite Zeile\n"


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp437", "cp1252"])
def test_a_file_keeps_its_form(tmp_path, encoding, line_end):
    path = tmp_path / "a.txt"
    path.write_bytes((TEXT.replace("\n", line_end) + "\x1a").encode(encoding))
    path.chmod(0o600)
    text, form = text_file.load(path)
    assert text == TEXT
    text_file.save(path, text + "73\n", form)
    assert path.read_bytes() == ((TEXT + "73\n").replace("\n", line_end) + "\x1a").encode(encoding)
    assert path.stat().st_mode & 0o777 == 0o600


@pytest.mark.parametrize(
    ("data", "words"),
    [(b"MZ\0\x01\x02\x03", "not a text"), (b"x" * 1_000_001, "too large")],
    ids=["binary", "large"],
)
def test_what_is_no_text_is_refused(tmp_path, data, words):
    (tmp_path / "a").write_bytes(data)
    with pytest.raises(InputError, match=words):
        text_file.load(tmp_path / "a")
