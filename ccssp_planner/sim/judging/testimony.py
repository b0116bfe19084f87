"""A scenario's drive as the plain arrays that the judges take."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from ccssp_planner.judges.boxes import Boxes
from ccssp_planner.judges.drive import AFTERMATH, Car, Cycle, Drive, Plan, Track
from ccssp_planner.judges.ground import Ground, LanePiece
from ccssp_planner.motion import Trajectory
from ccssp_planner.planning import PlannerConfig, Status
from ccssp_planner.planning.grip import within_grip
from ccssp_planner.sim.car import DRY_GRIP, Control
from ccssp_planner.sim.frames import Frame
from ccssp_planner.sim.scenario.script import Script
from ccssp_planner.sim.scenario.stage import SHOWN, Stage, box_of
from ccssp_planner.world import Scene
from ccssp_planner.world.carriageway import Carriageway
from ccssp_planner.world.scene import ON_FOOT

_grounds: WeakKeyDictionary[Carriageway, dict[tuple[float, float], Ground]] = WeakKeyDictionary()


class Witnessed(NamedTuple):
    """One cycle."""

    ego: Boxes
    things: Mapping[str, Boxes]
    frame: Frame
    cycle: Cycle


def witness(stage: Stage, truth: Scene, frame: Frame) -> Witnessed:
    decision, time = frame.decision, truth.time
    cycle = Cycle(
        tracks=tracks_of(stage),
        is_ok=decision.status is Status.OK,
        risk=decision.risk,
        acceleration=decision.acceleration,
        plan=_plan(decision.trajectory) if decision.trajectory else None,
        pose_error=stage.pose_error,
        has_inputs=has_inputs(stage.script, time),
    )
    return Witnessed(box_of(truth.ego), stage.things(), frame, cycle)


def has_inputs(script: Script, time: float) -> bool:
    return not any(outage.begins <= time < outage.ends for outage in script.outages)


def tracks_of(stage: Stage) -> list[Track]:
    real = stage.things()
    return [
        Track(vehicle.id, box_of(vehicle), tuple(name for name in sources if name in real))
        for vehicle, sources in stage.reports
    ]


def drive_of(stage: Stage, witnessed: Sequence[Witnessed]) -> Drive:
    """This plays the stage on for the aftermath, in which the ego coasts through everything."""
    frames = [one.things for one in witnessed]
    if round(stage.observe().time / stage.period) == len(frames):  # broken off after a move
        frames.append(stage.things())
    for _ in range(math.ceil(AFTERMATH / stage.period) + 1):
        stage.step(Control(stage.speed, None), {})
        frames.append(stage.things())
    names, things = table_of(frames)
    on_foot = {
        role.name for role in stage.script.roles if role.on_foot or role.object_class in ON_FOOT
    }
    return Drive(
        period=stage.period,
        ground=ground_of(stage.script),
        car=_car(stage.script, within_grip(stage.config)),
        ego=Boxes.stacked(one.ego for one in witnessed),
        cycles=[one.cycle for one in witnessed],
        things=things,
        names=names,
        on_foot=np.array([name in on_foot for name in names], dtype=bool),
    )


def table_of(frames: Sequence[Mapping[str, Boxes]]) -> tuple[list[str], Boxes]:
    """The things' names, and their boxes [frame, thing]."""
    names = list(dict.fromkeys(name for frame in frames for name in frame))
    absent = Boxes(complex(math.nan, math.nan), complex(math.nan, math.nan), *[math.nan] * 3)
    flat = Boxes.stacked(frame.get(name, absent) for frame in frames for name in names)
    return names, Boxes._make(column.reshape(len(frames), len(names)) for column in flat)


def ground_of(script: Script) -> Ground:
    """From the map's own points, and not from the planner's tables of them."""
    lanes = script.road.carriageways[0]
    known = _grounds.setdefault(lanes, {})
    if script.shoulders not in known:
        pieces = [
            LanePiece(
                one.lane, one.centerline @ [1, 1j], one.width, one.speed_limit, one.may_change
            )
            for one in lanes.stretches
        ]
        known[script.shoulders] = Ground(lanes.line.points @ [1, 1j], pieces, script.shoulders)
    return known[script.shoulders]


def _plan(trajectory: Trajectory) -> Plan:
    position = np.array(trajectory.x) + 1j * np.array(trajectory.y)
    rest = trajectory.yaw, trajectory.speed, trajectory.acceleration, trajectory.curvature
    return Plan(np.array(trajectory.time), position, *map(np.array, rest))


def _car(script: Script, config: PlannerConfig) -> Car:
    return Car(
        braking=config.full_braking,
        may_swerve=config.swerve_acceleration > 0,
        wheel_base=config.wheel_base,
        grip=script.grip or DRY_GRIP,
        desired_speed=config.desired_speed if config.desired_speed >= 0 else math.inf,
        bend_acceleration=config.bend_acceleration,
        sight_ahead=min(script.sight.ahead, config.sensor_range),
        sight_behind=min(script.sight.behind, SHOWN[0]),
        passing_side=-1 if config.passing_side == "right" else 1,
    )
