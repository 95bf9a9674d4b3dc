from functools import partial

import pytest

from tests.support.lines import Lines


@pytest.fixture
def open_lines(loop, monkeypatch, tmp_path):
    return partial(Lines, loop, monkeypatch, tmp_path)
