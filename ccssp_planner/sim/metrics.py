"""What is measured of one episode."""

import itertools
import math
from collections import deque
from typing import Any, NamedTuple

import numpy as np

from ccssp_planner.arrays import Flags, Floats, Indices
from ccssp_planner.planning import Decision, Maneuver, Status
from ccssp_planner.planning.decision import SIDES, expected_collisions
from ccssp_planner.sim.car import Command
from ccssp_planner.sim.contact import EGO, Clearances, Placed, is_past_lane_end, place
from ccssp_planner.sim.simulator import Simulator
from ccssp_planner.world import Scene

SETTLED = 2.0  # [s] wholly in its lane, after which being struck is not the ego's fault
HARD_BRAKING = 3.5  # [m/s^2] low enough that a car which is asked for 4 soon passes it
SHORT_HEADWAY = 0.8  # [s]
FORCED_BRAKING = 3.0  # [m/s] lost in a second by the ego's follower
STANDING = 0.1  # [m/s]
COMMAND_STEP = 1.0  # [m/s^2] from one cycle to the next
NEAR_MISS = (0.5, 0.4)  # [m] along and across
SURROUNDING = 60.0  # [m] ahead and behind
BLIND_SPOT = (2.0, 8.0)  # [m] by which the ego's centre is behind that of a car in the next lane
MOST_WARNINGS = 20  # that are kept of an episode
AT_LANE_END = 1.5  # [m] beyond the front bumper; a simulator may stop the car right at the end


class Moment(NamedTuple):
    """The truth of one cycle."""

    time: float  # [s]
    speed: float  # [m/s] along the lane
    pace: float  # [m/s] in all; the speed along the lane also falls when the car steers
    lane: int
    time_to_collision: float  # [s]
    headway: float  # [s]
    traffic_speed: float  # [m/s]
    touches: bool
    forces_braking: bool
    commanded: float  # [m/s^2]
    gap: float  # [m] to the leader
    course: float  # [rad]
    is_in_blind_spot: bool


class Verdict(NamedTuple):
    """What the planner said in one cycle."""

    ok: bool
    over_budget: bool
    brakes: bool
    risk: float
    target_lane: int
    cycle_ms: float
    signal: int
    hazard_lights: bool


class Collision(NamedTuple):
    time: float  # [s]
    other: str | None  # None for the end of a lane
    at_fault: bool
    impact_speed: float  # [m/s]


class Meter:
    """Call `add` with the truth of each cycle."""

    def __init__(self, simulator: Simulator, horizon: float) -> None:
        self._simulator, self._horizon = simulator, horizon
        self._road = simulator.road.carriageways[0]
        self.moments: list[Moment] = []
        self.collisions: list[Collision] = []
        self._verdicts: list[Verdict] = []
        self._astride = -math.inf  # [s] when the ego was last over a line
        self._before: dict[str, tuple[float, float]] = {}  # by id: how far ahead, and the gap
        self._speeds: deque[dict[str, float]] = deque(maxlen=round(1 / simulator.period) + 1)
        self._overtakes = 0
        self._warnings: dict[str, None] = {}

    def add(
        self,
        truth: Scene,
        decision: Decision | None,
        cycle_ms: float = 0.0,
        command: Command | None = None,
    ) -> None:
        road, placed = self._road, place(truth, self._road)
        around, station = placed.around_ego(), float(placed.station[EGO])
        lane, outside = road.nearest_lane(station, float(placed.lateral[EGO]))
        self._astride = truth.time if outside > -truth.ego.width / 2 else self._astride
        if self._simulator.collided:
            self.collisions.append(self._collision(truth.time, placed, around))
        gaps = zip(around.ahead.tolist(), around.along.tolist(), strict=True)
        now = dict(zip(placed.ids[1:], gaps, strict=True))
        self._overtakes += sum(
            (self._before[n][0] > 0) - (now[n][0] > 0) for n in now if n in self._before
        )
        self._before = now
        self._speeds.append(dict(zip(placed.ids[1:], placed.speed[1:].tolist(), strict=True)))
        self.moments.append(self._moment(truth, placed, around, lane, command))
        if decision:
            self._verdicts.append(
                Verdict(
                    ok=decision.status is Status.OK,
                    over_budget=decision.status is Status.OVER_BUDGET,
                    brakes=decision.maneuver is Maneuver.BRAKE,
                    risk=decision.risk,
                    target_lane=decision.target_lane - road.number(lane, station) + lane,
                    cycle_ms=cycle_ms,
                    signal=SIDES[decision.turn_signal],
                    hazard_lights=decision.hazard_lights,
                )
            )
            self._warnings |= dict.fromkeys(
                decision.warnings[: MOST_WARNINGS - len(self._warnings)]
            )

    def _collision(self, time: float, placed: Placed, around: Clearances) -> Collision:
        beyond = float(placed.station[EGO] + placed.length[EGO] / 2) + AT_LANE_END
        at_lane_end = is_past_lane_end(self._road, beyond, float(placed.lateral[EGO]))
        if not len(around.apart) or (at_lane_end and around.apart.min() >= 0):
            return Collision(time, None, True, self.moments[-1].speed if self.moments else 0.0)
        other = int(around.apart.argmin())
        name = placed.ids[1 + other]
        ahead, along = self._before.get(name, (around.ahead[other], around.along[other]))
        at_fault = (ahead > 0 and along > 0) or time - self._astride <= SETTLED
        return Collision(time, name, bool(at_fault), abs(float(around.closing[other])))

    def _moment(
        self, truth: Scene, placed: Placed, around: Clearances, lane: int, command: Command | None
    ) -> Moment:
        speed = float(placed.speed[EGO])
        leaders = (around.across < 0) & (around.ahead > 0)
        on_course = leaders & (around.closing > 0)
        time_left = (around.along[on_course] / around.closing[on_course]).min(initial=math.inf)
        near = around.closing[np.abs(around.ahead) < SURROUNDING]
        near_miss = (around.along < NEAR_MISS[0]) & (around.across < NEAR_MISS[1])
        is_beside = np.abs(placed.lane[1:] - lane) == 1
        is_just_behind = (around.ahead > BLIND_SPOT[0]) & (around.ahead < BLIND_SPOT[1])
        return Moment(
            time=truth.time,
            speed=speed,
            pace=math.hypot(truth.ego.vx, truth.ego.vy),
            lane=lane,
            time_to_collision=max(float(time_left), 0.0),
            headway=float(around.along[leaders].min(initial=math.inf)) / max(speed, STANDING),
            traffic_speed=speed - float(near.mean()) if len(near) else math.nan,
            touches=bool(near_miss.any()) or self._simulator.collided,
            forces_braking=self._follower_brakes(placed, around),
            commanded=command.acceleration if command else 0.0,
            gap=float(around.along[leaders].min(initial=math.inf)),
            course=math.atan2(truth.ego.vy, truth.ego.vx),
            is_in_blind_spot=bool((is_beside & is_just_behind).any()),
        )

    def _follower_brakes(self, placed: Placed, around: Clearances) -> bool:
        behind = np.flatnonzero((around.across < 0) & (around.ahead < 0))
        if not len(behind) or around.along[behind].min() > SURROUNDING:
            return False
        name = placed.ids[1 + behind[around.along[behind].argmin()]]
        return self._speeds[0].get(name, 0.0) - self._speeds[-1][name] >= FORCED_BRAKING

    def result(self) -> dict[str, Any]:
        drive: Any = Moment._make(map(np.array, zip(*self.moments, strict=True)))
        period, flow = self._simulator.period, drive.traffic_speed
        acceleration = np.diff(drive.pace) / period
        jerk = np.diff(acceleration) / period
        turning = np.diff(np.unwrap(drive.course)) / period
        result = {
            "seconds": round(float(drive.time[-1]), 6),
            "hours": float(drive.time[-1] - drive.time[0]) / 3600,
            "km": float(drive.speed[1:] @ np.diff(drive.time)) / 1000,
            "collisions": int(bool(self.collisions)),
            "at_fault_collisions": int(any(one.at_fault for one in self.collisions)),
            "mean_speed": float(drive.speed.mean()),
            "traffic_speed": None if np.isnan(flow).all() else float(np.nanmean(flow)),
            "least_time_to_collision": _finite(drive.time_to_collision.min()),
            "hard_brakings": len(_spells(-acceleration >= HARD_BRAKING)),
            "hardest_braking": float(-acceleration.min(initial=0.0)) + 0.0,
            "rms_jerk": float(np.sqrt(np.mean(jerk**2))) if len(jerk) else 0.0,
            "max_jerk": float(np.abs(jerk).max(initial=0.0)),
            "command_steps": int((np.abs(np.diff(drive.commanded)) > COMMAND_STEP + 1e-6).sum()),
            "short_headway_share": float((drive.headway < SHORT_HEADWAY).mean()),
            "forced_brakings": len(_spells(drive.forces_braking)),
            "longest_standstill": float(_spells(drive.pace < STANDING).max(initial=0)) * period,
            "lane_changes": int(np.count_nonzero(np.diff(drive.lane))),
            "overtakes": self._overtakes,
            "least_speed": float(drive.speed.min()),
            "final_speed": float(drive.speed[-1]),
            "final_lane": int(drive.lane[-1]),
            "least_gap": _finite(drive.gap.min()),
            "final_gap": _finite(drive.gap[-1]),
            "most_sideways": float(
                np.abs(turning * np.minimum(drive.pace[1:], drive.pace[:-1])).max(initial=0.0)
            ),
            "seconds_in_blind_spot": float(drive.is_in_blind_spot.sum()) * period,
        }
        return result | (self._planner_result(drive) if self._verdicts else {})

    def _planner_result(self, drive: Any) -> dict[str, Any]:
        said: Any = Verdict._make(map(np.array, zip(*self._verdicts, strict=True)))
        contacts = np.append(drive.time[drive.touches], math.inf)
        failed = contacts[np.searchsorted(contacts, drive.time)] - drive.time <= self._horizon
        lanes, period = drive.lane.tolist(), self._simulator.period
        return {
            "cycles": len(said.risk),
            **_changes([lanes[0], *said.target_lane.tolist()], [lanes[0], *lanes]),
            "ok_share": float(said.ok.mean()),
            "over_budget_share": float(said.over_budget.mean()),
            "brake_share": float(said.brakes.mean()),
            "mean_risk": float(said.risk.mean()),
            "failure_share": float(failed.mean()),
            "max_ok_risk": float(said.risk[said.ok].max(initial=0.0)),
            "expected_collisions": expected_collisions(
                said.risk[said.ok].tolist(), period, self._horizon
            ),
            "longest_signal": float(_spells(said.signal != 0).max(initial=0)) * period,
            "soonest_retry": _finite(_soonest_retry(said.signal, drive.lane) * period),
            "hazard_seconds": float(said.hazard_lights.sum()) * period,
            "warnings": list(self._warnings),
            "risks": said.risk.tolist(),
            "cycle_ms": said.cycle_ms.round(2).tolist(),
        }


def _spells(holds: Flags) -> Floats:
    """The length, in cycles, of each unbroken run."""
    edges = np.flatnonzero(np.diff(np.r_[False, holds, False]))
    return (edges[1::2] - edges[::2]).astype(float)


def _soonest_retry(signal: Indices, lane: Indices) -> float:
    """The fewest cycles from a signal that led to no change, to the next one to the same side."""
    soonest = math.inf
    for side in (1, -1):
        edges = np.flatnonzero(np.diff(np.r_[False, signal == side, False])).tolist()
        for began, ended, again in zip(edges[::2], edges[1::2], edges[2::2], strict=False):
            if lane[began] == lane[again]:
                soonest = min(soonest, again - ended)
    return soonest


def _finite(value: float) -> float | None:
    return float(value) if math.isfinite(value) else None


def _changes(targets: list[int], lanes: list[int]) -> dict[str, int]:
    """A change is aborted when the target goes back to a lane that the ego has not yet left."""
    switches = [i for i, pair in enumerate(itertools.pairwise(targets), 1) if pair[0] != pair[1]]
    aborts = sum(bool(targets[i] == lanes[i] != targets[i - 1]) for i in switches)
    return {"changes_started": len(switches) - aborts, "aborts": aborts}
