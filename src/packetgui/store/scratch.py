"""This module makes temporary folders for drafts, and removes those that a killed process has left."""

import os
import shutil
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

PREFIX = ".packetgui-writing-"


@contextmanager
def scratch_in(folder: Path) -> Iterator[Path]:
    """Yield a temporary folder inside `folder`, from which a finished draft can be renamed into place."""
    folder.mkdir(parents=True, exist_ok=True)
    sweep(folder)
    with _as_writer(folder), tempfile.TemporaryDirectory(dir=folder, prefix=PREFIX) as scratch:
        yield Path(scratch)


if sys.platform == "win32":
    _ABANDONED_AFTER = 24 * 3600

    def sweep(folder: Path) -> None:
        """Remove abandoned scratch folders. Windows cannot lock a folder, so their age decides."""
        with suppress(OSError):
            for each in folder.glob(PREFIX + "*"):
                if time.time() - each.stat().st_mtime > _ABANDONED_AFTER:
                    shutil.rmtree(each, ignore_errors=True)

    def _as_writer(folder: Path) -> ExitStack:
        return ExitStack()

else:
    import fcntl

    def sweep(folder: Path) -> None:
        """Remove abandoned scratch folders. Writers hold a shared lock, so this does nothing meanwhile."""
        with suppress(OSError), _opened(folder) as handle:
            fcntl.flock(handle, fcntl.LOCK_EX | fcntl.LOCK_NB)
            for each in folder.glob(PREFIX + "*"):
                shutil.rmtree(each, ignore_errors=True)

    @contextmanager
    def _as_writer(folder: Path) -> Iterator[None]:
        with ExitStack() as stack:
            handle = None
            with suppress(OSError):  # Not every folder can be opened, locked or synced.
                handle = stack.enter_context(_opened(folder))
                _lock_shared(handle)
            yield
            if handle is not None:
                with suppress(OSError):
                    os.fsync(handle)  # Or a power cut could take the new name back.

    def _lock_shared(handle: int) -> None:
        # A sweep is soon over, but another program may keep the folder locked for good.
        for _ in range(100):
            with suppress(BlockingIOError):
                return fcntl.flock(handle, fcntl.LOCK_SH | fcntl.LOCK_NB)
            time.sleep(0.01)
        return None

    @contextmanager
    def _opened(folder: Path) -> Iterator[int]:
        handle = os.open(folder, os.O_RDONLY)
        try:
            yield handle
        finally:
            os.close(handle)
