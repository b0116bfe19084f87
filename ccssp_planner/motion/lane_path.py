"""From a pose on the map to a lane's centre, and along it."""

import math
from typing import NamedTuple

import numpy as np

from ccssp_planner.arrays import Floats
from ccssp_planner.compiled import kernel
from ccssp_planner.motion.speed_profile import Profile
from ccssp_planner.motion.steering import Lateral, Sideways, lateral_at, steer_to_centre
from ccssp_planner.motion.trajectory import Path
from ccssp_planner.world.centre_line import CentreLine

STEEPEST = 0.9  # the sine of a course to the lane's; a steeper one is taken to be this
LEAST_STRETCH = 0.2  # of the lane's length, for a path on the inside of a very tight bend


class Pose(NamedTuple):
    x: float  # [m]
    y: float
    yaw: float  # [rad] of the course
    curvature: float  # [1/m]


class Leg(NamedTuple):
    """From `begins` [s] on, the car heads for the centre of a lane, or for one side of it."""

    begins: float
    line: CentreLine
    near: float  # [m] about how far along the line the car is now
    limits: Sideways
    offset: float = 0.0  # [m] to the left of the line


@kernel
def path_to_centre(start: Pose, leg: Leg, marks: Floats, profile: Profile) -> Path:
    """At each of the `marks` [m] along the profile. `start` is at the first."""
    line = leg.line
    along, state = in_lane(start, line, leg.near + marks[0])
    state = Lateral(state.offset - leg.offset, state.slope, state.bend)
    steering = steer_to_centre(state, marks[0], profile, leg.limits)
    x, y, yaw, curvature = np.empty((4, len(marks)))
    centre = pose_on(line, along)
    whole_turns = math.tau * round((start.yaw - centre.yaw) / math.tau)
    for index, mark in enumerate(marks):
        if index:
            step = mark - marks[index - 1]
            midway = lateral_at(steering, mark - step / 2)
            along += step * _cosine(midway.slope) / _stretch(centre, midway.offset + leg.offset)
            centre, state = pose_on(line, along), lateral_at(steering, mark)
        offset = state.offset + leg.offset
        x[index] = centre.x - offset * math.sin(centre.yaw)
        y[index] = centre.y + offset * math.cos(centre.yaw)
        cosine = _cosine(state.slope)
        yaw[index] = centre.yaw + math.atan2(state.slope, cosine) + whole_turns
        curvature[index] = state.bend / cosine + centre.curvature / _stretch(centre, offset)
    return Path(x, y, yaw, curvature)


@kernel
def in_lane(pose: Pose, line: CentreLine, near: float) -> tuple[float, Lateral]:
    """How far along the line the pose is, and how it lies across it. NaN is the lane's own yaw or
    curvature."""
    along, offset, centre = near, 0.0, pose_on(line, near)
    for _ in range(6):
        dx, dy, cos, sin = pose.x - centre.x, pose.y - centre.y, *_direction(centre.yaw)
        offset = dy * cos - dx * sin
        along += (dx * cos + dy * sin) / _stretch(centre, offset)
        centre = pose_on(line, along)
    slope = 0.0 if math.isnan(pose.yaw) else math.sin(pose.yaw - centre.yaw)
    slope = min(max(slope, -STEEPEST), STEEPEST)
    turning = pose.curvature - centre.curvature / _stretch(centre, offset)
    return along, Lateral(offset, slope, 0.0 if math.isnan(turning) else turning * _cosine(slope))


@kernel
def pose_on(line: CentreLine, along: float) -> Pose:
    place = min(max(along / line.spacing, 0.0), len(line.points) - 1.0)
    low = min(int(place), len(line.points) - 2)
    share, beyond = place - low, along - place * line.spacing
    yaw = line.headings[low] + share * (line.headings[low + 1] - line.headings[low])
    curvature = line.curvatures[low] + share * (line.curvatures[low + 1] - line.curvatures[low])
    x = line.points[low, 0] + share * (line.points[low + 1, 0] - line.points[low, 0])
    y = line.points[low, 1] + share * (line.points[low + 1, 1] - line.points[low, 1])
    bulge, (cos, sin) = arc_bulge(curvature, line.spacing, share), _direction(yaw)
    return Pose(
        x + beyond * cos - bulge * sin,
        y + beyond * sin + bulge * cos,
        yaw,
        curvature if abs(beyond) < 1e-6 else 0.0,
    )


@kernel
def arc_bulge(curvature: float, chord: float, share: float) -> float:
    """[m] by which an arc lies to the left of its chord, at that share of the way."""
    return -curvature * chord**2 * share * (1 - share) / 2


@kernel
def _direction(yaw: float) -> tuple[float, float]:
    return math.cos(yaw), math.sin(yaw)


@kernel
def _cosine(sine: float) -> float:
    return math.sqrt(1 - min(sine**2, STEEPEST**2))


@kernel
def _stretch(centre: Pose, offset: float) -> float:
    """The length of a path at that offset, for each metre of the lane."""
    return max(1 - centre.curvature * offset, LEAST_STRETCH)
