from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication

from packetgui.features.mail.ui.folders import MailFolder
from packetgui.mail.records import Folder, Message
from packetgui.store.pms import PmsStore
from tests.support.window.operator import CONTROL


def get_mail(operator, result):
    operator.window.notice_banner.hide()
    operator.press("G", CONTROL)
    operator.until(lambda: result in operator.window.notice_banner.text)


def show(operator, folder, rows):
    view = operator.mail.view
    view.folders.go_to(folder)
    operator.until(lambda: len(view.model.rows) == rows)


def test_get_mail_reply_get_mail_and_the_reply_is_in_the_bbs(open_window, tmp_path):
    operator = open_window()
    view, actions = operator.mail.view, operator.window.menus.actions
    get_mail(operator, "1 new message.")
    assert "L DL1AAA 1-" in operator.text
    operator.until(lambda: actions["mail"].iconText() == "Mail (1)")
    operator.press("M", CONTROL)
    operator.until(lambda: view.model.rows)
    assert not operator.window.heard.isVisible()
    view.table.selectRow(0)
    operator.until(
        lambda: "real mailbox" in view.reader.toPlainText() and actions["mail"].iconText() == "Mail"
    )
    operator.press("R", CONTROL)
    operator.until(lambda: QApplication.focusWidget() is view.editor.text)
    operator.type("Thank you")
    operator.until(lambda: operator.mail.service.store.summaries(Folder.DRAFTS))
    operator.click("Put in the outbox")

    show(operator, MailFolder(None), 3)
    view.model.setData(view.model.index(0, 0), Qt.CheckState.Checked.value, Qt.ItemDataRole.CheckStateRole)
    operator.until(lambda: view.model.rows[0].wanted)
    get_mail(operator, "1 bulletin, 1 sent.")
    pms = PmsStore(operator.station.profile.practice_mailbox)
    [reply] = pms.messages("MAIL")
    assert reply.subject == b"Re: Welcome to packet mail"
    assert pms.body(reply).startswith(b"Thank you\r\r\rMAIL wrote:\r> This")

    show(operator, MailFolder(Folder.SENT), 1)
    view.search.setText("mailbox")
    operator.until(lambda: len(view.model.rows) == 2)
    operator.run(view.export(tmp_path / "out.txt"))
    assert (tmp_path / "out.txt").read_text().count("Subject: ") == 2
    view.table.selectRow(0)
    operator.until(actions["delete"].isEnabled)
    operator.choose("delete")
    operator.until(lambda: operator.mail.service.store.summaries(Folder.TRASH))
    operator.press("F1")
    assert operator.page.isVisible() and operator.window.heard.isVisible()


def test_a_bad_address_is_refused_and_the_draft_survives_quitting(open_window):
    operator = open_window()
    operator.press("N", CONTROL)
    operator.until(lambda: QApplication.focusWidget() is operator.mail.view.editor.to)
    operator.type("no such", enter=False)
    operator.click("Put in the outbox")
    operator.until(lambda: "not an address" in operator.window.error_banner.text)
    store = operator.mail.service.store
    operator.finish()
    assert [(each.folder, each.to) for each in store.summaries()] == [(Folder.DRAFTS, "no such")]


def test_a_run_can_be_cancelled_and_keeps_its_channel_to_itself(open_window):
    operator = open_window("practice:")
    operator.press("G", CONTROL)
    operator.until(lambda: "channel 1" in operator.mail.banner.text)
    operator.type("E")
    assert "Mail is being fetched" in operator.window.error_banner.text
    operator.click("Cancel")
    operator.until(lambda: operator.page.channel.is_idle and not operator.mail.banner.text)


def test_by_hand_a_row_is_read_by_a_double_click_and_can_be_kept(open_window, qtbot):
    operator = open_window()
    view = operator.page.scrollback
    operator.call("MAIL")
    operator.until(lambda: operator.text.endswith(">\n"))
    operator.type("L")
    operator.until(lambda: "Welcome to packet mail" in operator.text)
    spot = view.cursorRect(view.document().find("Welcome to")).center()
    qtbot.mouseDClick(view.viewport(), Qt.MouseButton.LeftButton, pos=spot)
    operator.until(lambda: "R 1\n" in operator.text and operator.text.endswith(">\n"))
    operator.press("K", CONTROL)
    operator.until(lambda: "is kept in Mail" in operator.window.notice_banner.text)
    operator.hang_up()
    get_mail(operator, "0 new messages.")


def test_an_account_with_a_password_answers_a_request_in_a_channel(open_window):
    operator = open_window()
    pms = PmsStore(operator.station.profile.practice_mailbox)
    pms.set_option("security level", "1")
    pms.set_option("password", "opensesame")
    operator.choose("accounts")
    operator.until(lambda: operator.dialog)
    operator.dialog.scheme.setCurrentText("Five positions")
    operator.dialog.secret.setText("opensesame")
    operator.click("Save")
    operator.until(lambda: "no keyring" in operator.window.notice_banner.text)
    operator.call("MAIL")
    operator.type("xsys")
    operator.until(lambda: operator.text.rstrip()[-1].isdigit() and "de MAIL>" in operator.text)
    operator.press("P", CONTROL)
    operator.until(lambda: operator.text.count("de MAIL>") == 2)
    operator.type("u")
    operator.until(lambda: "*DL1AAA" in operator.text)


def test_mail_left_in_the_personal_mailbox_blinks_and_comes_into_the_inbox(open_window):
    operator = open_window(mailbox=True)
    window = operator.window
    operator.station.change(operator.station.settings.with_channel(1, call="DL2BBB"))
    operator.call("DL1AAA-8 DIGI")
    operator.page.channel.send_text("s dl1aaa Hello\nfrom the air\n***END\n")
    operator.until(lambda: "1 new message." in window.notice_banner.text)
    for state in ("●", "○", "●"):
        operator.until(lambda: window.status.lamps["STA"].text() == f"{state} STA")  # noqa: B023
    assert [(each.sender, each.subject) for each in operator.mail.service.store.summaries(Folder.INBOX)] == [
        ("DL2BBB", "Hello")
    ]
    assert PmsStore(operator.station.profile.mailbox(practice=True)).messages() == []


def test_held_mail_is_released_by_its_button_or_for_the_whole_outbox(open_window):
    operator = open_window()
    view = operator.mail.view
    store = operator.mail.service.store
    for subject in ("One", "Two"):
        store.save(Message(Folder.OUTBOX, to="DL2BBB", subject=subject, in_doubt=True))
    operator.press("M", CONTROL)
    show(operator, MailFolder(Folder.OUTBOX), 2)
    view.table.selectRow(0)
    operator.until(lambda: "is held in the outbox" in view.warning.text())
    operator.click("Release")
    operator.until(lambda: not view.warning.isVisible())
    assert [each.subject for each in store.summaries() if each.in_doubt] == ["One"]
    operator.choose("release")
    operator.until(lambda: not any(each.in_doubt for each in store.summaries()))
    get_mail(operator, "2 sent.")
    show(operator, MailFolder(Folder.SENT), 2)
    view.table.selectRow(0)
    operator.until(lambda: "MAIL said:\nMessage stored" in view.reader.toPlainText())
    assert not view.warning.isVisible()


def test_a_message_can_be_shown_as_it_was_received(open_window):
    operator = open_window()
    view = operator.mail.view
    get_mail(operator, "1 new message.")
    operator.press("M", CONTROL)
    show(operator, MailFolder(Folder.INBOX), 1)
    view.table.selectRow(0)
    operator.until(operator.window.menus.actions["as received"].isEnabled)
    assert "Bulletin-ID" not in view.reader.toPlainText()
    operator.choose("as received")
    assert "Bulletin-ID" in view.reader.toPlainText()


def test_the_editor_warns_of_a_subject_that_a_bbs_may_cut(open_window):
    operator = open_window()
    editor = operator.mail.view.editor
    operator.press("N", CONTROL)
    operator.until(editor.isVisible)
    editor.subject.setText("x" * 59)
    assert not editor.subject_warning.isVisible()
    editor.subject.setText("ü" * 30)
    assert editor.subject_warning.isVisible()
