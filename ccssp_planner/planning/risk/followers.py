"""The terms for a driver behind, who collides by responding later than they must."""

import numpy as np

from ccssp_planner.arrays import Floats
from ccssp_planner.compiled import leaf
from ccssp_planner.planning.risk.encounter import Other, Step
from ccssp_planner.planning.risk.escape import chance, too_late
from ccssp_planner.planning.risk.obstacles import Obstacles
from ccssp_planner.planning.risk.terms import FOLLOWER_BRAKING, Settings

PATIENT = 12.0  # [s] for a follower to respond in, which is as good as for ever


@leaf
def follower_cut_off(
    obstacles: Obstacles, one: int, other: Other, step: Step, settings: Settings, out: Floats
) -> None:
    for move in range(len(out)):
        origin, target = np.uint32(step.origin[move]), np.uint32(step.target[move])
        position = step.starts.driven_position[origin]
        speed = (step.starts.driven_speed[origin] + step.ends.driven_speed[target]) / 2
        out[move] = 0.0
        if other.speed > speed and position > other.position:
            seconds = _spare(other, position, speed) / (other.speed - speed)
            if seconds < PATIENT:
                seconds += obstacles.forewarned[one]
                late = too_late(seconds, settings.response_time, obstacles.response_doubt[one])
                out[move] = late * chance(position - other.position - other.reach, other.wander)


@leaf
def follower_late(
    obstacles: Obstacles,
    one: int,
    before: Other,
    after: Other,
    step: Step,
    settings: Settings,
    out: Floats,
) -> None:
    """Charged in the step in which a follower who drove on as forecast would run out of room."""
    first_gap = -obstacles.position[one, 0] - before.reach
    for move in range(len(out)):
        origin, target = np.uint32(step.origin[move]), np.uint32(step.target[move])
        first, last = step.starts.driven_speed[origin], step.ends.driven_speed[target]
        had = _spare(before, step.starts.driven_position[origin], first)
        has = _spare(after, step.ends.driven_position[target], last)
        out[move] = 0.0
        if (has > 0 and had > 0) or (had <= 0 and step.layer):
            continue
        share = had / (had - has) if had > 0 else 0.0
        late = settings.reaction_time * (1.0 if step.layer else share)
        time = settings.step * (step.layer + share) + late
        closing = max((1 - share) * (before.speed - first) + share * (after.speed - last), 0.1)
        # It has had cause to respond only since it began to gain on the ego.
        gained = first_gap - closing**2 / (2 * FOLLOWER_BRAKING)
        gaining_for = max(2 * gained / closing, closing / max(-step.acceleration[move], 0.5))
        seconds = min(time, gaining_for) + obstacles.forewarned[one] * min(time, 1.0)
        misses = too_late(seconds, settings.response_time, obstacles.response_doubt[one])
        out[move] = obstacles.unprepared[one] * misses


@leaf
def _spare(other: Other, position: float, speed: float) -> float:
    """[m] that a follower has left before it must brake in earnest."""
    closing = max(other.speed - speed, 0.0)
    return position - other.position - other.reach - closing**2 / (2 * FOLLOWER_BRAKING)
