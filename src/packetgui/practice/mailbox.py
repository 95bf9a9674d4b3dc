"""This module puts MAIL on the practice frequency: a real personal mailbox with a few messages to read."""

from datetime import datetime
from pathlib import Path

from packetgui.ax25.address import Callsign
from packetgui.i18n import tr
from packetgui.pms.mailbox import Pms
from packetgui.practice import MAILBOX_CALL
from packetgui.practice.simulated_channel import SimulatedChannel
from packetgui.store.pms import PmsStore
from packetgui.tnc.engine import Tnc
from packetgui.tnc.service_host import ServiceHost


def open_mailbox(frequency: SimulatedChannel, file: Path, epoch: datetime) -> tuple[Tnc, ServiceHost]:
    """Start MAIL with its messages in `file`. Return the two objects whose timers the caller must run."""
    tnc = Tnc([frequency.add_radio()], epoch)
    pms = Pms(PmsStore(file))
    owner = tnc.add_client(1, Callsign(MAILBOX_CALL))
    owner.caller_limit = 0
    owner.digipeat = 0
    owner.has_service = 1
    owner.monitor.letters = ""

    def post(board: str, subject: str, text: str) -> None:
        body = text.replace("\n", "\r").encode() + b"\r"
        pms.store.add_message(board, MAILBOX_CALL, tnc.clock(owner).timestamp(), subject.encode(), body)

    def welcome(call: str) -> None:
        if "TIPS" not in pms.store.boards():
            pms.store.set_board("TIPS", exists=True)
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

    pms.on_first_login = welcome
    return tnc, ServiceHost(tnc, owner, pms)
