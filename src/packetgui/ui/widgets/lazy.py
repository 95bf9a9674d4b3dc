"""This module builds a pane only when it is needed.

Most panes are hidden at first, and many are never opened. Building them all would double the start-up time.
"""

from collections.abc import Callable
from typing import Generic

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QWidget

from packetgui.ui.widgets.basic import AnyWidget, pass_focus, stack


class OnDemand(QWidget, Generic[AnyWidget]):
    """An OnDemand builds its content when that is first shown or asked for."""

    def __init__(self, build: Callable[[], AnyWidget]) -> None:
        super().__init__()
        self.built: AnyWidget | None = None
        self._build = build
        self._layout = stack(self)

    def get(self) -> AnyWidget:
        """Return the content, and build it first if need be."""
        if not self.built:
            self.built = self._build()
            self._layout.addWidget(self.built)
            pass_focus(self, self.built)
            self.built.show()
        return self.built

    def showEvent(self, event: QShowEvent) -> None:
        self.get()
