"""This module draws the frequency: who hears whom, and the channel load over time."""

import math
import time
from datetime import datetime

from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QHideEvent, QPainter, QPainterPath, QPaintEvent, QPen, QPolygonF, QShowEvent
from PySide6.QtWidgets import QComboBox, QWidget

from packetgui.features.watch.traffic import DAY, PortTraffic, Traffic
from packetgui.i18n import tr, trn
from packetgui.station.station import Station
from packetgui.ui.widgets import theme
from packetgui.ui.widgets.basic import WidgetTimer, label, named, pass_focus, row, split, stack

_MAX_STATIONS = 14
_BARS = 60
_FULL_SCALES = (0.02, 0.1, 0.2, 0.5, 1.0)
_MARGIN = 10
_ARROWHEAD_LENGTH = 9
_CENTRED = Qt.AlignmentFlag.AlignCenter


class _Chart(QWidget):
    """A _Chart paints a background and a caption, and leaves the rest of its area to `draw`."""

    def __init__(self, title: str) -> None:
        super().__init__()
        self.caption = title
        self.setAccessibleName(title)
        self.setMinimumSize(200, 80)

    def paintEvent(self, event: QPaintEvent) -> None:
        colours = theme.current()
        area = QRectF(self.rect()).adjusted(_MARGIN, 6, -_MARGIN, -6)
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(colours.base))
            painter.setPen(QColor(colours.muted))
            caption = self.fontMetrics().elidedText(
                self.caption, Qt.TextElideMode.ElideRight, int(area.width())
            )
            painter.drawText(area, Qt.AlignmentFlag.AlignLeft, caption)
            self.draw(painter, area.adjusted(0, self.fontMetrics().height() + 6, 0, 0), colours)

    def draw(self, painter: QPainter, area: QRectF, colours: theme.Palette) -> None:
        raise NotImplementedError


class NetworkChart(_Chart):
    """A NetworkChart shows our station in the middle, and the others around it."""

    def __init__(self) -> None:
        super().__init__(tr("Who hears whom: an arrow points to the listener"))
        self._own = ""
        self._calls: list[str] = []
        self._hears: set[tuple[str, str]] = set()

    def show_network(self, own: str, calls: list[str], hears: set[tuple[str, str]]) -> None:
        """Show these stations. `hears` holds pairs of listener and sender, where "" is our station."""
        self._own = own
        self._calls = [call for call in calls if call]
        self._hears = hears
        sentences = (
            tr("{one} hears {other}.", one=listener or own, other=sender or own)
            for listener, sender in sorted(hears)
        )
        self.setAccessibleDescription(" ".join(sentences))
        self.update()

    def draw(self, painter: QPainter, area: QRectF, colours: theme.Palette) -> None:
        if not self._calls:
            painter.drawText(area, _CENTRED, tr("Stations appear here as they are heard."))
            return
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        rects = self._station_rects(area)
        for listener, sender in self._hears:
            colour = QColor(colours.muted if listener and sender else colours.accent)
            _draw_arrow(painter, rects[sender], rects[listener], area.center(), colour)
        for call, rect in rects.items():
            painter.setPen(QColor(colours.border if call else colours.accent))
            painter.setBrush(QColor(colours.base if call else colours.selection))
            painter.drawRoundedRect(rect, 6, 6)
            painter.setPen(colours.of_station(call) if call else QColor(colours.accent))
            painter.drawText(rect, _CENTRED, call or self._own)

    def _station_rects(self, area: QRectF) -> dict[str, QRectF]:
        metrics = self.fontMetrics()
        rects = {
            call: QRectF(0, 0, metrics.horizontalAdvance(call or self._own) + 14, metrics.height() + 4)
            for call in ("", *self._calls)
        }
        x_radius = (area.width() - max(rect.width() for rect in rects.values())) / 2
        y_radius = (area.height() - rects[""].height()) / 2
        rects[""].moveCenter(area.center())
        # With an odd number of positions no two are opposite, so no arrow runs through the middle.
        positions = len(self._calls) | 1
        for number, call in enumerate(self._calls):
            angle = math.tau * number / positions
            rects[call].moveCenter(
                area.center() - QPointF(x_radius * math.cos(angle), y_radius * math.sin(angle))
            )
        return rects


def _draw_arrow(painter: QPainter, start: QRectF, end: QRectF, middle: QPointF, colour: QColor) -> None:
    """Draw an arrow that bends towards the middle, so that it passes behind no other station."""
    curve = QPainterPath(start.center())
    curve.quadTo((start.center() + end.center()) * 0.2 + middle * 0.6, end.center())
    # The tip is the last point of the curve that lies outside the listener's rectangle.
    parts = (step / 200 for step in range(200, 0, -1))
    part = next((each for each in parts if not end.contains(curve.pointAtPercent(each))), 0.0)
    tip = curve.pointAtPercent(part)
    angle = curve.angleAtPercent(part)
    barbs = [QLineF.fromPolar(_ARROWHEAD_LENGTH, angle + turn).translated(tip).p2() for turn in (158, 202)]
    painter.strokePath(curve, QPen(colour, 1))
    painter.setPen(colour)
    painter.setBrush(colour)
    painter.drawPolygon(QPolygonF([tip, *barbs]))


class LoadChart(_Chart):
    """A LoadChart shows as bars how much of the time the frequency was in use."""

    def __init__(self) -> None:
        super().__init__(tr("Channel load"))
        self.shares = [0.0]
        self._minutes = 0

    def show_load(self, shares: list[float], minutes: int, speed: int) -> None:
        self.shares = shares
        self._minutes = minutes
        mean, peak = (f"{100 * share:.1f}" for share in (sum(shares) / len(shares), max(shares)))
        self.caption = tr("Load at {n} Bd: mean {mean} %, peak {peak} %", n=speed, mean=mean, peak=peak)
        self.setAccessibleDescription(self.caption)
        self.update()

    def draw(self, painter: QPainter, area: QRectF, colours: theme.Palette) -> None:
        line_height = self.fontMetrics().height()
        label_width = self.fontMetrics().horizontalAdvance("100 % ")
        plot = area.adjusted(label_width + 4, line_height / 2, 0, -line_height - 4)
        top = next(scale for scale in _FULL_SCALES if scale >= max(self.shares))
        align = Qt.AlignmentFlag
        now = time.time()
        for part, side in ((0, align.AlignLeft), (0.5, align.AlignHCenter), (1, align.AlignRight)):
            y = plot.bottom() - part * plot.height()
            painter.fillRect(QRectF(plot.left(), y, plot.width(), 1), QColor(colours.border))
            percent = tr("{n} %", n=round(100 * top * part))
            painter.drawText(
                QRectF(area.left(), y - line_height / 2, label_width, line_height), align.AlignRight, percent
            )
            moment = datetime.fromtimestamp(now - 60 * self._minutes * (1 - part))
            painter.drawText(
                QRectF(plot.left(), plot.bottom() + 4, plot.width(), line_height), side, f"{moment:%H:%M}"
            )
        width = plot.width() / len(self.shares)
        for number, share in enumerate(self.shares):
            height = math.ceil(plot.height() * share / top)
            bar = QRectF(plot.left() + number * width, plot.bottom() - height, max(1, width - 1), height)
            painter.fillRect(bar, QColor(colours.accent))


class FrequencyPane(QWidget):
    """A FrequencyPane holds both charts for one port, and updates them while it is visible."""

    def __init__(self, station: Station, traffic: Traffic) -> None:
        super().__init__()
        self._station = station
        self._traffic = traffic
        self.network = NetworkChart()
        self.load = LoadChart()
        self.span = named(QComboBox(), tr("Time shown"))
        self.port = named(QComboBox(), tr("Port"))
        self.port.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        for minutes in (60, 6 * 60, DAY):
            self.span.addItem(trn("{n} hour", "{n} hours", minutes // 60), minutes)
        splitter = split(self.network, self.load, [1400, 1000])
        tools = row(label(tr("Time shown"), "muted"), self.span, self.port, None)
        stack(self, tools, splitter).setStretchFactor(splitter, 1)
        pass_focus(self, self.span)
        self._timer = WidgetTimer(self, 2000, self.refresh, repeats=True)
        for signal in (self.span.activated, self.port.activated):
            signal.connect(self.refresh)

    def refresh(self) -> None:
        for number in sorted(self._traffic.ports):
            if self.port.findData(number) < 0:
                self.port.addItem(tr("Port {number}", number=number), number)
        self.port.setVisible(self.port.count() > 1)
        port = self.port.currentData() or 1
        minutes = self.span.currentData()
        now = time.time()
        frequency = self._traffic.ports.get(port, PortTraffic())
        speed = self._traffic.speed(port)
        own = self._station.settings.call or tr("You")
        self.network.show_network(own, *frequency.network(now - 60 * minutes, _MAX_STATIONS))
        self.load.show_load(frequency.load(now, minutes, _BARS, speed), minutes, speed)

    def showEvent(self, event: QShowEvent) -> None:
        self.refresh()
        self._timer.start()

    def hideEvent(self, event: QHideEvent) -> None:
        self._timer.stop()
