"""Recordings of other programs. They are kept beside the checkout, in ../shared."""

import json
from pathlib import Path

import pytest

DATA = Path(__file__).resolve().parents[3] / "shared" / "data"
FIRMWARE, AUDIO = DATA / "firmware", DATA / "recordings"


def recordings(pattern="*"):
    """{name: lines} of TheFirmware 2.7b; each line has its bytes under "data"."""
    if not FIRMWARE.is_dir():
        pytest.skip("the firmware recordings in ../shared/data/firmware are not here")
    found = {}
    for path in sorted(FIRMWARE.glob(f"{pattern}.jsonl")):
        lines = [json.loads(line) for line in path.read_text().splitlines()]
        found[path.stem] = [{**line, "data": bytes.fromhex(line["hex"])} for line in lines]
    assert found
    return found
