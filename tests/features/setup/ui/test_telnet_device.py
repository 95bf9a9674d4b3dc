"""A host is chosen at the first start or in the settings, and no device is a choice too."""

from PySide6.QtWidgets import QRadioButton

from packetgui.features.setup.ui.settings_form import SettingsForm
from packetgui.station.settings import load_settings
from tests.support.telnet_host import TelnetHost
from tests.support.window.telnet import FBB_URL, files_with_password, fill_in, open_without_device


def picker_of(operator):
    return next(form.picker for form in operator.dialog.findChildren(SettingsForm) if form.picker)


def open_picker(operator):
    operator.do(lambda: operator.window.open_settings("devices"))
    return picker_of(operator)


def test_the_first_start_offers_telnet_and_stores_the_password_before_the_first_login(
    open_window, monkeypatch, tmp_path
):
    host = TelnetHost(monkeypatch, "bpq", password="")
    operator = open_window(None, ready=False, call="")
    operator.until(lambda: operator.dialog)
    operator.settle()
    operator.type("dl1aaa", enter=False)
    practice, telnet = (each for each in operator.dialog.findChildren(QRadioButton) if each.isVisible())
    assert practice.isChecked()
    assert telnet.text() == "A node or BBS over the internet or HAMNET (telnet)"
    operator.do(telnet.click)
    form = picker_of(operator).editor.host_form
    assert form.warning.isVisible()
    fill_in(operator, form, kind="bpq")
    operator.click("Start")
    operator.until(lambda: host.monitors)
    profile = operator.station.profile
    assert load_settings(profile.settings).devices == ("telnet://bbs.test:8011?kind=bpq",)
    operator.finish()
    assert files_with_password(tmp_path) == [profile.secrets]


def test_the_settings_keep_a_host_and_store_a_password_only_when_they_are_saved(open_window, monkeypatch):
    TelnetHost(monkeypatch, "fbb", password="")
    operator = open_window(FBB_URL)
    secrets = operator.station.profile.secrets
    for button in ("Cancel", "Save"):
        assert not secrets.exists()
        picker = open_picker(operator)
        assert picker.value() == (FBB_URL,)
        picker.editor.host_form.password.setText("Geheim42")
        operator.click(button)
    operator.until(secrets.exists)
    open_picker(operator)
    operator.click("Save")
    operator.call("db0xyz")

    picker = open_picker(operator)
    picker.editor.host_form.host.setText("other.test")
    picker.editor.host_form.password.setText("refused")
    operator.click("Save")
    assert "Disconnect all channels" in operator.dialog.error.text()
    operator.click("Cancel")
    assert "refused" not in secrets.read_text()


def test_the_settings_need_no_device(open_window):
    operator = open_without_device(open_window, call="")
    operator.do(lambda: operator.window.open_settings("call"))
    operator.dialog.forms[0].editors["call"].setText("dl1aaa")
    operator.click("Save")
    assert (operator.station.settings.call, operator.station.settings.devices) == ("DL1AAA", ())
    picker = open_picker(operator)
    picker.models.setCurrentText("Dire Wolf")
    picker.models.activated.emit(picker.models.currentIndex())
    assert picker.value() == ("kiss+tcp://127.0.0.1:8001",)
    operator.click("Remove")
    assert picker.value() == ()
    operator.click("Add")
    assert picker.value() == ("practice:",)
    operator.click("Cancel")
