"""Recordings of other programs. They are kept beside the checkout, in ../shared."""

import json
from pathlib import Path

import pytest

DATA = Path(__file__).resolve().parents[3] / "shared" / "data"
FIRMWARE, AUDIO, MAILBOXES = DATA / "firmware", DATA / "recordings", DATA / "mailboxes"


def recordings(pattern="*", folder=FIRMWARE):
    """{name: lines}; each line has its bytes under "data"."""
    if not folder.is_dir():
        pytest.skip(f"the recordings in ../shared/data/{folder.name} are not here")
    found = {}
    for path in sorted(folder.glob(f"{pattern}.jsonl")):
        lines = [json.loads(line) for line in path.read_text().splitlines()]
        found[path.stem] = [{**line, "data": bytes.fromhex(line["hex"])} for line in lines]
    assert found
    return found
