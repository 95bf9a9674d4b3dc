"""scripts/app_icons.py renews the icons in packaging/."""

import pytest
from PySide6.QtGui import QImage

from scripts import app_icons


def test_the_scalable_icon_is_the_windows_own():
    assert app_icons.SCALABLE.read_bytes() == app_icons.DRAWING.read_bytes()


@pytest.mark.parametrize("size", app_icons.PICTURES)
def test_each_picture_shows_it_at_the_size_of_its_folder(size):
    fresh = app_icons.rendered(size)
    stored = QImage(str(app_icons.PICTURES[size])).convertToFormat(fresh.format())
    assert stored.size() == fresh.size()
    # Another Qt may smooth the edges a little differently.
    differences = [abs(a - b) for a, b in zip(stored.constBits(), fresh.constBits(), strict=True)]
    assert sum(differences) < len(differences)
