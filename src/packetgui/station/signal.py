"""This module lets the station tell the window, the command line and the features what has happened."""

import logging
import traceback
from collections.abc import Callable
from typing import ClassVar, Generic, ParamSpec

Arguments = ParamSpec("Arguments")
_log = logging.getLogger(__name__)


class Signal(Generic[Arguments]):
    """A Signal calls its listeners in order. One that fails is logged, and the others still run."""

    raises: ClassVar[bool] = False
    """Tests set this, so that a listener's failure fails the test."""

    def __init__(self) -> None:
        self._listeners: list[Callable[Arguments, object]] = []
        self._logged_failures: set[tuple[object, ...]] = set()

    def connect(self, listener: Callable[Arguments, object]) -> None:
        self._listeners.append(listener)

    def disconnect(self, listener: Callable[Arguments, object]) -> None:
        self._listeners.remove(listener)

    def emit(self, *args: Arguments.args, **kwargs: Arguments.kwargs) -> None:
        for listener in tuple(self._listeners):
            try:
                listener(*args, **kwargs)
            except Exception as error:
                if self.raises:
                    raise
                self._log_once(error)

    def _log_once(self, error: Exception) -> None:
        """Log each distinct failure once.

        A listener may fail on every frame that is heard. And what is logged is shown through a signal too,
        so a broken listener of that one would otherwise report itself without end.
        """
        places = [(frame.f_code, line) for frame, line in traceback.walk_tb(error.__traceback__)]
        failure = (type(error), *places)
        if failure not in self._logged_failures:
            self._logged_failures.add(failure)
            _log.error("a listener failed", exc_info=error)
