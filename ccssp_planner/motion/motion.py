"""Builds a trajectory: a speed profile, laid along a path that steers from lane to lane."""

import cmath
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ccssp_planner.arrays import Floats
from ccssp_planner.compiled import kernel
from ccssp_planner.motion.lane_path import Leg, Pose, in_lane, path_to_centre, pose_on
from ccssp_planner.motion.speed_profile import TICK, Pedals, Profile, SpeedPlan, speed_profile
from ccssp_planner.motion.trajectory import Trajectory
from ccssp_planner.world import Vehicle

# The columns of a trajectory's points, in the order of Trajectory's fields.
TIME, X, Y, YAW, SPEED, ACCELERATION, CURVATURE = range(7)
COLUMNS = 7
POSE = [X, Y, YAW, CURVATURE]

LEAST_LENGTH = 200.0  # [m]
STOPS_AT = 3.0  # [m/s^2] the trajectory is long enough to stop on at this rate,
SPARE_LENGTH = 10.0  # [m] with this to spare
SPACING = (0.1, 1.0, 2.0)  # [m] at a crawl, near the car, and
NEAR = 40.0  # [m] beyond this
POINT_TIME = 0.1  # [s] between points, where that is within their spacing
NEVER_PACE = 1e-4  # [m/s] that gives a time to the points past a stop, which are never reached
LEAST_PACE_BEHIND = 1.0  # [m/s] that gives one to those behind a fresh start
BEHIND = (2.0, 4.0, 6.0)  # [m] of the points behind a fresh start
CLEAR_OF_START = 0.4  # [m] a point that is less far behind is not published
BEHIND_JERK = 0.9  # of the comfortable one, from the last point behind to the start


class Start(NamedTuple):
    """Where a trajectory sets off. NaN is the lane's own yaw or curvature."""

    pose: Pose
    speed: float  # [m/s]
    acceleration: float  # [m/s^2]
    behind: Floats = np.empty((0, COLUMNS))  # [point, column] that it carries on from, if any
    warning: str = ""  # why it does not

    def as_vehicle(self, length: float, width: float) -> Vehicle:
        velocity = cmath.rect(self.speed, self.pose.yaw)
        return Vehicle("ego", self.pose.x, self.pose.y, velocity.real, velocity.imag, length, width)


class Motion(NamedTuple):
    """A trajectory with all that the next one needs in order to carry on from it."""

    time: float  # [s] of its start
    points: Floats  # [point, column]
    profile: Profile


def build_motion(
    time: float, start: Start, plan: SpeedPlan, pedals: Pedals, legs: Sequence[Leg]
) -> Motion:
    """The first of the `legs` begins now."""
    fastest = max(float(plan.speeds.max()), start.speed)
    planned = fastest * plan.step * len(plan.accelerations)
    length = max(LEAST_LENGTH, fastest**2 / (2 * STOPS_AT) + SPARE_LENGTH, planned)
    profile = speed_profile(start.speed, start.acceleration, plan, pedals, length)
    marks, points = _timed_points(profile, length)
    points[0, POSE] = _resolved(start.pose, legs[0])
    for leg in legs:
        first = int(points[:, TIME].searchsorted(leg.begins))
        if first < len(marks):
            path = path_to_centre(Pose(*points[first, POSE].tolist()), leg, marks[first:], profile)
            points[first:, POSE] = np.transpose(path)
    behind = (
        _joined(start.behind, points[0], pedals) if len(start.behind) else _led_up_to(points[0])
    )
    return Motion(time, np.concatenate([behind, points]), profile)


def published(motion: Motion) -> Floats:
    """The points, but for one so close behind the start that rounding would look like a kink."""
    points = motion.points
    first = int(points[:, TIME].searchsorted(0.0))
    is_close = math.dist(points[first - 1, [X, Y]], points[first, [X, Y]]) < CLEAR_OF_START
    return np.delete(points, first - 1, axis=0) if is_close else points


def as_trajectory(points: Floats, heights: Floats) -> Trajectory:
    return Trajectory(*map(tuple, [*points.T.tolist(), heights.tolist()]))


def _resolved(pose: Pose, leg: Leg) -> Pose:
    if not math.isnan(pose.yaw):
        return pose
    return pose._replace(yaw=pose_on(leg.line, in_lane(pose, leg.line, leg.near)[0]).yaw)


@kernel
def _timed_points(profile: Profile, length: float) -> tuple[Floats, Floats]:
    """Distances along the path [m], and the points there, still without their poses."""
    room = int(NEAR / SPACING[0] + length / SPACING[1]) + 2
    marks, points = np.zeros(room), np.zeros((room, COLUMNS))
    points[0, SPEED], points[0, ACCELERATION] = profile.speed[0], profile.acceleration[0]
    last, end_speed = len(profile.speed) - 1, profile.speed[-1]
    stops_at = profile.distance[last] if end_speed == 0 else np.inf
    count, tick = 1, 0
    while marks[count - 1] < length:
        before = marks[count - 1]
        widest = SPACING[1] if before < NEAR else SPACING[2]
        step = min(max(points[count - 1, SPEED] * POINT_TIME, before / 10, SPACING[0]), widest)
        is_stop = before + SPACING[0] <= stops_at < before + 1.5 * step + SPACING[0]
        mark = marks[count] = stops_at if is_stop else before + step
        while tick < last and profile.distance[tick + 1] <= mark:
            tick += 1
        point, beyond = points[count], mark - profile.distance[tick]
        if tick == last:
            has_stood = end_speed == 0 and points[count - 1, SPEED] == 0
            pace = NEVER_PACE if has_stood else end_speed or np.inf
            point[TIME] = max(last * TICK + beyond / pace, points[count - 1, TIME] + 1e-6)
            point[SPEED], point[ACCELERATION] = end_speed, profile.acceleration[last]
        else:
            share = beyond / (profile.distance[tick + 1] - profile.distance[tick])
            point[TIME] = (tick + share) * TICK
            for column, values in ((SPEED, profile.speed), (ACCELERATION, profile.acceleration)):
                point[column] = values[tick] + share * (values[tick + 1] - values[tick])
        count += 1
    return marks[:count].copy(), points[:count].copy()


def _joined(behind: Floats, start: Floats, pedals: Pedals) -> Floats:
    """A car that runs ahead of its schedule has passed points before their time."""
    change = abs(behind[-1, ACCELERATION] - start[ACCELERATION])
    latest = -max(change / (BEHIND_JERK * pedals.comfortable_jerk), TICK / 10)
    joined = behind.copy()
    joined[:, TIME] -= max(behind[-1, TIME] - latest, 0.0)
    joined[:, YAW] += math.tau * round((start[YAW] - behind[-1, YAW]) / math.tau)
    return joined


def _led_up_to(start: Floats) -> Floats:
    """Points behind a fresh start, as if the car had come along the same arc at the same speed."""
    back = -np.array(BEHIND[::-1])
    behind = np.tile(start, (len(back), 1))
    chord = start[YAW] + back * start[CURVATURE] / 2
    behind[:, TIME] = back / max(start[SPEED], LEAST_PACE_BEHIND)
    behind[:, X] += back * np.cos(chord)
    behind[:, Y] += back * np.sin(chord)
    behind[:, YAW] += back * start[CURVATURE]
    return behind
