import random

from PySide6.QtWidgets import QFileDialog, QPushButton

from packetgui.mail.records import Folder
from packetgui.store.pms import PmsStore
from packetgui.transfer.autobin_header import Header
from packetgui.transfer.common import crc
from packetgui.transfer.sevenplus.blocks import as_bytes, encode
from tests.features.mail.ui.test_mail import get_mail
from tests.support.window.operator import CONTROL

FILE = random.Random(1).randbytes(600)


def pick(operator, action, path):
    operator.choose(action)
    dialog = operator.window.findChild(QFileDialog)
    dialog.fileSelected.emit(str(path))
    dialog.reject()


def states(operator):
    model = operator.sevenplus.pane.get().table.model()
    return [model.index(number, 3).data() for number in range(model.rowCount())]


def answer(operator, button, state, subject):
    pane = operator.sevenplus.pane.get()
    operator.until(lambda: state in states(operator))
    pane.table.selectRow(states(operator).index(state))
    next(each for each in pane.findChildren(QPushButton) if each.text() == button).click()
    operator.until(lambda: operator.dialog)
    operator.click("Put in the outbox")
    operator.until(lambda: f"In the outbox: {subject}" in operator.window.notice_banner.text)


def test_a_file_is_sent_loses_lines_and_is_corrected(open_window, tmp_path):
    operator = open_window()
    store = operator.mail.service.store

    def newest():
        return store.get(store.summaries(Folder.OUTBOX)[0].id)

    (tmp_path / "photo.jpg").write_bytes(FILE)
    pick(operator, "send 7plus", tmp_path / "photo.jpg")
    operator.until(lambda: operator.dialog)
    operator.settle()
    operator.type("dl2bbb")
    operator.until(lambda: "In the outbox: PHOTO.7PL" in operator.window.notice_banner.text)
    operator.choose("7plus")
    operator.station.spied.emit("DL3CCC>DB0XYZ", newest().raw[:280] + newest().raw[420:])
    answer(operator, "Send an error report…", "80 %, missing: 2 lines of part 1", "PHOTO.ERR")
    assert newest().to == "DL3CCC"
    operator.station.spied.emit("DL2BBB>DB0XYZ", newest().raw)
    operator.until(lambda: len(states(operator)) == 2)
    assert len(store.summaries(Folder.OUTBOX)) == 2
    answer(operator, "Send the correction…", "Asks for 2 lines of part 1", "PHOTO.COR")
    assert newest().to == "DL2BBB"
    operator.station.spied.emit("DL3CCC>DB0XYZ", newest().raw)
    operator.until(lambda: states(operator) == ["Saved as photo.jpg"])
    assert (operator.station.download_folder / "photo.jpg").read_bytes() == FILE


def test_parts_from_a_channel_the_spy_and_a_file_meet_across_a_restart(open_window, tmp_path):
    operator = open_window()
    first, second, third = (as_bytes(each, b"\r") for each in encode("<b>map.png", FILE, 1, 4))
    PmsStore(operator.station.profile.practice_mailbox).add_message("ALL", "DL2BBB", 0, b"map", first)
    operator.call("MAIL")
    operator.type("R ALL 1")
    operator.until(lambda: states(operator) == ["40 %, missing: part 2, part 3"])
    for data in (second[:150], b"", second[205:]):
        operator.station.spied.emit("DB0XYZ-8>DL2BBB", data)
    operator.finish()

    operator = open_window()
    operator.until(lambda: states(operator) == ["70 %, missing: 1 line of part 2, part 3"])
    (tmp_path / "rest.txt").write_bytes(third + second)
    pick(operator, "add 7plus", tmp_path / "rest.txt")
    operator.until(lambda: states(operator) == ["Saved as _b_map.png"])
    assert (operator.station.download_folder / "_b_map.png").read_bytes() == FILE
    operator.sevenplus.pane.get().table.selectRow(0)
    operator.click("Discard")
    operator.until(lambda: not states(operator))
    assert not list((tmp_path / "7plus").iterdir())


def test_the_reader_shows_attachments_and_the_senders_name(open_window):
    operator = open_window(collect_7plus=False)
    view = operator.mail.view
    pms = PmsStore(operator.station.profile.practice_mailbox)
    part, header = as_bytes(encode("a.txt", b"A", 1)[0], b"\r"), Header(500, crc(FILE[:500]), None, b"B.BIN")
    body = b"Before\r" + part + b"After\r" + header.encode() + b"\r" + FILE[:500]
    pms.add_message("DL1AAA", "DL2BBB", 0, b"Two files", body)
    operator.station.contacts.update("DL2BBB", name="Bert")
    get_mail(operator, "2 new messages.")
    operator.press("M", CONTROL)
    operator.until(lambda: len(view.model.rows) == 2)
    view.table.selectRow(row := [each.subject for each in view.model.rows].index("Two files"))
    operator.until(operator.window.menus.actions["save attachments"].isEnabled)
    text = view.reader.toPlainText()
    assert view.model.index(row, 0).data() == "DL2BBB (Bert)" and text.startswith("From: DL2BBB (Bert)\n")
    assert text.endswith("\n\nBefore\nAfter\n") and "B.BIN (500 bytes)" in view.attached.text()
    operator.choose("save attachments")
    operator.until(lambda: "B.BIN." in operator.window.notice_banner.text)
    saved = {each.name: each.read_bytes() for each in operator.station.download_folder.iterdir()}
    assert saved == {"a.7pl": part.replace(b"\r", b"\n"), "B.BIN": FILE[:500]} and not states(operator)
