"""Where a campaign's jobs run: in this process, on all cores, or on a Dask cluster."""

import functools
import itertools
import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Iterator, Mapping
from concurrent import futures
from concurrent.futures.process import BrokenProcessPool
from typing import Any

from ccssp_planner.errors import InputError
from ccssp_planner.extras import needs

Work = Callable[[Any], Any]  # importable by name; its result must suit JSON
KILLED = object()  # the result of a job whose process died


class LocalWorkers:
    def __init__(self, count: int | None) -> None:
        cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
        self._count = count or cores or 1
        self._pool: futures.ProcessPoolExecutor | None = None

    def results(self, work: Work, jobs: Mapping[int, Any]) -> Iterator[tuple[int, Any]]:
        if self._count == 1:
            yield from ((index, work(job)) for index, job in jobs.items())
            return
        waiting, running = iter(jobs), dict[futures.Future[Any], int]()
        while True:
            for index in itertools.islice(waiting, self._count - len(running)):
                running[self._submit(work, jobs[index])] = index
            if not running:
                return
            done, _ = futures.wait(running, return_when=futures.FIRST_COMPLETED)
            if any(isinstance(future.exception(), BrokenProcessPool) for future in done):
                # One death ends all the pool's jobs, so each of those runs again by itself.
                self.close()
                yield from ((index, self._alone(work, jobs[index])) for index in running.values())
                running.clear()
            else:
                yield from ((running.pop(future), future.result()) for future in done)

    def close(self) -> None:
        if self._pool:
            self._pool.shutdown(cancel_futures=True)
            self._pool = None

    def _alone(self, work: Work, job: Any) -> Any:
        try:
            return self._submit(work, job).result()
        except BrokenProcessPool:
            self.close()
            return KILLED

    def _submit(self, work: Work, job: Any) -> "futures.Future[Any]":
        if self._pool is None:
            for name in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"):
                os.environ.setdefault(name, "1")
            # Workers leave Ctrl-C to this process, which lets the running jobs end.
            deaf = functools.partial(signal.signal, signal.SIGINT, signal.SIG_IGN)
            context = multiprocessing.get_context("spawn")
            self._pool = futures.ProcessPoolExecutor(self._count, context, deaf)
        try:
            return self._pool.submit(work, job)
        except BrokenProcessPool as error:  # a worker has died since the last result
            failed: futures.Future[Any] = futures.Future()
            failed.set_exception(error)
            return failed


class DaskWorkers:
    def __init__(self, address: str) -> None:
        with needs("cluster"):
            import distributed
        self._dask = distributed
        try:
            self._client = distributed.Client(address, timeout=10)
        except (OSError, ValueError) as error:
            raise InputError(f"no Dask scheduler at {address}: {error}") from None

    def results(self, work: Work, jobs: Mapping[int, Any]) -> Iterator[tuple[int, Any]]:
        running = {
            self._client.submit(_in_turn, work, job, pure=False): index
            for index, job in jobs.items()
        }
        for future in self._dask.as_completed(running):
            try:
                yield running[future], future.result()
            except self._dask.KilledWorker:
                yield running[future], KILLED

    def close(self) -> None:
        self._client.close()


_ONE_AT_A_TIME = threading.Lock()


def _in_turn(work: Work, job: Any) -> Any:
    """A Dask worker may have several threads, but libsumo holds one simulation a process."""
    with _ONE_AT_A_TIME:
        return work(job)
