"""Makes a profile with a little of everything, as a backup and the passwords that a backup leaves out.

    .venv/bin/python scripts/sample_profile.py tests/store/profiles/NAME

Run it when a format changes, with a new NAME. The older ones stay as they are: they stand for what operators
have.
"""

import asyncio
import os
import shutil
import sys
import tempfile
from datetime import datetime
from pathlib import Path

from msgspec.structs import replace

from packetgui.ax25.address import Callsign, Route
from packetgui.features.logbook import store as log
from packetgui.features.sevenplus.part_store import PartStore
from packetgui.mail import bbs_lists
from packetgui.mail.records import Account, Folder, Message
from packetgui.mail.store import MailStore
from packetgui.station.settings import Settings, save_changes
from packetgui.store import contacts, downloads, heard, routes, secrets
from packetgui.store.backup import back_up
from packetgui.store.files import write_text
from packetgui.store.pms import PmsStore
from packetgui.store.profile import Profile
from packetgui.tnc.commands.dispatch import run
from packetgui.tnc.engine import Tnc
from packetgui.tnc.firmware import TURBO
from packetgui.tnc.nvram import Nvram
from packetgui.transfer.sevenplus import blocks

sys.path.insert(0, str(Path(__file__).parents[1]))
from tests.support.air import RecordingRadio

WHEN = 1_700_000_000.0


def write_settings(profile: Profile) -> None:
    write_text(profile.settings, "# The station in the attic\n")
    settings = Settings(call="DL1AAA", devices=("kiss+tcp://127.0.0.1:8001",), name="Jürgen", mailbox=True)
    settings = replace(settings, init_commands=("O 4", "N 15"), connect_text="Hello %n,\nwelcome.")
    settings = replace(settings, language="de", theme="classic", keys=("connect = Ctrl+Y",))
    save_changes(profile.settings, Settings(), settings.with_channel(10, call="DL1AAA-10", charset="cp437"))
    write_text(profile.layout, "[General]\nsound=false\nversion=1\n")
    secrets.save_secret(profile.secrets, "DL1AAA@DB0XYZ", "not a real one")


def write_lists(database: Path) -> None:
    route = Route.parse("DL2BBB-7 via DB0DIG")
    heard.save(database, [heard.Heard(route, WHEN, WHEN + 60, 12, quality=18.5)], {route: WHEN + 30})
    contacts.save(database, [contacts.Contact("DL2BBB", "Käthe", "Bonn", "JO30NR", is_trusted=True)])
    routes.save(database, [routes.NodePath("DB0FAR", Route.parse("DB0NOD"), ("C DB0FAR",), last=WHEN)], [])
    entry = log.LogEntry(1, WHEN, WHEN + 90, "DL2BBB-7", "DB0DIG", 1, "DL1AAA", received=300, sent=200)
    log.save(database, [entry._replace(note="First QSO")])


def write_mail(database: Path) -> None:
    store = MailStore(database)
    letter = Message(Folder.INBOX, sender="DL2BBB", to="DL1AAA", subject="Grüße", date=WHEN, box="DB0XYZ")
    store.receive(replace(letter, unread=True, text="The antenna is up.\n", raw=b"\x81\r", identity=b"1"))
    store.save(Message(Folder.OUTBOX, sender="DL1AAA", to="DL2BBB@DB0XYZ", subject="Re", text="Good.\n"))
    store.save(Message(Folder.SENT, sender="DL1AAA", to="DL2BBB", subject="Sked", box="DB0XYZ", number=4711))
    account = Account("DB0XYZ", Route.parse("DB0NOD"), ("C DB0XYZ-8",), erase=True, topics=("TECH",))
    bbs_lists.save_account(database, "", account)


def write_personal_box(store: PmsStore) -> None:
    store.log_in("DL2BBB", WHEN)
    store.add_message("DL1AAA", "DL2BBB", WHEN, b"Sked", b"Sunday at ten?\r")
    store.set_board("TECH", True)
    store.set_file("INFO.TXT", WHEN, b"\x00\xff")


def write_files(profile: Profile) -> None:
    downloads.save_new(profile.downloads, "map.bin", bytes(range(256)))
    first, _ = blocks.encode("photo.jpg", bytes(range(248)), 0x57000000, lines_per_part=2)
    PartStore(profile.data / "7plus").add(first, "DL2BBB")


async def write_battery(path: Path) -> None:
    tnc = Tnc([RecordingRadio()], datetime.fromtimestamp(WHEN), TURBO)
    nvram, client = Nvram(tnc, path, sys.exit), tnc.add_client(10, Callsign("DL1AAA"))
    nvram.keep("host 0.0", client)
    running = asyncio.create_task(nvram.run())
    run(tnc, client, client.channels[0], "N 7")
    tnc.heard.speak_2_2[Callsign("DL2BBB", 7)] = None
    await asyncio.sleep(0.1)
    running.cancel()
    await asyncio.wait([running])


def main(output: Path) -> None:
    os.environ["PYTHON_KEYRING_BACKEND"] = "keyring.backends.fail.Keyring"  # Never the real one.
    output.mkdir(parents=True)
    with tempfile.TemporaryDirectory() as folder:
        profile = Profile.at(Path(folder))
        write_settings(profile)
        write_lists(profile.database(practice=False))
        write_mail(profile.database(practice=False))
        write_personal_box(PmsStore(profile.mailbox(practice=False)))
        write_files(profile)
        asyncio.run(write_battery(profile.nvram(TURBO.name)))
        back_up(profile, output / "backup.zip")
        shutil.copyfile(profile.secrets, output / profile.secrets.name)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
