"""This module holds what the loops that numba compiles have in common.

A loop keeps its state in a numpy record, since numba cannot cache classes. numba checks only a loop's own
file for changes: after editing one that others call, delete `__pycache__`.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numpy.typing import NDArray

Samples = NDArray[np.float32]
Bits = NDArray[np.uint8]
Record = Any
Records = NDArray[Any]
Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile a function with numba, and cache the machine code if that is possible."""
    compile_it = cast(Any, numba.njit)
    options = {"nogil": True, "fastmath": True, "error_model": "numpy"}
    try:
        return cast(Function, compile_it(cache=True, **options)(function))
    except RuntimeError:
        # Neither the install folder nor the user's cache can be written, so each start compiles anew.
        return cast(Function, compile_it(**options)(function))


def record(**fields: Any) -> np.dtype[Any]:
    """Return the numpy record type with these fields. Each is given as a type, or as a type and a shape."""
    return np.dtype(
        [(name, *kind) if isinstance(kind, tuple) else (name, kind) for name, kind in fields.items()],
        align=True,
    )


@kernel
def power(value: complex) -> float:
    """Return the squared magnitude of a complex number."""
    return value.real * value.real + value.imag * value.imag
