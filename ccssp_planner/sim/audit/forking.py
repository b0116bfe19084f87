"""Runs work on a copy of this process. That is the only exact copy of a SUMO simulation."""

import os
import pickle
import traceback
import warnings
from collections.abc import Callable
from typing import TypeVar, cast

from ccssp_planner.errors import InputError

Result = TypeVar("Result")


def forked(work: Callable[[], Result]) -> Result:
    """The work's result. Nothing that it changes is seen here."""
    if not hasattr(os, "fork"):
        raise InputError("forcing mistakes needs fork(), which this system lacks; use --trials 0")
    reading, writing = os.pipe()
    with warnings.catch_warnings():  # about other threads, whose locks the copy never takes
        warnings.simplefilter("ignore", DeprecationWarning)
        child = os.fork()
    if child == 0:
        try:
            try:
                answer = pickle.dumps((work(), None))
            except Exception:
                answer = pickle.dumps((None, traceback.format_exc()))
            with os.fdopen(writing, "wb") as pipe:
                pipe.write(answer)
        finally:
            os._exit(0)  # without the clean-ups, which are the parent's
    os.close(writing)
    with os.fdopen(reading, "rb") as pipe:
        answer = pipe.read()
    _, status = os.waitpid(child, 0)
    result, failure = pickle.loads(answer) if answer else (None, f"it ended with status {status}")
    if failure:
        raise RuntimeError(f"a forked trial failed: {failure}")
    return cast(Result, result)
