"""How kernels are compiled."""

import logging
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.core import event

Function = TypeVar("Function", bound=Callable[..., Any])


class _Notice(event.Listener):
    """Says once why nothing seems to happen. Loading from the cache sends no such event."""

    said = False

    def on_start(self, compiling: event.Event) -> None:
        module = compiling.data["dispatcher"].py_func.__module__ or ""
        if module.startswith("ccssp_planner") and not self.said:
            self.said = True
            logging.getLogger(__name__).warning(
                "compiling kernels, which takes a minute or two; they are cached from then on"
            )

    def on_end(self, compiling: event.Event) -> None:
        pass


event.register("numba:compile", _Notice())


def kernel(function: Function) -> Function:
    """Compile with numba on first use. Kernels release the GIL, so timers run beside them."""
    return _compiled(function, nogil=True, error_model="numpy")


def leaf(function: Function) -> Function:
    """For a kernel that is called often with many arrays, and makes or returns none.

    It counts no references to them, which would take longer than its work.
    """
    return _compiled(function, nogil=True, error_model="numpy", _nrt=False)


def _compiled(function: Function, **options: Any) -> Function:
    try:
        return cast(Function, numba.njit(cache=True, **options)(function))
    except RuntimeError:  # neither the package's folder nor the user's cache is writable
        return cast(Function, numba.njit(**options)(function))


def inlined(function: Function) -> Function:
    """For a kernel's inner loop: a call would count references to every array in its tuples."""
    return _compiled(function, inline="always")


@inlined
def larger(kept: float, new: float) -> float:
    """max(), for a loop that stores it over `kept`. The sum rules out a slow masked store."""
    return max(kept, new) + 0.0
