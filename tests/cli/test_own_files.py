"""No command overwrites the files that a profile consists of."""

import pytest

from tests.support.profiles import files_of, unpack_sample

COMMANDS = {
    "mail export": ("mail", "export", "-o"),
    "backup": ("backup",),
    "doctor": ("doctor", "--report"),
    "encode": ("encode", "-o"),
    "7plus": ("7plus", "encode", __file__, "-o"),
}


@pytest.mark.parametrize("name", ["station.db", "station.db-journal"])
@pytest.mark.parametrize("command", COMMANDS)
def test_a_command_refuses_a_file_of_another_profile(run_here, tmp_path, command, name):
    unpack_sample(tmp_path / "ours")
    other = unpack_sample(tmp_path / "other").data
    before = files_of(other)
    status, _, said = run_here(tmp_path / "ours", *COMMANDS[command], other / name, input=b"DL1AAA>CQ:hi\n")
    assert status == 1
    assert "is part of a packetgui profile" in said
    assert files_of(other) == before


def test_mail_outlives_an_export_onto_its_database(run_here, tmp_path):
    profile = unpack_sample(tmp_path)
    _, before, _ = run_here(tmp_path, "mail", "list")
    assert before
    assert run_here(tmp_path, "mail", "export", "-o", profile.database(False))[0] == 1
    assert run_here(tmp_path, "mail", "list")[1] == before
