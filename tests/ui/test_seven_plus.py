import random
from functools import partial

from PySide6.QtWidgets import QFileDialog

from packetgui.station import seven_plus_collector
from packetgui.store.mail_records import Folder
from packetgui.store.personal_box import BoxStore
from packetgui.store.seven_plus_files import encode_file
from packetgui.transfer.autobin_header import Header
from packetgui.transfer.common import crc
from packetgui.transfer.seven_plus import as_bytes, encode
from tests.support.operator import CONTROL
from tests.ui.test_mail import get_mail

FILE = random.Random(1).randbytes(600)


def pick(operator, action, path):
    operator.choose(action)
    dialog = operator.window.findChild(QFileDialog)
    dialog.fileSelected.emit(str(path))
    operator.do(dialog.reject)


def states(operator):
    model = operator.window.seven_plus.pane.model
    return [model.item(number, 3).text() for number in range(model.rowCount())]


def answer(operator, button, state, subject):
    operator.until(lambda: state in states(operator))
    operator.window.seven_plus.pane.table.selectRow(states(operator).index(state))
    operator.click(button)
    operator.until(lambda: operator.dialog)
    operator.click("Put in the outbox")
    operator.until(lambda: f"In the outbox: {subject}" in operator.window.news.text)


def test_a_file_goes_by_mail_loses_a_part_and_is_corrected(open_window, tmp_path, monkeypatch):
    monkeypatch.setattr(seven_plus_collector, "encode_file", partial(encode_file, lines_per_part=6))
    operator = open_window(charset="latin-1")
    store = operator.window.mail.office.store
    (tmp_path / "photo.jpg").write_bytes(FILE)
    pick(operator, "send 7plus", tmp_path / "photo.jpg")
    operator.until(lambda: operator.dialog)
    operator.settle()
    operator.type("dl1aaa")
    operator.until(lambda: "PHOTO.P01/02 … PHOTO.P02/02" in operator.window.news.text)
    second, first = store.whole([each.id for each in store.heads(Folder.OUTBOX)])
    store.update(second.id, folder=Folder.SENT)  # As if a mailbox on the way had lost it.
    get_mail(operator, "1 sent.")
    box = BoxStore(operator.station.profile.practice_mailbox)
    assert box.body(box.posts("DL1AAA")[-1]) == first.raw

    operator.choose("7plus")
    answer(operator, "Send an error report…", "60 %, missing: part 2", "PHOTO.ERR")
    get_mail(operator, "1 sent.")
    operator.until(lambda: len(states(operator)) == 2)
    assert not store.heads(Folder.OUTBOX)
    answer(operator, "Send the correction…", "Asks for part 2", "PHOTO.COR")
    get_mail(operator, "1 sent.")
    operator.until(lambda: states(operator) == ["Saved as photo.jpg"])
    assert (operator.station.download_folder / "photo.jpg").read_bytes() == FILE


def test_parts_from_a_channel_the_spy_and_a_file_meet_across_a_restart(open_window, tmp_path):
    operator = open_window()
    first, second, third = (as_bytes(each, b"\r") for each in encode("<b>map.png", FILE, 1, 4))
    BoxStore(operator.station.profile.practice_mailbox).add_post("ALL", "DL2BBB", 0, b"map", first)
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
    operator.window.seven_plus.pane.table.selectRow(0)
    operator.click("Discard")
    operator.until(lambda: not states(operator))
    assert not list((tmp_path / "7plus").iterdir())


def test_the_reader_shows_attachments_and_the_senders_name(open_window):
    operator = open_window(collect_7plus=False)
    view, box = operator.window.mail.view, BoxStore(operator.station.profile.practice_mailbox)
    part, header = as_bytes(encode("a.txt", b"A", 1)[0], b"\r"), Header(500, crc(FILE[:500]), None, b"B.BIN")
    body = b"Before\r" + part + b"After\r" + header.encode() + b"\r" + FILE[:500]
    box.add_post("DL1AAA", "DL2BBB", 0, b"Two files", body)
    operator.station.contacts.update("DL2BBB", name="Bert")
    get_mail(operator, "2 new messages.")
    operator.press("M", CONTROL)
    operator.until(lambda: len(view.model.rows) == 2)
    view.table.selectRow(1)
    operator.until(operator.window.chrome.actions["save attachments"].isEnabled)
    text = view.reader.toPlainText()
    assert view.model.index(1, 0).data() == "DL2BBB (Bert)" and text.startswith("From: DL2BBB (Bert)\n")
    assert text.endswith("\n\nBefore\nAfter\n") and "B.BIN (500 bytes)" in view.attached.text()
    operator.choose("save attachments")
    operator.until(lambda: "B.BIN." in operator.window.news.text)
    saved = {each.name: each.read_bytes() for each in operator.station.download_folder.iterdir()}
    assert saved == {"a.7pl": part.replace(b"\r", b"\n"), "B.BIN": FILE[:500]} and not states(operator)
