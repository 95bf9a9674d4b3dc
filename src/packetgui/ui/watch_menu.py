"""The spy and the picture of the frequency, joined to the window."""

from typing import TYPE_CHECKING

from packetgui.ui.actions import Action

if TYPE_CHECKING:
    from packetgui.ui.window import MainWindow


class WatchMenu:
    def __init__(self, window: "MainWindow") -> None:
        self._window = window

    def actions(self) -> list[Action | None]:
        return []

    async def close(self) -> None:
        """The station has closed."""
