import pytest
from hypothesis import given
from hypothesis import strategies as st

from packetgui.errors import InputError
from packetgui.text.charsets import CharsetDecoder, charset_names
from packetgui.text.stream import Span, Style, TextDecoder
from tests.support.cuts import ways_to_cut


def shown(pieces, charset="auto"):
    decoder = TextDecoder(charset)
    return "".join(span.text for piece in pieces for span in decoder.feed(piece)) + decoder.undecided


@pytest.mark.parametrize(
    ("data", "text"),
    [
        (b"=> ", "=> "),
        (b"a\r\nb\rc\nd\r\r\n", "a\nb\nc\nd\n\n"),
        (b"\xb3\xea\xc4\xc4", "│Ω──"),
        (b"\xda\xc4\xbf\rM\xc3\xa4rz", "┌─┐\nMärz"),
        (b"Gru\xe1", "Gruß"),
        ("ä€📻".encode(), "ä€📻"),
        (b"\x00\x07\x08\x7f\t", "␀␇␈␡\t"),
        (b"\x1b[2J\x1b]0;title\x07\x1b[", "␛[2J␛]0;title␇␛["),
        (b"\x1b[1;31mred\x1b[m", "red"),
        ("a\u202eb\u2028\x9b".encode(), "a\ufffdb\ufffd\ufffd"),
        (b"<b>x</b>", "<b>x</b>"),
        (b"\x1b\x0eDL2BOB : Hi\r\n\x1b\nG8BPQ  : Hi\r", "DL2BOB : Hi\nG8BPQ  : Hi\n"),
        (b"\x1b[DL2BOB : Hi\r\x1b[2E0ABC : Hi\r\x1b[19:05 K1A", "DL2BOB : Hi\n2E0ABC : Hi\n19:05 K1A"),
        (b"a\x1b\x0eb\r\x1b[HDB0XYZ BBS\r\x1b]0;t", "a␛␎b\n␛[HDB0XYZ BBS\n␛]0;t"),
    ],
)
def test_the_text_is_the_same_however_frames_cut_it(data, text):
    assert {shown(pieces) for pieces in ways_to_cut(data)} == {text}


@pytest.mark.parametrize(
    ("charset", "text"), [("cp437", "Ñä"), ("cp852", "ąä"), ("latin-1", "¥\ufffd"), ("utf-8", "\ufffd\ufffd")]
)
def test_a_chosen_charset(charset, text):
    assert shown([b"\xa5\x84"], charset) == text


@given(st.lists(st.binary(max_size=20) | st.just(b"\x1b[38;")), st.sampled_from(list(charset_names())))
def test_no_control_character_gets_through(pieces, charset):
    text = shown(pieces, charset)
    assert all(letter in "\t\n" or " " <= letter < "\x7f" or letter >= "\xa0" for letter in text)


def test_colours():
    spans = TextDecoder("auto").feed(b"\x1b[1;31;44ma\x1b[39;22mb\x1b[0;92mc\x1b[38;5;196;4md\x1b[me")
    assert spans == [
        Span("a", Style(1, 4, bold=True)),
        Span("b", Style(background=4)),
        Span("c", Style(10)),
        Span("d", Style(1, underline=True)),
        Span("e"),
    ]


def test_automatic_answers_in_the_charset_of_the_peer():
    charset = CharsetDecoder("auto")
    assert charset.encode("ä") == b"\xc3\xa4"
    charset.decode(b"Gr\x81\xe1e\r")
    assert (charset.encode("ä"), charset.encode("€")) == (b"\x84", "€".encode())


def test_a_letter_that_the_charset_lacks_is_named():
    with pytest.raises(InputError, match="“€” does not exist in CP437"):
        CharsetDecoder("cp437").encode("5 €")


@pytest.mark.parametrize(("code", "colour"), [(0x0E, 4), (0x17, 2), (0x5B, 1), (0x34, 5), (0x63, 3)])
def test_a_bpq_chat_colour_holds_for_its_line(code, colour):
    for pieces in ways_to_cut(b"\x1b%cDL2BOB : Hi\rplain" % code):
        decoder = TextDecoder("auto")
        spans = [span for piece in pieces for span in decoder.feed(piece)]
        assert "".join(span.text for span in spans if span.style.foreground == colour) == "DL2BOB : Hi"
        assert "".join(span.text for span in spans if span.style.foreground is None) == "\nplain"
