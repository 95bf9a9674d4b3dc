import pytest

from packetgui.errors import InputError
from packetgui.ports.url import DeviceUrl, parse_devices


@pytest.mark.parametrize(
    ("text", "address", "options"),
    [
        ("practice:", "", {}),
        ("hostmode:///dev/ttyUSB0?baud=19200", "/dev/ttyUSB0", {"baud": 19200}),
        ("hostmode://COM3", "COM3", {}),
        ("kiss:///dev/serial/by-id/My%20TNC", "/dev/serial/by-id/My TNC", {}),
        ("kiss+tcp://[::1]:8001?air=9600", "[::1]:8001", {"air": 9600}),
    ],
)
def test_urls(text, address, options):
    url = DeviceUrl.parse(text)
    assert (url.address, url.options, str(url)) == (address, options, text)


@pytest.mark.parametrize(
    ("texts", "words"),
    [
        (["/dev/ttyS0"], "not known"),
        (["kiss+tcp://host"], "no usable address"),
        (["kiss+tcp://a..b:1"], "no usable address"),
        (["kiss+tcp://host:70000"], "no usable address"),
        (["kiss://"], "no usable address"),
        (["kiss://COM1?speed=1"], "no option “speed”"),
        (["kiss://COM1?baud=fast"], "must be a number"),
        (["practice:", "kiss://COM1"], "second device"),
    ],
)
def test_bad_urls_name_the_cause(texts, words):
    with pytest.raises(InputError, match=words):
        parse_devices(texts)
