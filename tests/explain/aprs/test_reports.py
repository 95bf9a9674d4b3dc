import random
import re
import shutil
import subprocess

import pytest

from packetgui.ax25.text_form import parse_line
from packetgui.explain.aprs import reports
from packetgui.explain.aprs.position import FOOT, Position
from packetgui.explain.aprs.weather import MILE
from packetgui.explain.places import Place
from packetgui.explain.protocols import explain

WORDED = {
    "APRS:!5222.50N/00944.10E-Hanover /A=000180": "position 52.3750°N 9.7350°E, altitude 55 m: Hanover",
    "APRS:@092345z3352.00S/15112.00E>088/036": "position 33.8667°S 151.2000°E, 67 km/h, course 88°",
    "APRS:!52  .  N/009  .  E-vague": "position 52.0000°N 9.0000°E: vague",
    "APRS:=/5L!!<*e7>7P[": "position 49.5000°N 72.7500°W, 67 km/h, course 88°",
    "APRS:=/5L!!<*e7>{?!": "position 49.5000°N 72.7500°W",
    "APRS:!5222.50N/00944.10E#PHG5132!W26!": "position 52.3750°N 9.7351°E",
    "APRS:!5222.50S/00944.10W#RNG0050!wAb!": "position 52.3751°S 9.7351°W",
    'S32UVT:`(_fn"Oj/]"4T}hi=': "Mic-E (returning) 33.4273°N 112.1290°W, 37 km/h, course 251°, "
    "altitude 61 m: hi",
    "APRS::DL2BBB   :<b>Hello{003": "message to DL2BBB #003: <b>Hello",
    "APRS::DL2BBB-10:ack003": "message #003 of DL2BBB-10 received",
    "APRS::DL2BBB   :rej7": "message #7 of DL2BBB rejected",
    "APRS::BLN1     :Net at eight": "bulletin BLN1: Net at eight",
    "APRS:;FIELD DAY_092345z5222.50N/00944.10E;": "object “FIELD DAY” (withdrawn) 52.3750°N 9.7350°E",
    "APRS:)AID #2!5222.50N/00944.10EAtent": "item “AID #2” 52.3750°N 9.7350°E: tent",
    "APRS:_10090556c220s004g...t-04h00b09900": "weather, -20.0 °C, wind 6 km/h, from 220°, humidity 100 %, "
    "990.0 hPa",
    "APRS:!5222.50N/00944.10E_090/010g015t050r010": "weather 52.3750°N 9.7350°E, 10.0 °C, wind 19 km/h, "
    "from 90°, gusts 24 km/h, rain 2.5 mm in 1 h",
    "APRS:>092345zNet control": "status: Net control",
    "APRS:T#005,199,000,255,073,123,01101001": "telemetry #005: 199 000 255 073 123 01101001",
    "APRS:}DL2BBB>APRS,TCPIP,DL1AAA*:>On the net": "from DL2BBB: status: On the net",
    "GPS:$GPRMC,063909,A,3349.4302,N,11700.3721,W,43.022,89.3,291099,13.6,E*52": "position 33.8238°N "
    "117.0062°W, 80 km/h, course 89°",
}


def frame(packet):
    return parse_line(f"DL1AAA>{packet}")


@pytest.mark.parametrize(("packet", "line"), WORDED.items())
def test_wording(packet, line):
    assert explain(frame(packet)).line == f"APRS {line}"


@pytest.mark.parametrize(
    "text", ["Hello", "!!! Club night !!!", "=> ", "'tis the season", ":-)", "!9922.50N/00944.10E-", "/help"]
)
def test_a_plain_beacon_is_not_taken_for_aprs(text):
    assert explain(frame(f"BEACON:{text}")) is None


def test_only_a_stations_own_position_is_its_place():
    places = {packet[:6]: reports.place_of_sender(frame(packet)) for packet in WORDED}
    assert places["S32UVT"].locator == "DM33WK" and places["APRS:;"] is places["APRS:)"] is None
    assert not reports.place_of_sender(frame("APRS:}DL2BBB>APRS:!5222.50N/00944.10E-"))
    assert not reports.place_of_sender(frame("APRS:!0000.00N/00000.00E-"))


def test_locators_distance_and_bearing():
    assert Place.of_locator("jo42") == Place(pytest.approx(52.5), pytest.approx(9))
    assert [Place.of_locator(each).locator for each in ("AA00AA", "RR99XX99")] == ["AA00AA", "RR99XX"]
    assert Place.of_locator("JO4") is Place.of_locator("") is None
    london, new_york = Place(51.5074, -0.1278), Place(40.7128, -74.006)
    assert london.distance_and_bearing(new_york) == pytest.approx((5570, 288.3), abs=0.5)


def invented(dice):
    """One packet of each form, with every field drawn at random."""
    number, choice = dice.randrange, dice.choice

    def base_91(value, size):
        return "".join(chr(33 + value // 91**place % 91) for place in reversed(range(size)))

    def plain(sign):
        north, east = (f"{number(limit)}{number(60):02}.{number(100):02}" for limit in (90, 180))
        return f"{north:0>7}{choice('NS')}{choice('/S')}{east:0>8}{choice('EW')}{sign}"

    def compressed(sign, extra):
        return "/" + base_91(number(180 * 380_926), 4) + base_91(number(360 * 190_463), 4) + sign + extra

    motion, squeezed = f"{number(1, 360):03}/{number(200):03}", base_91(91 * number(90) + number(60), 2)
    weather = (
        f"g{number(99):03}t{number(-40, 120):03}r{number(200):03}p{number(400):03}P{number(300):03}"
        f"h{number(100):02}b{number(9500, 10500):05}"
    )
    yield f"APRS:{choice('!=')}{plain('>')}{motion}/A={number(30_000):06}on the road"
    yield f"APRS:{choice('/@')}120000{choice('zh/')}{plain('-')}at home"
    yield f"APRS:!{plain('#')}PHG{number(1, 10)}{number(9)}{number(9)}0digi!W{number(100):02}!"
    yield f"APRS:={compressed('>', squeezed + '[')}small"
    yield f"APRS:!{compressed('O', base_91(number(5500), 2) + 'S')}"
    yield f"APRS:;THING {number(999):<3}{choice('*_')}120000z{plain('>')}{motion}"
    yield f"APRS:)IT{number(9999)}{choice('!_')}{compressed('A', '  !')}here"
    yield f"APRS:@120000z{plain('_')}{motion}{weather}"
    yield f"APRS:={compressed('_', squeezed + '[')}{weather}"
    yield f"APRS:_10090556c{number(360):03}s{number(99):03}{weather}"
    yield f"APRS::DL2BBB-{number(1, 16):<2}:{choice(['Hello{', 'ack', 'rej'])}{number(99_999)}"
    digits, ones = f"{number(90):02}{number(60):02}{number(100):02}", choice("PPA") * 3 + "PPP"
    to = "".join(chr(ord(choice(("0", one))) + int(digit)) for digit, one in zip(digits, ones, strict=True))
    data = (number(38, 127), number(38, 98), *(number(33, 127) for _ in range(3)), number(33, 88))
    data = (*data[:4], 28 + 10 * number(1, 9) + choice((0, 1, 2, 3, 4, 5, 6, 7)), data[5])
    yield f"{to}:`{bytes(data).decode()}>/{base_91(number(9_900, 14_000), 3)}}}mobile"


def dire_wolf_says(packets):
    lines = "".join(f"DL1AAA>{packet}\n" for packet in packets)
    said = subprocess.run(["decode_aprs"], input=lines.encode(), capture_output=True, check=True).stdout
    text = re.sub(r"\x1b\[[0-9;]*[mJ]", "", said.decode("latin-1"))
    return [each.partition("\n")[2] for each in text.split("\nDL1AAA>")[1:]]


def check_figure(said, pattern, ours, unit=1.0, step=1.0, zero=0.0):
    """Dire Wolf prints miles, feet, inches and °F, rounded to `step`."""
    theirs = re.search(pattern, said)
    assert (theirs is None) == (ours is None), pattern
    assert ours is None or ours / unit + zero == pytest.approx(float(theirs[1]), abs=0.51 * step), pattern


def check_position(said, position):
    angles = re.search(r"([NS]) (\d+) ([\d.]+), ([EW]) (\d+) ([\d.]+)", said).groups()
    for (side, degrees, minutes), ours in zip(
        (angles[:3], angles[3:]), (position.place.latitude, position.place.longitude), strict=True
    ):
        theirs = (int(degrees) + float(minutes) / 60) * (-1 if side in "SW" else 1)
        assert ours == pytest.approx(theirs, abs=2e-6)
    check_figure(said, r"(\d+) MPH", position.speed, MILE)
    check_figure(said, r"course (\d+)", position.course)
    check_figure(said, r"alt (-?\d+) ft", position.altitude, FOOT)
    check_figure(said, r"range=([\d.]+)", position.range, MILE, 0.1)
    if position.transmitter:
        watts, height, gain = position.transmitter
        assert f"{watts} W height={height / FOOT:.0f} {gain}dBi" in said
    assert position.comment.decode() in said
    if position.weather:
        check_weather(said, position.weather)


def check_weather(said, weather):
    check_figure(said, r"wind ([\d.]+) mph", weather.wind, MILE, 0.1)
    check_figure(said, r"direction (\d+)", weather.direction)
    check_figure(said, r"gust (\d+)", weather.gust, MILE)
    check_figure(said, r"temperature (-?\d+)", weather.temperature, 5 / 9, zero=32)
    check_figure(said, r"([\d.]+) in last hour", weather.rain_hour, 25.4, 0.01)
    check_figure(said, r"([\d.]+) in last 24", weather.rain_day, 25.4, 0.01)
    check_figure(said, r"([\d.]+) since midnight", weather.rain_today, 25.4, 0.01)
    check_figure(said, r"humidity (\d+)", weather.humidity)
    check_figure(said, r"barometer ([\d.]+)", weather.pressure, 33.86, 0.01)


def check(said, report):
    match report:
        case Position():
            check_position(said, report)
        case reports.MicE(position, state, is_custom):
            check_position(said, position)
            names = [
                "Emergency",
                "Priority",
                "Special",
                "Committed",
                "Returning",
                "In Service",
                "En Route",
                "Off Duty",
            ]
            assert (f"Custom-{7 - state}" if is_custom else names[state]).lower() in said.lower()
        case reports.AprsObject(name, position, is_item, is_alive):
            check_position(said, position)
            kind = "Killed " * (not is_alive) + ("Item" if is_item else "Object")
            assert said.startswith(f'{kind}, "{name}"')
        case reports.WeatherReport(weather, _):
            check_weather(said, weather)
        case reports.AprsMessage(addressee, text, number):
            assert f'Message {number} for "{addressee}"' in said and text.decode() in said
        case reports.MessageAck(addressee, number, is_accepted):
            assert f'{"ACK" if is_accepted else "REJ"} message {number} for "{addressee}"' in said
        case reports.StatusReport(text):
            assert said.startswith("Status") and f"\n{text.decode()}\n" in said
        case reports.Telemetry(number, values):
            assert f"Seq={int(number)}, A1={int(values[0])}, A2={int(values[1])}" in said
        case _:
            assert isinstance(report, reports.ThirdParty) and "Third Party" in said


@pytest.mark.skipif(not shutil.which("decode_aprs"), reason="Dire Wolf's decode_aprs is not installed")
def test_it_agrees_with_dire_wolf():
    dice = random.Random(1)
    packets = [*WORDED, *(packet for _ in range(100) for packet in invented(dice))]
    for packet, said in zip(packets, dire_wolf_says(packets), strict=True):
        print(packet, said)
        check(said, reports.report_of(frame(packet)))
