import asyncio

import pytest

from packetgui.features.setup.ui import doctor_dialog
from tests.support.machine import pretend_a_plain_machine
from tests.support.peers.kiss_air import kiss_air
from tests.support.replay import bytes_in, read_trace
from tests.support.window.file_dialogs import choose_file


@pytest.fixture(autouse=True)
def without_real_devices(monkeypatch, tmp_path):
    pretend_a_plain_machine(monkeypatch, tmp_path)
    monkeypatch.setattr(doctor_dialog, "find_serial_ports", list)


def test_it_examines_asks_and_saves(open_window, tmp_path):
    with kiss_air() as url:
        operator = open_window(url)
        operator.do(lambda: operator.window.menus.actions["doctor"].trigger())
        dialog = operator.dialog
        operator.until(dialog.save.isEnabled)
        assert "is in use by this program, and open" in dialog.text.toPlainText()
        assert dialog.status.text() == "No problem was found." and not dialog.port.currentText()
        assert dialog.width() <= 1024 and dialog.height() <= 560
        dialog.port.setEditText(str(tmp_path / "<b>port"))
        operator.click("Ask")
        operator.until(lambda: dialog.status.text() == "1 problem was found.")
        assert "<b>port is not there" in dialog.text.toPlainText()
        operator.click("Save report…")
        choose_file(operator, tmp_path / "report.txt")
        operator.until(lambda: "is saved" in dialog.status.text())
        assert "<b>port is not there" in (tmp_path / "report.txt").read_text()
        operator.click("Close")
        operator.finish()


@pytest.mark.parametrize("button", ["Stop", "Close"])
def test_it_can_be_cancelled(open_window, monkeypatch, button):
    ended = []

    async def endless(station):
        try:
            yield await asyncio.Event().wait()
        finally:
            ended.append(True)

    monkeypatch.setattr(doctor_dialog, "examine", endless)
    operator = open_window()
    operator.do(lambda: operator.window.menus.actions["doctor"].trigger())
    assert not ended and not operator.dialog.ask.isEnabled()
    operator.click(button)
    assert ended


def test_its_switch_traces_the_device_from_its_opening_until_it_is_switched_off(open_window, tmp_path):
    file = tmp_path / "trace.jsonl"
    with kiss_air() as url:
        operator = open_window(url)
        operator.choose("doctor")
        first_transports = operator.station.transports.all
        operator.do(operator.dialog.trace.click)
        choose_file(operator, file)
        operator.until(lambda: operator.station.transports.all != first_transports)
        operator.click("Close")
        operator.until(lambda: operator.station.is_ready)
        heard = []
        operator.station.monitored.connect(heard.append)
        operator.do(lambda: operator.station.channels[0].send_text("cq cq\n"))
        operator.until(lambda: heard)
        operator.choose("doctor")
        assert operator.dialog.trace.isChecked()
        operator.do(operator.dialog.trace.click)
        assert not operator.dialog.trace.isChecked()
        operator.click("Close")
        operator.finish()
    sent = bytes_in(read_trace(file), "sent")
    assert b"\xc0\x01" in sent  # The TX delay, which is set when the line opens.
    assert b"cq cq" in sent
