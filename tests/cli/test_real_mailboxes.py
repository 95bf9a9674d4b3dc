"""`packetgui mail` over AX.25 against real programs: FBB in French, JNOS and LinBPQ."""

import json
import os
import shutil
import socket
import subprocess
import time

import pytest

from packetgui.ax25.address import Callsign
from packetgui.ax25.frame import Frame, Kind, Role
from packetgui.mail.export import reply_to
from packetgui.mail.records import Folder, Message
from packetgui.mail.store import MailStore
from packetgui.wire.kiss import KissCommand, KissPacket
from tests.support.processes import free_port, run

fbb = pytest.importorskip("tests.support.peers.fbb", reason="needs Linux")
jnos = pytest.importorskip("tests.support.peers.jnos", reason="needs Linux")
linbpq = pytest.importorskip("tests.support.peers.linbpq", reason="needs Linux")
ROUTING = "R:261220/2210Z @:DB0ZZZ.#BAY.DEU.EU #:4711 [Beispieldorf]"


def queue(folder, to, subject, text):
    MailStore(folder / "station.db").save(Message(Folder.OUTBOX, to=to, subject=subject, text=text))


def fetch(folder, box, device, *more, call="DL1AAA"):
    status, _, errors = run(folder, "mail", "fetch", box, "--device", device, "--call", call, *more)
    assert status == 0, errors
    return errors


def stored(folder, name="inbox"):
    lines = run(folder, "mail", "list", "--json", "--folder", name)[1].splitlines()
    return sorted(map(json.loads, lines), key=lambda each: each["id"])


def test_mail_is_fetched_sent_and_erased_on_fbb_in_french(tmp_path):
    (tmp_path / "settings.toml").write_text('init_commands = ["F 500", "@T2 50"]')
    queue(tmp_path, "DL2BBB", "Salut", "Merci\n")
    with fbb.fbb_on_the_air(lambda folder: fbb.speak(folder, "francais")) as (_, device):
        fbb.post([(b"SP DL1AAA", b"Un", b"Bonjour\r"), (b"SP DL1AAA", b"Deux", b"73\r")])
        assert "2 new messages, 1 sent." in fetch(tmp_path, "DB0TST", device, "--erase")
        assert "Reading" not in fetch(tmp_path, "DB0TST", device, "--erase")
    assert [each["body"] for each in stored(tmp_path)] == ["Bonjour\n", "73\n"]
    assert b"Expediteur" in MailStore(tmp_path / "station.db").get(2).raw


@pytest.mark.peer("PACKETGUI_JNOS")
@pytest.mark.timeout(400)
def test_mail_is_fetched_sent_and_erased_on_jnos(tmp_path):
    texts = ["Hello\n\n73\n", "Area: dl1aaa (#1) >\nMessage #3 \nstill the text\n", "same\n", "same\n"]
    for text in (*texts, f"{ROUTING}\n\nRouted\n"):
        queue(tmp_path / "bert", "DL1AAA", "Subject", text)
    anna = tmp_path / "anna"
    with jnos.jnos(tmp_path / "jnos") as device:
        assert "5 sent." in fetch(tmp_path / "bert", jnos.CALL, device, call="DL2BBB")
        mail_file = tmp_path / "jnos/spool/mail/dl1aaa.txt"
        deadline = time.monotonic() + 30  # JNOS delivers from a queue.
        while not (mail_file.exists() and mail_file.read_text().count("\nSubject: ") == 5):
            assert time.monotonic() < deadline
            time.sleep(0.5)
        assert "5 new messages." in fetch(tmp_path / "other computer", jnos.CALL, device)
        assert "Status: R" in mail_file.read_text()
        queue(anna, "DL2BBB", "Thanks", "x" * 127 + "/EX\nend\n")
        assert "5 new messages, 1 sent." in fetch(anna, jnos.CALL, device, "--erase")
        assert "Reading" not in fetch(anna, jnos.CALL, device, "--erase")
        assert "1 new message." in fetch(tmp_path / "bert", jnos.CALL, device, call="DL2BBB")
    assert sorted(each["body"] for each in stored(anna)) == sorted([*texts, "Routed\n"])
    assert stored(tmp_path / "bert")[0]["body"].endswith("/EX\nend\n")


def commands_sent(frames):
    """Return the text of each of the user's I frames, without repeats."""
    sent = [Frame.decode(data) for sender, data in frames if sender == linbpq.USER]
    return [text for _, text in dict.fromkeys((each.ns, each.info) for each in sent if each.kind is Kind.I)]


@pytest.mark.peer("PACKETGUI_LINBPQ")
def test_five_messages_from_linbpq_take_five_turn_arounds(tmp_path):
    like_routing = "R:261224/1200Z @:DB0XYZ is this line normal?\nI saw it.\n"
    texts = [like_routing, "a\n\n\n[End of Message #4 from DL2BOB]\nde DB0AAA>\nb\n", "same\n", "same\n"]
    with linbpq.linbpq(tmp_path / "nodes") as network:
        with network.nodes[0].mailbox("anna"):
            pass  # She is a known user, who is asked nothing.
        time.sleep(1)
        network.nodes[0].post(*(("SP DL1AAA", "Hi", text) for text in (*texts, f"{ROUTING}\n\nRouted\n")))
        assert "5 new messages." in fetch(tmp_path, "DB0AAA-8", network.url, "--erase")
        commands = commands_sent(network.hub.frames)
        assert "Reading" not in fetch(tmp_path, "DB0AAA-8", network.url, "--erase")
    assert [each.split()[0] for each in commands] == [b"OP", b"LM", b"R", b"K", b"B"]
    assert [each["body"] for each in stored(tmp_path)] == [*texts, "Routed\n"]
    assert reply_to(MailStore(tmp_path / "station.db").get(5)).to == "DL2BOB@DB0ZZZ.#BAY.DEU.EU"


@pytest.mark.peer("PACKETGUI_LINBPQ")
def test_sending_to_linbpq(tmp_path):
    (tmp_path / "settings.toml").write_text('home_box = "DB0AAA.#NDS.DEU.EU"')
    queue(tmp_path, "DL2BBB@DB0ZZZ", "Far away", "Text\n")
    queue(tmp_path, "12345@NTSNY", "Traffic", "Text\n")
    run(tmp_path, "mail", "send", "TECH@#NDS.DEU.EU", "--bulletin", "--subject", "x" * 70, input=b"Text\n")
    with linbpq.linbpq(tmp_path / "nodes") as network:
        errors = fetch(tmp_path, "DB0AAA-8", network.url)
        fetch(tmp_path, "DB0AAA-8", network.url)
        commands = [Frame.decode(data).info for _, data in network.hub.frames]
        with network.nodes[0].mailbox("sysop") as session:
            listing = session.ask("LL 20", network.nodes[0].prompt)
    assert "no forwarding info is available" in errors
    assert "takes 59 bytes of a subject" in errors
    assert commands.count(b"HOME DB0AAA.#NDS.DEU.EU\r") == 1
    far, traffic, bulletin = stored(tmp_path, "sent")
    assert far["bid"] == f"{far['number']}_DB0AAA"
    assert "may not be delivered" in far["note"]
    rows = {int(line.split()[0]): line.split() for line in listing.splitlines() if line[:1].isdigit()}
    assert rows[traffic["number"]][2].startswith(b"T")
    assert rows[bulletin["number"]][-1] == b"x" * 59


@pytest.mark.peer("PACKETGUI_LINBPQ")
def test_a_link_to_linbpq_that_is_reset_in_the_middle_of_a_message(tmp_path):
    queue(tmp_path, "DL2BBB", "Long", "".join(f"Line {n}: the text of a long letter\n" for n in range(300)))
    ends = (Callsign("DL1AAA"), Callsign("DB0AAA", 8))
    resets = [Frame(*pair, Kind.SABM, Role.COMMAND, poll=True) for pair in (ends, ends[::-1])]
    with (
        linbpq.linbpq(tmp_path / "nodes") as network,
        socket.create_connection(("127.0.0.1", network.hub.ports[linbpq.USER])) as radio,
    ):

        def reset_both_ends(sender, frame):
            while b"Line 22:" in frame and resets:
                radio.sendall(KissPacket(KissCommand.DATA, resets.pop().encode()).encode())

        network.hub.drop = reset_both_ends
        status, _, errors = run(
            tmp_path, "mail", "fetch", "DB0AAA-8", "--device", network.url, "--call", "DL1AAA"
        )
        on_air = b"".join(data for _, data in network.hub.frames)
        with network.nodes[0].mailbox("sysop") as session:
            listing = session.ask("LL 20", network.nodes[0].prompt)
    assert status == 1
    assert "damaged" in errors
    assert b"Line 22:" in on_air
    assert b"Line 70:" not in on_air
    assert b"/EX" not in on_air
    assert b"Long" not in listing
    assert [each["in_doubt"] for each in stored(tmp_path, "outbox")] == [False]


def pat(folder, *arguments, input=b""):
    """Run Debian's Winlink client as DL2BBB, with no reports to Winlink and no alias for its servers."""
    (folder / "forms").mkdir(parents=True, exist_ok=True)
    settings = {"mycall": "DL2BBB", "version_reporting_disabled": True, "connect_aliases": {}}
    (folder / "config.json").write_text(json.dumps(settings))
    places = ("--config", "config.json", "--mbox", "mbox", "--forms", "forms", "--log", "pat.log")
    subprocess.run(
        ["pat-winlink", *places, "--event-log", "events.json", *arguments],
        cwd=folder,
        env=os.environ | {"HOME": str(folder), "GZIP_EXPERIMENT": "0"},
        input=input,
        check=True,
        timeout=60,
    )


@pytest.mark.peer("PACKETGUI_LINBPQ")
@pytest.mark.skipif(not shutil.which("pat-winlink"), reason="needs the Debian package pat")
def test_mail_from_a_winlink_client_on_linbpq(tmp_path):
    port = free_port()

    def configure(node, files):
        files["bpq32.cfg"] = files["bpq32.cfg"].replace(
            "CMS=0\n", f"CMS=0\nRELAYPORT={port}\nRELAYAPPL=BBS\n"
        )

    (tmp_path / "photo.bin").write_bytes(bytes(range(256)) * 4)
    (tmp_path / "note.txt").write_text("A note\n")
    with linbpq.linbpq(tmp_path / "nodes", configure=configure) as network:
        with network.nodes[0].mailbox("anna"):
            pass
        pat(tmp_path / "pat", "compose", "-s", "Plain", "DL1AAA", input=b"Hello\n\n73\n")
        pat(tmp_path / "pat", "compose", "-s", "Note", "-a", "../note.txt", "DL1AAA", input=b"See note\n")
        pat(tmp_path / "pat", "compose", "-s", "Photo", "-a", "../photo.bin", "DL1AAA", input=b"See photo\n")
        pat(tmp_path / "pat", "connect", f"telnet://DL2BBB:x@127.0.0.1:{port}/DB0AAA")
        station = ("--device", network.url, "--call", "DL1AAA")
        status, _, errors = run(tmp_path, "mail", "fetch", "DB0AAA-8", "--erase", *station)
        with network.nodes[0].mailbox("anna") as session:
            left = session.ask("LM", network.nodes[0].prompt)
    messages = {each["subject"]: each for each in stored(tmp_path)}
    assert messages["Plain"]["body"] == "Hello\n\n73\n"
    assert "A note" in messages["Note"]["body"]
    assert not any(each["in_doubt"] for each in messages.values())
    assert status == 1
    assert "“Photo” has an attachment that the mailbox does not show" in errors
    assert [line.split()[-1] for line in left.splitlines() if line[:1].isdigit()] == [b"Photo"]
