"""Node steps in the window."""

from packetgui.ax25.address import Route
from packetgui.store.routes import NodePath


def test_a_route_with_an_expected_text_is_saved_and_followed(open_window):
    operator = open_window()
    operator.choose("routes")
    operator.dialog.destination.setText("far")
    operator.dialog.first.setText("echo")
    operator.dialog.steps.setPlainText("BBS | bbs")
    operator.click("Save")
    operator.call("far")
    operator.until(lambda: "FAR is reached." in operator.text)
    assert "The way to FAR: ECHO → BBS | bbs" in operator.text
    assert operator.window.tabs.title == "F1 ECHO BBS"


def test_a_stored_command_with_a_bar_is_unchanged_by_saving_it_again(open_window):
    operator = open_window()
    routes = operator.station.routes
    routes.put(NodePath("FAR", Route.parse("MAIL"), ("C ECHO | x",)))
    operator.choose("routes")
    operator.dialog.list.setCurrentRow(0)
    assert operator.dialog.steps.toPlainText() == "C ECHO || x"
    operator.click("Save")
    assert routes.known["FAR"].steps == ("C ECHO | x",)
