"""Runs independent jobs on all cores or on a Dask cluster, and resumes after an interruption."""

import hashlib
import json
import os
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from tqdm import tqdm

from ccssp_planner.sim.workers import KILLED, DaskWorkers, LocalWorkers, Work


class Campaign:
    """Rounds of jobs on the same workers, where a round may depend on those before.

    Each result is added to a journal in the user's cache, which is removed at the end. A campaign
    of the same `identity`, on the same code and the same `files`, picks up from it.
    """

    def __init__(
        self,
        identity: str,
        files: Sequence[str] = (),
        workers: int | None = None,
        scheduler: str | None = None,
    ) -> None:
        self._journal = _journal(identity, files)
        self._done, self._issued = _read(self._journal), 0
        self._workers = DaskWorkers(scheduler) if scheduler else LocalWorkers(workers)
        self._bar = tqdm(disable=True)

    def __enter__(self) -> "Campaign":
        return self

    def __exit__(self, error_type: type | None, *_: object) -> None:
        self._workers.close()
        self._bar.close()
        if error_type is None:
            with suppress(OSError):
                self._journal.unlink()

    def expect(self, total: int, unit: str) -> None:
        """Begin a progress bar for so many jobs."""
        self._bar.close()
        self._bar = tqdm(total=total, unit=unit, mininterval=1.0, smoothing=0.02, disable=total < 2)

    def run(self, work: Work, jobs: Sequence[Any], if_killed: Work | None = None) -> list[Any]:
        """The results, in order. `if_killed` gives that of a job whose process dies."""
        numbered = dict(enumerate(jobs, self._issued))
        self._issued += len(jobs)
        waiting = {index: job for index, job in numbered.items() if index not in self._done}
        self._bar.update(len(jobs) - len(waiting))
        for index, result in self._workers.results(work, waiting):
            if result is KILLED:
                if if_killed is None:
                    raise RuntimeError(f"the process that ran job {index} died")
                result = if_killed(numbered[index])
            self._done[index] = result
            with suppress(OSError):  # without a cache, only resuming is lost
                self._journal.parent.mkdir(parents=True, exist_ok=True)
                with self._journal.open("a") as file:
                    file.write("\n" + json.dumps([index, result]))
            self._bar.update()
        return [self._done.pop(index) for index in numbered]


def run_campaign(
    work: Work,
    jobs: Sequence[Any],
    *,
    files: Sequence[str] = (),
    workers: int | None = None,
    scheduler: str | None = None,
) -> list[Any]:
    """A campaign of one round."""
    identity = f"{work.__module__}.{work.__name__} {jobs!r}"
    with Campaign(identity, files, workers if len(jobs) > 1 else 1, scheduler) as campaign:
        campaign.expect(len(jobs), " runs")
        return campaign.run(work, jobs)


def cache_folder() -> Path:
    return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache", "ccssp_planner")


def _journal(identity: str, files: Sequence[str]) -> Path:
    digest = hashlib.sha256(ascii((identity, Path.cwd())).encode())
    inputs = [
        inner for file in filter(None, files) for inner in (Path(file), *Path(file).glob("*"))
    ]
    for path in sorted([*Path(__file__).parents[1].rglob("*.py"), *inputs]):
        with suppress(OSError):
            digest.update(os.fsencode(f"{path} {path.stat().st_mtime_ns}"))
    return cache_folder() / f"{digest.hexdigest()[:24]}.jsonl"


def _read(journal: Path) -> dict[int, Any]:
    done = {}
    with suppress(OSError):
        for line in journal.read_text().splitlines():
            with suppress(ValueError):  # a line cut short
                index, result = json.loads(line)
                done[index] = result
    return done
