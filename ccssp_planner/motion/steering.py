"""How the car moves over to a lane's centre: as soon as its limits allow, and without overshooting.

It is a feedback law, so planning again from any point of its path gives the rest of that path. It
works by distance, so the car stops moving sideways when it stops.
"""

import math
from typing import NamedTuple

import numpy as np

from ccssp_planner.arrays import Floats
from ccssp_planner.compiled import kernel
from ccssp_planner.motion.speed_profile import TICK, Profile

# What the steering allows at a crawl, where the limits on comfort would allow anything.
CRAWL = 1.5  # [m/s] any slower, the path is that of this speed
MOST_SLOPE = 0.6  # the sine of the angle to the lane
MOST_CURVATURE = 0.17  # [1/m]
MOST_CURVATURE_RATE = 0.25  # [1/(m s)]

RESERVE = 0.9  # of the limits, that straightening up is planned with
LOOKS_AHEAD = 2.0  # [s] for the highest speed at which it may have to straighten up
HEADING_AWAY = (0.3, 0.8)  # [m/s] from the goal, over which the limits turn into the firm ones
NEARLY_THERE = (0.05, 0.1, 0.35)  # [m], [m/s], [m/s^2] within which a linear law takes over
SETTLING_RATE = 2.5  # [1/s] of that law
SETTLED = 1e-5  # in each of those units. At speed, a last step of 0.1 mm would be a jolt.
MOST_CELLS = 600

# Of a change that takes USUAL_DURATION. Another duration gives the same shape, faster or slower.
USUAL_DURATION = 4.0  # [s]
USUAL_LIMITS = (1.4, 1.25, 2.3)  # [m/s], [m/s^2], [m/s^3]
TURNING_BACK = (1.4, 4.5)  # [m/s^2], [m/s^3] at least; with a bend's own, within Autoware's 7
SWERVE_SPEED, SWERVE_JERK = 4.0, 5.2  # [m/s], [m/s^3] at most; likewise


class Sideways(NamedTuple):
    """Limits on the motion across the lane, on top of what the lane's own bends ask for."""

    speed: float  # [m/s]
    acceleration: float  # [m/s^2]
    jerk: float  # [m/s^3]
    firm_acceleration: float  # the same two for turning back, while the car still heads away
    firm_jerk: float

    @classmethod
    def for_a_change(cls, duration: float) -> "Sideways":
        """For a lane change that takes so long [s]."""
        haste = USUAL_DURATION / duration
        speed, acceleration, jerk = (limit * haste**n for n, limit in enumerate(USUAL_LIMITS, 1))
        firm = max(acceleration, TURNING_BACK[0]), max(jerk, TURNING_BACK[1])
        return cls(speed, acceleration, jerk, *firm)

    def at_the_limit(self, acceleration: float, jerk: float) -> "Sideways":
        """For an escape with that `acceleration`, in a car that can do that `jerk`."""
        acceleration = max(acceleration, self.acceleration)
        jerk = max(min(jerk, SWERVE_JERK), self.firm_jerk)
        return Sideways(max(SWERVE_SPEED, self.speed), acceleration, jerk, acceleration, jerk)


class Lateral(NamedTuple):
    """From the centre of the lane that the car heads for, and derivatives by distance driven."""

    offset: float  # [m] to the left
    slope: float
    bend: float  # [1/m]


class Steering(NamedTuple):
    """Cells of constant twist. After the last, the car is on the lane's centre."""

    distance: Floats  # [m] at which each begins
    states: Floats  # [cell, (offset, slope, bend)] there
    twist: Floats  # [1/m^2] the rate at which the bend changes in it


@kernel
def steer_to_centre(
    state: Lateral, distance: float, profile: Profile, limits: Sideways
) -> Steering:
    """From that `state`, at that `distance` along the profile."""
    distances, twists = np.zeros((2, MOST_CELLS))
    states, tick, cell = np.zeros((MOST_CELLS, 3)), 0, 0
    while cell + 1 < MOST_CELLS:
        while tick + 1 < len(profile.speed) and profile.distance[tick + 1] <= distance:
            tick += 1
        pace = max(profile.speed[tick], CRAWL)
        if _is_within(state, pace, (SETTLED, SETTLED, SETTLED)):
            break
        fastest = max(profile.speed[tick : tick + round(LOOKS_AHEAD / TICK)].max(), pace)
        distances[cell], twists[cell] = distance, _twist(state, pace, fastest, limits)
        states[cell, 0], states[cell, 1], states[cell, 2] = state
        state, distance = _after(state, twists[cell], pace * TICK), distance + pace * TICK
        cell += 1
    distances[cell] = distance
    if cell + 1 == MOST_CELLS:  # out of room: parallel to the lane, wherever that is
        states[cell, 0] = state.offset
    return Steering(
        distances[: cell + 1].copy(), states[: cell + 1].copy(), twists[: cell + 1].copy()
    )


@kernel
def lateral_at(steering: Steering, distance: float) -> Lateral:
    cell = max(int(np.searchsorted(steering.distance, distance, side="right")) - 1, 0)
    start = Lateral(steering.states[cell, 0], steering.states[cell, 1], steering.states[cell, 2])
    return _after(start, steering.twist[cell], distance - steering.distance[cell])


@kernel
def offsets_at_steady_speed(
    offset: float, lateral_speed: float, lateral_acceleration: float, speed: float, limits: Sideways
) -> Floats:
    """[m] every TICK from now, until the car is on the centre."""
    slope = min(max(lateral_speed / speed, -MOST_SLOPE), MOST_SLOPE)
    state = Lateral(offset, slope, lateral_acceleration / speed**2)
    steady = Profile(np.zeros(1), np.full(1, speed), np.zeros(1))
    return steer_to_centre(state, 0.0, steady, limits).states[:, 0].copy()


@kernel
def _twist(state: Lateral, pace: float, fastest: float, limits: Sideways) -> float:
    """The one after which straightening up would end on the centre, or else the nearest to it."""
    away = state.slope * pace * math.copysign(1.0, state.offset)
    firmness = min(max((away - HEADING_AWAY[0]) / (HEADING_AWAY[1] - HEADING_AWAY[0]), 0.0), 1.0)
    acceleration = limits.acceleration + firmness * (limits.firm_acceleration - limits.acceleration)
    jerk = limits.jerk + firmness * (limits.firm_jerk - limits.jerk)
    cell = pace * TICK
    most_bend, most_twist = _by_distance(acceleration, jerk, pace)
    low = min(max((-most_bend - state.bend) / cell, -most_twist), most_twist)
    high = min(max((most_bend - state.bend) / cell, -most_twist), most_twist)
    if _is_within(state, pace, NEARLY_THERE):
        rate = SETTLING_RATE / pace
        linear = -rate * (3 * state.bend + rate * (3 * state.slope + rate * state.offset))
        return min(max(linear, low), high)
    bend, twist = _by_distance(RESERVE * limits.acceleration, RESERVE * limits.jerk, fastest)
    most_slope = min(limits.speed / pace, MOST_SLOPE)
    for _ in range(12):
        middle = (low + high) / 2
        later = _after(state, middle, cell)
        peak = later.slope + later.bend * (abs(later.bend) / (2 * RESERVE * most_twist) + cell)
        if peak > most_slope or (peak > -most_slope and _rests_at(later, bend, twist) > 0):
            high = middle
        else:
            low = middle
    return (low + high) / 2


@kernel
def _by_distance(acceleration: float, jerk: float, pace: float) -> tuple[float, float]:
    """The most bend and the most twist at that pace."""
    bend = min(acceleration / pace**2, MOST_CURVATURE)
    return bend, min(jerk / pace**3, MOST_CURVATURE_RATE / pace)


@kernel
def _rests_at(state: Lateral, most_bend: float, twist: float) -> float:
    """The offset at which the car would run parallel to the lane, if it straightened up now.

    It winds the bend on against the slope, holds it, and winds it off.
    """
    sign = math.copysign(1.0, state.slope + state.bend * abs(state.bend) / (2 * twist))
    slope, bend = sign * state.slope, sign * state.bend
    peak = math.sqrt(max(twist * slope + bend**2 / 2, 1e-30))
    peak = min(peak, max(most_bend, -bend))
    wound = _after(Lateral(0.0, slope, bend), -twist, (bend + peak) / twist)
    last_slope = peak**2 / (2 * twist)
    held = (wound.slope**2 - last_slope**2) / (2 * peak)
    return state.offset + sign * (wound.offset + held + peak**3 / (6 * twist**2))


@kernel
def _after(state: Lateral, twist: float, distance: float) -> Lateral:
    return Lateral(
        state.offset
        + distance * (state.slope + distance * (state.bend / 2 + distance * twist / 6)),
        state.slope + distance * (state.bend + distance * twist / 2),
        state.bend + distance * twist,
    )


@kernel
def _is_within(state: Lateral, pace: float, limits: tuple[float, float, float]) -> bool:
    return (
        abs(state.offset) < limits[0]
        and abs(state.slope) * pace < limits[1]
        and abs(state.bend) * pace**2 < limits[2]
    )
