"""What is measured of one episode, and of many."""

import itertools
import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from ccssp_planner.planning import Decision, Maneuver, Status
from ccssp_planner.planning.obstacles import END_MARGIN, SIDE_MARGIN
from ccssp_planner.sim.contact import clearances
from ccssp_planner.sim.simulator import Simulator
from ccssp_planner.world import Scene

SETTLED = 2.0  # [s] wholly in its lane, after which being struck is not the ego's fault
HARD_BRAKING = 4.0  # [m/s^2]
SURROUNDING = 60.0  # [m] ahead and behind
Z_95 = 1.96
COUNTS = (
    "collisions",
    "at_fault_collisions",
    "hard_brakings",
    "lane_changes",
    "changes_started",
    "aborts",
    "overtakes",
    "cycles",
    "km",
)
SHARES = ("over_budget_share", "brake_share", "mean_risk", "failure_share")


class Meter:
    """Call `add` with the truth of each cycle."""

    def __init__(self, simulator: Simulator, horizon: float) -> None:
        self._simulator, self._road, self._horizon = (
            simulator,
            simulator.road.carriageways[0],
            horizon,
        )
        self._rows: list[tuple[Any, ...]] = []
        self._targets: list[int] = []
        self._marks: list[tuple[bool, bool, float, float]] = []
        self._faults: list[bool] = []
        self._astride = -math.inf  # [s] when the ego was last over a line
        self._before: dict[str, tuple[float, float]] = {}  # id -> (ahead, gap along)
        self._overtakes = 0

    def add(self, truth: Scene, decision: Decision | None, cycle_ms: float = 0.0) -> None:
        road, around = self._road, clearances(truth, self._road)
        station, lateral, speed = (float(value[0]) for value in road.locate([truth.ego])[:3])
        lane, outside = road.nearest_lane(station, lateral)
        self._astride = truth.time if outside > -truth.ego.width / 2 else self._astride
        now = {
            a.id: pair
            for a, *pair in zip(
                truth.agents, around.ahead.tolist(), around.along.tolist(), strict=True
            )
        }
        if self._simulator.collided:
            name = truth.agents[around.apart.argmin()].id
            ahead, along = self._before.get(name, now[name])
            self._faults.append((ahead > 0 and along > 0) or truth.time - self._astride <= SETTLED)
        self._overtakes += sum(
            (self._before[n][0] > 0) - (now[n][0] > 0) for n in now if n in self._before
        )
        self._before = {name: (ahead, along) for name, (ahead, along) in now.items()}

        on_course = (around.across < 0) & (around.ahead > 0) & (around.closing > 0)
        time_left = (around.along[on_course] / around.closing[on_course]).min(initial=math.inf)
        near = around.closing[np.abs(around.ahead) < SURROUNDING]
        touches = bool(((around.along < END_MARGIN) & (around.across < SIDE_MARGIN[1])).any())
        flow = speed - near.mean() if len(near) else math.nan
        touches, pace = touches or self._simulator.collided, math.hypot(truth.ego.vx, truth.ego.vy)
        self._rows.append((truth.time, speed, pace, lane, max(time_left, 0.0), flow, touches))
        if decision:
            self._targets.append(decision.target_lane - road.number(lane, station) + lane)
            over, brakes = (
                decision.status is Status.OVER_BUDGET,
                decision.maneuver is Maneuver.BRAKE,
            )
            self._marks.append((over, brakes, decision.risk, cycle_ms))

    def result(self) -> dict[str, Any]:
        time, speed, pace, lane, time_left, flow, touches = np.array(self._rows).T
        # Not the speed along the lane, which also falls when the car steers.
        braking = -np.diff(pace) / self._simulator.period > HARD_BRAKING + 1e-6
        result = {
            "seconds": round(float(time[-1]), 6),
            "km": float(speed[1:] @ np.diff(time)) / 1000,
            "collisions": int(bool(self._faults)),
            "at_fault_collisions": int(any(self._faults)),
            "mean_speed": float(speed.mean()),
            "traffic_speed": None if np.isnan(flow).all() else float(np.nanmean(flow)),
            "least_time_to_collision": _finite(time_left.min()),
            "hard_brakings": int((np.diff(braking, prepend=0) > 0).sum()),
            "lane_changes": int(np.count_nonzero(np.diff(lane))),
            "overtakes": self._overtakes,
        }
        if not self._marks:
            return result
        over, brakes, risk, cycle_ms = np.array(self._marks).T
        contacts = np.append(time[touches > 0], math.inf)
        failed = contacts[np.searchsorted(contacts, time)] - time <= self._horizon
        return result | {
            "cycles": len(risk),
            **_changes([int(lane[0]), *self._targets], np.r_[lane[0], lane]),
            **dict(
                zip(SHARES, (float(v.mean()) for v in (over, brakes, risk, failed)), strict=True)
            ),
            "max_ok_risk": float(risk[over == 0].max(initial=0.0, where=risk[over == 0] < 1)),
            "cycle_ms": cycle_ms.round(2).tolist(),
        }


def _changes(targets: list[int], lanes: Any) -> dict[str, int]:
    """A change is aborted when the target goes back to a lane that the ego has not yet left."""
    switches = [i for i, pair in enumerate(itertools.pairwise(targets), 1) if pair[0] != pair[1]]
    aborts = sum(bool(targets[i] == lanes[i] != targets[i - 1]) for i in switches)
    return {"changes_started": len(switches) - aborts, "aborts": aborts}


def summarize(episodes: Sequence[dict[str, Any]]) -> dict[str, Any]:
    """Speeds are means over episodes, and shares are over all cycles. Intervals are 95%."""
    count, speeds = len(episodes), np.array([episode["mean_speed"] for episode in episodes])
    summary: dict[str, Any] = {"episodes": count}
    summary |= {key: sum(e[key] for e in episodes) for key in COUNTS if key in episodes[0]}
    for key in ("collisions", "at_fault_collisions"):
        summary[f"{key}_interval"] = wilson_interval(summary[key], count)
    error = Z_95 * speeds.std(ddof=1) / math.sqrt(count) if count > 1 else None
    summary |= {"mean_speed": float(speeds.mean()), "mean_speed_error": error and float(error)}
    for key, combine in (("traffic_speed", np.mean), ("least_time_to_collision", np.min)):
        known = [episode[key] for episode in episodes if episode[key] is not None]
        summary[key] = float(combine(known)) if known else None
    if "cycles" in summary:
        summary |= {
            key: sum(e[key] * e["cycles"] for e in episodes) / summary["cycles"] for key in SHARES
        }
        p50, p99 = np.percentile(
            np.concatenate([episode["cycle_ms"] for episode in episodes]), [50, 99]
        )
        summary |= {"p50_ms": float(p50), "p99_ms": float(p99)}
    return summary


def brief(episode: dict[str, Any]) -> dict[str, Any]:
    """An episode's result without the time of each cycle, which only `summarize` needs."""
    return {key: value for key, value in episode.items() if key != "cycle_ms"}


def wilson_interval(events: int, trials: int) -> list[float]:
    """For the probability of the event in one trial."""
    centre = (events + Z_95**2 / 2) / (trials + Z_95**2)
    half = Z_95 * math.sqrt(events * (trials - events) / trials + Z_95**2 / 4) / (trials + Z_95**2)
    return [max(centre - half, 0.0), min(centre + half, 1.0)]


def _finite(value: float) -> float | None:
    return float(value) if math.isfinite(value) else None
