"""This module draws the received audio: as a level meter, a waterfall and an eye diagram."""

from PySide6.QtCore import QPointF, QRect, QRectF, QSize, Qt
from PySide6.QtGui import QColor, QImage, QPainter, QPaintEvent, QPen, QPolygonF
from PySide6.QtWidgets import QSizePolicy, QWidget

from packetgui.i18n import tr
from packetgui.ports.radio import Audio
from packetgui.ui.widgets import theme

_METER_FLOOR_DB = -60.0
_TOO_LOUD_DB = -3.0
_SEGMENTS = 20
_BINS = 320
_ROWS = 150
_WATERFALL_RANGE_DB = 45.0
_GRADIENT = ((10, 14, 30), (20, 50, 120), (20, 150, 170), (240, 215, 80), (255, 255, 255))
"""These are the waterfall's colours in RGB, from weak to strong."""


class LevelMeter(QWidget):
    """A LevelMeter shows the receive level as a row of segments."""

    def __init__(self) -> None:
        super().__init__()
        self.level = _METER_FLOOR_DB
        self.setAccessibleName(tr("Receive level"))
        self.setToolTip(tr("Receive level"))
        self.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Fixed)

    def sizeHint(self) -> QSize:
        return QSize(120, 10)

    def add(self, audio: Audio) -> None:
        self.level = audio.level
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        colours = theme.current()
        width = self.width() / _SEGMENTS
        with QPainter(self) as painter:
            for segment in range(_SEGMENTS):
                start = _METER_FLOOR_DB * (1 - segment / _SEGMENTS)
                lit_colour = colours.warning if start >= _TOO_LOUD_DB else colours.good
                colour = colours.border if self.level <= start else lit_colour
                painter.fillRect(QRectF(segment * width, 0, width - 2, self.height()), QColor(colour))


def _gradient_colour(step: int) -> int:
    """Return the colour for a strength from 0 to 255, interpolated in `_GRADIENT`."""
    index, part = divmod(step * (len(_GRADIENT) - 1), 256)
    red, green, blue = (
        a + (b - a) * part // 256 for a, b in zip(_GRADIENT[index], _GRADIENT[index + 1], strict=True)
    )
    return QColor(red, green, blue).rgb()


class Waterfall(QWidget):
    """A Waterfall shows the spectrum over time. Its colours follow the strongest recent signal."""

    def __init__(self) -> None:
        super().__init__()
        self.setAccessibleName(tr("Waterfall"))
        self.setMinimumSize(160, 60)
        self.rows = bytes(_BINS * _ROWS)
        """Each row has one byte for each frequency bin. The newest row comes first."""
        self._top_hertz = 3000
        self._marks: tuple[int, ...] = ()
        self._ceiling = -60.0
        self._colours = [_gradient_colour(step) for step in range(256)]

    def set_band(self, top: int, marks: tuple[int, ...]) -> None:
        """Show the frequencies up to `top`, and label those in `marks`. All are in hertz."""
        self._top_hertz = top
        self._marks = marks

    def add(self, audio: Audio) -> None:
        from packetgui.modem.meters import spectrum  # It loads numpy, which only a modem needs.

        decibels = spectrum(audio.samples, audio.rate, self._top_hertz, _BINS)
        self._ceiling = max(-60.0, float(decibels.max()), self._ceiling - 0.2)
        row = ((decibels - self._ceiling) / _WATERFALL_RANGE_DB + 1).clip(0, 1) * 255
        self.rows = row.astype("u1").tobytes() + self.rows[:-_BINS]
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        colours = theme.current()
        scale_height = self.fontMetrics().height() + 2
        image = QImage(self.rows, _BINS, _ROWS, _BINS, QImage.Format.Format_Indexed8)
        image.setColorTable(self._colours)
        picture = QRect(0, scale_height, self.width(), self.height() - scale_height)
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
            painter.drawImage(picture, image)
            painter.setPen(QColor(colours.muted))
            for hertz in self._marks:
                x = self.width() * hertz // self._top_hertz
                painter.drawLine(x, scale_height - 4, x, scale_height)
                # The labels point away from each other, since the tones of 300 Bd are close.
                is_first = hertz == self._marks[0]
                rect = QRect(x - 103 if is_first else x + 3, 0, 100, scale_height)
                side = Qt.AlignmentFlag.AlignRight if is_first else Qt.AlignmentFlag.AlignLeft
                painter.drawText(rect, side | Qt.AlignmentFlag.AlignVCenter, tr("{n} Hz", n=hertz))


class EyeDiagram(QWidget):
    """An EyeDiagram draws the latest demodulated symbols on top of each other."""

    _MAX_TRACES = 200

    def __init__(self) -> None:
        super().__init__()
        self.setAccessibleName(tr("Eye diagram"))
        self.setMinimumSize(240, 150)
        self.traces: list[list[float]] = []
        self._held_back: list[list[list[float]]] = []

    def add(self, audio: Audio) -> None:
        if not self.isVisible():
            return
        # Carrier detect outlasts the signal by a moment. The newest block is held back, or the noise after
        # a packet would be what stays on show.
        self._held_back = [] if audio.eye is None else [*self._held_back, audio.eye.tolist()]
        if len(self._held_back) > 1:
            self.traces = (self.traces + self._held_back.pop(0))[-self._MAX_TRACES :]
            self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        colours = theme.current()
        width = self.width()
        middle = self.height() / 2
        trace_colour = QColor(colours.accent)
        trace_colour.setAlpha(70)
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(colours.base))
            if not self.traces:
                painter.setPen(QColor(colours.muted))
                flags = Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap
                painter.drawText(self.rect(), flags, tr("The eye of the next packet appears here."))
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(QPen(trace_colour, 1))
            for trace in self.traces:
                step = width / (len(trace) - 1)
                painter.drawPolyline(
                    QPolygonF([QPointF(n * step, middle * (1 - y / 1.7)) for n, y in enumerate(trace)])
                )
