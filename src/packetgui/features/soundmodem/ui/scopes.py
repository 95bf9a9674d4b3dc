"""Pictures of the received audio: level meter, waterfall and eye diagram."""

from PySide6.QtCore import QPointF, QRect, QRectF, QSize, Qt
from PySide6.QtGui import QColor, QImage, QPainter, QPaintEvent, QPen, QPolygonF
from PySide6.QtWidgets import QSizePolicy, QWidget

from packetgui.i18n import tr
from packetgui.ports.radio import Audio
from packetgui.ui.widgets import theme

_METER_FLOOR, _SEGMENTS, _HOT = -60.0, 20, -3.0
_BINS, _ROWS = 320, 150
_WATERFALL_RANGE = 45.0
_HEAT = ((10, 14, 30), (20, 50, 120), (20, 150, 170), (240, 215, 80), (255, 255, 255))


class LevelMeter(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.level = _METER_FLOOR
        self.setAccessibleName(tr("Receive level"))
        self.setToolTip(tr("Receive level"))
        self.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Fixed)

    def sizeHint(self) -> QSize:
        return QSize(120, 10)

    def add(self, audio: Audio) -> None:
        self.level = audio.level
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        colours, width = theme.current(), self.width() / _SEGMENTS
        with QPainter(self) as painter:
            for segment in range(_SEGMENTS):
                start = _METER_FLOOR * (1 - segment / _SEGMENTS)
                colour = (
                    colours.border
                    if self.level <= start
                    else colours.warning
                    if start >= _HOT
                    else colours.good
                )
                painter.fillRect(QRectF(segment * width, 0, width - 2, self.height()), QColor(colour))


def _heat(step: int) -> int:
    place, part = divmod(step * (len(_HEAT) - 1), 256)
    red, green, blue = (
        a + (b - a) * part // 256 for a, b in zip(_HEAT[place], _HEAT[place + 1], strict=True)
    )
    return QColor(red, green, blue).rgb()


class Waterfall(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.setAccessibleName(tr("Waterfall"))
        self.setMinimumSize(160, 60)
        self.rows = bytes(_BINS * _ROWS)
        """The newest first."""
        self._top, self._marks = 3000, tuple[int, ...]()
        self._ceiling = -60.0
        self._colours = [_heat(step) for step in range(256)]

    def set_band(self, top: int, marks: tuple[int, ...]) -> None:
        self._top, self._marks = top, marks

    def add(self, audio: Audio) -> None:
        from packetgui.modem.meters import (
            spectrum,  # With numpy, which a window without a modem does not load.
        )

        decibels = spectrum(audio.samples, audio.rate, self._top, _BINS)
        self._ceiling = max(-60.0, float(decibels.max()), self._ceiling - 0.2)
        row = ((decibels - self._ceiling) / _WATERFALL_RANGE + 1).clip(0, 1) * 255
        self.rows = row.astype("u1").tobytes() + self.rows[:-_BINS]
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        colours, scale_height = theme.current(), self.fontMetrics().height() + 2
        image = QImage(self.rows, _BINS, _ROWS, _BINS, QImage.Format.Format_Indexed8)
        image.setColorTable(self._colours)
        picture = QRect(0, scale_height, self.width(), self.height() - scale_height)
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
            painter.drawImage(picture, image)
            painter.setPen(QColor(colours.muted))
            for hertz in self._marks:
                x = self.width() * hertz // self._top
                painter.drawLine(x, scale_height - 4, x, scale_height)
                # Away from each other, since the tones of 300 Bd are close.
                is_first = hertz == self._marks[0]
                box = QRect(x - 103 if is_first else x + 3, 0, 100, scale_height)
                side = Qt.AlignmentFlag.AlignRight if is_first else Qt.AlignmentFlag.AlignLeft
                painter.drawText(box, side | Qt.AlignmentFlag.AlignVCenter, tr("{n} Hz", n=hertz))


class EyeDiagram(QWidget):
    _TRACES = 200

    def __init__(self) -> None:
        super().__init__()
        self.setAccessibleName(tr("Eye diagram"))
        self.setMinimumSize(240, 150)
        self.traces: list[list[float]] = []
        self._held_back: list[list[list[float]]] = []

    def add(self, audio: Audio) -> None:
        if not self.isVisible():
            return
        # The carrier outlasts the signal by a moment, and that noise would be what stays on show.
        self._held_back = [] if audio.eye is None else [*self._held_back, audio.eye.tolist()]
        if len(self._held_back) > 1:
            self.traces = (self.traces + self._held_back.pop(0))[-self._TRACES :]
            self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        colours, width, middle = theme.current(), self.width(), self.height() / 2
        ink = QColor(colours.accent)
        ink.setAlpha(70)
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(colours.base))
            if not self.traces:
                painter.setPen(QColor(colours.muted))
                flags = Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap
                painter.drawText(self.rect(), flags, tr("The eye of the next packet appears here."))
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(QPen(ink, 1))
            for trace in self.traces:
                step = width / (len(trace) - 1)
                painter.drawPolyline(
                    QPolygonF([QPointF(n * step, middle * (1 - y / 1.7)) for n, y in enumerate(trace)])
                )
