"""The checks of Autoware's planning validator, written from its shipped thresholds."""

import math

import numpy as np

from ccssp_planner.arrays import Floats
from ccssp_planner.motion import Trajectory
from ccssp_planner.world import Vehicle
from ccssp_planner.world.reference_line import distances_along
from ccssp_planner.world.scene import heading_of

THINNED_TO = 1.0  # [m] for the checks of shape
WHEEL_BASE = 2.79  # [m] of Autoware's sample vehicle
LIMITS = {
    "point interval": 100.0,  # [m]
    "curvature": 1.0,  # [1/m]
    "angle between segments": 2.0,  # [rad]
    "lateral acceleration": 9.8,  # [m/s^2]
    "lateral jerk": 7.0,  # [m/s^3]
    "acceleration": 9.8,  # [m/s^2] either way
    "steering": 1.414,  # [rad]
    "steering rate": 10.0,  # [rad/s]
    "speed deviation": 100.0,  # [m/s]
    "distance from the ego": 100.0,  # [m]
    "ego beyond an end": 1.0,  # [m]
    "yaw deviation": math.pi / 2,  # [rad]
    "forward length short by": 0.0,  # [m]
    "lateral shift": 0.5,  # [m] from both the ego and the last trajectory
    "forward shift": 1.0,  # [m] with the ego on the first segment
}
STOPS_AT, LENGTH_MARGIN = 3.0, 2.0  # [m/s^2], [m] of the forward length


def violations(trajectory: Trajectory, ego: Vehicle, last: Trajectory | None) -> list[str]:
    if len(trajectory.time) < 2 or not np.isfinite(list(vars(trajectory).values())).all():
        return ["size or finite"]
    values = measured(trajectory, ego, last)
    return [f"{name}: {values[name]:.3g}" for name, most in LIMITS.items() if values[name] > most]


def measured(trajectory: Trajectory, ego: Vehicle, last: Trajectory | None) -> dict[str, float]:
    """What each limit applies to. Curvature is that of the points, whatever the trajectory says."""
    points, place = _points(trajectory), complex(ego.x, ego.y)
    distances = distances_along(np.column_stack([trajectory.x, trajectory.y]))
    kept = _thinned(distances)
    curvature, speed = _curvature(points[kept]), np.array(trajectory.speed)[kept][1:-1]
    sideways, steering = speed**2 * curvature, np.arctan(WHEEL_BASE * curvature)
    # The curvature of three points is that at their mean, which uneven ones put off the middle one.
    taken_at = np.convolve(distances[kept], np.ones(3) / 3, mode="valid")
    per_second = (speed[1:] + speed[:-1]) / 2 / np.diff(taken_at)
    along, aside, nearest = foot(trajectory, place)
    own_speed = math.hypot(ego.vx, ego.vy)
    shift = foot(last, points[nearest])[1] if last else 0.0
    return {
        "point interval": np.diff(distances).max(),
        "curvature": np.abs(curvature).max(),
        "angle between segments": np.abs(np.diff(np.unwrap(np.angle(np.diff(points[kept]))))).max(),
        "lateral acceleration": np.abs(sideways).max(),
        "lateral jerk": np.abs(np.diff(sideways) * per_second).max(),
        "acceleration": np.abs(trajectory.acceleration).max(),
        "steering": np.abs(steering).max(),
        "steering rate": np.abs(np.diff(steering) * per_second).max(),
        "speed deviation": abs(trajectory.speed[nearest] - own_speed),
        "distance from the ego": aside,
        "ego beyond an end": max(-along, along - distances[-1]),
        "yaw deviation": abs(math.remainder(trajectory.yaw[nearest] - heading_of(ego), math.tau)),
        "forward length short by": own_speed**2 / (2 * STOPS_AT)
        - LENGTH_MARGIN
        - (distances[-1] - along),
        "lateral shift": min(aside, shift),
        "forward shift": distances[1] if along < distances[1] else 0.0,
        # The validator's own estimate of lateral jerk, which takes no account of steering.
        "its lateral jerk": np.abs(
            3 * sideways * np.array(trajectory.acceleration)[kept][1:-1]
        ).max(),
    }


def foot(trajectory: Trajectory, place: complex) -> tuple[float, float, int]:
    """How far along the trajectory and beside it the place is [m], and its nearest point."""
    points = _points(trajectory)
    nearest = int(np.abs(points - place).argmin())
    seen = (place - points[nearest]) * np.exp(-1j * trajectory.yaw[nearest])
    along = np.abs(np.diff(points[: nearest + 1])).sum() + seen.real
    return float(along), abs(seen.imag - trajectory.curvature[nearest] * seen.real**2 / 2), nearest


def _points(trajectory: Trajectory) -> Floats:
    return np.array(trajectory.x) + 1j * np.array(trajectory.y)


def _thinned(distances: Floats) -> list[int]:
    kept, along = [0], distances.tolist()
    for index, distance in enumerate(along):
        if distance - along[kept[-1]] >= THINNED_TO - 1e-3:
            kept.append(index)
    return kept


def _curvature(points: Floats) -> Floats:
    """[1/m] of the circle through each three in a row."""
    first, second = points[1:-1] - points[:-2], points[2:] - points[1:-1]
    return 2 * (first.conj() * second).imag / np.abs(first * second * (first + second))
