"""The planner through one case, in closed loop. It is given only tracks, and may not steer."""

import dataclasses
import functools
from collections import deque

import numpy as np

from ccssp_planner.arrays import Floats
from ccssp_planner.bench.r157.cars import (
    LANE_WIDTH,
    LENGTH,
    MOST_DECELERATION,
    PERIOD,
    WIDTH,
    Brakes,
    Cars,
)
from ccssp_planner.bench.r157.scenarios import Cases, Moment
from ccssp_planner.planning import Planner, PlannerConfig
from ccssp_planner.world import Road, Scene, Vehicle
from ccssp_planner.world.carriageway import SPEED_LIMITS, Carriageway
from ccssp_planner.world.stretches import Stretch

CALM_STEPS = 15  # in a row that settle a run; more than the brakes' delay, so nothing is pending


def fitted_config(config: PlannerConfig, brakes: Brakes, speed: float) -> PlannerConfig:
    """All that the planner is told about its car and its case."""
    return dataclasses.replace(
        config,
        desired_speed=speed,
        reaction_time=brakes.delay_steps * PERIOD,
        jerk_limit=min(brakes.jerk, 1000.0),
        full_braking=MOST_DECELERATION,
        swerve_acceleration=0.0,
    )


def planner_crashes(
    case: Cases, brakes: Brakes, config: PlannerConfig, *, end_early: bool = True
) -> bool:
    """In one case. The car follows each decision's acceleration, up to its starting speed."""
    top_speed, steps = case.ego_speed.item(), int(case.steps.item())
    planner = Planner(_road(), fitted_config(config, brakes, top_speed))
    ego = Cars(x=np.zeros(1), y=np.zeros(1), speed=case.ego_speed, lateral_speed=np.zeros(1))
    deceleration: Floats = np.zeros(1)
    pending = deque([0.0] * brakes.delay_steps)  # [m/s^2] decided, and not yet acted on
    last_moment, calm_steps = case.at(steps - 1), 0
    for step in range(steps):
        moment = case.at(step)
        if moment.crash(ego.x).item():
            return True
        decided = planner.plan(_scene(step, ego, moment)).acceleration
        is_calm = all(
            _is_harmless(car, at_end, ego, decided, seconds_to_go=(steps - step) * PERIOD)
            for car, at_end in zip(moment.cars, last_moment.cars, strict=True)
        )
        calm_steps = calm_steps + 1 if is_calm else 0
        if end_early and calm_steps >= CALM_STEPS:
            return False
        pending.append(decided)
        deceleration = brakes.ramp(deceleration, wanted=-pending.popleft())
        speed = np.clip(ego.speed - deceleration * PERIOD, 0.0, top_speed)
        ego = ego._replace(x=ego.x + speed * PERIOD, speed=speed)
    return False


def _is_harmless(car: Cars, at_end: Cars, ego: Cars, decided: float, seconds_to_go: float) -> bool:
    """Whether the car has no surprise left, and the ego would miss it by holding its speed.

    The acceleration that the planner has just `decided` on must not work against that.
    """
    stays_aside = (car.y >= WIDTH) & (at_end.y >= WIDTH)
    is_left_behind = (car.x < ego.x - LENGTH) & (car.speed <= ego.speed) & (decided >= 0)
    is_steady_lead = (car.y < LANE_WIDTH / 2) & (car.speed == at_end.speed)
    stays_ahead = (car.x > ego.x + LENGTH) & (at_end.x > ego.x + ego.speed * seconds_to_go + LENGTH)
    is_chased = (ego.speed >= car.speed) & (decided > 0)
    return (stays_aside | is_left_behind | (is_steady_lead & stays_ahead & ~is_chased)).item()


def _scene(step: int, ego: Cars, moment: Moment) -> Scene:
    agents = tuple(
        _track(f"car {number}", car)
        for number, (car, visible) in enumerate(zip(moment.cars, moment.visible, strict=True))
        if visible.item()
    )
    return Scene(time=step * PERIOD, ego=_track("ego", ego), agents=agents)


def _track(name: str, car: Cars) -> Vehicle:
    return Vehicle(
        id=name,
        x=car.x.item(),
        y=car.y.item(),
        vx=car.speed.item(),
        vy=car.lateral_speed.item(),
        length=LENGTH,
        width=WIDTH,
    )


@functools.cache
def _road() -> Road:
    """Two lanes. The line between them is solid on the ego's side, and broken on the other."""

    def lane(number: int, may_leave: bool) -> Stretch:
        centerline = np.array([[0.0, number * LANE_WIDTH], [1.0, number * LANE_WIDTH]])
        return Stretch(number, centerline, LANE_WIDTH, max(SPEED_LIMITS), (may_leave, may_leave))

    return Road([Carriageway([lane(0, may_leave=False), lane(1, may_leave=True)], endless=True)])
