"""What the ego could do about a hazard, other than braking fully in its lane."""

from typing import NamedTuple

import numpy as np

from ccssp_planner.arrays import Floats
from ccssp_planner.compiled import kernel
from ccssp_planner.planning.risk.bodies import Bodies
from ccssp_planner.planning.risk.evasion import Evasions, Physics
from ccssp_planner.planning.risk.obstacles import Obstacles
from ccssp_planner.prediction.evidence import KEEPS_LANE
from ccssp_planner.prediction.ramps import ramp


class Escapes(NamedTuple):
    centres: Floats  # [lane] [m]
    aside: Floats  # [tick] [m] that a swerve has moved it; empty if it never swerves
    hit_from_behind: float  # that full braking would end in a collision all the same


@kernel
def open_lanes(
    obstacles: Obstacles, bodies: Bodies, ego: Evasions, escapes: Escapes, physics: Physics
) -> Floats:
    """[lane + 1, node] the chance that an escape into that lane would be open; 0 off the road.

    A lane is closed by whatever would be level with the ego within the time of a swerve.
    """
    is_open = np.zeros((len(escapes.centres) + 2, len(ego.s)))
    if not len(escapes.aside):
        return is_open
    is_open[1:-1] = physics.assumed.escape_share
    tick = ego.layer * physics.clock.per_step
    speeds = ego.speed[ego.motion]
    room = 2 * physics.length
    seconds = np.searchsorted(escapes.aside > physics.width, True) * physics.clock.tick * 2
    for one in np.flatnonzero(obstacles.hypothesis == KEEPS_LANE):
        body, s, speed = obstacles.body[one], obstacles.s[one, tick], obstacles.speed[one, tick]
        half_length, existence = bodies.half_length[body], bodies.existence[body]
        for lane, centre in enumerate(escapes.centres):
            own = is_open[lane + 1]
            if abs(obstacles.d[one, tick] - centre) >= bodies.half_width[body]:
                continue
            for node in range(len(own)):
                first = s - ego.s[node]
                last = first + (speed - speeds[node]) * seconds
                gap = max(min(first, last), -max(first, last)) - half_length
                own[node] *= 1 - existence * (1 - ramp(gap, (0.0, room)))
    return is_open
