"""A drive, frame by frame, and its summary."""

import itertools
import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ccssp_planner.planning import Decision, Status
from ccssp_planner.world import Scene


class Frame(NamedTuple):
    scene: Scene
    decision: Decision


def summarize(frames: Sequence[Frame], collided: bool) -> dict[str, Any]:
    """For a drive along +x."""
    first, last = frames[0].scene, frames[-1].scene
    ahead = {agent.id for agent in first.agents if agent.x > first.ego.x}
    decisions = [frame.decision for frame in frames]
    within_bound = [decision.risk for decision in decisions if decision.status is Status.OK]
    lanes = [decision.target_lane for decision in decisions]
    return {
        "seconds": round(last.time, 6),
        "collisions": int(collided),
        "mean_speed": float(np.mean([math.hypot(f.scene.ego.vx, f.scene.ego.vy) for f in frames])),
        "overtakes": sum(agent.id in ahead and agent.x < last.ego.x for agent in last.agents),
        "lane_changes": sum(before != after for before, after in itertools.pairwise(lanes)),
        "decisions": len(decisions),
        "ok_decisions": len(within_bound),
        "max_ok_risk": max(within_bound, default=0.0),
        "risk_bound": decisions[-1].risk_bound,
        "median_solve_ms": 1e3 * float(np.median([d.solve_time for d in decisions])),
    }
