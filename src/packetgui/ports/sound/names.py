"""This module gives sound devices names that survive a reboot, and never lead to another radio's card.

ALSA may number the cards differently at each start, so a name leaves the number out. Identical cards are told
apart by their order and their count, as in "USB Audio Device: - (1/2)". Such a name fits nothing while one of
the cards is unplugged, since nobody can tell which one is left.

PortAudio leaves out a card that is in use. It is listed here all the same, so that it keeps its name.
"""

import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from msgspec import Struct

from packetgui.ports.sound.alsa_cards import Address, alsa_devices

_CARD_NUMBER = re.compile(r" ?\((?:plug)?hw:([0-9]+),([0-9]+)\)$")
_PLACE_AMONG_IDENTICAL = re.compile(r" \(([0-9]+)/[0-9]+\)$")


class SoundDevice(Struct, frozen=True):
    """A SoundDevice is one input or output that the operator can choose."""

    model: str
    """This is its name without the card number, which identical cards share."""
    number: int | None
    """This is PortAudio's number for it, or None if it cannot be opened at present."""
    address: Address | None


def stable_name(name: str) -> str:
    """Return PortAudio's name for a device without the card number."""
    return _CARD_NUMBER.sub(lambda found: "" if found[2] == "0" else f" #{found[2]}", name)


def address_in(name: str) -> Address | None:
    """Return the address at the end of PortAudio's name for a device."""
    found = _CARD_NUMBER.search(name)
    return (int(found[1]), int(found[2])) if found else None


def is_one_of_several(name: str) -> bool:
    return bool(_PLACE_AMONG_IDENTICAL.search(name))


def name_devices(listed: Sequence[Mapping[str, Any]], direction: str) -> dict[str, SoundDevice]:
    """Name the devices for "input" or "output", given PortAudio's list."""
    devices = []
    for number, entry in enumerate(listed):
        if entry[f"max_{direction}_channels"]:
            devices.append(SoundDevice(stable_name(entry["name"]), number, address_in(entry["name"])))
    devices += _busy_devices(devices, listed, direction)
    devices.sort(key=lambda device: (device.address is None, device.address))
    cards = Counter(device.model for device in devices if device.address)
    seen: Counter[str] = Counter()
    named = {}
    for device in devices:
        seen[device.model] += 1
        if device.address and cards[device.model] > 1:
            named[f"{device.model} ({seen[device.model]}/{cards[device.model]})"] = device
        else:
            named[_numbered(device.model, seen[device.model])] = device
    return named


def matching_names(wanted: str, names: Iterable[str]) -> list[str]:
    """Return the name that is `wanted`, or else all that contain it.

    The count may be left out: "USB Audio Device: -" is the first of several, and "... (2)" the second.
    """
    wanted = stable_name(wanted)
    short = {name: _without_count(name) for name in names}
    exact = [name for name in short if wanted in (name, short[name])]
    part = wanted.casefold()
    return exact or [name for name in short if part in name.casefold() or part in short[name].casefold()]


def _numbered(model: str, place: int) -> str:
    return model if place == 1 else f"{model} ({place})"


def _without_count(name: str) -> str:
    found = _PLACE_AMONG_IDENTICAL.search(name)
    return _numbered(name[: found.start()], int(found[1])) if found else name


def _busy_devices(
    free: list[SoundDevice], listed: Sequence[Mapping[str, Any]], direction: str
) -> list[SoundDevice]:
    """Return the devices that exist but cannot be opened, and could be mistaken for one that can."""
    free_models = {device.address: device.model for device in free if device.address}
    # A card whose other direction is free stays in PortAudio's list, with no channels for this one.
    busy = {
        address: stable_name(entry["name"])
        for entry in listed
        if (address := address_in(entry["name"])) and stable_name(entry["name"]) in free_models.values()
    }
    known = alsa_devices(direction)
    model_of = {
        (each.card_name, each.address[1]): free_models[each.address]
        for each in known
        if each.address in free_models
    }
    free_cards = {card for card, _ in free_models}
    for each in known:
        card, device = each.address
        if model := model_of.get((each.card_name, device)):
            busy[each.address] = model
        elif card not in free_cards:
            busy[each.address] = stable_name(f"{each.card_name}: {each.name} (hw:{card},{device})")
    return [
        SoundDevice(model, None, address) for address, model in busy.items() if address not in free_models
    ]
