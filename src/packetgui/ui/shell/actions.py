"""This module defines an action. Menus, the toolbar, the command palette and the Keys dialog show them."""

from collections.abc import Callable

from msgspec import Struct


class Action(Struct, frozen=True):
    """An Action is one thing that the operator can ask for. Its name is stored with a changed key."""

    name: str
    text: str
    run: Callable[[], object]
    """If this raises a PacketError, the window shows the cause."""
    key: str = ""
    icon: str = ""
    is_switch: bool = False
    """The menu shows a tick while the action is checked."""
