"""This module runs `packetgui 7plus`, which turns files into parts and back, and prints what it writes."""

import argparse
from collections.abc import Iterable
from pathlib import Path

from msgspec.structs import replace

from packetgui.cli.console import Output, say
from packetgui.errors import InputError
from packetgui.i18n import tr
from packetgui.store.sevenplus_files import encode_file, save_block, save_joined, scan_file
from packetgui.text.charsets import decode_whole
from packetgui.transfer.sevenplus.assembly import Piece, assemble, corrections_for, what_is_missing
from packetgui.transfer.sevenplus.blocks import Block, ErrorReport
from packetgui.transfer.sevenplus.scanner import Found, Unreadable


def seven_plus(arguments: argparse.Namespace) -> int:
    output = Output()
    folder = arguments.output
    status = 0
    if arguments.action == "decode":
        status = _decode(arguments.files, folder, output)
    else:
        blocks: Iterable[Block] = (
            encode_file(arguments.file, arguments.lines)
            if arguments.action == "encode"
            else _correct(arguments.report, arguments.files, arguments.ignore_date)
        )
        for block in blocks:
            output.write(f"{save_block(folder, block)}\n")
    if not output.reader_has_left:
        output.check()
    return status


def _scan(paths: list[Path]) -> list[Found]:
    everything = []
    for path in paths:
        found = scan_file(path)
        everything += found
        if not found:
            say(tr("{path} holds no 7plus.", path=path))
        for each in found:
            if isinstance(each, Unreadable):
                start = decode_whole(each.first_row).strip()
                say(
                    tr(
                        "{path}: “{start}” is damaged. Was it saved in another character set?",
                        path=path,
                        start=start,
                    )
                )
    return everything


def _pieces(found: list[Found]) -> list[Piece]:
    return [each for each in found if isinstance(each, Piece)]


def _decode(paths: list[Path], folder: Path, output: Output) -> int:
    found = _scan(paths)
    if not (assemblies := assemble(_pieces(found))):
        raise InputError(
            tr("No 7plus part was found. Parts must be saved byte for byte, and not as Unicode.")
        )
    for each in assemblies:
        if each.is_complete:
            output.write(f"{save_joined(folder, each)}\n")
            continue
        report = each.report()
        say(
            tr(
                "{name} is incomplete. Missing: {what}.",
                name=decode_whole(each.name),
                what=what_is_missing(report),
            )
        )
        say(
            tr(
                "Send {path} to the sender, who can answer with a correction.",
                path=save_block(folder, report),
            )
        )
    names = {each.identity.name for each in assemblies}
    is_lost = any(isinstance(each, Unreadable) and not names & set(each.first_row.split()) for each in found)
    return 0 if all(each.is_complete for each in assemblies) and not is_lost else 1


def _correct(report_path: Path, paths: list[Path], ignore_date: bool) -> list[Block]:
    reports = [each for each in _scan([report_path]) if isinstance(each, ErrorReport)]
    if not reports:
        raise InputError(tr("{path} holds no 7plus error report.", path=report_path))
    corrections: list[Block] = []
    given = _pieces([each for path in paths for each in scan_file(path)])
    for report in reports:
        wanted = report.identity
        pieces = [each for each in given if each.identity.may_be(wanted)]
        corrections += corrections_for(report, pieces or _encode_again(paths[0], report, ignore_date))
    return corrections


def _encode_again(path: Path, report: ErrorReport, ignore_date: bool) -> list[Piece]:
    """Return the parts of the original file. Raise InputError if the report is about another one."""
    wanted = report.identity
    parts = encode_file(path, wanted.lines_per_part)
    file = parts[0].identity
    if (file.name, file.size) != (wanted.name, wanted.size):
        text = tr(
            "The report is about {name} of {size} bytes, and {path} is not that file.",
            name=decode_whole(wanted.name),
            size=wanted.size,
            path=path,
        )
        raise InputError(text)
    if not (ignore_date or wanted.stamp in (None, file.stamp)):
        text = tr(
            "{path} has another date than the file that was sent. Give the parts that were sent, "
            "or --ignore-date if it has not changed.",
            path=path,
        )
        raise InputError(text)
    return [replace(each, identity=wanted) for each in parts]
