from packetgui.mail.attachments import attachments, readable
from packetgui.transfer.sevenplus.blocks import as_bytes, encode

PART = as_bytes(encode("a b.txt", bytes(200), 1)[0], b"\r")


def test_only_the_coded_lines_leave_the_text():
    assert readable(b"Hello\r" + PART + b"73\r") == b"Hello\r73\r"
    assert readable(b"Hello\r" + PART[:280] + b"73\r") == b"Hello\r73\r"


def test_what_only_looks_like_a_file_stays_text():
    for text in (PART.replace(b"0000200", b"0000311"), b"#BIN#3#|1#\rabc", b"#BIN#700\ris the header\r"):
        assert (readable(text), attachments(text)) == (text, [])
