"""How kernels are compiled."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

from ccssp_planner.compiled.cache import KernelCache

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile with numba on first use. Kernels release the GIL, so timers run beside them."""
    return _compiled(function, nogil=True, error_model="numpy")


def leaf(function: Function) -> Function:
    """For a kernel that is called often with many arrays, and makes or returns none.

    It counts no references to them, which would take longer than its work.
    """
    return _compiled(function, nogil=True, error_model="numpy", _nrt=False)


def inlined(function: Function) -> Function:
    """For a kernel's inner loop: a call would count references to every array in its tuples."""
    return _compiled(function, inline="always")


def _compiled(function: Function, **options: Any) -> Function:
    dispatcher = numba.njit(**options)(function)
    if dispatcher is not function:  # which it is under NUMBA_DISABLE_JIT
        dispatcher._cache = KernelCache(dispatcher)
    return cast(Function, dispatcher)


@inlined
def larger(kept: float, new: float) -> float:
    """max(), for a loop that stores it over `kept`. The sum rules out a slow masked store."""
    return max(kept, new) + 0.0
