from packetgui.mail.records import Folder, Message
from packetgui.mail.store import MailStore


def test_the_window_tells_of_held_mail_when_it_opens(open_window, tmp_path):
    MailStore(tmp_path / "practice.db").save(Message(Folder.OUTBOX, to="DL2BBB", in_doubt=True))
    operator = open_window()
    operator.until(lambda: "1 message in the outbox is held" in operator.window.notice_banner.text)
    assert operator.window.notice_banner.isVisible()
