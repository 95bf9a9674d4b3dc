"""This module encodes files as 7plus, and saves 7plus parts and decoded files."""

import os
from datetime import datetime
from pathlib import Path

from packetgui.store.downloads import save_new
from packetgui.store.files import MEGABYTE, check_size, reading
from packetgui.text.charsets import decode_whole
from packetgui.transfer.common import from_stamp, to_stamp
from packetgui.transfer.sevenplus import blocks
from packetgui.transfer.sevenplus.assembly import Assembly
from packetgui.transfer.sevenplus.blocks import Block, Part
from packetgui.transfer.sevenplus.scanner import Found, Scanner

MAX_SCANNED_BYTES = 100 * MEGABYTE


def encode_file(path: Path, lines_per_part: int = blocks.USUAL_LINES) -> list[Part]:
    """Read the file, and return it as 7plus parts."""
    with reading(path), path.open("rb") as file:
        data = file.read(blocks.MAX_SIZE + 1)
        modified = max(0.0, os.fstat(file.fileno()).st_mtime)
    return blocks.encode(path.name, data, to_stamp(datetime.fromtimestamp(modified)), lines_per_part)


def scan_file(path: Path) -> list[Found]:
    """Return all 7plus blocks in the file, the unreadable ones included."""
    scanner = Scanner()
    found = []
    size = 0
    with reading(path), path.open("rb") as file:
        check_size(os.fstat(file.fileno()).st_size, MAX_SCANNED_BYTES, path)
        while data := file.read(1 << 16):
            size += len(data)  # A device or a pipe does not tell its size.
            check_size(size, MAX_SCANNED_BYTES, path)
            found += scanner.feed(data)
    return found + scanner.finish()


def name_of(block: Block) -> str:
    """Return the block's own file name, in lower case."""
    return decode_whole(block.file_name).lower()


def save_block(folder: Path, block: Block) -> Path:
    """Save the block as a new file in the folder, still encoded, and return its path."""
    return save_new(folder, name_of(block), blocks.as_bytes(block))


def save_joined(folder: Path, assembly: Assembly) -> Path:
    """Save the decoded file in the folder, with its original date, and return its path."""
    when = from_stamp(assembly.identity.stamp or 0)
    return save_new(folder, decode_whole(assembly.name), assembly.data(), when)
