from itertools import pairwise

import pytest
from PySide6.QtCore import QPoint, QRect, Qt
from PySide6.QtGui import QAccessible, QKeySequence
from PySide6.QtWidgets import (
    QAbstractButton,
    QAbstractSpinBox,
    QCheckBox,
    QComboBox,
    QDialog,
    QKeySequenceEdit,
    QLabel,
    QRadioButton,
    QScrollArea,
    QWidget,
)

from packetgui import i18n
from packetgui.ui.shell import arrangement
from packetgui.ui.widgets import basic
from tests.support.window.tour import tour

SMALL_SCREEN = QRect(0, 0, 1024, 600)


def controls(top):
    def is_part(widget):
        return isinstance(widget.parent(), QComboBox | QAbstractSpinBox | QKeySequenceEdit)

    return [
        each
        for each in top.findChildren(QWidget)
        if each.window() is top and each.isVisible() and each.isEnabled() and not is_part(each)
        if (each.focusPolicy() & Qt.FocusPolicy.TabFocus and not each.focusProxy())
        or isinstance(each, QComboBox | QAbstractSpinBox | QKeySequenceEdit)
    ]


def name_of(widget):
    return widget.accessibleName() or QAccessible.queryAccessibleInterface(widget).text(QAccessible.Text.Name)


def by_tab(top):
    """Return the controls in the order in which Tab reaches them, once round."""
    known, reached = controls(top), []
    for _ in range(2 * len(known)):
        top.focusNextChild()
        focus = top.focusWidget()
        reached.append(focus if focus in known else focus.parent())
    return [each for each in dict.fromkeys(reached) if each in known]


def steps_back(order, top):
    """Return the steps at which Tab goes up without going right, or left within a line."""
    parts = (each.visibleRegion().boundingRect().translated(each.mapTo(top, QPoint())) for each in order)
    places = [each for each in parts if not each.isEmpty()]
    return [
        (one, other)
        for one, other in pairwise([*places, places[0]])
        if other.top() < one.bottom() and other.left() < one.right()
    ]


def is_cut(label):
    if isinstance(label, QLabel) and label.wordWrap():
        return label.height() < label.heightForWidth(label.width())
    return label.width() < label.minimumSizeHint().width()


@pytest.mark.parametrize("language", i18n.LANGUAGES)
def test_every_view_has_names_a_tab_order_and_room_on_a_small_screen(open_window, tmp_path, language):
    faults, seen = [], 0
    with i18n.in_language(language):
        operator = open_window()
        for view, top in tour(operator, tmp_path):
            found = controls(top)
            seen += len(found)
            faults += [f"{view}: {each} has no name" for each in found if not name_of(each)]
            buttons = [each for each in top.findChildren(QAbstractButton) if each.isVisible()]
            faults += [f"{view}: {each} has no name" for each in buttons if not name_of(each)]
            captions = top.findChildren(QLabel) + top.findChildren(QCheckBox)
            labels = [each for each in captions if each.isVisible() and each.text()]
            faults += [f"{view}: “{each.text()}” is cut" for each in labels if is_cut(each)]
            if any(each.horizontalScrollBar().isVisible() for each in top.findChildren(QScrollArea)):
                faults.append(f"{view} scrolls sideways")
            order = by_tab(top)
            missed = [each for each in found if each not in order and not isinstance(each, QRadioButton)]
            faults += [f"{view}: Tab misses {name_of(each)}" for each in missed]
            # One step back closes the round.
            if isinstance(top, QDialog) and len(steps_back(order, top)) > 1:
                faults.append(f"{view}: Tab goes {[name_of(each) for each in order]}")
            if not SMALL_SCREEN.contains(QRect(QPoint(), least := top.minimumSizeHint())):
                faults.append(f"{view} needs {least}")
        letters = [QKeySequence.mnemonic(title).toString() for title in arrangement.menu_groups()]
    assert not faults, "\n".join(faults)
    assert seen > 200
    assert len({*letters, "Alt+C", "Alt+D", "Alt+X", ""}) == len(letters) + 4


def test_the_toolbar_keeps_room_for_the_callsign_when_a_caption_grows(open_window):
    operator = open_window()
    menus = operator.window.menus
    operator.do(lambda: menus.set_caption("mail", "Mail, with a caption that takes a lot of room"))
    assert menus.identity.width() >= menus.identity.sizeHint().width()


def test_a_screen_reader_hears_the_current_channel_only(open_window, monkeypatch):
    heard = []

    class Reader:
        isActive = staticmethod(lambda: True)
        updateAccessibility = staticmethod(lambda event: heard.append(event.message()))

    monkeypatch.setattr(basic, "QAccessible", Reader)
    operator = open_window(hints=False)
    operator.call("ECHO")
    operator.type("spoken")
    operator.until(lambda: operator.text.count("spoken") == 2)
    assert "Connected to ECHO" in heard and heard.count("spoken\n") == 1
    operator.press("F2")
    operator.station.channels[1].send_text("silent\n")
    operator.until(
        lambda: operator.window.tabs.has_unread and operator.station.channels[1].bytes_received > 7
    )
    assert "silent\n" not in heard
