"""A sound device's name never leads to the card of another radio."""

import asyncio
from types import SimpleNamespace

import pytest

from packetgui.errors import DeviceError
from packetgui.ports.sound import alsa_cards, hardware
from packetgui.ports.sound import card as sound_card
from packetgui.ports.sound.card import choose_device, find_sound_devices
from packetgui.ports.sound_options import SoundOptions

USB = "USB Audio Device: -"
CARDS = {0: "HDA Intel PCH", 1: "USB Audio Device", 2: "USB Audio Device"}


class Machine:
    """Stands for PortAudio and for /proc/asound. PortAudio leaves a busy card out of its list."""

    PortAudioError = OSError

    def __init__(self, folder):
        self._folder = folder
        self.opened = []
        self.plug(CARDS)

    def plug(self, cards, busy=(), recording=(), has_proc=True):
        """Another program uses the `busy` cards both ways, and only the input of those in `recording`."""
        self._listed = [
            {
                "name": f"{name}: - (hw:{card},0)",
                "max_input_channels": 0 if card in recording else 1,
                "max_output_channels": 2,
            }
            for card, name in cards.items()
            if card not in busy
        ]
        self._listed.append({"name": "default", "max_input_channels": 2, "max_output_channels": 2})
        shown = cards if has_proc else {}
        (self._folder / "cards").write_text(
            "".join(f"{n:2} [{f'Radio{n}':15}]: USB-Audio - {shown[n]}\n{'':22}Maker\n" for n in shown)
        )
        (self._folder / "pcm").write_text(
            "".join(f"{n:02}-00: USB Audio : USB Audio : playback 1 : capture 1\n" for n in shown)
        )

    def query_devices(self):
        return self._listed

    def _terminate(self):
        pass

    _initialize = _terminate

    def InputStream(self, rate, block, device, *rest):
        self.opened.append(self._listed[device]["name"])
        return SimpleNamespace(samplerate=rate, start=lambda: None, close=lambda: None)

    OutputStream = InputStream

    def card_for(self, name):
        chosen = self._listed[choose_device(name, find_sound_devices("input"))]
        return int(chosen["name"].partition("hw:")[2].partition(",")[0])


@pytest.fixture
def machine(tmp_path, monkeypatch):
    made = Machine(tmp_path)
    monkeypatch.setattr(sound_card, "_library", lambda: made)
    monkeypatch.setattr(alsa_cards, "PROC", tmp_path)
    return made


def test_identical_cards_keep_their_names_while_one_is_busy(machine):
    names = ["HDA Intel PCH: -", f"{USB} (1/2)", f"{USB} (2/2)", "default"]
    assert list(find_sound_devices("input")) == names
    machine.plug(CARDS, busy=[1])
    assert list(find_sound_devices("input")) == names


FIRST = [USB, f"{USB} (1/2)", f"{USB} (hw:1,0)", "hw:1,0"]
SECOND = [
    f"{USB} (2)",
    f"{USB} (2/2)",
    f"{USB} (hw:2,0)",
    "hw:2,0",
    "plughw:2",
    "hw:CARD=Radio2,DEV=0",
    "(2)",
]


def test_each_card_is_found_by_each_of_its_names(machine):
    assert {machine.card_for(name) for name in FIRST} == {1}
    assert {machine.card_for(name) for name in SECOND} == {2}


@pytest.mark.parametrize("name", FIRST)
@pytest.mark.parametrize("use", [{"busy": [1]}, {"recording": [1]}, {"recording": [1], "has_proc": False}])
def test_a_busy_card_is_reported_and_no_other_is_taken(machine, name, use):
    machine.plug(CARDS, **use)
    with pytest.raises(DeviceError, match=r"\(1/2\)” is in use"):
        machine.card_for(name)


def test_the_second_card_opens_while_the_first_is_busy(machine):
    machine.plug(CARDS, busy=[1])
    assert {machine.card_for(name) for name in SECOND} == {2}


@pytest.mark.parametrize("other", ["USB Audio Device", "USB Audio CODEC"])
def test_a_part_of_a_name_does_not_become_unique_because_a_card_is_busy(machine, other):
    machine.plug({1: other, 2: "USB Audio Device"}, busy=[1])
    with pytest.raises(DeviceError, match="does not pick one"):
        machine.card_for("USB")


@pytest.mark.parametrize("name", [f"{USB} (1/2)", f"{USB} (2/2)", "hw:1,0", "hw:2,1", "hw:Radio1"])
def test_a_name_for_an_unplugged_card_fits_no_other(machine, name):
    machine.plug({2: "USB Audio Device"})
    with pytest.raises(DeviceError, match="does not pick one"):
        machine.card_for(name)


def test_names_outlast_new_card_numbers(machine):
    machine.plug({2: "USB Audio Device", 3: "USB Audio Device"})
    assert machine.card_for(f"{USB} (1/2)") == 2
    machine.plug({3: "USB Audio Device"})
    assert machine.card_for(f"{USB} (hw:1,0)") == 3


def test_devices_of_other_systems_are_counted_by_name(machine):
    machine.plug({})
    machine.query_devices = lambda: [{"name": "USB Audio", "max_input_channels": 1}] * 2
    assert find_sound_devices("input") == {"USB Audio": 0, "USB Audio (2)": 1}


def test_a_card_that_drops_off_the_bus_is_waited_for(machine, monkeypatch):
    monkeypatch.setattr(hardware, "warm_up", lambda bauds: None)
    monkeypatch.setattr(hardware, "AudioReceiver", lambda options, rate: None)
    monkeypatch.setattr(hardware.sys, "setswitchinterval", lambda seconds: None)
    opener = hardware.HardwareOpener()

    async def open_and_close():
        async with opener(SoundOptions(input=USB, output=USB), lambda text: None):
            pass

    asyncio.run(open_and_close())
    machine.plug({2: "USB Audio Device"})
    with pytest.raises(DeviceError, match="does not pick one"):
        asyncio.run(open_and_close())
    machine.plug(CARDS)
    asyncio.run(open_and_close())
    assert set(machine.opened) == {f"{USB} (hw:1,0)"}
