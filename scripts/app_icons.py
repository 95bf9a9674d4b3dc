"""Writes packaging/icons, from resources/icons/packetgui.svg."""

import shutil
from pathlib import Path

from PySide6.QtGui import QImage, QPainter
from PySide6.QtSvg import QSvgRenderer

from packetgui.assets import RESOURCES

DRAWING = RESOURCES / "icons" / "packetgui.svg"
THEME = Path(__file__).parents[1] / "packaging" / "icons" / "hicolor"
SCALABLE = THEME / "scalable" / "apps" / "packetgui.svg"
PICTURES = {size: THEME / f"{size}x{size}" / "apps" / "packetgui.png" for size in (48, 64, 128, 256)}


def rendered(size):
    image = QImage(size, size, QImage.Format.Format_ARGB32_Premultiplied)
    image.fill(0)
    with QPainter(image) as painter:
        QSvgRenderer(str(DRAWING)).render(painter)
    return image


if __name__ == "__main__":
    for path in (SCALABLE, *PICTURES.values()):
        path.parent.mkdir(parents=True, exist_ok=True)
    shutil.copyfile(DRAWING, SCALABLE)
    for size, path in PICTURES.items():
        if not rendered(size).save(str(path)):
            raise SystemExit(f"Cannot write {path}.")
