"""This module lists well-known equipment, so that the operator only has to choose its port."""

import sys

from msgspec import Struct

from packetgui.i18n import tr
from packetgui.ports.url import DeviceUrl


class Preset(Struct, frozen=True):
    """A Preset holds the device URL and the kind of PTT for one piece of equipment."""

    device: DeviceUrl
    ptt: str = "vox"


def _kiss(**options: int | str) -> Preset:
    return Preset(DeviceUrl("kiss", options=options))


def presets() -> dict[str, Preset]:
    """Return the presets that work on this system, by their names."""
    hostmode = Preset(DeviceUrl("hostmode"))
    sound = DeviceUrl("sound")
    known = {
        "TNC2, TNC21S (TheFirmware)": hostmode,
        "TNC2multi (TheFirmware)": Preset(DeviceUrl("hostmode", options={"baud": 19200})),
        "TNC3S, TNC31 (Turbo-Firmware)": hostmode,
        "SCS Tracker": hostmode,
        "TNC2 (TheFirmware), KISS": _kiss(tnc="tf"),
        "TNC2multi, KISS": _kiss(tnc="tf", baud=19200),
        "TNC2 (TAPR), KISS": _kiss(tnc="tapr"),
        "TNC3S, TNC31, KISS": _kiss(tnc="tnc3", baud=19200),
        "NinoTNC": _kiss(baud=57600),
        "Mobilinkd": _kiss(),
        "TNC-Pi": _kiss(baud=19200),
        "Kantronics KPC, KAM": _kiss(tnc="kantronics"),
        "Kenwood TH-D72": _kiss(tnc="kenwood", rtscts=1),
        "Kenwood TM-D710": _kiss(tnc="kenwood"),
        "AEA, Timewave PK-232": _kiss(tnc="aea", rtscts=1),
        "Dire Wolf": Preset(DeviceUrl("kiss+tcp", "127.0.0.1:8001")),
        "UZ7HO SoundModem": Preset(DeviceUrl("agwpe", "127.0.0.1:8000")),
        "Digirig Mobile": Preset(sound, "rts"),
        "Digirig Lite, AIOC, CM108": Preset(sound, "cm108"),
        "SignaLink USB": Preset(sound),
        tr("Radio with USB audio, keyed by Hamlib"): Preset(sound, "rigctld"),
    }
    return {name: each for name, each in known.items() if each.ptt != "cm108" or sys.platform == "linux"}
