"""This module holds the colour themes, and the fonts and icons that go with them."""

import sys
import zlib
from functools import cache
from string import Template

from msgspec import Struct
from msgspec.structs import asdict
from PySide6.QtCore import QLoggingCategory, Qt
from PySide6.QtGui import QColor, QFont, QFontDatabase, QIcon, QPainter, QPalette, QPixmap
from PySide6.QtSvg import QSvgRenderer
from PySide6.QtWidgets import QApplication

from packetgui.assets import RESOURCES

READABLE = 4.5
"""WCAG AA asks this contrast ratio of text."""


class Palette(Struct, frozen=True):
    """A Palette holds the colours of one theme. `style.qss` refers to its fields by name."""

    window: str
    base: str
    border: str
    hover: str
    text: str
    muted: str
    accent: str
    selection: str
    good: str
    good_ground: str
    warning: str
    warning_ground: str
    ansi: tuple[str, ...]
    """These are the eight ANSI colours, adjusted to be readable as text on `base`."""
    stations: tuple[str, ...]
    radius: str = "6px"
    is_monospaced: bool = False

    def of_station(self, call: str) -> QColor:
        """Return the colour of a callsign, which is the same at every start."""
        return QColor(self.stations[zlib.crc32(call.encode()) % len(self.stations)])


LIGHT = Palette(
    window="#f3f4f6",
    base="#ffffff",
    border="#d3d7de",
    hover="#e4e7ec",
    text="#1c2128",
    muted="#58616d",
    accent="#1559c0",
    selection="#dbe8fc",
    good="#14672f",
    good_ground="#dff3e4",
    warning="#9c3a06",
    warning_ground="#fdf0d9",
    ansi=("#1c2128", "#b4231f", "#14672f", "#775a00", "#1559c0", "#92289c", "#0a6a76", "#58616d"),
    stations=(
        "#b4231f",
        "#14672f",
        "#775a00",
        "#5b3fc4",
        "#92289c",
        "#0a6a76",
        "#9c4a06",
        "#ab1f62",
        "#4a6410",
    ),
)
DARK = Palette(
    window="#22262d",
    base="#181b20",
    border="#3b424d",
    hover="#313741",
    text="#e3e7ed",
    muted="#a2abb8",
    accent="#7db3ff",
    selection="#243854",
    good="#73d68e",
    good_ground="#1d3926",
    warning="#ffbd73",
    warning_ground="#43321b",
    ansi=("#a2abb8", "#ff8f87", "#73d68e", "#e5c95f", "#7db3ff", "#e59cf0", "#62d2de", "#e3e7ed"),
    stations=(
        "#ff8f87",
        "#73d68e",
        "#e5c95f",
        "#b7a6ff",
        "#e59cf0",
        "#62d2de",
        "#ffb070",
        "#ff95c3",
        "#b4d665",
    ),
)
CLASSIC = Palette(
    window="#0000a8",
    base="#000030",
    border="#54a8c8",
    hover="#2424c8",
    text="#ffffff",
    muted="#b8c8e0",
    accent="#ffff54",
    selection="#004c68",
    good="#54ff54",
    good_ground="#003c00",
    warning="#ffc0a0",
    warning_ground="#780000",
    ansi=("#a8a8a8", "#ff7070", "#54ff54", "#ffff54", "#8c8cff", "#ff54ff", "#54ffff", "#ffffff"),
    stations=("#ff7070", "#54ff54", "#a0a0ff", "#ff80ff", "#54ffff", "#ffb054"),
    radius="0",
    is_monospaced=True,
)
PALETTES = {"light": LIGHT, "dark": DARK, "classic": CLASSIC}
SMALLEST_FONT = 7
ANSI_BACKGROUNDS = ("#000000", "#aa0000", "#00aa00", "#aa5500", "#0000aa", "#aa00aa", "#00aaaa", "#aaaaaa")


_applied = [LIGHT]


def current() -> Palette:
    """Return the palette that was applied last."""
    return _applied[0]


@cache
def system_font() -> QFont:
    """Return the desktop's font, as it was before any theme was applied."""
    return QApplication.font()


def apply(name: str, font_size: int = 0) -> None:
    """Apply a theme to all windows. Any other name follows the desktop, and so does a font size of 0."""
    is_desktop_dark = QApplication.styleHints().colorScheme() is Qt.ColorScheme.Dark
    colours = PALETTES.get(name, DARK if is_desktop_dark else LIGHT)
    font = QFont(system_font())
    if colours.is_monospaced:
        font.setFamily(radio_font().family())
    if font_size:
        font.setPointSize(max(SMALLEST_FONT, font_size))
    _applied[0] = colours
    role = QPalette.ColorRole
    palette = QPalette(QColor(colours.window), QColor(colours.window))
    for colour, roles in (
        (colours.base, (role.Base, role.ToolTipBase)),
        (colours.window, (role.AlternateBase,)),
        (colours.text, (role.Text, role.WindowText, role.ButtonText, role.ToolTipText, role.HighlightedText)),
        (colours.muted, (role.PlaceholderText,)),
        (colours.selection, (role.Highlight,)),
        (colours.accent, (role.Link, role.Accent)),
    ):
        for each in roles:
            palette.setColor(each, QColor(colour))
    for each in (role.Text, role.WindowText, role.ButtonText):
        palette.setColor(QPalette.ColorGroup.Disabled, each, QColor(colours.muted))
    application = QApplication.instance()
    assert isinstance(application, QApplication)
    sheet = Template((RESOURCES / "style.qss").read_text(encoding="utf-8")).substitute(
        asdict(colours), pictures=(RESOURCES / "style").as_posix(), heading=f"{font.pointSizeF() * 1.3:.1f}pt"
    )
    # The font goes into the style sheet too, because `setFont` does not reach widgets that exist already.
    if font_size:
        sheet += f"* {{ font-size: {font.pointSize()}pt; }}"
    if colours.is_monospaced:
        sheet += f'* {{ font-family: "{font.family()}"; }}'
    if application.styleSheet() != sheet:
        if not application.styleSheet():
            application.setStyle("Fusion")
            # Binary data hits scripts that no font has, and Qt would complain of each on stderr.
            QLoggingCategory.setFilterRules("qt.text.font.db=false")
        application.setPalette(palette)
        application.setFont(font)
        application.setStyleSheet(sheet)


def contrast(one: QColor, other: QColor) -> float:
    """Return the WCAG contrast ratio of two colours, from 1 to 21."""

    def luminance(colour: QColor) -> float:
        red, green, blue = (
            part / 12.92 if part <= 0.04045 else float(((part + 0.055) / 1.055) ** 2.4)
            for part in (colour.redF(), colour.greenF(), colour.blueF())
        )
        return 0.2126 * red + 0.7152 * green + 0.0722 * blue

    darker, lighter = sorted((luminance(one), luminance(other)))
    return (lighter + 0.05) / (darker + 0.05)


def radio_font() -> QFont:
    """Return the monospaced font for text that is sent or received."""
    font = QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont)
    if sys.platform == "win32":
        font.setFamily("Consolas")
    font.setStyleHint(QFont.StyleHint.Monospace)
    font.setPointSizeF(max(10.0, QApplication.font().pointSizeF()))
    return font


def icon(name: str, colour: str | None = None) -> QIcon:
    """Return the icon of this name, drawn in the given colour or else in that of text."""
    drawing = (RESOURCES / "icons" / f"{name}.svg").read_text(encoding="utf-8")
    renderer = QSvgRenderer(drawing.replace("currentColor", colour or current().text).encode())
    result = QIcon()
    for size in (20, 40, 128):
        picture = QPixmap(size, size)
        picture.fill(Qt.GlobalColor.transparent)
        with QPainter(picture) as painter:
            renderer.render(painter)
        result.addPixmap(picture)
    return result
