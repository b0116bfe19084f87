"""Where the next trajectory starts: on the last one, unless the car has left that.

A trajectory that started at the measured state would never show its follower an error.
"""

import math
from typing import NamedTuple

import numpy as np

from ccssp_planner.arrays import Floats
from ccssp_planner.compiled import kernel
from ccssp_planner.motion.lane_path import Pose, arc_bulge
from ccssp_planner.motion.motion import BEHIND, COLUMNS, CURVATURE, TIME, YAW, Motion, Start, X, Y
from ccssp_planner.motion.speed_profile import TICK
from ccssp_planner.world import Vehicle

KEPT_FOR = 2.0  # [s] after which a trajectory says nothing of where the car is
MOST_ASIDE = 0.75  # [m] from the path; Autoware's control validator allows 1
MOST_ALONG = (2.0, 1.0)  # [m], and [m/s] for each second since, beyond the stretch since driven
MOST_SPEED_ERROR = 3.0  # [m/s]
SPEED_LEASH = 1.0  # [m/s] by which the trajectory may lead or trail the car, on top of its lag
# A car that only keeps off the lane's centre, as a driver may, gets a fresh start and no warning.
UNREMARKABLE = (1.0, 0.5)  # [m] aside, and [m/s] sideways from the path
MOVING = 1.0  # [m/s] any slower, the velocity says little of the course
POINTS_BEHIND = 0.5  # [m] apart at least


class Foot(NamedTuple):
    """The place on a path that is nearest to a point."""

    pose: Pose
    distance: float  # [m] along the path, from the point whose time is 0
    aside: float  # [m] of the point from it


def start_from(last: Motion | None, time: float, ego: Vehicle, reaction_time: float) -> Start:
    if last is None or not 0 <= time - last.time <= KEPT_FOR:
        return afresh(None, time, ego)
    distance, speed, acceleration = _due(last, time)
    foot, own_speed = _nearest(last.points, float(ego.x), float(ego.y)), math.hypot(ego.vx, ego.vy)
    ahead, lag = foot.distance - distance, abs(acceleration) * reaction_time
    if max(ahead, -foot.distance) > MOST_ALONG[0] + MOST_ALONG[1] * (time - last.time):
        cause = f"the ego's position jumped by {math.hypot(ahead, foot.aside):.1f} m"
    elif abs(own_speed - speed) > MOST_SPEED_ERROR + lag:
        cause = f"the ego's speed is {abs(own_speed - speed):.1f} m/s off the last trajectory"
    elif foot.aside > MOST_ASIDE:
        across = ego.vy * math.cos(foot.pose.yaw) - ego.vx * math.sin(foot.pose.yaw)
        if foot.aside < UNREMARKABLE[0] and abs(across) < UNREMARKABLE[1]:
            return afresh(last, time, ego)
        cause = f"the ego is {foot.aside:.1f} m beside the last trajectory"
    else:
        leash = SPEED_LEASH + lag
        speed = min(max(speed, own_speed - leash), own_speed + leash)
        return Start(foot.pose, speed, acceleration, _behind(last, time, foot.distance))
    return afresh(last, time, ego, cause)


def afresh(last: Motion | None, time: float, ego: Vehicle, cause: str = "") -> Start:
    """From the measured state. That has no acceleration, so the last trajectory's goes on."""
    speed = math.hypot(ego.vx, ego.vy)
    heading = math.nan if ego.heading is None else float(ego.heading)
    course = math.atan2(ego.vy, ego.vx) if speed > MOVING else heading
    is_recent = last is not None and 0 <= time - last.time <= KEPT_FOR
    return Start(
        pose=Pose(float(ego.x), float(ego.y), course, math.nan),
        speed=speed,
        acceleration=_due(last, time)[2] if last and is_recent else 0.0,
        warning=cause and f"{cause}, so the trajectory starts afresh from the measured state",
    )


def reckoned(last: Motion, time: float) -> Start:
    """For a car that cannot be located: it is taken to be where the last trajectory says."""
    distance, speed, acceleration = _due(last, time)
    distances = _distances(last.points)
    x, y = (float(np.interp(distance, distances, last.points[:, axis])) for axis in (X, Y))
    foot = _nearest(last.points, x, y)
    return Start(foot.pose, speed, acceleration, _behind(last, time, foot.distance))


def _due(last: Motion, time: float) -> tuple[float, float, float]:
    """The distance, speed and acceleration that the last trajectory has for that time."""
    ticks = np.arange(len(last.profile.speed))
    now = max(time - last.time, 0.0) / TICK
    distance, speed, acceleration = (float(np.interp(now, ticks, one)) for one in last.profile)
    return distance + max(now - ticks[-1], 0) * TICK * speed, speed, acceleration


def _behind(last: Motion, time: float, distance: float) -> Floats:
    behind = _passed(last.points, distance)
    behind[:, TIME] -= time - last.time
    return behind


@kernel
def _distances(points: Floats) -> Floats:
    """[m] along the path, from the point whose time is 0."""
    distances, start = np.zeros(len(points)), 0
    for index in range(1, len(points)):
        dx, dy = points[index, X] - points[index - 1, X], points[index, Y] - points[index - 1, Y]
        distances[index] = distances[index - 1] + math.hypot(dx, dy)
        start = index if points[index, TIME] <= 0 else start
    return distances - distances[start]


@kernel
def _nearest(points: Floats, x: float, y: float) -> Foot:
    distances, least, index, share = _distances(points), np.inf, 0, 0.0
    for one in range(len(points) - 1):
        dx, dy = points[one + 1, X] - points[one, X], points[one + 1, Y] - points[one, Y]
        along = ((x - points[one, X]) * dx + (y - points[one, Y]) * dy) / (dx**2 + dy**2)
        along = min(max(along, 0.0), 1.0)
        apart = math.hypot(points[one, X] + along * dx - x, points[one, Y] + along * dy - y)
        if apart < least:
            least, index, share = apart, one, along
    between = points[index] + share * (points[index + 1] - points[index])
    chord, yaw = distances[index + 1] - distances[index], between[YAW]
    bulge = arc_bulge(between[CURVATURE], chord, share)
    foot_x, foot_y = between[X] - bulge * math.sin(yaw), between[Y] + bulge * math.cos(yaw)
    pose = Pose(foot_x, foot_y, yaw, between[CURVATURE])
    return Foot(pose, distances[index] + share * chord, least)


@kernel
def _passed(points: Floats, distance: float) -> Floats:
    """The points of the last metres before `distance`, thinned. None, if they are too few."""
    distances, kept = _distances(points), np.empty((len(points), COLUMNS))
    count, last = 0, -np.inf
    for index in range(len(points) - 1):
        is_recent = distances[index + 1] > distance - BEHIND[-1]
        if is_recent and last + POINTS_BEHIND <= distances[index] < distance - 0.01:
            for column in range(COLUMNS):
                kept[count, column] = points[index, column]
            count, last = count + 1, distances[index]
    is_enough = count >= len(BEHIND) and distances[0] < distance - BEHIND[-1] + POINTS_BEHIND
    return kept[: count if is_enough else 0].copy()
