"""Lines to mailboxes that are scripts."""

from collections import deque

from packetgui.ax25.address import Callsign, Route
from packetgui.mail.expect import MailError
from packetgui.mail.records import Account
from packetgui.mail.report import MailReport
from packetgui.mail.session import LoginInfo, MailRun
from packetgui.mail.store import MailStore

DETAILS = {"name": b"Anna", "city": b"Testheim", "home_box": b"DB0TST", "zip_code": b"12345"}


class ScriptLine:
    """`respond(bytes)` gives the box's answer to each write. Silence passes at once."""

    def __init__(self, greeting, respond, cut=lambda data: [data]):
        self.respond, self.cut = respond, cut
        self.pieces, self.written, self.silences = deque(filter(None, cut(greeting))), [], []

    async def read(self, timeout):
        self.silences += [timeout] * (not self.pieces)
        return self.pieces.popleft() if self.pieces else b""

    def write(self, data):
        # Only the optional line end of a prompt may still be on its way.
        assert b"".join(self.pieces).strip() == b"", "we spoke before the box had finished"
        self.written.append(data)
        self.pieces += filter(None, self.cut(self.respond(data)))

    async def drain(self):
        return b""


def make_run(line, folder, secret="", call="DL1AAA", details=DETAILS, **account):
    store, report = MailStore(folder / "mail.db"), MailReport()
    account = Account("DB0TST", Route(Callsign("DB0TST")), **account)
    return (
        MailRun(line, store, account, LoginInfo(call, details, secret), lambda text: None, report),
        store,
        report,
    )


def visit(loop, line, folder, **options):
    run, store, report = make_run(line, folder, **options)
    try:
        loop.run_until_complete(run.run())
    except MailError as error:
        report.problems.append(str(error))
    return list(store.whole([each.id for each in store.heads()])), report
