"""This module runs `packetgui doctor`, which prints the findings as they come."""

from collections.abc import Sequence
from pathlib import Path

from msgspec.structs import replace

from packetgui.app.stations import new_station
from packetgui.cli.console import Output, say
from packetgui.features.setup.doctor.checks import examine
from packetgui.features.setup.doctor.findings import Finding, count_problems, summary
from packetgui.features.setup.doctor.installation import check_settings
from packetgui.features.setup.doctor.report import save_report
from packetgui.i18n import tr
from packetgui.ports.url import DeviceUrl
from packetgui.station.settings import Settings
from packetgui.store.profile import Profile


async def doctor(
    profile: Profile, call: str, devices: tuple[str, ...], ports: Sequence[str], report: Path | None
) -> int:
    saved = check_settings(profile)[0] or Settings()  # Broken settings are only one more finding.
    settings = replace(saved, call=call or saved.call, devices=devices or saved.devices)
    picked = [*ports, *filter(None, (DeviceUrl.parse(url).address for url in devices))]
    output = Output()
    findings: list[Finding] = []
    async for finding in examine(new_station(profile, settings), picked):
        output.write(f"{finding}\n" if findings else f"{finding}\n".lstrip())
        findings.append(finding)
    output.write(f"\n{summary(findings)}\n")
    if report:
        save_report(report, findings, settings)
        say(tr("The report is saved in {path}. It holds no passwords or mail.", path=report))
    output.check()
    return 1 if count_problems(findings) else 0
