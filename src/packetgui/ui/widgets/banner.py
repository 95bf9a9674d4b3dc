"""A message above the channels. It never takes the focus."""

from collections.abc import Callable

from PySide6.QtCore import QEvent, Qt, QTimer, Signal
from PySide6.QtWidgets import QFrame, QPushButton

from packetgui.i18n import tr
from packetgui.text.stream import visible
from packetgui.ui.widgets import theme
from packetgui.ui.widgets.basic import announce, label, restyle, row, tool_button

_LINES = 4
_NEWS_MS = 20_000


class Banner(QFrame):
    dismissed = Signal()

    def __init__(self, dismissable: bool = True) -> None:
        super().__init__()
        self.setObjectName("banner")
        self._icon, self._text = label(), label(wrap=True)
        self._text.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self._button, self._close = QPushButton(), tool_button("", tr("Dismiss"))
        self._on_click: Callable[[], object] = self.hide
        self._lines: list[str] = []
        self._timer = QTimer(self, singleShot=True, interval=_NEWS_MS)
        self._timer.timeout.connect(self.hide)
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
        return "" if self.isHidden() else self._text.text()

    def say(
        self,
        text: str,
        warning: bool = False,
        button: tuple[str, Callable[[], object]] | None = None,
        add: bool = False,
        lasting: bool = False,
    ) -> None:
        """A warning stays until it is dismissed. With `add`, what is showing is kept above the new text."""
        text = visible(text)
        if add or not lasting or self.isHidden():  # Progress would be spoken without end.
            announce(self, text)
        kept = [line for line in self._lines if line != text] if add and not self.isHidden() else []
        warning = warning or bool(kept and self.property("warning"))
        self._lines = [*kept, text][-_LINES:]
        self._text.setText("\n".join(self._lines))
        restyle(self, "warning", warning)
        self._draw_icons()
        self._button.setVisible(button is not None)
        if button:
            self._button.setText(button[0])
            self._on_click = button[1]
        self._timer.stop() if warning or lasting else self._timer.start()
        self.show()

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() is QEvent.Type.PaletteChange and self.isVisible():
            self._draw_icons()

    def _draw_icons(self) -> None:
        colours, is_warning = theme.current(), self.property("warning")
        icon = theme.icon("warning", colours.warning) if is_warning else theme.icon("info", colours.accent)
        self._icon.setPixmap(icon.pixmap(20))
        self._close.setIcon(theme.icon("close"))
