"""Files, texts and routes through the window."""

import contextlib
import random

import pytest
from PySide6.QtCore import QMimeData, QPointF, Qt, QUrl
from PySide6.QtGui import QDropEvent
from PySide6.QtWidgets import QComboBox, QFileDialog, QRadioButton

from packetgui.ax25.address import Route
from packetgui.mail.bbs_lists import save_account
from packetgui.mail.records import Account
from tests.support.window.operator import ALT, CONTROL

DATA = random.Random(1).randbytes(6000) + bytes(range(256))


def drop(operator, path):
    mime = QMimeData()
    mime.setUrls([QUrl.fromLocalFile(path)])
    how = Qt.DropAction.CopyAction, mime, Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier
    operator.page.dropEvent(QDropEvent(QPointF(), *how))
    operator.settle()


def send_by(operator, way):
    next(each for each in operator.dialog.findChildren(QRadioButton) if each.text().startswith(way)).click()
    operator.click("Send")


def last_row(operator):
    model = operator.files.pane.get().model
    return (
        [model.index(model.rowCount() - 1, column).data() for column in range(7)] if model.rows else [""] * 7
    )


def test_autobin_and_yapp_go_up_and_down_against_fbb(open_window, tmp_path):
    fbb = pytest.importorskip("tests.support.peers.fbb", reason="needs Linux")
    with fbb.fbb_on_the_air() as (root, device), contextlib.ExitStack() as stack:
        operator, count = open_window(device, init_commands=("F 500",)), 0
        stack.callback(operator.finish)
        operator.call("DB0TST")

        def say(line, awaited):
            before = operator.text.count(awaited)
            operator.until(lambda: not operator.files.service.is_busy(operator.page.channel))
            operator.type(line)
            operator.until(lambda: operator.text.count(awaited) > before)

        def upload(name, way):
            (tmp_path / name).write_bytes(DATA)
            drop(operator, tmp_path / name), send_by(operator, way)
            operator.until(lambda: f"{name} is sent" in operator.text)

        def download(command):
            nonlocal count
            (
                operator.type(command),
                operator.until(
                    lambda: (
                        "offers" in operator.transfer_bar.text.text() and operator.transfer_bar.isVisible()
                    )
                ),
                operator.click("Accept"),
            )
            count += 1
            operator.until(lambda: operator.text.count("is saved as") == count)

        operator.until(lambda: "first name" in operator.text)
        for line, awaited in (
            ("Anna", "City"),
            ("Ulm", "HomeBBS"),
            ("DB0TST", "ZIP code   :"),
            ("12345", "help) >"),
        ):
            say(line, awaited)
        say("YU up.bin", ":"), say("A test", "Ready to receive"), upload("up.bin", "YAPP")
        operator.until(lambda: operator.text.endswith("help) >\n"))
        download("YD up.bin")
        operator.until(lambda: operator.text.endswith("help) >\n"))
        say("D", "C:"), say("BPUT ab.bin", "Ready to receive"), upload("ab.bin", "AutoBIN"), say("", "C:")
        download("BGET ab.bin"), say("", "BIN-TX OK")
        there = [root / "var/fbbdos/yapp/up.bin", root / "var/fbbdos/ab.bin"]
        here = sorted(operator.station.download_folder.iterdir())
        assert [path.read_bytes() for path in there + here] == [DATA] * 4
        operator.until(lambda: last_row(operator)[2:4] == ["AutoBIN", "6256 of 6256"])


def test_a_file_sent_from_the_menu_comes_back_into_a_file_and_another_is_cancelled(open_window, tmp_path):
    (tmp_path / "a.txt").write_text("one\ntwo\n"), (tmp_path / "big.bin").write_bytes(b"x" * 2_000_000)
    operator = open_window()
    operator.choose("send file")
    assert "not connected" in operator.window.error_banner.text
    operator.call("ECHO"), operator.press("U", CONTROL)
    chooser = operator.window.findChild(QFileDialog)
    chooser.fileSelected.emit(str(tmp_path / "a.txt")), chooser.close(), operator.settle()
    (
        send_by(operator, "Text"),
        operator.until(lambda: "one\ntwo\n" in operator.text and "is sent" in operator.text),
    )

    operator.choose("receive file"), operator.type("echo.txt")
    operator.type("caught")
    operator.until(lambda: "7 bytes" in operator.transfer_bar.text.text()), operator.click("Finish")
    operator.until(lambda: "saved as" in operator.text)
    assert (operator.station.download_folder / "echo.txt").read_text() == "caught\n"

    drop(operator, tmp_path / "big.bin"), send_by(operator, "Binary")
    operator.until(lambda: last_row(operator)[0] == "big.bin" and last_row(operator)[5])
    operator.choose("cancel file"), operator.until(lambda: "you have cancelled" in last_row(operator)[6])
    operator.type("still linked"), operator.until(lambda: operator.text.endswith("still linked\n"))


def test_texts_snippets_remote_commands_and_compression(open_window):
    texts = {
        "snippets": ("73 de %y",),
        "beacon_text": "QRV %y",
        "farewell_text": "Bye %n",
        "info_text": "My info",
    }
    operator, seen = open_window(**texts), []
    operator.station.monitored.connect(lambda heard: seen.append(heard.frame.info))
    operator.choose("beacon"), operator.choose("away"), operator.call("ECHO")
    assert b"QRV DL1AAA\r" in seen and "(away)" in operator.window.menus.identity.text()
    operator.press("1", ALT)
    assert operator.page.input.toPlainText() == "73 de DL1AAA"
    operator.page.input.clear()
    # ECHO makes our own commands come back to us.
    operator.choose("channel settings")
    operator.dialog.findChildren(QComboBox)[-1].setCurrentIndex(1), operator.click("Save")
    operator.type("//NAME Erna"), operator.until(lambda: operator.window.tabs.title == "F1 ECHO Erna")
    operator.type("//INFO"), operator.until(lambda: operator.text.count("My info") == 2)
    operator.choose("compress"), operator.until(operator.window.menus.actions["compress"].isChecked)
    operator.type("test test"), operator.until(lambda: bytes.fromhex("09ea977754bbe8") in seen)
    (
        operator.choose("farewell"),
        operator.until(lambda: "Bye Erna" in operator.text and operator.page.channel.is_idle),
    )


def test_a_route_from_the_dialog_serves_calls_and_mail(open_window):
    operator = open_window()
    for name in ("ECHO", "MAIL"):
        operator.choose("routes")
        operator.dialog.destination.setText(name.lower()), operator.dialog.first.setText(f"{name} via digi")
        operator.click("Save")
    operator.call("echo")
    assert "Connected to ECHO via DIGI" in operator.text
    save_account(operator.station.database, "", Account("MAIL", Route.parse("MAIL")))
    (
        operator.press("G", CONTROL),
        operator.until(lambda: "1 new message" in operator.window.notice_banner.text),
    )
    assert "MAIL via DIGI" in operator.window.tabs.widget(1).get().scrollback.toPlainText()
    (
        operator.choose("routes"),
        operator.dialog.list.setCurrentRow(0),
        operator.click("Remove"),
        operator.press("Escape"),
    )
    assert list(operator.station.routes.known) == ["MAIL"]
