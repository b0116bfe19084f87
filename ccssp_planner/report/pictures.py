"""Each cycle's road, vehicles, forecasts and plan, packed for the page."""

import math
from typing import Any

import numpy as np

from ccssp_planner.planning import Decision, PlanBranch, PlannerConfig, Prediction
from ccssp_planner.planning.explain.explanation import BEHAVIOURS
from ccssp_planner.planning.explain.wording import condition_of
from ccssp_planner.planning.risk.branching import (
    AGREES,
    ANSWER,
    LEFT,
    MOVES_OVER,
    REFUSES,
    RIGHT,
)
from ccssp_planner.report.names import ShortNames
from ccssp_planner.report.packing import TENTHS, Table, packed, smooth_series
from ccssp_planner.report.straightened import Box, Line, Straightened
from ccssp_planner.report.words import Words
from ccssp_planner.world import Scene
from ccssp_planner.world.carriageway import Carriageway

BEHIND, AHEAD, ASIDE = 60.0, 200.0, 25.0  # [m] within which vehicles are kept
MAX_VEHICLES = 48  # a cycle; the nearest
TRAJECTORY_STEP = 0.25  # [s] between the points that are kept
EGO = -1  # in place of a vehicle's number
FAR = 1e9  # [m] in place of an infinite station, which JSON lacks
SIDE_OF = {BEHAVIOURS[LEFT][MOVES_OVER]: 1, BEHAVIOURS[RIGHT][MOVES_OVER]: -1}


class Pictures:
    def __init__(self, names: ShortNames, words: Words) -> None:
        self._names, self._words = names, words
        self._roads = Table[Carriageway]()
        self._bodies = Table[tuple[int, float, float]]()  # vehicle, length, width

    def shared(self) -> dict[str, Any]:
        """What the cycles refer to by its place."""
        roads = [
            {
                "lines": road.lines.round(2).tolist(),
                "gaps": [road.gaps(lane).clip(-FAR, FAR).tolist() for lane in range(road.lanes)],
            }
            for road in self._roads.entries()
        ]
        return {"roads": roads, "bodies": self._bodies.entries(), "trajectoryStep": TRAJECTORY_STEP}

    def of(
        self, scene: Scene, decision: Decision, road: Carriageway, config: PlannerConfig
    ) -> dict[str, Any]:
        view, middle = Straightened(scene, road), float(road.lines.mean())
        near = [
            b for b in view.others if -BEHIND < b.ahead < AHEAD and abs(b.lateral - middle) < ASIDE
        ]
        near.sort(key=lambda box: abs(box.ahead))
        predictions = {one.id: one for one in decision.predictions}
        cars = [self._car(view, view.ego, None)]
        cars += [self._car(view, b, predictions.get(b.vehicle.id)) for b in near[:MAX_VEHICLES]]
        picture = {
            "road": self._roads.place_of(road),
            "at": round(view.station, 1),
            "uncounted": road.lanes - 1 - road.number(road.lanes - 1, view.station),
            "step": config.step,
            "cars": " ".join(cars),
            "plan": [self._branch(view, one, decision.plan, config.step) for one in decision.plan],
        }
        if decision.trajectory:
            times = np.arange(0.0, config.horizon + TRAJECTORY_STEP / 2, TRAJECTORY_STEP)
            line = view.line_at(decision.trajectory, times[times <= decision.trajectory.time[-1]])
            picture["trajectory"] = packed(_numbers_of(line))
        return picture

    def _car(self, view: Straightened, box: Box, prediction: Prediction | None) -> str:
        """In the order in which `readCar` takes them."""
        vehicle = box.vehicle
        number = EGO if box is view.ego else self._names.number_of(vehicle.id)
        body = number, round(float(vehicle.length), 1), round(float(vehicle.width), 1)
        numbers = [self._bodies.place_of(body), round(math.degrees(box.yaw))]
        numbers += [round(TENTHS * value) for value in (box.ahead, box.lateral, box.speed)]
        if prediction:
            chances = prediction.left_probability, prediction.right_probability
            numbers += [*(round(100 * chance) for chance in chances), int(prediction.branching)]
            line = view.line(prediction.x, prediction.y)
            numbers += _numbers_of(Line(line.ahead - box.ahead, line.lateral - box.lateral))
            numbers.append(round(prediction.spread[-1]))
        return packed(numbers)

    def _branch(
        self, view: Straightened, branch: PlanBranch, plan: tuple[PlanBranch, ...], step: float
    ) -> list[Any]:
        """In the order in which `readBranch` takes them."""
        seen = branch.observations
        forks_at = seen[-1].step if seen else 0
        before = tuple(one for one in seen if one.step < forks_at)
        parent = [other.observations for other in plan].index(before)
        return [
            round(branch.probability, 4),
            self._words.place_of(condition_of(seen, step)),
            packed(
                [
                    parent,
                    forks_at,
                    *_numbers_of(view.line(branch.x, branch.y)),
                    *(maneuver.value for maneuver in branch.maneuvers),
                    *self._departures(branch, plan),
                ]
            ),
        ]

    def _departures(self, branch: PlanBranch, plan: tuple[PlanBranch, ...]) -> list[int]:
        """(vehicle, step, side) for each who leaves their forecast; side 0 is for giving way."""
        numbers = []
        for one in branch.observations:
            if one.behaviour in SIDE_OF or one.behaviour == BEHAVIOURS[ANSWER][AGREES]:
                numbers += [self._names.number_of(one.id), one.step, SIDE_OF.get(one.behaviour, 0)]
        refusals = [
            one
            for other in plan
            for one in other.observations
            if one.behaviour == BEHAVIOURS[ANSWER][REFUSES]
        ]
        if refusals and refusals[0] not in branch.observations:  # giving way goes without saying
            numbers += [self._names.number_of(refusals[0].id), refusals[0].step, 0]
        return numbers


def _numbers_of(line: Line) -> list[int]:
    return [*smooth_series(line.ahead), *smooth_series(line.lateral)]
