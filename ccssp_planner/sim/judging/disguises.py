"""Asks a fresh planner about one scene, mirrored, moved, renamed or shifted."""

import cmath
import dataclasses
import functools
import tempfile
from pathlib import Path
from weakref import WeakKeyDictionary

import numpy as np
import yaml

from ccssp_planner.judges.inconsistent import Answer
from ccssp_planner.planning import Planner, PlannerConfig, Status
from ccssp_planner.planning.decision import SIDES
from ccssp_planner.prediction.driver_model import DriverModel
from ccssp_planner.world import Road, Scene, Vehicle
from ccssp_planner.world.carriageway import Carriageway
from ccssp_planner.world.scene import changed, heading_of

ELSEWHERE = ("mirroring", "moving")
TURN, ORIGIN = cmath.rect(1, 2.0), complex(40_000, -70_000)  # of the moved scene
OTHER_SIDE = {"any": "any", "left": "right", "right": "left"}

_roads: WeakKeyDictionary[Carriageway, dict[str, Road]] = WeakKeyDictionary()


class Disguises:
    """All planners get the one carriageway, without the map's routes."""

    def __init__(self, lanes: Carriageway, config: PlannerConfig) -> None:
        self._lanes, self._config = lanes, config
        self._planners: dict[str, Planner] = {}

    def ask(self, scene: Scene, disguise: str, shift: float) -> Answer:
        forward = cmath.rect(shift, heading_of(scene.ego))
        agents = [changed(v, x=v.x + forward.real, y=v.y + forward.imag) for v in scene.agents]
        if disguise == "renaming":
            agents = [changed(one, id=f"{index}?") for index, one in enumerate(reversed(agents))]
        ego, *agents = (_placed(one, disguise) for one in (scene.ego, *agents))
        decision = self._planner(disguise).plan(Scene(scene.time, ego, tuple(agents)))
        chosen = [one.cost for one in decision.alternatives if one.maneuver is decision.maneuver]
        return Answer(
            is_ok=decision.status is Status.OK,
            side=SIDES[decision.turn_signal] * (-1 if disguise == "mirroring" else 1),
            acceleration=decision.acceleration,
            risk=decision.risk,
            bound=decision.risk_bound,
            cost=chosen[0] if chosen else np.nan,
        )

    def _planner(self, disguise: str) -> Planner:
        disguise = disguise if disguise in ELSEWHERE else ""
        if disguise not in self._planners:
            roads, config = _roads.setdefault(self._lanes, {}), self._config
            if disguise and disguise not in roads:
                roads[disguise] = Road([_placed_lanes(self._lanes, disguise)])
            if disguise == "mirroring":
                config = _mirrored_config(config, self._lanes.lanes)
            self._planners[disguise] = Planner(roads.get(disguise) or Road([self._lanes]), config)
        self._planners[disguise].reset()
        return self._planners[disguise]


def _placing(points: np.ndarray, disguise: str) -> np.ndarray:
    return np.conj(points) if disguise == "mirroring" else ORIGIN + TURN * points


def _placed(vehicle: Vehicle, disguise: str) -> Vehicle:
    if disguise not in ELSEWHERE:
        return vehicle
    centre, heading = complex(vehicle.x, vehicle.y), vehicle.heading
    ends = centre + np.array([0, complex(vehicle.vx, vehicle.vy), cmath.rect(1, heading or 0)])
    place, moving, facing = _placing(ends, disguise).tolist()
    velocity = moving - place
    heading = None if heading is None else cmath.phase(facing - place)
    if disguise == "mirroring":
        vehicle = changed(
            vehicle, turn_signal=OTHER_SIDE.get(vehicle.turn_signal, vehicle.turn_signal)
        )
    return changed(
        vehicle, x=place.real, y=place.imag, vx=velocity.real, vy=velocity.imag, heading=heading
    )


def _placed_lanes(lanes: Carriageway, disguise: str) -> Carriageway:
    stretches = []
    for one in lanes.stretches:
        points = _placing(one.centerline @ [1, 1j], disguise)
        one = dataclasses.replace(one, centerline=np.column_stack([points.real, points.imag]))
        if disguise == "mirroring":
            left, right = one.may_change
            one = dataclasses.replace(
                one, lane=lanes.lanes - 1 - one.lane, may_change=(right, left)
            )
        stretches.append(one)
    return Carriageway(stretches, lanes.endless, lanes.renumbers)


def _mirrored_config(config: PlannerConfig, lanes: int) -> PlannerConfig:
    """All that the config and the driver model say about a side is said about the other."""
    preferred = config.preferred_lane
    return dataclasses.replace(
        config,
        cost_left_lane=config.cost_right_lane,
        cost_right_lane=config.cost_left_lane,
        passing_side=OTHER_SIDE[config.passing_side],
        preferred_lane=preferred if preferred < 0 else max(lanes - 1 - preferred, 0),
        driver_model=str(Path(_mirrored_drivers(config.driver_model).name, "drivers.yaml")),
    )


@functools.cache
def _mirrored_drivers(name: str) -> "tempfile.TemporaryDirectory[str]":
    """A folder that lasts as long as the process, since a planner takes its model from a file."""
    model = yaml.safe_load(DriverModel.load(name).as_yaml())
    for weights in model.values():
        if isinstance(weights, dict) and "leftwards" in weights and "constant" in weights:
            weights["leftwards"] = [-weight for weight in weights["leftwards"]]
    folder = tempfile.TemporaryDirectory(prefix="ccssp-mirrored-")
    Path(folder.name, "drivers.yaml").write_text(yaml.safe_dump(model))
    return folder
