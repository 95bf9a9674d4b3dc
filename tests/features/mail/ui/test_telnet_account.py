"""A mail account names a host, and needs no device."""

from packetgui.mail.records import Folder, Message
from tests.support.telnet_host import SCRIPTS, TelnetHost
from tests.support.window.operator import CONTROL
from tests.support.window.telnet import FBB_URL, files_with_password, fill_in, open_without_device


async def empty_fbb(line):
    await SCRIPTS["fbb"](line)
    answer = b""
    while await line.ask(answer) != "B":
        answer = b"DB0XYZ BBS>\r"
    line.hang_up()


def test_get_mail_asks_for_a_host_and_then_logs_in_there(open_window, monkeypatch, tmp_path):
    host = TelnetHost(monkeypatch, empty_fbb, password="")
    operator = open_without_device(open_window)
    operator.press("G", CONTROL)
    operator.until(lambda: operator.dialog)
    operator.settle()
    operator.type("db0xyz", enter=False)
    form = operator.dialog.route_form.host_form
    assert form.warning.isVisible()
    fill_in(operator, form)
    operator.click("Save")
    operator.until(lambda: operator.run(operator.mail.service.accounts()))
    [account] = operator.run(operator.mail.service.accounts())
    assert str(account.route) == f"DB0XYZ via {FBB_URL}"

    operator.choose("accounts")
    operator.until(lambda: operator.dialog)
    form = operator.dialog.route_form.host_form
    assert (operator.dialog.route.text(), form.host.text(), form.password.text()) == (
        "DB0XYZ",
        "bbs.test",
        "",
    )
    operator.click("Save")
    operator.press("G", CONTROL)
    operator.until(lambda: "0 new messages." in operator.window.notice_banner.text)
    assert host.attempts == 1
    operator.finish()
    assert files_with_password(tmp_path) == [operator.station.profile.secrets]


def test_unread_mail_is_counted_at_a_start_without_a_device(open_window):
    operator = open_without_device(open_window)
    operator.mail.service.store.save_all([Message(folder=Folder.INBOX, to="DL1AAA", unread=True)])
    operator.finish()
    operator = open_without_device(open_window)
    operator.until(lambda: operator.mail.unread == 1)
