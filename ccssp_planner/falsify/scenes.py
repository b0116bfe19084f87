"""From a drawn scene to the scenario that is driven and saved, and whether it can happen."""

import dataclasses
import math
from collections.abc import Collection, Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from ccssp_planner.errors import InputError
from ccssp_planner.judges.boxes import Boxes, separation
from ccssp_planner.planning import PlannerConfig
from ccssp_planner.planning.grip import within_grip
from ccssp_planner.sim.car import CarModel, Control
from ccssp_planner.sim.judging.testimony import ground_of, table_of
from ccssp_planner.sim.judging.trial import overlaps
from ccssp_planner.sim.scenario.file import parse_scenario
from ccssp_planner.sim.scenario.running import staged
from ccssp_planner.sim.scenario.stage import Stage, box_of
from ccssp_planner.sim.simulator import Setup

Scene = dict[str, Any]

START_GAP = 0.2  # [m] between the ego and anything else
EASY_BRAKING = 2.0  # [m/s^2] that must do for the bends and the lane's end ahead
LOOKS_AHEAD = 500  # [m] for those
REHEARSAL_RATE = 2.0  # [Hz]


def completed(scene: Scene, judges: Collection[str]) -> Scene:
    """With a steered car, and a config that knows that car, its tyres and its sensors' range."""
    settings = dict(scene.get("config", {}))
    config, usual = PlannerConfig(**settings), PlannerConfig()
    car = scene.get("car")
    if car:
        model = CarModel(**car)
        settings["reaction_time"] = max(config.reaction_time, round(model.delay + model.lag, 3))
        settings["jerk_limit"] = min(config.jerk_limit, model.jerk)
    elif (config.reaction_time, config.jerk_limit) != (usual.reaction_time, usual.jerk_limit):
        third = round(config.reaction_time / 3, 3)
        car = {"delay": third, "lag": 2 * third, "jerk": config.jerk_limit}
    if grip := scene.get("grip"):
        settings["grip"] = min(config.grip, grip)
    if ahead := scene.get("sight", {}).get("ahead"):
        settings["sensor_range"] = min(config.sensor_range, ahead)
    if (behind := scene.get("sight", {}).get("behind", math.inf)) < math.inf or ahead:
        settings["rear_range"] = min(config.sight_behind, behind)
    told = {name: value for name, value in settings.items() if value != getattr(usual, name)}
    whole = scene | {"ego": scene["ego"] | {"steered": True}, "car": car, "config": told}
    return {key: v for key, v in whole.items() if v or v == 0} | {"outcome": {"judges": [*judges]}}


def setup_of(scene: Scene, judges: Collection[str]) -> Setup:
    """As `ccssp sim scenario` would play its file."""
    return staged(parse_scenario(completed(scene, judges), Path("scene.yaml")))


def impossibility(scene: Scene, excused: Collection[str] = ()) -> str:
    """Why the scene cannot happen, or why nobody could drive it. Empty if it is sound."""
    return next((cause for cause in flaws(scene) if cause not in excused), "")


def flaws(scene: Scene) -> Iterator[str]:
    try:
        setup = setup_of(scene, ())
    except InputError as error:
        yield str(error)
        return
    stage = Stage(dataclasses.replace(setup, rate=REHEARSAL_RATE))
    ego = box_of(stage.observe().ego)
    if (separation(ego, Boxes.stacked(stage.things().values())) < START_GAP).any():
        yield "the ego starts in something"
    if cause := _road_fault(setup, ego):
        yield cause
    frames = []
    for _ in range(math.ceil(setup.script.seconds * REHEARSAL_RATE) + 1):
        frames.append(stage.things())
        stage.step(Control(stage.speed, None), {})
    if overlaps(table_of(frames)[1]).any():
        yield "things pass through each other"


def _road_fault(setup: Setup, ego: Boxes) -> str:
    ground, speed = ground_of(setup.script), abs(ego.velocity)
    own = ground.frenet(ego)
    lane, ahead = ground.lane_at(own.s, own.d), ground.stretch(own.s, own.s + LOOKS_AHEAD)
    centre = ground.centres[lane, ahead.start]
    if ground.overhang(ego) > 0 or not abs(own.d - centre) < ground.widths[lane, ahead.start] / 2:
        return "the ego starts off the road"
    config = within_grip(setup.config)
    in_bends = config.bend_acceleration / np.maximum(np.abs(ground.curvature[ahead]), 1e-9)
    squared = np.where(np.isnan(ground.centres[lane, ahead]), 0.0, in_bends)
    room = np.maximum(np.arange(len(squared)) - speed - ego.length, 0.0)
    braking = min(EASY_BRAKING, config.acceleration)
    is_too_fast = (speed**2 > squared + 2 * braking * room).any()
    return "the ego starts too fast for the road ahead" if is_too_fast else ""


def rounded(value: Any) -> Any:
    """So that a file shows the very numbers that were driven."""
    if isinstance(value, Mapping):
        return {key: v if key == "config" else rounded(v) for key, v in value.items()}
    if isinstance(value, list):
        return [rounded(item) for item in value]
    if isinstance(value, float):
        short = round(float(value), 2)
        return int(short) if short.is_integer() else short
    return value
