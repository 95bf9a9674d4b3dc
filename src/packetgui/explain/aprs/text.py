"""This module describes APRS reports in the operator's language."""

from collections.abc import Callable

from packetgui.explain.aprs import reports
from packetgui.explain.aprs.position import Position
from packetgui.explain.aprs.weather import Weather
from packetgui.explain.common import Explanation, one_line, with_text
from packetgui.i18n import tr


def explain(report: reports.Report) -> Explanation:
    """Return the monitor's line and the details for a report."""
    described = _describe(report)
    return Explanation(f"APRS {described.line}", described.more)


def _describe(report: reports.Report) -> Explanation:
    match report:
        case Position():
            return _position(tr("weather") if report.weather else tr("position"), report)
        case reports.MicE(position, state, is_custom):
            name = tr("custom state {n}", n=7 - state) if is_custom else _mic_e_states()[state]
            return _position(f"Mic-E ({name})", position)
        case reports.AprsObject(name, position, is_item, is_alive):
            head = tr("item “{name}”", name=name) if is_item else tr("object “{name}”", name=name)
            return _position(head if is_alive else tr("{thing} (withdrawn)", thing=head), position)
        case reports.AprsMessage(addressee, text, number):
            head = tr("message to {call}", call=addressee) + (f" #{number}" if number else "")
            head = tr("bulletin {name}", name=addressee) if addressee.startswith("BLN") else head
            return Explanation(with_text(head, one_line(text)))
        case reports.MessageAck(addressee, number, is_accepted):
            if is_accepted:
                return Explanation(tr("message #{number} of {call} received", number=number, call=addressee))
            return Explanation(tr("message #{number} of {call} rejected", number=number, call=addressee))
        case reports.StatusReport(text):
            return Explanation(with_text(tr("status"), one_line(text)))
        case reports.WeatherReport(weather, comment):
            return Explanation(with_text(", ".join([tr("weather"), *_weather(weather)]), one_line(comment)))
        case reports.Telemetry(number, values):
            return Explanation(with_text(tr("telemetry #{number}", number=number), " ".join(values)))
        case reports.ThirdParty(source, path, data, inner):
            described = _describe(inner) if inner else Explanation(one_line(data))
            via = [tr("Passed on via {path}", path=path)] if path else []
            return Explanation(
                with_text(tr("from {call}", call=source), described.line), (*via, *described.more)
            )


def _position(head: str, position: Position) -> Explanation:
    facts = [f"{head} {position.place}"]
    if position.speed:
        facts.append(tr("{n} km/h", n=round(position.speed)))
        if position.course is not None:
            facts.append(tr("course {n}°", n=round(position.course)))
    if position.altitude is not None:
        facts.append(tr("altitude {n} m", n=round(position.altitude)))
    if position.weather:
        facts += _weather(position.weather)
    more = [tr("Locator {locator}", locator=position.place.locator)]
    if position.symbol:
        more.append(tr("Symbol {symbol}", symbol=position.symbol))
    if position.range:
        more.append(tr("Range {n} km", n=round(position.range)))
    if position.transmitter:
        watts, height, gain = position.transmitter
        more.append(tr("{watts} W, antenna {n} m high with {db} dB", watts=watts, n=round(height), db=gain))
    return Explanation(with_text(", ".join(facts), one_line(position.comment)), tuple(more))


def _weather(weather: Weather) -> list[str]:
    facts: tuple[tuple[float | None, int, Callable[[str], str]], ...] = (
        (weather.temperature, 1, lambda n: tr("{n} °C", n=n)),
        (weather.wind, 0, lambda n: tr("wind {n} km/h", n=n)),
        (weather.direction if weather.wind else None, 0, lambda n: tr("from {n}°", n=n)),
        (weather.gust, 0, lambda n: tr("gusts {n} km/h", n=n)),
        (weather.humidity, 0, lambda n: tr("humidity {n} %", n=n)),
        (weather.pressure, 1, lambda n: tr("{n} hPa", n=n)),
        (weather.rain_hour, 1, lambda n: tr("rain {n} mm in 1 h", n=n)),
        (weather.rain_day, 1, lambda n: tr("rain {n} mm in 24 h", n=n)),
        (weather.rain_today, 1, lambda n: tr("rain {n} mm today", n=n)),
        (weather.light, 0, lambda n: tr("light {n} W/m²", n=n)),
    )
    return [describe(f"{value:.{digits}f}") for value, digits, describe in facts if value is not None]


def _mic_e_states() -> list[str]:
    return [
        tr("EMERGENCY"),
        tr("priority"),
        tr("special"),
        tr("committed"),
        tr("returning"),
        tr("in service"),
        tr("en route"),
        tr("off duty"),
    ]
