import sys
from types import SimpleNamespace

import pytest

from packetgui.app.stations import new_station
from packetgui.features.setup import probe
from packetgui.ports import axudp
from packetgui.ports.drivers import driver_of
from packetgui.ports.kinds import DEVICES, KINDS, DeviceKind, LineKind
from packetgui.ports.url import DeviceUrl
from packetgui.station.settings import Settings
from packetgui.store.profile import Profile
from packetgui.transports.hostmode import build


@pytest.mark.parametrize("scheme", DEVICES)
def test_each_row_is_whole(scheme):
    kind = KINDS[scheme]
    assert DeviceUrl.parse(kind.example).kind is kind and kind.title() and kind.hint()
    if kind.driver:
        driver = driver_of(DeviceUrl.parse(kind.example))
        assert callable(driver.attach)
        assert callable(driver.probe)


def test_a_new_kind_takes_one_row(loop, monkeypatch, tmp_path):
    async def answer(trial):
        return f"A pigeon at {trial.device.address}"

    driver = SimpleNamespace(attach=axudp.attach, probe=answer)
    monkeypatch.setitem(KINDS, "pigeon", DeviceKind(LineKind.TCP, "pigeon://loft:1", (), "pigeon", "Pigeon"))
    monkeypatch.setitem(sys.modules, "pigeon", driver)
    urls = ("kiss://COM1?port=1", "pigeon://loft:1", "kiss://COM1")
    devices, profile = [DeviceUrl.parse(url, tuple(KINDS)) for url in urls], Profile.at(tmp_path)

    async def try_it():
        radios = build.build_tnc(devices, profile, lambda port, panel: None).tnc.radios
        assert isinstance(radios[2], axudp.AxudpPort) and (radios[1].number, radios[3].number) == (1, 0)
        return await probe.probe(devices[1], new_station(profile, Settings()))

    assert loop.run_until_complete(try_it()) == "A pigeon at loft:1"
    assert devices[1].name == "Pigeon loft:1"
