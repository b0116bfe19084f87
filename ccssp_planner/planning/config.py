"""Every parameter, declared once with its unit, range and meaning."""

import dataclasses
import functools
import logging
import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from ccssp_planner.errors import InputError, unknown, within
from ccssp_planner.files.documents import (
    PathLike,
    describe,
    integer,
    mapping,
    number,
    read_document,
)
from ccssp_planner.files.resources import find, shipped_config
from ccssp_planner.planning.vehicle_info import car_parameters

NODE_NAME = "ccssp_planner"
ROS_OWN_KEYS = ("use_sim_time", "qos_overrides", "start_type_description_service")
MAX_STEPS = 12
USUAL_REAR_RANGE = 150.0  # [m]


class Declaration(NamedTuple):
    meaning: str
    unit: str = ""
    limits: tuple[float, float] | None = None
    choices: tuple[str, ...] = ()
    is_path: bool = False  # in a config file, relative to that file


def _number(default: float, unit: str, low: float, high: float, meaning: str) -> Any:
    return field(default=default, metadata={"": Declaration(meaning, unit, (low, high))})


def _other(default: str | bool, meaning: str, **details: Any) -> Any:
    return field(default=default, metadata={"": Declaration(meaning, **details)})


def _cost(default: float, meaning: str) -> Any:
    return _number(default, "cost", 0, 1e6, meaning)


@dataclass(frozen=True, kw_only=True)
class PlannerConfig:
    """The planner's parameters. With the default `cost_progress`, costs are in metres lost."""

    # fmt: off
    risk_bound: float = _number(0.001, "", 0, 1,
        "The most collision probability allowed over one horizon (the paper's Delta).")
    harsh_limit: int = _number(-1, "steps", -1, 4,
        "Comfort: how many steps of a plan may slow down faster than `acceleration`. -1: any.")
    harsh_probability: float = _number(0.1, "", 0, 1,
        "The most probability with which a plan may exceed harsh_limit.")
    desired_speed: float = _number(-1.0, "m/s", -1, 70,
        "Speed to drive at, up to the speed limit. Negative: the speed limit.")
    preferred_lane: int = _number(-1, "", -1, 15,
        "Lane to return to; 0 is the rightmost. -1: none.")
    passing_side: str = _other("any",
        "The only side on which it passes others, unless they are in a jam.",
        choices=("any", "left", "right"))
    keep_to_slow_lane: bool = _other(True,
        "With a passing_side and no preferred_lane, return to the lane furthest from that side.")
    follower_braking: float = _number(3.0, "m/s^2", 0.5, 100,
        "The hardest that a lane change may make a driver in the new lane brake.")
    follower_headway: float = _number(0.6, "s", 0, 5,
        "The gap that such a driver must have left afterwards.")
    time_headway: float = _number(1.1, "s", 0, 5,
        "Gap to keep ahead, on top of standstill_gap and of any reaction_time beyond 0.3 s.")
    standstill_gap: float = _number(7.0, "m", 0.5, 30,
        "Gap to keep at rest. Pulling out from rest needs about 6 m.")

    acceleration: float = _number(1.5, "m/s^2", 0.5, 4,
        "Rate of speeding up. Slowing down uses this or twice this.")
    full_braking: float = _number(6.0, "m/s^2", 2, 10,
        "Deceleration of BRAKE.")
    reaction_time: float = _number(0.3, "s", 0, 3,
        "From a decision until the car's acceleration follows it: delay plus lag.")
    jerk_limit: float = _number(12.0, "m/s^3", 1, 1000,
        "The fastest that the car can build up its braking.")
    comfortable_jerk: float = _number(2.5, "m/s^3", 0.5, 1000,
        "The fastest that the commanded acceleration changes, but for BRAKE.")
    bend_acceleration: float = _number(2.8, "m/s^2", 0.5, 20,
        "The most sideways acceleration that it takes a bend with.")
    swerve_acceleration: float = _number(4.0, "m/s^2", 0, 10,
        "Sideways, in an escape. 0: it never swerves; for a car that follows only target_lane.")
    grip: float = _number(1.0, "", 0.1, 5,
        "The coefficient of friction: about 1 dry, 0.6 wet and 0.3 on snow. It caps those above.")
    sensor_range: float = _number(200.0, "m", 10, 2000,
        "How far ahead something at rest is surely tracked.")
    rear_range: float = _number(-1.0, "m", -1, 2000,
        "How far behind a vehicle is surely tracked. Negative: 150 m, or sensor_range if less.")
    side_range: float = _number(3.0, "m", 0, 2000,
        "How far beside the road the sensors see. On the inside of a bend, that limits the sight.")
    lane_change_duration: float = _number(4.0, "s", 0.5, 8,
        "How long the car takes to move over.")
    signal_time: float = _number(1.0, "s", 0, 3,
        "How long the turn signal leads a lane change.")
    retry_time: float = _number(10.0, "s", 0, 60,
        "How long after giving up a change the same one is not tried again.")
    merge_time: float = _number(45.0, "s", 12, 120,
        "Before its lane must be left, from when the ego asks a dense column for room.")
    lost_input_time: float = _number(1.5, "s", 0, 60,
        "How long without a plan before the minimum-risk manoeuvre begins, with hazard lights.")

    cost_progress: float = _cost(1.0, "Each metre lost against the desired speed.")
    cost_maintain: float = _cost(0.0, "A second of MAINTAIN.")
    cost_speed_up: float = _cost(0.4, "A second of SPEED_UP.")
    cost_slow_down: float = _cost(1.0, "A second of SLOW_DOWN; four times this at twice the rate.")
    cost_brake: float = _cost(60.0, "A second of BRAKE, on top of a horizon of cost_headway.")
    cost_jerk: float = _cost(0.1, "Each m/s^2 between the last command and the first step.")
    cost_left_lane: float = _cost(15.0, "A change to the left.")
    cost_right_lane: float = _cost(16.0, "A change to the right; dearer, to pass on the left.")
    cost_abort: float = _cost(80.0, "Turning back from a change.")
    cost_swerve: float = _cost(150.0, "Setting off on an escape.")
    cost_blind_spot: float = _cost(2.5, "A second of keeping pace in a neighbour's blind spot.")
    cost_headway: float = _cost(30.0,
        "A second with no gap at all; it falls with the square of the shortfall.")
    cost_other_lane: float = _cost(2.0, "A second for each lane away from preferred_lane.")
    cost_lane_end: float = _cost(15.0,
        "A second in a lane at its very end; it grows from 30 s of driving before.")
    cost_collision: float = _cost(10000.0,
        "A certain collision now; less later on. It keeps risk from being taken for little gain.")

    horizon: float = _number(6.0, "s", 2, 12, "How far to plan ahead.")
    step: float = _number(1.0, "s", 0.5, 2, "Time between decisions within a plan.")
    lane_change_window: float = _number(2.0, "s", 0, 12,
        "How late in a plan a lane change may start. Later starts multiply the states.")
    branching_drivers: int = _number(2, "", 0, 3,
        "How many drivers' intentions the plan reacts to. The others count in the risk.")
    method: str = _other("auto",
        "The solver. Only auto is fast enough for a car; the others are for checking it.",
        choices=("auto", "ilp", "rounding"))
    gap: float = _number(0.01, "", 0, 1,
        "The solver stops once its policy is proved this close to optimal.")
    max_passes: int = _number(5, "", 1, 100_000,
        "The solver stops after this many passes over the graph, so that results repeat.")
    monitor: bool = _other(True,
        "Check each trajectory against the raw boxes, the road's edges and the tyres.")
    driver_model: str = _other("",
        "File from ccssp fit. Empty: the one fitted to US-101.", is_path=True)
    predict_lane_changes: bool = _other(True,
        "False assumes that everyone keeps their lane, to show what prediction buys.")
    overlook_probability: float = _number(0.2, "", 0, 1,
        "No longer used. The driver model's surprises have taken its place.")
    beliefs_from_paths: bool = _other(False,
        "Take who is changing lane from Autoware's predicted paths, where an object has them.")
    track_memory: float = _number(2.0, "s", 0, 5,
        "How long the tracker's dropouts last, on average. 0: what drops out is gone at once.")

    road: str = _other("",
        "Road file for the node. Empty: three straight lanes of 3.7 m, with a limit of 30 m/s.",
        is_path=True)
    ego_topic: str = _other("ego/odometry", "Topic of the ego's odometry, or /tf to go without.")
    tracks_topic: str = _other("agents/tracks", "Topic of the other road users.")
    tracks_type: str = _other("ccssp", "Message type on tracks_topic.",
        choices=("ccssp", "ccssp_classified", "carla",
                 "autoware_tracked", "autoware_predicted", "autoware_detected",
                 "autoware_auto_tracked", "autoware_auto_predicted", "autoware_auto_detected"))
    goal_topic: str = _other("goal", "Topic of the PoseStamped to route to. NaN takes it away.")
    route_topics: str = _other("", "Topics of Autoware's LaneletRoute, with spaces between.")
    map_topic: str = _other("", "Topic of CARLA's CarlaWorldInfo, whose map serves without a road.")
    map_frame: str = _other("",
        "The road's frame. Empty: map, unless the ego is on the road only in its odometry's frame.")
    ego_frame: str = _other("base_link", "The ego's frame, where no odometry names it.")
    headroom: float = _number(4.0, "m", 2, 100,
        "An object that clears the road by this much, above or below, is ignored. 100: none is.")
    output_types: str = _other("std", "Whose types carry the turn signal and the velocity limit.",
        choices=("std", "autoware"))
    drives_autoware: bool = _other(False,
        "With output_types autoware: send it the trajectory, in place of a velocity limit.")
    rate: float = _number(10.0, "Hz", 1, 50, "How often the node and replay plan.")
    deadline: float = _number(0.07, "s", 0.001, 10,
        "Wall time after which the node gives up on a cycle and publishes the fallback.")
    input_timeout: float = _number(0.5, "s", 0.01, 10, "Age at which an input is stale.")
    ego_length: float = _number(5.0, "m", 0.5, 30, "Length of the ego, which odometry lacks.")
    ego_width: float = _number(2.0, "m", 0.3, 4, "Width of the ego.")
    ego_center_offset: float = _number(0.0, "m", -15, 15,
        "How far the ego's box centre is ahead of its odometry pose.")
    vehicle_info: str = _other("",
        "Autoware's vehicle_info.param.yaml. It sets the three above, and wheel_base.",
        is_path=True)
    wheel_base: float = _number(2.7, "m", 0.5, 20, "For the tracker, and Autoware's wheel angles.")
    steering_time: float = _number(0.3, "s", 0, 2,
        "For the tracker: from a command until the car turns, which is delay plus lag.")
    command_topic: str = _other("drive_command", "Topic of the tracker's commands.")
    command_type: str = _other("ccssp", "Message type on command_topic.",
        choices=("ccssp", "ackermann"))
    autostart: bool = _other(True, "Whether the node configures and activates itself.")
    # fmt: on

    def __post_init__(self) -> None:
        for name, default, declaration in parameters():
            object.__setattr__(
                self, name, _checked(name, getattr(self, name), default, declaration)
            )
        if self.vehicle_info:
            self._take_vehicle_info()
        if self.overlook_probability != PlannerConfig.overlook_probability:
            _warn_once("overlook_probability is no longer used; see the driver model's surprises")
        if not 2 <= self.steps <= MAX_STEPS:
            raise InputError(
                f"horizon: {self.horizon:g} s is {self.steps} steps of {self.step:g} s; "
                f"expected 2 to {MAX_STEPS}"
            )
        if math.ceil(self.signal_time / self.step) >= self.steps:
            raise InputError(
                f"signal_time: {self.signal_time:g} s leaves no step of the horizon, "
                f"{self.horizon:g} s, to change lane in"
            )
        if self.full_braking < 2 * self.acceleration:
            raise InputError(
                f"full_braking: {self.full_braking:g} is less than twice the acceleration, "
                f"{self.acceleration:g}"
            )

    def _take_vehicle_info(self) -> None:
        declared = {name: (default, declaration) for name, default, declaration in parameters()}
        with within(self.vehicle_info):
            info = _unwrapped(mapping(read_document(self.vehicle_info), ""))
            for name, value in car_parameters(info).items():
                object.__setattr__(self, name, _checked(name, value, *declared[name]))

    @property
    def road_frame(self) -> str:
        """The frame in which the road is looked for first."""
        return self.map_frame or "map"

    @property
    def sight_behind(self) -> float:
        """[m]"""
        return self.rear_range if self.rear_range >= 0 else min(self.sensor_range, USUAL_REAR_RANGE)

    @property
    def steps(self) -> int:
        """The horizon in steps, rounded up."""
        return math.ceil(self.horizon / self.step - 1e-9)

    @classmethod
    def from_yaml(cls, path: PathLike) -> "PlannerConfig":
        """Read a ROS parameter file, or the same keys without the wrapper."""
        values = read_settings(path)
        with within(path):
            return cls(**known_settings(values))


def layered_config(preset: str, path: PathLike | None, **defaults: Any) -> PlannerConfig:
    """The user's file, over `defaults`, over the shipped preset of that name."""
    base = read_settings(shipped_config(preset)) if preset else {}
    own = read_settings(path) if path else {}
    with within(path):
        return PlannerConfig(**known_settings(base | defaults | own))


def read_settings(path: PathLike) -> dict[str, Any]:
    """The parameters that a config file sets, ROS's own among them."""
    file = find(path, "config")
    with within(path):
        values = dict(_unwrapped(mapping(read_document(file), "")))
        known_settings(values)
    # rclpy takes no subclass of float as a parameter's value
    values |= {name: float(value) for name, value in values.items() if isinstance(value, float)}
    for name, _, declaration in parameters():
        if declaration.is_path and isinstance(values.get(name), str) and values[name]:
            values[name] = str(find(values[name], name, file.parent))
    return values


def known_settings(values: Mapping[str, Any]) -> dict[str, Any]:
    """The planner's among a node's values. The rest must be ROS's."""
    names = [name for name, _, _ in parameters()]
    for key in values:
        if key not in names and key.split(".")[0] not in ROS_OWN_KEYS:
            raise unknown("parameter", key, names)
    return {key: value for key, value in values.items() if key in names}


def without_paths(config: PlannerConfig) -> dict[str, Any]:
    """Its values, for a file that must not depend on others."""
    return {
        name: "" if declaration.is_path else getattr(config, name)
        for name, _, declaration in parameters()
    }


def parameters() -> Iterator[tuple[str, Any, Declaration]]:
    """Each parameter's name, default and declaration."""
    for entry in dataclasses.fields(PlannerConfig):
        yield entry.name, entry.default, entry.metadata[""]


@functools.cache
def _warn_once(text: str) -> None:
    logging.getLogger(__name__).warning(text)


def _checked(name: str, value: Any, default: Any, declaration: Declaration) -> Any:
    if declaration.limits:
        return (integer if isinstance(default, int) else number)(value, name, *declaration.limits)
    if declaration.is_path and isinstance(value, Path):
        return str(value)
    if type(value) is not type(default):
        expected = "true or false" if isinstance(default, bool) else "text"
        raise InputError(f"{name}: expected {expected}, got {describe(value)}")
    if declaration.choices and value.lower() in declaration.choices:
        return value.lower()
    if declaration.choices:
        raise InputError(f"{name}: {unknown('value', value, declaration.choices)}")
    return value


def _unwrapped(document: Mapping[str, Any]) -> Mapping[str, Any]:
    """The sections of a ROS parameter file that can reach the planner, merged in file order."""
    sections = dict(_sections(document, ""))
    if not sections:
        return document
    ours = [name for name in sections if name.rsplit("/", 1)[-1] in (NODE_NAME, "**", "*", "")]
    if not ours and len(sections) > 1:
        raise InputError(f"no section for {NODE_NAME} or /** among {', '.join(sections)}")
    return {key: value for name in ours or sections for key, value in sections[name].items()}


def _sections(entries: Mapping[str, Any], node: str) -> Iterator[tuple[str, Mapping[str, Any]]]:
    found, stray = False, None
    for key, value in entries.items():
        if key == "ros__parameters":
            found = True
            yield node, mapping(value, f"{node}.{key}")
        elif isinstance(value, Mapping) and (inner := list(_sections(value, f"{node}/{key}"))):
            found = True
            yield from inner
        elif key.startswith("ros_"):
            raise unknown("key", key, ["ros__parameters"])
        else:
            stray = key
    if found and stray is not None:
        raise InputError(f"{stray!r} is outside ros__parameters; indent it under that key")
