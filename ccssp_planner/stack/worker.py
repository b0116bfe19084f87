"""Runs work that may hang on a thread that can be left behind."""

import queue
import threading
from collections.abc import Callable
from concurrent import futures
from typing import Any, TypeVar

Result = TypeVar("Result")
Jobs = queue.SimpleQueue[tuple[Callable[[], Any], futures.Future[Any]] | None]

MAX_STUCK = 4  # threads left behind before no more are started


class MissedDeadline(TimeoutError):
    """The job has not failed; it has only not finished."""


class Worker:
    """A ThreadPoolExecutor will not do: the interpreter waits for its threads at exit."""

    def __init__(self) -> None:
        self._jobs: Jobs | None = None
        self._threads: list[threading.Thread] = []

    def run(
        self,
        job: Callable[[], Result],
        timeout: float,
        on_late_failure: Callable[[BaseException], None],
    ) -> Result:
        """The job's result or exception; MissedDeadline if it has neither after `timeout` [s]."""
        if self._jobs is None:
            self._threads = [thread for thread in self._threads if thread.is_alive()]
            if len(self._threads) >= MAX_STUCK:
                raise MissedDeadline(f"{MAX_STUCK} earlier solves are still running")
            self._jobs = queue.SimpleQueue()
            self._threads.append(threading.Thread(target=_serve, args=(self._jobs,), daemon=True))
            self._threads[-1].start()
        future: futures.Future[Result] = futures.Future()
        self._jobs.put((job, future))
        if futures.wait([future], timeout).done:
            return future.result()

        def report(late: futures.Future[Result]) -> None:
            if error := late.exception():
                on_late_failure(error)

        future.add_done_callback(report)
        self.close()
        raise MissedDeadline(f"no plan within the deadline of {timeout:g} s")

    def close(self) -> None:
        """Let the thread end once it is idle."""
        if self._jobs is not None:
            self._jobs.put(None)
            self._jobs = None


def _serve(jobs: Jobs) -> None:
    while item := jobs.get():
        job, future = item
        try:
            future.set_result(job())
        except Exception as error:
            future.set_exception(error)
