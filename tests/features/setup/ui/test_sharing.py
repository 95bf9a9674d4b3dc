import select
import socket

from packetgui.features.setup.ui.settings_form import SettingsForm
from packetgui.ports.url import LISTENERS, DeviceUrl
from packetgui.transports.hostmode.sharing import warning_for
from packetgui.wire.kiss import KissPacket
from tests.support.air import ui
from tests.support.processes import free_port


def sharing_page(operator):
    operator.choose("settings")
    form = next(each for each in operator.dialog.findChildren(SettingsForm) if hasattr(each, "sharing"))
    operator.do(lambda: operator.dialog.pages.setCurrentRow(operator.dialog.forms.index(form)))
    return form.sharing


def test_another_program_shares_the_radio_and_obeys_the_transmit_switch(open_window):
    operator, port, seen = open_window(), free_port(), []
    operator.station.monitored.connect(lambda heard: seen.append(heard.frame.info))
    page = sharing_page(operator)
    assert not page.value()
    page.ticks["kiss+tcp"].setChecked(True)
    page.fields["kiss+tcp"].setValue(port)
    before = operator.station.transports.tnc()
    operator.click("Save")
    operator.until(lambda: operator.station.is_ready and operator.station.transports.tnc() is not before)
    assert operator.station.settings.listen == (f"kiss+tcp://127.0.0.1:{port}",)
    with socket.create_connection(("127.0.0.1", port)) as program:
        program.sendall(KissPacket(0, ui("DL1AAA-9", b"position").encode()).encode())
        operator.call("ECHO")
        operator.until(lambda: b"position" in seen and select.select([program], [], [], 0)[0])
        operator.hang_up(), operator.choose("transmit")
        assert operator.run(_ask(operator, "X")) == "0"
        program.sendall(KissPacket(0, ui("DL1AAA-9", b"forbidden").encode()).encode())
        operator.settle(), operator.run(_ask(operator, "X")), operator.settle()
        assert b"forbidden" not in seen


async def _ask(operator, text):
    return (await operator.station.transports.tnc().host.ask(text)).text


def test_other_computers_take_a_tick_and_a_warning(open_window):
    page = sharing_page(operator := open_window())
    page.ticks["agwpe"].setChecked(True)
    assert not page.warning.isVisible() and page.value() == ("agwpe://127.0.0.1:8000",)
    page.everywhere.setChecked(True)
    assert page.warning.isVisible() and "can transmit" in warning_for(
        DeviceUrl.parse(page.value()[0], LISTENERS)
    )
    operator.press("Escape")


def test_a_port_in_use_is_reported_and_the_station_goes_on(open_window):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        operator = open_window(listen=(f"agwpe://127.0.0.1:{taken.getsockname()[1]}",))
        operator.until(lambda: "Cannot listen" in operator.window.notice_banner.text)
        operator.call("ECHO")
