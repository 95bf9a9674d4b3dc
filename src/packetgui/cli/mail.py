"""This module runs `packetgui mail`, which fetches, reads and writes mail without the window."""

import argparse
import json
import os
from datetime import UTC, datetime

from msgspec.structs import replace

from packetgui.app.features import Services
from packetgui.app.stations import new_station
from packetgui.ax25.address import Route
from packetgui.ax25.host_route import HostRoute
from packetgui.cli.console import Output, decode_input, read_whole_input, say
from packetgui.cli.running import run_until_stopped, running
from packetgui.errors import InputError
from packetgui.features.mail.service import (
    MailService,
    for_outbox,
    mail_charset,
    mail_store,
    released_text,
    summary,
)
from packetgui.i18n import tr
from packetgui.mail.attachments import attachments
from packetgui.mail.bbs_lists import load_accounts
from packetgui.mail.export import as_received, as_text, export, one_line
from packetgui.mail.nodes.steps import last_station
from packetgui.mail.outgoing import subject_warning
from packetgui.mail.records import Account, Folder, Message
from packetgui.mail.report import MailReport
from packetgui.mail.routing import routing_lines
from packetgui.mail.store import MailStore
from packetgui.station.run_mode import RunMode
from packetgui.station.settings import Settings
from packetgui.station.station import Station
from packetgui.store.downloads import save_new
from packetgui.store.files import write_text
from packetgui.store.profile import Profile


def mail_command(profile: Profile, settings: Settings, arguments: argparse.Namespace) -> int:
    if arguments.action == "fetch":
        station = new_station(profile, settings, RunMode.ONE_CALL)
        return run_until_stopped(_fetch(station, arguments), if_stopped=1)
    store = mail_store(profile, settings)
    is_to_file = arguments.action == "export" and arguments.output
    output = Output(is_needed=arguments.action not in ("send", "release") and not is_to_file)
    match arguments.action:
        case "list":
            summaries = _chosen(store, arguments)
            for each in store.full_messages([head.id for head in summaries]) if arguments.json else summaries:
                output.write((json.dumps(_as_record(each)) if arguments.json else _as_line(each)) + "\n")
        case "read":
            _read(store, arguments, output)
        case "release":
            _release(store, arguments.ids)
        case "send":
            _send(store, settings, arguments)
        case _:
            ids = [each.id for each in _chosen(store, arguments)]
            parts = export(store.full_messages(ids), arguments.format == "mbox")
            if arguments.output:
                write_text(arguments.output, "".join(parts))
            output.use_utf8()  # An mbox says that it is UTF-8, whatever the locale.
            for part in parts:
                output.write(part)
    if not output.reader_has_left:
        output.check()
    return 0


def _read(store: MailStore, arguments: argparse.Namespace, output: Output) -> None:
    if not (message := store.get(arguments.id)):
        raise InputError(tr("There is no message {id}. “packetgui mail list” shows them.", id=arguments.id))
    output.write(as_received(message) if arguments.raw else as_text(message))
    for file in attachments(message.raw):
        if arguments.save:
            say(tr("Saved as {path}.", path=save_new(arguments.save, file.name, file.data, file.when)))
        else:
            say(tr("Attached: {name} ({what}). --save DIR saves it.", name=file.name, what=file.description))
    store.update(message.id, unread=False)


def _send(store: MailStore, settings: Settings, arguments: argparse.Namespace) -> None:
    draft = Message(
        Folder.DRAFTS,
        to=arguments.to,
        text=read_whole_input(),
        subject=decode_input(os.fsencode(arguments.subject), "--subject"),
        is_bulletin=arguments.bulletin,
        box=arguments.box.base if arguments.box else "",
    )
    id = store.save(for_outbox(draft, settings))
    say(tr("Message {id} is in the outbox. The next “mail fetch” sends it.", id=id))
    if warning := subject_warning(draft.subject, mail_charset(settings)):
        say(warning)


def _release(store: MailStore, ids: list[int]) -> None:
    held = {each.id for each in store.summaries(Folder.OUTBOX) if each.in_doubt}
    for id in ids:
        if id not in held:
            raise InputError(tr("Message {id} is not held in the outbox.", id=id))
    say(released_text(len(store.release(ids or None))))


def _chosen(store: MailStore, arguments: argparse.Namespace) -> list[Message]:
    """Return the messages that the options choose, oldest first. The default is what was received."""
    folders = [arguments.folder] if arguments.folder else [Folder.INBOX, Folder.BULLETINS]
    if arguments.folder == "all":
        folders = list(Folder)
    return [each for each in reversed(store.summaries(search=arguments.search)) if each.folder in folders]


def _as_line(message: Message) -> str:
    when = datetime.fromtimestamp(message.date, UTC)
    mark = "*" if message.unread else " "
    if message.in_doubt:
        mark = "?"
    return (
        f"{message.id:5}{mark} {when:%Y-%m-%d %H:%M} {one_line(message.sender):6} > "
        f"{one_line(message.to):8} {one_line(message.subject)}"
    )


def _as_record(message: Message) -> dict[str, object]:
    return {
        "id": message.id,
        "from": message.sender,
        "to": message.to.partition("@")[0],
        "at": message.to.partition("@")[2],
        "subject": message.subject,
        "body": message.text,
        "date": datetime.fromtimestamp(message.date, UTC).isoformat(timespec="seconds"),
        "folder": message.folder.value,
        "box": message.box,
        "bid": message.bid,
        "unread": message.unread,
        "in_doubt": message.in_doubt,
        "number": message.number or None,
        "note": message.note,
        "routing": routing_lines(message),
    }


def fetches_from_host(profile: Profile, settings: Settings, arguments: argparse.Namespace) -> bool:
    """Tell whether the arguments of `fetch`, or the account that they name, lead through a telnet host."""
    accounts = load_accounts(mail_store(profile, settings).path)
    return isinstance(_account_for(arguments, accounts).route, HostRoute)


def _account_for(arguments: argparse.Namespace, accounts: list[Account]) -> Account:
    route: Route = arguments.route
    steps = tuple(step.stored for step in arguments.step)
    bbs = last_station(route, steps).base
    account = next((each for each in accounts if each.box == bbs), Account(bbs, route))
    # What is typed replaces the account's path, unless it only names the BBS.
    if steps or route != Route(route.peer) or (route.peer.ssid and not account.steps):
        account = replace(account, route=route, steps=steps)
    return replace(
        account,
        erase=account.erase or arguments.erase,
        lists_bulletins=account.lists_bulletins or bool(arguments.topic),
        topics=(*account.topics, *map(str.upper, arguments.topic)),
    )


async def _fetch(station: Station, arguments: argparse.Namespace) -> int:
    services = Services(station, only=["logbook", "mail"])
    mail = services.require(MailService)
    report = MailReport()
    mail.progressed.connect(lambda: say(mail.progress))
    needs_device = not fetches_from_host(station.profile, station.settings, arguments)
    async with running(station, services, needs_device):
        account = _account_for(arguments, await mail.accounts())
        try:
            await mail.fetch(account, report)
        finally:
            for line in (*report.remarks, *report.problems, summary(report)):
                say(line)
    return 1 if report.problems else 0
