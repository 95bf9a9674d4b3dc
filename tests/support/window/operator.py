"""This module works the window as a person would: keys go to whatever has the focus."""

import time

from PySide6.QtCore import QEventLoop, Qt, QTimer
from PySide6.QtWidgets import QApplication, QPushButton

from packetgui.app.window_runner import WindowRunner

ALT, CONTROL = Qt.KeyboardModifier.AltModifier, Qt.KeyboardModifier.ControlModifier


def spin(milliseconds):
    events = QEventLoop()
    QTimer.singleShot(milliseconds, events.quit)
    events.exec()


class Operator:
    def __init__(self, loop, qtbot, station):
        self.loop, self.qtbot, self.station = loop, qtbot, station
        runner = WindowRunner(station)
        self.window = runner.window
        self.plugins = runner.plugins
        self.running = loop.create_task(runner.run())
        self.until(lambda: self.plugins or self.running.done())
        self.settle()

    def __getattr__(self, feature):
        """Return a feature's plugin by the name of its folder, as in `operator.mail`."""
        if feature not in self.plugins:
            raise AttributeError(feature)
        return self.plugins[feature]

    @property
    def transfer_bar(self):
        return self.files.bars[self.page.channel]

    @property
    def page(self):
        return self.window.tabs.page

    @property
    def text(self):
        return self.page.scrollback.toPlainText()

    @property
    def dialog(self):
        return QApplication.activeModalWidget()

    def until(self, condition, limit=40):
        end = time.monotonic() + limit
        while not condition():
            assert time.monotonic() < end, f"still waiting after {limit} s"
            spin(10)

    def run(self, work):
        task = self.loop.create_task(work)
        self.until(task.done)
        return task.result()

    def do(self, action):
        action()
        self.settle()

    def settle(self):
        spin(30)
        # A window manager would do this.
        if (front := self.dialog or self.page.window()).isVisible() and not front.isActiveWindow():
            front.activateWindow()
            self.until(front.isActiveWindow)

    def press(self, key, modifier=Qt.KeyboardModifier.NoModifier):
        self.do(
            lambda: self.qtbot.keyClick(QApplication.focusWidget(), getattr(Qt.Key, f"Key_{key}"), modifier)
        )

    def type(self, text, enter=True):
        self.do(lambda: self.qtbot.keyClicks(QApplication.focusWidget(), text))
        if enter:
            self.press("Return")

    def click(self, text):
        buttons = (self.dialog or self.window).findChildren(QPushButton)
        self.do(next(each for each in buttons if each.text() == text and each.isVisible()).click)

    def choose(self, action):
        self.do(self.window.menus.actions[action].trigger)

    def call(self, route):
        self.press("C", ALT)
        self.type(route)
        self.until(lambda: self.page.state.text().startswith("Connected"))

    def chat(self, remote, words):
        self.type(words)
        self.until(lambda: remote.data.endswith(words.encode() + b"\r"))
        remote.send(f"roger {words}\r".encode())
        self.until(lambda: f"roger {words}\n" in self.text)

    def hang_up(self):
        self.press("D", ALT)
        self.until(lambda: self.page.state.text() == "Not connected")

    def finish(self):
        if self.window:
            self.window.finished.set()
            self.until(self.running.done)
            self.running.result()
            self.window.deleteLater()
            self.window = None
            spin(10)
