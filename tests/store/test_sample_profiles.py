"""Every release must open what an earlier one wrote. Add samples, and never renew one."""

import shutil

import pytest

from packetgui.ax25.address import Callsign, Route
from packetgui.features.logbook import store as log
from packetgui.features.sevenplus.part_store import PartStore
from packetgui.mail import bbs_lists
from packetgui.mail.records import Account, Folder
from packetgui.mail.store import MailStore
from packetgui.station.settings import ChannelSettings, load_settings
from packetgui.store import contacts, heard, routes, secrets
from packetgui.store.pms import PmsStore
from packetgui.store.profile import Profile
from packetgui.store.restore import restore
from packetgui.tnc.nvram import Nvram
from tests.support.air import TncHarness
from tests.support.profiles import SAMPLES, unpack_sample

WHEN = 1_700_000_000.0


def restored(folder, sample):
    profile = Profile(folder / "config", folder / "data")
    restore(profile, sample / "backup.zip")
    shutil.copy(sample / "passwords.json", profile.secrets)
    return profile


@pytest.mark.parametrize("sample", sorted(SAMPLES.iterdir()), ids=lambda path: path.name)
@pytest.mark.parametrize("obtain", [unpack_sample, restored])
def test_it_opens_whole(tmp_path, obtain, sample):
    profile = obtain(tmp_path, sample)
    settings, database = load_settings(profile.settings), profile.database(practice=False)
    assert (settings.call, settings.name, settings.mailbox) == ("DL1AAA", "Jürgen", True)
    assert (settings.devices, settings.init_commands) == (("kiss+tcp://127.0.0.1:8001",), ("O 4", "N 15"))
    assert settings.connect_text == "Hello %n,\nwelcome."
    assert settings.channel == {10: ChannelSettings("DL1AAA-10", charset="cp437")}
    if sample.name != "first":
        assert (settings.language, settings.theme, settings.keys) == ("de", "classic", ("connect = Ctrl+Y",))
    assert "version=1" in profile.layout.read_text()
    assert secrets.load_secret(profile.secrets, "DL1AAA@DB0XYZ") == "not a real one"

    route, node = Route.parse("DL2BBB-7 via DB0DIG"), Route.parse("DB0NOD")
    assert heard.load(database) == (
        [heard.Heard(route, WHEN, WHEN + 60, 12, False, 18.5)],
        {route: WHEN + 30},
    )
    assert contacts.load(database) == [contacts.Contact("DL2BBB", "Käthe", "Bonn", "JO30NR", is_trusted=True)]
    assert routes.load(database) == [routes.NodePath("DB0FAR", node, ("C DB0FAR",), last=WHEN)]
    assert log.search(database, {})[0] == [
        (1, WHEN, WHEN + 90, "DL2BBB-7", "DB0DIG", 1, "DL1AAA", "outgoing", "", 300, 200, "First QSO")
    ]

    mail = MailStore(database)
    [message] = mail.full_messages([each.id for each in mail.summaries(Folder.INBOX, search="antenna")])
    assert (message.sender, message.subject, message.date, message.unread) == ("DL2BBB", "Grüße", WHEN, True)
    assert (message.text, message.raw) == ("The antenna is up.\n", b"\x81\r")
    assert mail.receive(message) == 0
    assert [(each.to, each.text) for each in mail.outbox_for("DB0XYZ", True)] == [
        ("DL2BBB@DB0XYZ", "Good.\n")
    ]
    sent = [] if sample.name in ("first", "second") else [("Sked", 4711)]
    assert [(each.subject, each.number) for each in mail.summaries(Folder.SENT)] == sent
    assert bbs_lists.load_accounts(database) == [
        Account("DB0XYZ", node, ("C DB0XYZ-8",), erase=True, topics=("TECH",))
    ]

    pms = PmsStore(profile.mailbox(practice=False))
    [post] = pms.messages("DL1AAA")
    assert (post.sender, post.subject, pms.body(post)) == ("DL2BBB", b"Sked", b"Sunday at ten?\r")
    assert (pms.boards(), pms.user("DL2BBB").login) == ({"ALL", "TECH"}, WHEN)
    assert pms.files() == {"INFO.TXT": (WHEN, b"\x00\xff")}

    assert (profile.downloads / "map.bin").read_bytes() == bytes(range(256))
    shelf = PartStore(profile.data / "7plus")
    shelf.load()
    assert [(each.name, each.source, each.percent) for each in shelf.items()] == [("photo.jpg", "DL2BBB", 50)]

    harness = TncHarness()
    Nvram(harness.tnc, profile.nvram("turbo"), pytest.fail).keep("host 0.0", harness.client)
    assert (harness.ask("N"), list(harness.tnc.heard.speak_2_2)) == ("7", [Callsign("DL2BBB", 7)])
