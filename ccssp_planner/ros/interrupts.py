"""Ctrl-C, SIGTERM and SIGHUP, acted on only where that is safe.

Python raises KeyboardInterrupt wherever it happens to be. Inside rclpy or numba, which call back
into Python, that surfaces as some other error, or is printed and lost. So a signal here only sets
a flag, and each loop calls `check`. This file imports no ROS: it is in force before ROS loads.
"""

import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from concurrent import futures
from contextlib import contextmanager
from typing import Any, TypeVar

from ccssp_planner.errors import InputError

Result = TypeVar("Result")

CHECK_PERIOD = 0.1  # [s] the longest that a loop should wait between checks
PATIENCE = 1.0  # [s] after which code that has not checked is interrupted where it is

_requested = False
_forced = False


def explains(error: Exception) -> bool:
    """Whether `error` is only a signal's doing.

    Ctrl-C ends a node's peers too, which it may notice first. And a library that is interrupted
    where it is may raise an error of its own instead.
    """
    return _forced or (_requested and isinstance(error, InputError))


def check() -> None:
    """Raise KeyboardInterrupt if a signal has come."""
    if _requested:
        ignore()
        raise KeyboardInterrupt


def ignore() -> None:
    """Let no signal cut short the clean-up that follows."""
    if _in_main_thread():
        _handle(signal.SIG_IGN)
        if _requested:
            signal.setitimer(signal.ITIMER_REAL, 0)


def exit_at_once() -> None:
    """For the start of a process, when there is nothing to clean up yet."""
    _handle(lambda *_: os._exit(0))


@contextmanager
def deferred() -> Iterator[None]:
    """Inside, a signal waits for the next `check`. Only the main thread can receive one."""
    global _requested, _forced
    if not _in_main_thread():
        yield
        return
    before = {number: signal.getsignal(number) for number in (*_endings(), signal.SIGALRM)}
    report = sys.unraisablehook

    def insist_again(lost: Any) -> None:
        """An exception cannot leave a finaliser or a callback from C. Python would print it."""
        if issubclass(lost.exc_type, KeyboardInterrupt):
            signal.setitimer(signal.ITIMER_REAL, CHECK_PERIOD)
        else:
            report(lost)

    _handle(_request)
    sys.unraisablehook = insist_again
    try:
        yield
    finally:
        ignore()
        _requested = _forced = False
        sys.unraisablehook = report
        for number, handler in before.items():
            signal.signal(number, handler)


def abandonable(job: Callable[[], Result]) -> Result:
    """Run a long job that never checks. A signal leaves it behind, on a thread of its own."""
    future: futures.Future[Result] = futures.Future()

    def work() -> None:
        try:
            future.set_result(job())
        except BaseException as error:
            future.set_exception(error)

    threading.Thread(target=work, daemon=True).start()
    while not futures.wait([future], CHECK_PERIOD).done:
        check()
    return future.result()


def _request(*_: Any) -> None:
    global _requested
    _requested = True
    signal.signal(signal.SIGALRM, _insist)
    if not signal.getitimer(signal.ITIMER_REAL)[0]:
        signal.setitimer(signal.ITIMER_REAL, PATIENCE)


def _insist(*_: Any) -> None:
    global _forced
    _forced = True
    raise KeyboardInterrupt


def _handle(handler: Any) -> None:
    for number in _endings():
        signal.signal(number, handler)


def _endings() -> list[signal.Signals]:
    under_nohup = signal.getsignal(signal.SIGHUP) is signal.SIG_IGN
    return [signal.SIGINT, signal.SIGTERM, *([] if under_nohup else [signal.SIGHUP])]


def _in_main_thread() -> bool:
    return threading.current_thread() is threading.main_thread()
