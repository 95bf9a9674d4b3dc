"""The operator's own keys. The setting has a line `action = key` for each that is not the usual one."""

from collections.abc import Mapping, Sequence

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeySequence

from packetgui.errors import InputError
from packetgui.i18n import tr

_COMMANDING = (
    Qt.KeyboardModifier.ControlModifier | Qt.KeyboardModifier.AltModifier | Qt.KeyboardModifier.MetaModifier
)
_EDITING = ("Ctrl+A", "Ctrl+C", "Ctrl+V", "Ctrl+X")


def typing() -> dict[str, str]:
    """The keys of the input line, which stay as they are."""
    return {
        "Return": tr("Send"),
        "Shift+Return": tr("New line"),
        "Up": tr("What you typed before"),
        "PgUp": tr("Scroll the channel"),
        "Ctrl+Z": tr("End a mail on a mailbox"),
    }


def shown(key: str) -> str:
    return QKeySequence(key).toString(QKeySequence.SequenceFormat.NativeText)


def check(text: str) -> str:
    """In its tidy form. A key that is hit while typing must not start an action, since some transmit."""
    if not text:
        return ""
    sequence = QKeySequence(text)
    if sequence.count() != 1 or not (key := sequence.toString()):
        raise InputError(tr("“{text}” is not a key.", text=text))
    stroke = sequence[0]  # type: ignore[index]
    stands_alone = Qt.Key.Key_F1 <= stroke.key() <= Qt.Key.Key_F35 or key in ("Esc", "Pause")
    if key in (*typing(), *_EDITING) or not (stands_alone or stroke.keyboardModifiers() & _COMMANDING):
        raise InputError(
            tr("{key} is needed for typing. Choose one with Ctrl or Alt, or an F key.", key=shown(key))
        )
    return key


def assigned(usual: Mapping[str, str], setting: Sequence[str]) -> dict[str, str]:
    result = dict(usual)
    for line in setting:
        name, _, text = (part.strip() for part in line.partition("="))
        if (name := name.lower()) not in usual:
            raise InputError(tr("There is no action “{name}”.", name=name))
        key = check(text)
        result = {each: "" if old == key else old for each, old in result.items()} | {name: key}
    return result


def as_setting(keys: Mapping[str, str], usual: Mapping[str, str]) -> tuple[str, ...]:
    return tuple(f"{name} = {key}".strip() for name, key in keys.items() if key != usual[name])
