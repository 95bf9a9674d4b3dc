"""The transmit switch is thrown at random moments, for every kind of device and every sender."""

import asyncio
import random
from contextlib import suppress

import pytest

from packetgui.app.features import Services
from packetgui.ax25.address import Callsign, Route
from packetgui.ax25.frame import Frame, Kind
from packetgui.errors import PacketError
from packetgui.features.files.service import TransferProtocol
from packetgui.features.mail.service import MailService
from packetgui.features.remote import macros
from packetgui.features.soundmodem import calibration
from packetgui.hostmode.framing import ENTRY, Request
from packetgui.mail.records import Account, Folder, Message
from packetgui.mail.report import MailReport
from packetgui.modem.modes import Probe
from packetgui.ports.kinds import DEVICES
from packetgui.wire.agwpe import AgwpeMessage as AgwpeMessage
from packetgui.wire.kiss import KissCommand, KissPacket
from tests.support.air import ui
from tests.support.pair import ON_CHANNELS
from tests.support.shack import TONE, Shack

URLS = (
    "kiss://COM1",
    "kiss://COM1?ackmode=1",
    "kiss+tcp://127.0.0.1:8001",
    "agwpe://127.0.0.1:8000",
    "axudp://127.0.0.1:10093",
    "6pack://COM1",
    "sound://",
    "hostmode://COM1?baud=38400",
    "hostmode+tcp://127.0.0.1:8100",
)
MARK = b"payload "
TEXT = MARK * 25
REACTION = 0.3
"""For the order to reach the TNC, and for the one frame that is being written to a serial line."""


def repeatedly(shack, step, interval=2.0):
    """Take this step until the returned task is cancelled, also while the switch is off."""

    async def keep_on():
        while True:
            with suppress(PacketError):
                if asyncio.iscoroutine(result := step()):
                    await result
            await asyncio.sleep(interval)

    return shack.loop.create_task(keep_on())


def link_data(shack):
    shack.change(ax25="2.2")
    channel = shack.call()
    return repeatedly(shack, lambda: channel.send(TEXT * 40), 10)


def acknowledgements(shack):
    shack.call()
    return repeatedly(shack, lambda: shack.tell_peer(TEXT))


def retries(shack):
    return repeatedly(shack, lambda: shack.station.channels[1].connect(Route.parse("NOBODY")))


def unproto(shack):
    return repeatedly(shack, lambda: shack.station.channels[0].send(TEXT * 50), 10)


def beacon(shack):
    shack.change(beacon_text=TEXT.decode())
    return repeatedly(shack, lambda: macros.send_beacon(shack.station))


def digipeater(shack):
    shack.change(digipeat=True)
    shack.tell_peer("C CQ via DL1AAA", 0)
    return repeatedly(shack, lambda: shack.tell_peer(TEXT, 0), 3)


def personal_mailbox(shack):
    shack.change(mailbox=True)
    shack.loop.wait(1)
    shack.do(lambda: shack.tell_peer("C DL1AAA-8"))
    return repeatedly(shack, lambda: shack.tell_peer(b"H\r"))


def file_transfer(shack):
    channel = shack.call()
    file = shack.folder / "photo.jpg"
    file.write_bytes(TEXT * 200)
    services = shack.do(lambda: Services(shack.station, ON_CHANNELS))
    return repeatedly(
        shack, lambda: services.by_feature["files"].send(channel, file, TransferProtocol.BINARY), 1000
    )


def mail(shack):
    office = MailService(shack.station)
    text = f"{MARK.decode() * 9}\n" * 400
    office.store.save(Message(Folder.OUTBOX, to="DL2BBB", subject="long", text=text))
    account = Account("DB0XYZ-8", Route.parse("DB0XYZ-8"))
    return repeatedly(shack, lambda: office.fetch(account, MailReport()), 1000)


def hostmode_guest(shack):
    guest = shack.guest("hostmode")
    guest.write(ENTRY + Request(0, True, b"I DL1AAA-5").encode())
    # It does not help the guest to turn its own switch on.
    flood = Request(0, True, b"X 1").encode() + Request(0, False, TEXT).encode() * 20
    return repeatedly(shack, lambda: guest.write(flood), 5)


def kiss_guest(shack):
    guest = shack.guest("kiss")
    flood = KissPacket(KissCommand.DATA, ui("DL1AAA-5", TEXT).encode()).encode() * 20
    return repeatedly(shack, lambda: guest.write(flood), 5)


def agwpe_guest(shack):
    guest = shack.guest("agwpe")
    guest.write(AgwpeMessage("C", 0, 0xF0, "DL1AAA-5", "DB0XYZ").encode())
    flood = b"".join(AgwpeMessage(kind, 0, 0xF0, "DL1AAA-5", "DB0XYZ", TEXT).encode() for kind in "MD" * 10)
    return repeatedly(shack, lambda: guest.write(flood), 5)


def hayes_guest(shack):
    guest = shack.guest("hostmode")
    guest.write(b"\x1bI DL1AAA-5\r\x1b#AT\rATD DB0XYZ\r")
    shack.loop.until(lambda: b"CONNECT" in guest.received)
    return repeatedly(shack, lambda: guest.write(TEXT * 20), 5)


def slip_guest(shack):
    guest = shack.guest("hostmode")
    guest.write(b"\x1bI DL1AAA-5\r\x1bS 1\r\x1bC DB0XYZ\r")
    shack.loop.until(lambda: b"CONNECTED" in guest.received)
    guest.write(b"\x1b#SLIP 1\r")
    return repeatedly(shack, lambda: guest.write((b"\xc0E" + TEXT + b"\xc0") * 20), 5)


def tones(shack):
    return repeatedly(shack, lambda: calibration.start_probe(shack.station, 1, Probe.HIGH, 30), 10)


ON_EVERY_TNC = (link_data, acknowledgements, retries, unproto, beacon, digipeater, file_transfer, mail)
ON_THE_BUNDLED_TNC = (personal_mailbox, hostmode_guest, kiss_guest, agwpe_guest, hayes_guest, slip_guest)
WITHOUT_A_LINK = (unproto, beacon, digipeater, kiss_guest, tones)
SIGNS = {
    acknowledgements: lambda data: Frame.decode(data).kind is Kind.RR,
    retries: lambda data: Frame.decode(data).kind is Kind.SABM,
    personal_mailbox: lambda data: Frame.decode(data).source == Callsign("DL1AAA", 8),
    tones: lambda data: data == TONE,
}
CASES = [
    *((url, sender) for url in URLS for sender in ON_EVERY_TNC),
    *((url, sender) for url in URLS if not url.startswith("hostmode") for sender in ON_THE_BUNDLED_TNC),
    ("sound://", tones),
]


def one_transmission(url, sender):
    """Return the seconds that the device may hold."""
    if url == "sound://":
        return 0
    if sender in WITHOUT_A_LINK and not url.startswith("6pack"):
        return 7
    return 30 if url.startswith(("kiss+tcp", "agwpe")) else 15


def test_every_kind_of_device_is_tried():
    assert {url.partition(":")[0] for url in URLS} == set(DEVICES) - {"practice", "telnet"}


@pytest.mark.parametrize(("url", "sender"), CASES)
def test_after_transmit_off_only_what_the_device_held_leaves(loop, monkeypatch, tmp_path, url, sender):
    seed = f"{url} {sender.__name__}"
    dice = random.Random(seed)
    shack = Shack(loop, monkeypatch, tmp_path, url, seed)
    sending = sender(shack)
    is_from_sender = SIGNS.get(sender, lambda data: MARK in data)
    loop.until(lambda: any(map(is_from_sender, shack.aired())))
    # A second round would find a link still recovering from the first.
    for _ in range(2 if sender in WITHOUT_A_LINK else 1):
        loop.wait(dice.uniform(0, 16))
        shack.change(transmit=False)
        off = loop.time()
        loop.wait(18)
        sending.cancel()
        assert [when for when in shack.ours.given if when > off + REACTION] == []
        keyed = sum(max(0.0, each.end - max(each.start, off)) for each in shack.ours.transmissions)
        assert keyed <= one_transmission(url, sender) + REACTION

        # Links go on afterwards, but nothing else has been waiting for the switch.
        loop.wait(6 if sender is digipeater else 0.5)  # The peer's last frame must be over by then.
        shack.change(transmit=True)
        on = loop.time()
        loop.wait(3)
        assert [data for data in shack.aired(on) if data == TONE or Frame.decode(data).kind is Kind.UI] == []
        if sender in WITHOUT_A_LINK:
            sending = sender(shack)
