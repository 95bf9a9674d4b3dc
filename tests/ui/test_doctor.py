import asyncio

import pytest

from packetgui.station.doctor import device_files, sound
from packetgui.ui import doctor_dialog
from tests.support.file_dialogs import choose_file
from tests.support.kiss_air import kiss_air


@pytest.fixture(autouse=True)
def without_real_devices(monkeypatch):
    monkeypatch.setattr(device_files, "find_serial_ports", list)
    monkeypatch.setattr(sound, "list_sound_devices", lambda: iter(()))


def test_it_examines_asks_and_saves(open_window, tmp_path):
    with kiss_air() as url:
        operator = open_window(url)
        operator.do(lambda: operator.window.chrome.actions["doctor"].trigger())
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
    operator.do(lambda: operator.window.chrome.actions["doctor"].trigger())
    assert not ended and not operator.dialog.ask.isEnabled()
    operator.click(button)
    assert ended
