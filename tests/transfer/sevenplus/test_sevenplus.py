"""The 7plus codec, by itself and against what 7plus 2.25 wrote."""

import random

import pytest
from msgspec.structs import replace

from packetgui.errors import InputError
from packetgui.transfer.sevenplus.assembly import assemble, corrections_for, what_is_missing
from packetgui.transfer.sevenplus.blocks import MAX_SIZE, ErrorReport, as_bytes, encode
from packetgui.transfer.sevenplus.lines import data_line, restore
from packetgui.transfer.sevenplus.scanner import Scanner, Unreadable, scan
from tests.support.cuts import ways_to_cut
from tests.support.shared import DATA

STAMP = 0x5D95645C
FILE = random.Random(1).randbytes(3000)
PARTS = encode("Some file.data", FILE, STAMP, 20)
WHOLE = [
    "tiny",
    "oneline",
    "exact62",
    "allbytes",
    "longname",
    "cr-endings",
    "multipart",
    "manyparts",
    "damaged",
]


def vector(name):
    """The folder, its original and its parts."""
    if not (folder := DATA / "7plus" / name).is_dir():
        pytest.skip("the vectors in ../shared/data/7plus are not here")
    [original] = (each for each in folder.iterdir() if each.suffix in (".bin", ".txt", ".data"))
    return folder, original, [each.read_bytes() for each in sorted(folder.glob("*.[7p]??"))]


def joined(*texts):
    return assemble(block for text in texts for block in scan(text))


@pytest.mark.parametrize("name", [*WHOLE, "quirk-long-timestamp"])
def test_a_vector_decodes(name):
    _, original, parts = vector(name)
    [file] = joined(*parts)
    assert (file.name.decode(), file.data(), file.identity.stamp) == (
        original.name,
        original.read_bytes(),
        STAMP,
    )


@pytest.mark.parametrize("name", WHOLE)
def test_we_write_the_lines_of_the_original(name):
    _, original, parts = vector(name)
    ours = encode(original.name, original.read_bytes(), STAMP, {"manyparts": 2, "damaged": 30}.get(name, 138))
    assert [each.rows() for each in ours] == [each.splitlines() for each in parts]


@pytest.mark.parametrize("name", ["damaged", "damaged-simple"])
def test_reports_and_corrections_are_those_of_the_original(name):
    folder, original, parts = vector(name)
    received = [each.read_bytes() for each in (folder / "received").iterdir()]
    report, correction = (folder / "dmg.err").read_bytes(), (folder / "dmg.cor").read_bytes()
    [file] = joined(*received)
    assert not file.is_complete and as_bytes(file.report()) == report
    assert list(map(as_bytes, corrections_for(*scan(report), scan(b"".join(parts))))) == [correction]
    assert joined(correction, *received)[0].data() == original.read_bytes()


@pytest.mark.parametrize("line_end", [b"\r", b"\n", b"\r\n", b" \r\r\n"])
def test_parts_in_mail_text_out_of_order_and_doubled(line_end):
    text = b"".join(b"Hello\r(BOX)-->" + as_bytes(PARTS[n], line_end) + b"73\r" for n in (2, 0, 2, 1))
    for pieces in ways_to_cut(text):
        scanner = Scanner()
        [file] = assemble([found for piece in pieces for found in scanner.feed(piece)] + scanner.finish())
        assert (file.name, file.data()) == (b"Some file.data", FILE)


def test_any_one_wrong_byte_is_repaired_and_worse_is_not_guessed():
    line, rng = data_line(7, FILE[:62]), random.Random(2)
    for place in range(69):
        for value in range(256):
            assert restore(line[:place] + bytes([value]) + line[place + 1 :]) == line
    for _ in range(3000):
        worse = bytearray(line)
        for place in rng.sample(range(69), 3):
            worse[place] ^= rng.randrange(1, 256)
        assert restore(bytes(worse)) is None


def test_lines_of_another_part_never_fill_a_gap():
    first, second, third = (each.rows() for each in PARTS)
    rest = as_bytes(PARTS[1]), as_bytes(PARTS[2])
    for text in (first[:12] + second[11:], first[:12] + second[15:-1], first[:12] + third[1:-1]):
        assert not any(each.is_complete for each in joined(b"\r".join(text), *rest))


def test_versions_of_a_file_are_not_mixed():
    other = encode("Some file.data", FILE[::-1], STAMP + 1, 20)
    assert [each.is_complete for each in assemble([other[0], *PARTS[1:]])] == [False, False]
    cut_short = b"\r".join(other[0].rows()[:-1])
    assert not any(each.is_complete for each in joined(cut_short, *map(as_bytes, PARTS[1:])))
    [file] = assemble([replace(other[0], identity=PARTS[0].identity), *PARTS])
    assert what_is_missing(file.report()) == "part 1"


def test_a_long_correction_comes_in_several_texts_and_a_damaged_one_is_not_used():
    parts = encode("big", FILE * 8, STAMP)
    [report] = scan(as_bytes(assemble(parts[:1])[0].report(), b"\r\n"))
    texts = [as_bytes(each) for each in corrections_for(report, parts)]
    assert len(texts) == 2 and joined(*texts, as_bytes(parts[0]))[0].data() == FILE * 8
    assert isinstance(*scan(texts[0].replace(b" P02:", b" P01:")), Unreadable)


def test_a_part_without_its_end_is_completed_by_a_correction():
    parts = encode("one", FILE, STAMP)
    start = b"\r".join(parts[0].rows()[:30])
    [report] = scan(as_bytes(joined(start)[0].report()))
    assert report == ErrorReport(replace(parts[0].identity, stamp=None), tuple(range(28, 49)))
    assert joined(start, *map(as_bytes, corrections_for(report, parts)))[0].data() == FILE


@pytest.mark.parametrize(("size", "cause"), [(0, "empty"), (MAX_SIZE + 1, "too large")])
def test_what_cannot_be_carried_is_refused(size, cause):
    with pytest.raises(InputError, match=cause):
        encode("file", bytes(size), STAMP)


def test_text_without_7plus_is_not_looked_at_line_by_line(monkeypatch):
    monkeypatch.setattr(Scanner, "_take", lambda self, row: pytest.fail("a line was looked at"))
    assert Scanner().feed(b"y\n" * 1000) == []
