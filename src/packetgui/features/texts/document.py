"""What the editor has open: a new text, a file, or one of the station's texts."""

import asyncio
from dataclasses import dataclass, field, replace
from pathlib import Path

from packetgui.i18n import tr
from packetgui.station.settings import Settings, check, options
from packetgui.store import text_file
from packetgui.store.text_file import TextFormat


def station_texts() -> dict[str, str]:
    return {name: option.label for name, option in options().items() if option.has_lines}


@dataclass(frozen=True, slots=True)
class Document:
    path: Path | None = None
    form: TextFormat = field(default_factory=TextFormat)
    setting: str = ""

    @property
    def title(self) -> str:
        if self.setting:
            return station_texts()[self.setting]
        return self.path.name if self.path else tr("New text")

    def stored_in(self, settings: Settings, text: str) -> Settings:
        return replace(settings, **{self.setting: check(self.setting, text)})

    async def saved_as(self, path: Path, text: str) -> "Document":
        await asyncio.to_thread(text_file.save, path, text, self.form)
        return Document(path, self.form)


async def open_file(path: Path, encoding: str = "") -> tuple[Document, str]:
    text, form = await asyncio.to_thread(text_file.load, path, encoding)
    return Document(path, form), text
