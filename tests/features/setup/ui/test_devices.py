"""Devices and radio ports, chosen without typing a URL."""

import socket

import pytest
from msgspec.structs import replace

from packetgui.ax25.frame import Frame
from packetgui.features.setup.ui.settings_form import SettingsForm
from packetgui.station.settings import load_settings
from packetgui.wire.kiss import KissCommand, KissDecoder, KissPacket
from tests.support.bench import received
from tests.support.vectors import FRAME
from tests.support.window.operator import ALT

ALL_KINDS = (
    r"kiss://COM1?baud=19200&rtscts=1&air=9600&ackmode=1&checksum=bpq&start=KISS%20ON\r&stop=\xC0\xFF\xC0",
    "kiss://COM1?port=1&maxtx=8",
    r"kiss+tcp://127.0.0.1:1?checksum=smack-probe&tnc=aea&stop=\e",
    "agwpe://127.0.0.1:2?air=300&port=1",
    "axudp://127.0.0.1:3?local=4&keepalive=30",
    "6pack://COM2?baud=38400&rtscts=1&maxtx=10",
    "telnet://anna@127.0.0.1:5?kind=bpq",
)
WITH_HOSTMODE = ("hostmode://COM1?baud=38400&port=1", "hostmode://COM1?port=2", "kiss+tcp://127.0.0.1:1")


def open_picker(operator):
    operator.do(lambda: operator.window.open_settings("devices"))
    return next(form.picker for form in operator.dialog.findChildren(SettingsForm) if form.picker)


@pytest.mark.parametrize("urls", [ALL_KINDS, ("hostmode://COM1?rtscts=1&jhost=4",), WITH_HOSTMODE])
def test_the_settings_keep_every_option(open_window, urls):
    operator = open_window()
    operator.station.settings = replace(operator.station.settings, devices=urls)
    picker = open_picker(operator)
    for index in reversed(range(len(urls))):
        picker.ports.setCurrentIndex(index)
    assert picker.value() == urls
    operator.click("Cancel")


def test_a_hostmode_tnc_is_joined_by_another_device_or_by_its_second_port(open_window):
    operator = open_window()
    operator.station.settings = replace(operator.station.settings, devices=("hostmode+tcp://127.0.0.1:1",))
    picker = open_picker(operator)
    assert picker.editor.options.port.text() == "The TNC chooses"
    operator.click("Add")
    picker.editor.kind.setCurrentText("KISS over the network")
    assert picker.editor.options.port.text() == "0, the first"
    assert picker.value() == ("hostmode+tcp://127.0.0.1:1", "kiss+tcp://127.0.0.1:8001")
    operator.click("Remove")
    picker.editor.options.port.setValue(1)
    operator.click("Add")
    assert picker.value() == ("hostmode+tcp://127.0.0.1:1?port=1", "hostmode+tcp://127.0.0.1:1?port=2")
    operator.click("Cancel")


def test_two_ports_of_a_kiss_tnc_are_set_up_tested_and_called_on(open_window):
    operator = open_window()
    with socket.create_server(("127.0.0.1", 0)) as server:
        server.settimeout(5)
        address = f"127.0.0.1:{server.getsockname()[1]}"
        picker = open_picker(operator)
        picker.editor.kind.setCurrentText("KISS over the network")
        picker.editor.address.setText("nowhere")
        operator.click("Save")
        assert "Enter an address and a port" in operator.dialog.error.text()
        picker.editor.address.setText(address)
        picker.editor.options.widgets["checksum"].setCurrentText("SMACK, once the TNC uses it")
        for button in ("Add", "Add", "Remove", "Test"):
            operator.click(button)
        assert not picker.editor.options.widgets["checksum"].isVisible()
        operator.until(lambda: "is open" in picker.editor.result.text())
        operator.settle()  # The loop closes the socket in its next turn.
        with server.accept()[0] as tested:
            assert tested.recv(99) == b""
        operator.click("Save")
        saved = load_settings(operator.station.profile.settings).devices
        assert saved == (f"kiss+tcp://{address}?checksum=smack", f"kiss+tcp://{address}?port=1")
        operator.until(lambda: operator.station.is_ready and len(operator.station.devices) == 2)
        operator.choose("clear monitor")  # The practice frequency's beacon may have come first.

        with server.accept()[0] as tnc:
            tnc.sendall(KissPacket(KissCommand.DATA, FRAME.replace(b"\x62", b"\x64"), 1).encode())
            operator.until(lambda: ("DL2AAA", 2) in operator.station.heard.stations)
            operator.press("C", ALT)
            dialog = operator.dialog
            assert dialog.port.itemText(1) == f"2: KISS {address}, its port 1"
            operator.type("db0xyz", enter=False)
            operator.qtbot.keyClick(dialog.port, "2")
            assert dialog.field.text() == "2:db0xyz"
            operator.press("Return")
            operator.until(lambda: len(operator.window.monitor.model.all) == 2)
            decoder = KissDecoder()
            packets = (each for data in iter(lambda: tnc.recv(9999), b"") for each in decoder.feed(data))
            call = next(each for each in packets if each.command == KissCommand.DATA)
            assert (call.port, str(Frame.decode(call.payload).destination)) == (1, "DB0XYZ")
            assert [heard.port for heard in operator.window.monitor.model.all] == [2, 2]
            operator.finish()


def test_dire_wolf_as_an_agwpe_device(open_window, tmp_path):
    direwolf = pytest.importorskip("tests.support.peers.direwolf")
    there, back = bytes(range(256)) * 4, bytes(reversed(range(256))) * 4
    with direwolf.direwolf_pair(tmp_path) as (remote, _):
        url = f"agwpe://127.0.0.1:8010?air={direwolf.BAUD * direwolf.SPEED_UP}"
        operator = open_window(url, init_commands=direwolf.SCALED_TIMERS)
        editor = open_picker(operator).editor
        for port, words in ((0, "Found an AGWPE server. Its ports: 0."), (1, "has no port 1")):
            editor.options.port.setValue(port)
            operator.click("Test")
            operator.until(lambda words=words: words in editor.result.text())
        operator.click("Cancel")
        operator.until(lambda: "X" in remote.events)
        operator.call(direwolf.CALL)
        channel = operator.page.channel
        remote.send(back)
        operator.do(lambda: channel.send(there))
        operator.until(lambda: (remote.data, received(channel)) == (there, back))
        operator.hang_up()
        operator.until(lambda: "d" in remote.events)
        operator.finish()
