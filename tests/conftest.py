import gc
import importlib
import os
from contextlib import ExitStack
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from packetgui.station.signal import Signal
from tests.support.bench import Bench
from tests.support.processes import enter_own_network
from tests.support.simulation import SimulatedLoop

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
os.environ["LANGUAGE"] = "en"
os.environ["PYTHON_KEYRING_BACKEND"] = "keyring.backends.fail.Keyring"  # Never the real one.
Signal.raises = True
try:
    importlib.import_module("PySide6.QtWidgets")
except ImportError as error:
    NO_QT = f"Qt cannot be loaded: {error}"
else:
    NO_QT = None
    pytest_plugins = ["pytestqt.plugin", "tests.support.window.fixtures"]

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


class WithoutQt(pytest.Module):
    def collect(self):
        pytest.skip(NO_QT, allow_module_level=True)


def pytest_pycollect_makemodule(module_path, parent):
    needs_qt = {"app", "ui"} & set(module_path.relative_to(Path(__file__).parent).parts)
    return WithoutQt.from_parent(parent, path=module_path) if NO_QT and needs_qt else None


def pytest_addoption(parser):
    parser.addoption("--no-skips", action="store_true", help="fail if any test is skipped")


def pytest_xdist_auto_num_workers(config):
    """Tests on the real clock mostly wait, so a core serves two. One file is not worth starting any."""
    is_one_file = len(config.args) == 1 and Path(config.args[0].partition("::")[0]).is_file()
    return 0 if is_one_file else min(2 * (os.cpu_count() or 1), 8)


def pytest_xdist_setupnodes():
    """Compile the modem once, or the workers would each do it, and race for numba's cache."""
    from packetgui.modem.modes import BAUD_RATES
    from packetgui.ports.sound.receiver import warm_up

    warm_up(BAUD_RATES)


def pytest_configure(config):
    if hasattr(config, "workerinput"):
        enter_own_network()


def pytest_collection_modifyitems(config, items):
    """Leave out the tests of a program that no package has, unless its environment variable names it."""
    unasked = [
        item for item in items if any(not os.environ.get(mark.args[0]) for mark in item.iter_markers("peer"))
    ]
    if unasked:
        config.hook.pytest_deselected(items=unasked)
        items[:] = [item for item in items if item not in unasked]


def pytest_collection_finish():
    gc.freeze()  # Or each full collection would walk all that has been imported.


def pytest_sessionfinish(session):
    reporter = session.config.pluginmanager.get_plugin("terminalreporter")
    if session.config.getoption("--no-skips") and reporter.stats.get("skipped"):
        session.exitstatus = pytest.ExitCode.TESTS_FAILED


@pytest.fixture
def loop():
    """An asyncio loop on a simulated clock."""
    with SimulatedLoop() as simulated:
        yield simulated


@pytest.fixture
def stack():
    with ExitStack() as resources:
        yield resources


@pytest.fixture
def make_bench(loop, tmp_path):
    return lambda *arguments, **options: Bench(loop, tmp_path, *arguments, **options)


@pytest.fixture
def bench(make_bench):
    return make_bench()
