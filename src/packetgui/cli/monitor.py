"""This module runs `packetgui monitor`, which prints the frames that are heard."""

import json

from packetgui.app.features import Services
from packetgui.app.stations import new_station
from packetgui.cli.console import Output
from packetgui.cli.running import running
from packetgui.hostmode.monitor import Monitored
from packetgui.station.monitor_text import as_line, as_record
from packetgui.station.run_mode import RunMode
from packetgui.station.settings import Settings
from packetgui.store.profile import Profile


async def monitor(profile: Profile, settings: Settings, as_json: bool) -> int:
    output = Output()

    def show(heard: Monitored) -> None:
        output.write((json.dumps(as_record(heard)) if as_json else as_line(heard)) + "\n")

    station = new_station(profile, settings, RunMode.LISTEN)
    station.monitored.connect(show)
    async with running(station, Services(station, only=["logbook"])):
        await station.wait_until(lambda: output.is_broken)
    if not output.reader_has_left:
        output.check()
    return 0
