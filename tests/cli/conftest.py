import io
import logging
import sys

import pytest

from packetgui.cli.main import main


@pytest.fixture
def run_here(capsys, monkeypatch):
    """In this process, which saves a second each time."""

    def run_command(folder, *arguments, input=b""):
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(input)))
        monkeypatch.setattr(logging, "basicConfig", lambda **_: None)
        return main([*map(str, arguments), "--profile", str(folder)]), *capsys.readouterr()

    return run_command
