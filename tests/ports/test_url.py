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
        (r"kiss://COM1?tnc=tf&stop=\xC0", "COM1", {"tnc": "tf", "stop": r"\xC0"}),
        ("axudp://host:10093?local=10094", "host:10093", {"local": 10094}),
        ("6pack:///dev/ttyS0", "/dev/ttyS0", {}),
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
        (["axudp://host"], "no usable address"),
        (["hostmode://COM1?jhost=3"], "one of: 1, 2, 4"),
        (["kiss://COM1?checksum=crc"], "one of: none, smack"),
        ([r"kiss://COM1?start=\q"], "Write other bytes as"),
        (["kiss://COM1", "kiss://COM1?port=0"], "named twice"),
        (["kiss://COM1?port=1", "6pack://COM1"], "named twice"),
        (["kiss://COM1?baud=1200", "kiss://COM1?port=1&baud=9600"], "must agree on “baud”"),
        (["kiss://COM1?checksum=flexnet", "kiss://COM1?port=1"], "last port is 0"),
        (["kiss://COM1?checksum=smack&ackmode=1"], "ACKMODE cannot"),
    ],
)
def test_bad_urls_name_the_cause(texts, words):
    with pytest.raises(InputError, match=words):
        parse_devices(texts)
