"""What the other cars do. Each class holds many cases of one scenario, an array entry each.

The ego starts at x = 0, and steps count from the start of the run.
"""

import dataclasses
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ccssp_planner.arrays import Flags, Floats
from ccssp_planner.bench.r157.cars import LANE_WIDTH, LENGTH, PERIOD, WIDTH, Cars

STEPS = 350  # of a run, after any lead-in
CUT_IN_ACCELERATION = 1.5  # [m/s^2] sideways, during the lead-in
CUT_OUT_DISTANCE = 4.0  # [m] that the lead moves aside
WANDERING = 0.375  # [m] the stopped car is hidden until the lead has moved further aside
ROUNDING = 1e-9  # [steps] keeps a whole number of steps whole

# Paragraph 5.2.5.2 of the regulation
INTRUSION = 0.3  # [m] into the ego's lane
RULE_DECELERATION = 6.0  # [m/s^2]
RULE_DELAY = 0.35  # [s]


class Moment(NamedTuple):
    """The other cars at one step."""

    cars: tuple[Cars, ...]
    visible: tuple[Flags, ...]  # for each of the cars
    threat: Cars  # the one that a reference driver judges
    alerted: Flags  # whether a reference driver judges anything yet

    @classmethod
    def of_one(cls, car: Cars) -> "Moment":
        always = np.ones(len(car.x), dtype=np.bool_)
        return cls(cars=(car,), visible=(always,), threat=car, alerted=always)

    def crash(self, ego_x: Floats) -> Flags:
        return np.any([car.overlap(ego_x) for car in self.cars], axis=0)


@dataclass(frozen=True)
class CutIns:
    """A slower car moves in from the left lane. A lead-in brings it up to its lateral speed."""

    ego_speed: Floats  # [m/s]
    other_speed: Floats  # [m/s]
    gap: Floats  # [m] bumper to bumper after the lead-in, if the ego holds its speed
    lateral_speed: Floats  # [m/s] after the lead-in, when the car is at its lane's centre

    @cached_property
    def lead_in(self) -> Floats:
        """[steps]"""
        return np.ceil(self.lateral_speed / (CUT_IN_ACCELERATION * PERIOD) - ROUNDING)

    @cached_property
    def steps(self) -> Floats:
        return STEPS + self.lead_in

    @cached_property
    def must_be_avoided(self) -> Flags:
        """By the regulation's rule, with the time to collision of an ego that holds its speed.

        The rule also asks for 0.72 s of visible sideways movement, which the lead-in always gives.
        """
        closing = self.ego_speed - self.other_speed
        with np.errstate(divide="ignore"):
            time_to_intrusion = ((LANE_WIDTH - WIDTH) / 2 + INTRUSION) / self.lateral_speed
        time_to_collision = self.gap / closing - time_to_intrusion
        return time_to_collision > closing / (2 * RULE_DECELERATION) + RULE_DELAY

    def at(self, step: int) -> Moment:
        gain = CUT_IN_ACCELERATION * PERIOD  # [m/s] a step
        lead_in, gaining = self.lead_in, np.minimum(step, self.lead_in)
        outside_centre = gain * PERIOD * (_sum_up_to(lead_in - 1) - _sum_up_to(gaining - 1))
        crossing = _steps_to_pass(LANE_WIDTH, self.lateral_speed)
        crossed = self.lateral_speed * PERIOD * np.clip(step - lead_in, 0, crossing)
        inwards = np.where(step < lead_in, gain * step, self.lateral_speed)
        closed_in_lead_in = (self.ego_speed - self.other_speed) * lead_in * PERIOD
        car = Cars(
            x=self.gap + closed_in_lead_in + LENGTH + self.other_speed * step * PERIOD,
            y=LANE_WIDTH + outside_centre - crossed,
            speed=self.other_speed,
            lateral_speed=np.where(step < lead_in + crossing, -inwards, 0.0),
        )
        return Moment.of_one(car)


@dataclass(frozen=True)
class BrakingLeads:
    """The car ahead, as fast as the ego, brakes to rest."""

    ego_speed: Floats  # [m/s]
    gap: Floats  # [m] bumper to bumper
    deceleration: Floats  # [m/s^2]

    @cached_property
    def steps(self) -> Floats:
        return np.full(len(self.gap), float(STEPS))

    def at(self, step: int) -> Moment:
        loss = self.deceleration * PERIOD  # [m/s] a step
        moving = np.minimum(step, np.floor(self.ego_speed / loss))  # [steps]
        travelled = (self.ego_speed * moving - loss * _sum_up_to(moving)) * PERIOD
        zero = np.zeros(len(self.gap))
        lead = Cars(
            x=self.gap + LENGTH + travelled,
            y=zero,
            speed=np.maximum(self.ego_speed - loss * step, 0.0),
            lateral_speed=zero,
        )
        return Moment.of_one(lead)


@dataclass(frozen=True)
class CutOuts:
    """The car ahead swerves left round a stopped one. If it hits that, it stops dead."""

    ego_speed: Floats  # [m/s] and the lead's
    gap: Floats  # [m] bumper to bumper
    stopped_car_gap: Floats  # [m] from the lead, bumper to bumper
    lateral_speed: Floats  # [m/s]

    @cached_property
    def steps(self) -> Floats:
        return np.full(len(self.gap), float(STEPS))

    @cached_property
    def lead_hits(self) -> Flags:
        return np.isfinite(self._step_of_hit)

    @cached_property
    def _step_of_hit(self) -> Floats:
        """Infinite where the lead clears the stopped car."""
        arrival = _steps_to_pass(self.stopped_car_gap, self.ego_speed)
        hits = (self.lateral_speed * PERIOD * arrival < WIDTH - ROUNDING) & (arrival < STEPS)
        return np.where(hits, arrival, np.inf)

    def at(self, step: int) -> Moment:
        has_hit = step >= self._step_of_hit
        driven = np.minimum(step, self._step_of_hit)  # [steps]
        swerving = _steps_to_pass(CUT_OUT_DISTANCE, self.lateral_speed)
        lead = Cars(
            x=self.gap + LENGTH + self.ego_speed * PERIOD * driven,
            y=self.lateral_speed * PERIOD * np.minimum(driven, swerving),
            speed=np.where(has_hit, 0.0, self.ego_speed),
            lateral_speed=np.where(has_hit | (step >= swerving), 0.0, self.lateral_speed),
        )
        zero = np.zeros(len(self.gap))
        stopped = Cars(
            x=self.gap + self.stopped_car_gap + 2 * LENGTH, y=zero, speed=zero, lateral_speed=zero
        )
        revealed = lead.y > WANDERING
        return Moment(
            cars=(lead, stopped),
            visible=(np.ones_like(revealed), revealed),
            threat=Cars._make(np.where(has_hit, lead, stopped)),
            alerted=revealed | has_hit,
        )


Cases = CutIns | BrakingLeads | CutOuts


def parameters(cases: Cases) -> dict[str, Floats]:
    return {field.name: getattr(cases, field.name) for field in dataclasses.fields(cases)}


def subset(cases: Cases, indices: ArrayLike) -> Cases:
    chosen = {name: values.take(np.asarray(indices)) for name, values in parameters(cases).items()}
    return type(cases)(**chosen)


def _sum_up_to(count: Floats) -> Floats:
    """1 + 2 + ... + count"""
    return count * (count + 1) / 2


def _steps_to_pass(distance: Floats | float, speed: Floats) -> Floats:
    """The fewest that cover more than the distance; infinite at rest."""
    with np.errstate(divide="ignore"):
        return np.floor(distance / (speed * PERIOD) + ROUNDING) + 1
