"""This module adds 7plus to the window. Without the mail feature, files are collected but none is sent."""

from collections.abc import Callable, Coroutine
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from packetgui.features.mail.service import MailService
from packetgui.features.sevenplus.part_store import SevenPlusItem
from packetgui.features.sevenplus.service import SevenPlusService
from packetgui.i18n import tr
from packetgui.mail.records import Message
from packetgui.ui.shell.api import Action, Shell
from packetgui.ui.widgets.basic import ask_for_file
from packetgui.ui.widgets.lazy import OnDemand

if TYPE_CHECKING:
    from packetgui.features.sevenplus.ui.pane import SevenPlusPane


def install(shell: Shell, service: SevenPlusService) -> "SevenPlusPlugin":
    return SevenPlusPlugin(shell, service)


class SevenPlusPlugin:
    """A SevenPlusPlugin adds the list of 7plus files, and the actions that send and add one."""

    def __init__(self, shell: Shell, service: SevenPlusService) -> None:
        self._shell = shell
        self._mail = shell.find(MailService)
        self.service = service
        self.pane = OnDemand(self._build_pane)
        if self._mail:
            send = partial(ask_for_file, shell.window, tr("Send as 7plus"), self._send_file)
            shell.add_actions("7plus", Action("send 7plus", tr("Send a file by mail, as 7plus…"), send))
        add = partial(ask_for_file, shell.window, tr("Add 7plus"), self._add_file)
        shell.add_actions(
            "7plus",
            Action("add 7plus", tr("Add 7plus from a file…"), add),
            shell.add_dock("7plus", tr("7plus files"), self.pane),
        )

    def _send_file(self, path: Path) -> None:
        intro = tr("{name} goes into the outbox, with one message for each part.", name=path.name)
        self._shell.run(
            self._ask_and_queue(tr("Send as 7plus"), intro, "", partial(self.service.send_file, path))
        )

    def _add_file(self, path: Path) -> None:
        self._shell.show_dock("7plus")
        self._shell.run(self.service.add_file(path))

    def _build_pane(self) -> "SevenPlusPane":
        from packetgui.features.sevenplus.ui.pane import SevenPlusPane

        service = self.service
        pane = SevenPlusPane(
            self._answer,
            lambda item: self._shell.run(service.save(item)),
            lambda item: self._shell.run(service.discard(item)),
            self._empty_hint,
        )
        service.changed.connect(lambda: pane.show_items(service.items))
        pane.show_items(service.items)
        return pane

    def _answer(self, item: SevenPlusItem) -> None:
        if item.is_request:
            title = tr("Send the correction")
            intro = tr("It holds what is asked for of {name}: {what}.", name=item.name, what=item.missing)
        else:
            title = tr("Send an error report")
            intro = tr("It asks for what is missing of {name}: {what}.", name=item.name, what=item.missing)
        self._shell.run(self._ask_and_queue(title, intro, item.source, partial(self.service.answer, item)))

    async def _ask_and_queue(
        self, title: str, intro: str, to: str, queue: Callable[[Message], Coroutine[None, None, None]]
    ) -> None:
        from packetgui.features.sevenplus.ui.address_dialog import ask_for_address

        shell = self._shell
        bbs_titles = await self._mail.bbs_choices() if self._mail else {}
        ask_for_address(
            shell.window, title, intro, to, bbs_titles, lambda envelope: shell.run(queue(envelope))
        )

    def _empty_hint(self) -> str:
        if self._shell.station.settings.collect_7plus:
            return tr("7plus parts from channels, mail and the spy are collected and joined here.")
        return tr("Collecting 7plus is off in the settings.")
