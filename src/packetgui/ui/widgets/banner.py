"""This module holds the banner, which shows a message above the channels and never takes the focus."""

from collections.abc import Callable

from PySide6.QtCore import QEvent, Qt, Signal
from PySide6.QtWidgets import QFrame, QPushButton

from packetgui.i18n import tr
from packetgui.text.stream import visible
from packetgui.ui.widgets import theme
from packetgui.ui.widgets.basic import WidgetTimer, announce, label, restyle, row, tool_button

_MAX_LINES = 4
_HIDE_AFTER_MS = 20_000


class Banner(QFrame):
    """A Banner shows a few lines of text with an icon and at most one button. It is hidden until `say`."""

    dismissed = Signal()

    def __init__(self, dismissable: bool = True) -> None:
        super().__init__()
        self.setObjectName("banner")
        self._icon = label()
        self._text = label(wrap=True)
        self._text.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self._button = QPushButton()
        self._close = tool_button("", tr("Dismiss"))
        self._on_click: Callable[[], object] = self.hide
        self._lines: list[str] = []
        self._timer = WidgetTimer(self, _HIDE_AFTER_MS, self.hide)
        self._button.clicked.connect(lambda: self._on_click())
        self._close.clicked.connect(self.hide)
        self._close.clicked.connect(self.dismissed)
        layout = row(self._icon, self._text, self._button, self._close, margins=(12, 4, 6, 4))
        layout.setStretchFactor(self._text, 1)
        self.setLayout(layout)
        self._close.setVisible(dismissable)
        self.hide()

    @property
    def text(self) -> str:
        """Return the text on show, or "" while the banner is hidden."""
        return "" if self.isHidden() else self._text.text()

    def say(
        self,
        text: str,
        warning: bool = False,
        button: tuple[str, Callable[[], object]] | None = None,
        add: bool = False,
        lasting: bool = False,
    ) -> None:
        """Show the text, and a button if its text and callback are given.

        The banner hides itself after a while, unless it is a `warning` or `lasting`. With `add`, what is
        showing is kept above the new text.
        """
        text = visible(text)
        if add or not lasting or self.isHidden():  # A screen reader must not speak each step of a progress.
            announce(self, text)
        kept = [line for line in self._lines if line != text] if add and not self.isHidden() else []
        warning = warning or bool(kept and self.property("warning"))
        self._lines = [*kept, text][-_MAX_LINES:]
        self._text.setText("\n".join(self._lines))
        restyle(self, "warning", warning)
        self._draw_icons()
        self._button.setVisible(button is not None)
        if button:
            self._button.setText(button[0])
            self._on_click = button[1]
        if warning or lasting:
            self._timer.stop()
        else:
            self._timer.start()
        self.show()

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() is QEvent.Type.PaletteChange and self.isVisible():
            self._draw_icons()

    def _draw_icons(self) -> None:
        colours = theme.current()
        is_warning = self.property("warning")
        icon = theme.icon("warning", colours.warning) if is_warning else theme.icon("info", colours.accent)
        self._icon.setPixmap(icon.pixmap(20))
        self._close.setIcon(theme.icon("close"))
