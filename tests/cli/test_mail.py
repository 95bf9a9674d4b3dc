import json
import random

import pytest

from packetgui.features.sevenplus.messages import as_messages
from packetgui.mail.records import Folder, Message
from packetgui.mail.store import MailStore
from packetgui.transfer.sevenplus.blocks import encode
from packetgui.transfer.sevenplus.lines import payload_of
from tests.support.processes import free_port, run, tnc_process

fbb = pytest.importorskip("tests.support.peers.fbb", reason="needs Linux")
BODIES = {
    b"Prompt inside": (
        b"before\r(1) DB0TST BBS (H for help) >\r\r         --- End of message#: 101 from DL2BBB to "
        b"DL1AAA ---\r(1) DB0TST BBS (H for help) >\rENTER = continue, A = Abort, N = "
        b"Next, C = remove paging -->\r//ECHO x\r"
    ),
    b"Gr\x81\xe1e": b"cp437: \x84\x94\x81\rutf8: \xc3\xa4\r\r\r",
    b"Routed": b"R:261220/2210Z @:DB0VIA.#NRW.DEU.EU #:4711 [Musterstadt] $:4711_DB0ORG\r\rText\r",
    b"Long": b"".join(b"Line %d of a long text.\r" % number for number in range(300)),
    **{b"Filler %d" % number: b"x\r" for number in range(12)},
}


def listed(folder, *arguments):
    return [json.loads(line) for line in run(folder, "mail", "list", "--json", *arguments)[1].splitlines()]


def test_fetching_from_and_sending_to_fbb_from_the_first_login(tmp_path):
    with fbb.fbb_on_the_air() as (root, device):
        fbb.post(
            [
                *((b"SP DL1AAA", subject, body) for subject, body in BODIES.items()),
                (b"SB TEST @ WW", b"Club", b"A bulletin.\r"),
            ]
        )
        station = ("--device", device, "--call", "DL1AAA")
        (tmp_path / "settings.toml").write_text('init_commands = ["F 500", "@T2 50"]')
        text = "Grüße\n/EX\nK 101\n\x1a\n#BIN#\n" + "word " * 100
        assert run(tmp_path, "mail", "send", "dl2bbb", "--subject", "Two\nlines", input=text.encode())[0] == 0
        status, _, errors = run(tmp_path, "mail", "fetch", "DB0TST", "--topic", "test", *station)
        assert status == 0 and "16 new messages, 1 bulletin, 1 sent." in errors, errors
        assert (
            "0 new messages."
            in run(tmp_path, "mail", "fetch", "DB0TST-8", "--erase", "--topic", "test", *station)[2]
        )
        assert "Reading" not in run(tmp_path, "mail", "fetch", "DB0TST", "--erase", *station)[2]
        held = {
            int(file.stem[2:]): file.read_bytes().replace(b"\r\n", b"\n").replace(b"\n", b"\r")
            for file in root.glob("var/mail/*/m_*.mes")
        }

    store, records = MailStore(tmp_path / "station.db"), listed(tmp_path, "--folder", "inbox")
    stored = sorted(store.full_messages([each["id"] for each in records]), key=lambda each: each.id)
    for number, (message, body) in enumerate(zip(stored, BODIES.values(), strict=True), 101):
        assert (
            held[number] == body
            and b"\r\r" + body + b"\r         --- End of message#: %d" % number in message.raw
        )
    by_subject = {each["subject"]: each["body"] for each in records}
    assert by_subject["Prompt inside"].encode() == BODIES[b"Prompt inside"].replace(b"\r", b"\n")
    assert (by_subject["Grüße"], by_subject["Routed"]) == ("cp437: äöü\nutf8: ä\n\n\n", "Text\n")
    sent = held[max(held)]
    assert (
        sent.startswith("Grüße\r>/EX\rK 101\r^Z\r>#BIN#\rword word".encode()) and sent.count(b"word") == 100
    )
    assert [each["subject"] for each in listed(tmp_path, "--folder", "sent")] == ["Two\nlines"]


def test_the_practice_frequency_has_mail_of_its_own(tmp_path):
    practice = ("--device", "practice:?air=115200", "--call", "DL1AAA")
    run(tmp_path, "mail", "send", "DL2BBB", "--subject", "real", input=b"text")
    assert run(tmp_path, "mail", "fetch", "MAIL", *practice)[2].splitlines()[-1] == "1 new message."
    assert [each["subject"] for each in listed(tmp_path, "--folder", "all")] == ["real"]
    [welcome] = listed(tmp_path, *practice)
    assert (
        b"Subject: Welcome to packet mail\n\nThis message"
        in run(tmp_path, "mail", "read", welcome["id"], *practice)[1]
    )
    assert run(tmp_path, "mail", "export", *practice)[1].startswith(b"From MAIL ")
    assert welcome["unread"] and not listed(tmp_path, *practice)[0]["unread"]


@pytest.mark.parametrize(
    ("arguments", "status", "words"),
    [
        (("read", 7), 1, "no message 7"),
        (("send", "a;b", "--subject", "x"), 2, "not an address"),
        (("send", "DL2BBB", "--subject", "x", "--box", "x y!"), 2, "--box"),
        (("fetch", "MAIL"), 2, "--device"),
    ],
)
def test_failures(tmp_path, arguments, status, words):
    result = run(tmp_path, "mail", *arguments)
    assert result[0] == status and words in result[2]


def test_the_personal_mailbox_runs_without_a_window(tmp_path):
    url = f"hostmode+tcp://127.0.0.1:{free_port()}"
    with tnc_process(tmp_path, url, "practice:?air=115200", "--call", "DL1AAA", "--mailbox"):
        run(tmp_path, "mail", "send", "DL1AAA", "--subject", "note", "--box", "DL1AAA", input=b"text")
        errors = run(tmp_path, "mail", "fetch", "0:DL1AAA-8", "--device", url, "--call", "DL1AAA")[2]
    assert errors.splitlines()[-1] == "1 new message, 1 sent."
    assert [each["body"] for each in listed(tmp_path)] == ["text\n"]


def test_7plus_goes_through_fbb_byte_for_byte(tmp_path):
    file = (
        payload_of(b"//".ljust(64, b"!"))
        + payload_of(b"~".ljust(64, b"!"))
        + random.Random(1).randbytes(1500)
    )
    messages = as_messages(encode("photo.jpg", file, 1, 20), Message(Folder.OUTBOX, to="DL1AAA"))
    MailStore(tmp_path / "station.db").save_all(messages)
    (tmp_path / "settings.toml").write_text('init_commands = ["F 500", "@T2 50"]')
    with fbb.fbb_on_the_air() as (_, device):
        errors = run(tmp_path, "mail", "fetch", "DB0TST", "--device", device, "--call", "DL1AAA")[2]
    assert "2 new messages, 2 sent." in errors, errors
    for each in listed(tmp_path):
        assert each["body"] == ""
        run(tmp_path, "mail", "read", str(each["id"]), "--save", str(tmp_path / "parts"))
    stored = MailStore(tmp_path / "station.db").full_messages([each["id"] for each in listed(tmp_path)])
    assert all(sent.raw in got.raw for sent, got in zip(messages, stored, strict=True))
    run(tmp_path, "7plus", "decode", *map(str, (tmp_path / "parts").iterdir()), "--output", str(tmp_path))
    assert (tmp_path / "photo.jpg").read_bytes() == file
