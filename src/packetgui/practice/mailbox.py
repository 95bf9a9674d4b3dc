"""MAIL: a real personal mailbox on the practice frequency, with something in it to read."""

from datetime import datetime
from pathlib import Path

from packetgui.ax25.address import Callsign
from packetgui.i18n import tr
from packetgui.pms.mailbox import Pms
from packetgui.practice.simulated_channel import SimulatedChannel
from packetgui.store.pms import PmsStore
from packetgui.tnc.engine import Tnc
from packetgui.tnc.service_host import ServiceHost

CALL = "MAIL"


def open_mailbox(frequency: SimulatedChannel, file: Path, epoch: datetime) -> tuple[Tnc, ServiceHost]:
    tnc, box = Tnc([frequency.add_radio()], epoch), Pms(PmsStore(file))
    owner = tnc.add_client(1, Callsign(CALL))
    owner.caller_limit, owner.digipeat, owner.has_service, owner.monitor.letters = 0, 0, 1, ""

    def post(board: str, subject: str, text: str) -> None:
        body = text.replace("\n", "\r").encode() + b"\r"
        box.store.add_post(board, CALL, tnc.clock(owner).timestamp(), subject.encode(), body)

    def welcome(call: str) -> None:
        if "TIPS" not in box.store.boards():
            box.store.set_board("TIPS", exists=True)
            post("ALL", tr("This frequency is simulated"), tr("Nothing that you send here goes on the air."))
            post(
                "TIPS",
                tr("Reading off line"),
                tr("Tick bulletins in the list, and the next Get mail fetches them."),
            )
            post("TIPS", tr("Working a box by hand"), tr("Connect to MAIL and type H for its commands."))
        post(
            call,
            tr("Welcome to packet mail"),
            tr(
                "This message came from a real mailbox on the practice frequency.\nReply to it, "
                "put your answer in the outbox, and get mail again to send it."
            ),
        )

    box.on_first_login = welcome
    return tnc, ServiceHost(tnc, owner, box)
