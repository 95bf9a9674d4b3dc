import subprocess
import sys
from pathlib import Path

import pytest

from packetgui.features.sevenplus.part_store import PartStore
from packetgui.store.files import write_text
from packetgui.store.scratch import PREFIX, scratch_in

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="needs fork and flock")


def test_a_kill_loses_nothing_that_was_confirmed():
    arguments = [sys.executable, "-m", "tests.support.kills", "12"]
    result = subprocess.run(arguments, cwd=Path(__file__).parents[2], capture_output=True, text=True)
    assert "nothing lost" in result.stdout, result.stderr


def test_a_dead_draft_is_swept_but_never_a_living_one(tmp_path):
    with scratch_in(tmp_path) as living:
        (tmp_path / f"{PREFIX}dead").mkdir()
        write_text(tmp_path / "a", "")
        assert living.exists()
    write_text(tmp_path / "a", "")
    assert [each.name for each in tmp_path.iterdir()] == ["a"]


def test_a_7plus_folder_that_never_got_its_first_part_goes(tmp_path):
    (tmp_path / "0123" / f"{PREFIX}dead").mkdir(parents=True)
    (tmp_path / "mine").mkdir(), (tmp_path / "mine" / "notes").touch()
    PartStore(tmp_path).load()
    assert [each.name for each in tmp_path.iterdir()] == ["mine"]
