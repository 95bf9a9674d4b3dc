"""This module checks and stores the keys that the operator has chosen for the actions.

The setting has a line `action = key` for each key that is not the default.
"""

from collections.abc import Mapping, Sequence

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeySequence

from packetgui.errors import InputError
from packetgui.i18n import tr

_ACTION_MODIFIERS = (
    Qt.KeyboardModifier.ControlModifier | Qt.KeyboardModifier.AltModifier | Qt.KeyboardModifier.MetaModifier
)
_EDITING_KEYS = ("Ctrl+A", "Ctrl+C", "Ctrl+V", "Ctrl+X")


def input_line_keys() -> dict[str, str]:
    """Return what each key of the input line does. These keys cannot be changed."""
    return {
        "Return": tr("Send"),
        "Shift+Return": tr("New line"),
        "Up": tr("What you typed before"),
        "PgUp": tr("Scroll the channel"),
        "Ctrl+Z": tr("End a mail on a mailbox"),
    }


def shown(key: str) -> str:
    """Return the name of a key as this desktop and language write it."""
    return QKeySequence(key).toString(QKeySequence.SequenceFormat.NativeText)


def check(text: str) -> str:
    """Return the key's canonical name. Raise InputError if it is no key, or one that is used in typing.

    A key that is hit while typing must not start an action, since some actions transmit.
    """
    if not text:
        return ""
    sequence = QKeySequence(text)
    if sequence.count() != 1 or not (key := sequence.toString()):
        raise InputError(tr("“{text}” is not a key.", text=text))
    stroke = sequence[0]  # type: ignore[index]
    stands_alone = Qt.Key.Key_F1 <= stroke.key() <= Qt.Key.Key_F35 or key in ("Esc", "Pause")
    if key in (*input_line_keys(), *_EDITING_KEYS) or not (
        stands_alone or stroke.keyboardModifiers() & _ACTION_MODIFIERS
    ):
        raise InputError(
            tr("{key} is needed for typing. Choose one with Ctrl or Alt, or an F key.", key=shown(key))
        )
    return key


def assigned(defaults: Mapping[str, str], setting: Sequence[str]) -> dict[str, str]:
    """Return each action's key, with the setting applied. Raise InputError if a line of it is wrong.

    An action loses its key if the setting gives that to another.
    """
    result = dict(defaults)
    for line in setting:
        name, _, text = (part.strip() for part in line.partition("="))
        name = name.lower()
        if name not in defaults:
            raise InputError(tr("There is no action “{name}”.", name=name))
        key = check(text)
        result = {each: "" if old == key else old for each, old in result.items()} | {name: key}
    return result


def as_setting(keys: Mapping[str, str], defaults: Mapping[str, str]) -> tuple[str, ...]:
    """Return the lines of the setting for the keys that differ from the defaults."""
    return tuple(f"{name} = {key}".strip() for name, key in keys.items() if key != defaults[name])
