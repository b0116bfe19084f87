"""Runs independent jobs on all cores or on a Dask cluster, and resumes after an interruption."""

import functools
import hashlib
import json
import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Generator, Sequence
from concurrent import futures
from contextlib import closing, suppress
from pathlib import Path
from typing import Any

from tqdm import tqdm

from ccssp_planner.errors import InputError
from ccssp_planner.extras import needs

Work = Callable[[Any], Any]  # importable by name; its result must suit JSON


def run_campaign(
    work: Work,
    jobs: Sequence[Any],
    *,
    files: Sequence[str] = (),
    workers: int | None = None,
    scheduler: str | None = None,
) -> list[Any]:
    """The results, in the order of `jobs`.

    Each is added to a journal in the user's cache, which is removed at the end. The same jobs, on
    the same code and the same `files`, pick up from it.
    """
    journal = _journal(work, jobs, files)
    done = _read(journal)
    waiting = {index: job for index, job in enumerate(jobs) if index not in done}
    results = _on_dask(work, waiting, scheduler) if scheduler else _here(work, waiting, workers)
    bar = tqdm(
        total=len(jobs), initial=len(done), unit=" runs", mininterval=1.0, disable=len(jobs) < 2
    )
    with closing(results), bar:
        for index, result in results:
            done[index] = result
            with suppress(OSError):  # without a cache, only resuming is lost
                journal.parent.mkdir(parents=True, exist_ok=True)
                with journal.open("a") as file:
                    file.write("\n" + json.dumps([index, result]))
            bar.update()
    with suppress(OSError):
        journal.unlink()
    return [done[index] for index in range(len(jobs))]


def _here(
    work: Work, jobs: dict[int, Any], workers: int | None
) -> Generator[tuple[int, Any], None, None]:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    if (count := min(workers or cores or 1, len(jobs))) <= 1:
        yield from ((index, work(job)) for index, job in jobs.items())
        return
    for name in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"):
        os.environ.setdefault(name, "1")
    # Workers leave Ctrl-C to this process, which lets the running jobs end and starts no more.
    deaf = functools.partial(signal.signal, signal.SIGINT, signal.SIG_IGN)
    pool = futures.ProcessPoolExecutor(count, multiprocessing.get_context("spawn"), deaf)
    try:
        running = {pool.submit(work, job): index for index, job in jobs.items()}
        for future in futures.as_completed(running):
            yield running[future], future.result()
    finally:
        pool.shutdown(cancel_futures=True)


def _on_dask(
    work: Work, jobs: dict[int, Any], address: str
) -> Generator[tuple[int, Any], None, None]:
    with needs("cluster"):
        import distributed
    try:
        client = distributed.Client(address, timeout=10)
    except (OSError, ValueError) as error:
        raise InputError(f"no Dask scheduler at {address}: {error}") from None
    with client:
        running = {
            client.submit(_alone, work, job, pure=False): index for index, job in jobs.items()
        }
        for future in distributed.as_completed(running):
            yield running[future], future.result()


_ONE_AT_A_TIME = threading.Lock()


def _alone(work: Work, job: Any) -> Any:
    """A Dask worker may have several threads, but libsumo holds one simulation a process."""
    with _ONE_AT_A_TIME:
        return work(job)


def _journal(work: Work, jobs: Sequence[Any], files: Sequence[str]) -> Path:
    digest = hashlib.sha256(f"{work.__module__}.{work.__name__} {Path.cwd()} {jobs!r}".encode())
    inputs = [
        inner for file in filter(None, files) for inner in (Path(file), *Path(file).glob("*"))
    ]
    for path in sorted([*Path(__file__).parents[1].rglob("*.py"), *inputs]):
        with suppress(OSError):
            digest.update(f"{path} {path.stat().st_mtime_ns}".encode())
    cache = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")
    return cache / "ccssp_planner" / f"{digest.hexdigest()[:24]}.jsonl"


def _read(journal: Path) -> dict[int, Any]:
    done = {}
    with suppress(OSError):
        for line in journal.read_text().splitlines():
            with suppress(ValueError):  # a line cut short
                index, result = json.loads(line)
                done[index] = result
    return done
