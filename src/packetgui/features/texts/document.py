"""This module loads and saves what the editor has open."""

import asyncio
from pathlib import Path

from msgspec import Struct, field
from msgspec.structs import replace

from packetgui.i18n import tr
from packetgui.station.settings import Settings, check, options
from packetgui.store import text_file
from packetgui.store.text_file import TextFormat


def station_texts() -> dict[str, str]:
    """Return the label of each setting that holds a text of several lines, by the setting's name."""
    return {name: option.label for name, option in options().items() if option.has_lines}


class Document(Struct, frozen=True):
    """A Document says where the editor's text belongs: in a file, in a setting, or nowhere yet."""

    path: Path | None = None
    form: TextFormat = field(default_factory=TextFormat)
    setting: str = ""

    @property
    def title(self) -> str:
        if self.setting:
            return station_texts()[self.setting]
        return self.path.name if self.path else tr("New text")

    def stored_in(self, settings: Settings, text: str) -> Settings:
        """Return the settings with this text in the document's setting."""
        return replace(settings, **{self.setting: check(self.setting, text)})

    async def saved_as(self, path: Path, text: str) -> "Document":
        """Write the text to this file, and return the document for that file."""
        await asyncio.to_thread(text_file.save, path, text, self.form)
        return Document(path, self.form)


async def open_file(path: Path, encoding: str = "") -> tuple[Document, str]:
    """Return the document for a file, and its text."""
    text, form = await asyncio.to_thread(text_file.load, path, encoding)
    return Document(path, form), text
