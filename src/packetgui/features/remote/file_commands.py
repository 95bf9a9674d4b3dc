"""This module holds the remote commands for files. They see only the plain, visible files of one folder."""

import asyncio
from collections.abc import Callable, Coroutine
from pathlib import Path

from packetgui.features.files import partial_files
from packetgui.features.files.service import FileService, TransferProtocol
from packetgui.features.remote import macros
from packetgui.features.remote.responder import AutoResponder
from packetgui.i18n import tr, trn
from packetgui.store import own_files
from packetgui.store.contacts import REMOTE_FILES
from packetgui.store.files import reading

_MAX_LISTED = 100


def folder_for(responder: AutoResponder) -> Path | None:
    """Return the shared folder, or None if the other station may not use the file commands."""
    station = responder.station
    is_allowed = station.contacts.of(str(responder.channel.partner)).remote == REMOTE_FILES
    return (
        Path(station.settings.remote_folder).expanduser()
        if responder.file_service and is_allowed and station.settings.remote_folder
        else None
    )


def _file_service(responder: AutoResponder) -> FileService:
    assert responder.file_service, "folder_for lets no file command run without them"
    return responder.file_service


def _files(folder: Path) -> dict[Path, int]:
    with reading(folder):
        visible = (
            path
            for path in sorted(folder.iterdir())
            if path.name.isprintable() and path.name[0] != "." and path.suffix not in partial_files.SUFFIXES
        )
        files = (path for path in visible if path.is_file() and not path.is_symlink())
        # A shared folder that is also a profile must not give away its mail and passwords.
        return {path: path.stat().st_size for path in files if not own_files.is_reserved(path)}


def _with_files(
    responder: AutoResponder, use: Callable[[dict[Path, int]], Coroutine[None, None, None]]
) -> None:
    """List the shared folder in another thread, and then call `use` if the same link is up and free."""

    async def work(folder: Path, link: int) -> None:
        files = await asyncio.to_thread(_files, folder)
        channel = responder.channel
        if channel.link_number == link and not (channel.is_idle or _file_service(responder).is_busy(channel)):
            await use(files)

    if folder := folder_for(responder):
        _file_service(responder).tasks.add(work(folder, responder.channel.link_number))


def list_files(responder: AutoResponder, argument: str) -> None:
    async def show(files: dict[Path, int]) -> None:
        lines = [f"{size:9} {path.name}" for path, size in files.items()]
        responder.answer(lambda: "\n".join([*lines[:_MAX_LISTED], trn("{n} file", "{n} files", len(lines))]))

    _with_files(responder, show)


def fetch(protocol: TransferProtocol, responder: AutoResponder, name: str) -> None:
    async def send(files: dict[Path, int]) -> None:
        # The name is only compared, and never becomes part of a path.
        if found := [path for path in files if path.name.casefold() == name.casefold()]:
            best = min(found, key=lambda path: path.name != name)  # The exact spelling wins.
            await _file_service(responder).send(responder.channel, best, protocol, macros.escape_triggers)
        else:
            responder.answer(lambda: tr("There is no such file. Try //DIR"))

    _with_files(responder, send)


def store_text(responder: AutoResponder, name: str) -> None:
    if name:
        _file_service(responder).receive_plain(
            responder.channel, name, is_text=True, folder=folder_for(responder)
        )
    responder.answer(
        lambda: tr("Send the text, and then a line //END") if name else tr("Give a name: //WRITE name")
    )


def store_file(responder: AutoResponder, name: str) -> None:
    if folder := folder_for(responder):
        _file_service(responder).invite(responder.channel, folder)
        responder.answer(lambda: tr("Send the file now."))
