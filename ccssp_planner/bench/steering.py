"""A steered car on winding roads, with stops, cut-ins and outages: are its trajectories sound?"""

import math
import random
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from ccssp_planner.bench import validator
from ccssp_planner.planning import Maneuver, Planner, Status, Trajectory
from ccssp_planner.planning.lattice.response import firm_braking
from ccssp_planner.sim.episode import Episode
from ccssp_planner.sim.frames import Frame
from ccssp_planner.sim.scenario.file import parse_scenario
from ccssp_planner.sim.scenario.running import staged
from ccssp_planner.sim.simulator import Setup

SECONDS = 100.0
LENGTH = 3600  # [m] of road
LEAST_RADII = (150.0, 300.0, 600.0, 1000.0)  # [m]
SWERVE_LASTS = (
    4.0  # [s] after the last cycle of an emergency, the car may still be straightening up
)
COUNTED = ("km", "cycles", "collisions", "at_fault_collisions", "lane_changes", "aborts")


def random_course(seed: int, seconds: float = SECONDS) -> dict[str, Any]:
    """As a scenario file would hold it."""
    rng = random.Random(f"steering {seed}")
    lanes, tightest = rng.choice((2, 3)), rng.choice(LEAST_RADII)
    sections: list[dict[str, float]] = [{"length": 200}]
    for index in range(LENGTH // 300):  # left and right in turn, so that it never crosses itself
        radius = (-1) ** index * tightest * rng.uniform(1, 3)
        sections += [{"length": min(200, abs(radius) * 0.8), "radius": radius}, {"length": 150}]
    vehicles = [_slow_car(rng, lanes, at) for at in range(120, 1500, 200)]
    stops = {"ego_within": 90, "speed": 0, "rate": rng.uniform(2, 4)}
    goes_on = {"after": rng.uniform(12, 18), "speed": 22}
    jam = rng.uniform(250, 900)
    vehicles += [
        {"lane": lane, "at": jam, "speed": 18, "headway": 1.2, "events": [stops, goes_on]}
        for lane in range(lanes * (seed % 2))
    ]
    # It draws level unseen, and shows up just as the ego sets off for its lane.
    shows = {"ego_moved": rng.uniform(0.05, 0.3), "seen": True}
    hidden = {"lane": 1, "at": -25, "speed": 29, "headway": 1.0, "seen": False, "events": [shows]}
    begins = rng.uniform(0.2, 0.7) * seconds
    outage = {
        "from": begins,
        "until": begins + rng.choice((0.4, 1, 3, 15)),
        "odometry": seed % 4 == 0,
    }
    return {
        "road": {"lanes": lanes, "speed_limit": rng.choice((25, 30, 33)), "sections": sections},
        "seconds": seconds,
        "ego": {"at": 10, "speed": 24, "steered": True},
        "vehicles": [*vehicles, hidden],
        "outages": [outage],
    }


def _slow_car(rng: random.Random, lanes: int, at: float) -> dict[str, Any]:
    lane = 0 if at < 200 else rng.randrange(lanes)
    other = rng.choice([one for one in (lane - 1, lane + 1) if 0 <= one < lanes])
    cuts_in = {
        "ego_within": rng.uniform(50, 90),
        "lane": other,
        "lateral_speed": rng.uniform(0.6, 1.2),
    }
    events = [cuts_in] if at > 200 and rng.random() < 0.4 else []
    return {"lane": lane, "at": at, "speed": rng.uniform(14, 21), "headway": 1.2, "events": events}


def drive_course(job: tuple[int, float]) -> dict[str, Any]:
    """For a seed and so many seconds."""
    script = parse_scenario(random_course(*job), Path(f"course {job[0]}"))
    episode = Episode(staged(script, Setup(seed=job[0])))
    inspector = Inspector(episode.planner)
    for frame in episode.drive():
        inspector.add(frame)
    result = episode.result()
    found = {"stops": int(result["longest_standstill"] > 0), "seed": job[0]}
    return {key: result[key] for key in COUNTED} | found | inspector.result()


class Inspector:
    """Looks at each trajectory, and at how well the car has followed the one before."""

    def __init__(self, planner: Planner) -> None:
        self._planner, self._counts, self._violations = planner, Counter[str](), Counter[str]()
        self._last: Frame | None = None
        self._last_emergency = -math.inf  # [s]
        self._errors: list[tuple[float, float]] = []
        self._most = {"jerk": 0.0, "added_sideways": 0.0}

    def add(self, frame: Frame) -> None:
        decision, ego = frame.decision, frame.scene.ego
        before, self._last = self._last and self._last.decision, frame
        self._counts["fallbacks"] += decision.status is Status.STALE_INPUT
        self._counts["fresh_starts"] += any("afresh" in warning for warning in decision.warnings)
        if not (trajectory := decision.trajectory):
            self._violations["none"] += 1
            return
        last = before.trajectory if before else None
        self._violations.update(
            one.split(":")[0] for one in validator.violations(trajectory, ego, last)
        )
        own_estimate = validator.measured(trajectory, ego, None)["its lateral jerk"]
        self._counts["over_its_jerk_estimate"] += bool(
            own_estimate > validator.LIMITS["lateral jerk"]
        )
        if before and last:
            due = np.interp(decision.time - before.time, last.time, last.speed)
            aside = validator.foot(last, complex(ego.x, ego.y))[1]
            self._errors.append((aside, abs(math.hypot(ego.vx, ego.vy) - due)))
        hardest = -min(decision.acceleration, *trajectory.acceleration)
        if (
            decision.maneuver is Maneuver.BRAKE
            or hardest > firm_braking(self._planner.config) + 1e-3
        ):
            self._last_emergency = decision.time
            self._counts["emergencies"] += 1
        elif decision.time - self._last_emergency > SWERVE_LASTS:
            self._note_comfort(trajectory)

    def _note_comfort(self, trajectory: Trajectory) -> None:
        """Over all that lies ahead. What a change adds is beyond the bend of the target lane."""
        jerk = np.abs(np.diff(trajectory.acceleration) / np.diff(trajectory.time))
        self._most["jerk"] = max(
            self._most["jerk"], float(jerk[np.array(trajectory.time[:-1]) >= 0].max())
        )
        road, now = self._planner.carriageway, trajectory.time.index(0.0)
        station, _ = road.line.project(np.column_stack([trajectory.x, trajectory.y])[now:])
        lane = self._planner.memory.target_lane
        line = road.centre_lines[lane]
        along = np.arange(len(line.points)) * line.spacing
        bend = np.interp(road.distance_along(lane, station), along, line.curvatures)
        added = np.array(trajectory.speed[now:]) ** 2 * (trajectory.curvature[now:] - bend)
        self._most["added_sideways"] = max(self._most["added_sideways"], float(np.abs(added).max()))

    def result(self) -> dict[str, Any]:
        errors = np.round(self._errors, 3).tolist()
        return {
            **self._counts,
            **self._most,
            "violations": dict(self._violations),
            "errors": errors,
        }


def summarize(drives: Sequence[dict[str, Any]]) -> dict[str, Any]:
    totals = (
        *COUNTED,
        "stops",
        "fallbacks",
        "fresh_starts",
        "emergencies",
        "over_its_jerk_estimate",
    )
    errors = np.concatenate([one["errors"] for one in drives])
    return {
        **{key: sum(one.get(key, 0) for one in drives) for key in totals},
        "violations": dict(sum((Counter(one["violations"]) for one in drives), Counter())),
        "seeds_with_faults": [d["seed"] for d in drives if d["collisions"] or d["violations"]],
        "most_jerk": max(one["jerk"] for one in drives),
        "most_added_sideways": max(one["added_sideways"] for one in drives),
        "lateral_error_p99": float(np.percentile(errors[:, 0], 99)),
        "lateral_error_most": float(errors[:, 0].max()),
        "speed_error_p99": float(np.percentile(errors[:, 1], 99)),
        "speed_error_most": float(errors[:, 1].max()),
    }
