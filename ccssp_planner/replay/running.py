"""One bag, from its path to its cycles."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from ccssp_planner.errors import InputError
from ccssp_planner.files.documents import PathLike
from ccssp_planner.planning.decision import as_json, expected_collisions
from ccssp_planner.planning.planner import load_kernels
from ccssp_planner.replay import checks
from ccssp_planner.replay.bag import Arrival, Bag, open_bag
from ccssp_planner.replay.playback import Tick, play
from ccssp_planner.replay.recorder import Recorder
from ccssp_planner.stack.cycle import Cycle
from ccssp_planner.world import Road

Observer = Callable[[Tick, Cycle], None]


@dataclass(frozen=True)
class Job:
    bag: PathLike
    road: PathLike | None = None
    config: PathLike | None = None
    start: float = 0.0  # [s] after the first input
    end: float = math.inf
    ego_topic: str | None = None
    tracks_topic: str | None = None
    goal: tuple[float, float] | None = None  # in place of those in the bag


@dataclass(frozen=True)
class Replay:
    """`cycles` are those of `ccssp replay --json`. The assertions are for use in tests."""

    bag: str
    topics: Sequence[str]
    warnings: Sequence[str]
    cycles: Sequence[dict[str, Any]]
    hours: float = 0.0
    expected_collisions: float = 0.0  # the sum over OK cycles of risk * period / horizon
    assumed: Sequence[str] = ()  # about the inputs

    def assert_matches(self, expected: PathLike) -> None:
        """Against the JSON of an earlier `ccssp replay`."""
        fault = checks.difference(self.cycles, checks.read_expected(expected, self.bag))
        _require(fault and "\n".join(filter(None, [fault, checks.version_note(expected)])))

    def assert_risk_at_most(self, most: float) -> None:
        _require(checks.above_risk(self.cycles, most))

    def assert_never_degraded(self) -> None:
        _require(checks.degraded(self.cycles))


def replay(
    bag: PathLike,
    road: PathLike | None = None,
    config: PathLike | None = None,
    *,
    start: float = 0.0,
    end: float = math.inf,
    ego_topic: str | None = None,
    tracks_topic: str | None = None,
    goal: tuple[float, float] | None = None,
) -> Replay:
    """Run a bag through the node's own cycle. The same input gives the same decisions.

    Without a `road`, it is the config's, or else the one that the recording carries.
    """
    return run_job(Job(bag, road, config, start, end, ego_topic, tracks_topic, goal))


def run_job(
    job: Job, observers: Sequence[Observer] = (), recorder: Recorder | None = None
) -> Replay:
    road, cycles = Road.load(job.road) if job.road else None, []
    with open_bag(job.bag, job.ego_topic, job.tracks_topic, job.config) as bag:
        if job.road and job.config:  # the user has said all, so the bag's own say does not count
            bag.carried = None
        config = bag.config(job.config)
        cycle = Cycle(road or bag.road(job.bag, config), config, bag.adapter)
        cycle.ego.topic, cycle.tracks.topic = bag.topics
        cycle.planner.goal = job.goal
        if job.goal is None:
            bag.read_goals(config)
        bag.read_commands()
        load_kernels()
        arrivals = bag.arrivals(job.start, job.end)
        arrivals = _copied(arrivals, bag, recorder) if recorder else arrivals
        for tick in play(arrivals, cycle, bool(bag.transform_topics)):
            cycles.append(as_json(tick.decision) | {"cycle_ms": tick.cycle_ms})
            for observe in observers:
                observe(tick, cycle)
            if recorder:
                recorder.add_decision(
                    tick.now, cycle.frame, tick.decision, cycle.scene, cycle.planner, tick.logged
                )
    if not cycles:
        cause = (
            "; ".join([*bag.warnings, *cycle.input_warnings(0.0)])
            or f"{' and '.join(bag.topics)} must both have a message in the time asked for"
        )
        raise InputError(f"{job.bag}: nothing to replay: {cause}")
    period, risks = 1 / config.rate, [c["risk"] for c in cycles if c["status"] == "OK"]
    expected = expected_collisions(risks, period, config.horizon)
    hours = len(cycles) * period / 3600
    return Replay(str(job.bag), bag.topics, bag.warnings, cycles, hours, expected, cycle.assumed())


def run_for_campaign(job: Job) -> dict[str, Any]:
    """A bag that cannot be replayed gives an `error`, so that the others run."""
    try:
        return vars(run_job(job))
    except InputError as error:
        return {"bag": str(job.bag), "error": str(error)}


def _copied(arrivals: Iterator[Arrival], bag: Bag, recorder: Recorder) -> Iterator[Arrival]:
    for arrival in arrivals:
        yield arrival  # first, so that the ticks before it are written before it
        decoder = bag.decoders[arrival.topic]
        recorder.copy(arrival.topic, decoder.type_name, decoder.store, arrival.logged, arrival.data)


def _require(fault: str | None) -> None:
    if fault:
        raise AssertionError(fault)
