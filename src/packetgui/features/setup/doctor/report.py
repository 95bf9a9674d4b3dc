"""This module writes the doctor's findings to a file for a bug report."""

import os
import re
from pathlib import Path

from msgspec.structs import replace

from packetgui.features.setup.doctor.findings import Finding, summary
from packetgui.i18n import tr
from packetgui.ports.open_stream import without_free_texts
from packetgui.ports.url import DeviceUrl
from packetgui.station.settings import Settings, options
from packetgui.store.files import to_valid_unicode, write_text


def save_report(path: Path, findings: list[Finding], settings: Settings) -> None:
    """Write the findings, and those settings that cannot hold a secret."""
    lines = [str(replace(each, quote="")) for each in findings]
    lines += ["", summary(findings), "", tr("Settings")]
    lines += [f"  device = {without_free_texts(DeviceUrl.parse(url))}" for url in settings.devices]
    for name, option in options().items():
        if isinstance(value := getattr(settings, name), int) or option.choices:
            lines.append(f"  {name} = {value}")
    write_text(path, to_valid_unicode(_without_home("\n".join(lines).lstrip() + "\n")))


def _without_home(text: str) -> str:
    home = os.path.expanduser("~")  # noqa: PTH111 (Path.home raises where there is none.)
    for name in (home, os.path.realpath(home)):
        if Path(name).name:
            text = re.sub(re.escape(name) + r"(?![\w-])", "~", text)
    return text
