"""This module runs the mail client against a BBS that is a script."""

from collections import deque

from packetgui.ax25.address import Callsign, Route
from packetgui.mail.expect import MailError
from packetgui.mail.records import Account
from packetgui.mail.report import MailReport
from packetgui.mail.session import LoginInfo, MailRun
from packetgui.mail.store import MailStore

DETAILS = {"name": b"Anna", "city": b"Testheim", "home_box": b"DB0TST", "zip_code": b"12345"}


class ScriptLine:
    """`respond(bytes)` gives the BBS's answer to each write. Silence passes at once."""

    def __init__(self, greeting, respond, cut=lambda data: [data]):
        self.respond = respond
        self.cut = cut
        self.pieces = deque(filter(None, cut(greeting)))
        self.written = []
        self.silences = []

    async def read(self, timeout):
        if self.pieces:
            return self.pieces.popleft()
        self.silences.append(timeout)
        return b""

    def write(self, data):
        # Only the optional line end of a prompt may still be on its way.
        assert b"".join(self.pieces).strip() == b"", "we spoke before the BBS had finished"
        self.written.append(data)
        self.pieces += filter(None, self.cut(self.respond(data)))

    async def drain(self):
        return b""


def make_run(line, folder, secret="", call="DL1AAA", details=DETAILS, **account):
    store = MailStore(folder / "mail.db")
    report = MailReport()
    account = Account("DB0TST", Route(Callsign("DB0TST")), **account)
    return (
        MailRun(line, store, account, LoginInfo(call, details, secret), lambda text: None, report),
        store,
        report,
    )


def run_mail(loop, line, folder, **options):
    run, store, report = make_run(line, folder, **options)
    try:
        loop.run_until_complete(run.run())
    except MailError as error:
        report.problems.append(str(error))
    return list(store.full_messages([each.id for each in store.summaries()])), report
