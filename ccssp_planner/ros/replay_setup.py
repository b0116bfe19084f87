"""Tells replay.launch.py, as JSON, who plays a bag and what the planner then listens to.

A launch file runs on ROS's own Python, and cannot read a bag or a config itself.
"""

import argparse
import importlib.util
import itertools
import json
import shutil
from collections.abc import Collection
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from ament_index_python.packages import get_packages_with_prefixes

from ccssp_planner.errors import InputError
from ccssp_planner.planning import PlannerConfig
from ccssp_planner.planning.config import known_settings
from ccssp_planner.ros.parameters import file_settings
from ccssp_planner.stack.adapters import ADAPTERS, CLASSIFIED_TOPIC, OWN_TRACKS
from ccssp_planner.stack.cycle import COMMANDS
from ccssp_planner.stack.goals import OWN_ROUTE_TOPIC, ROUTE_TYPE

if TYPE_CHECKING:
    from ccssp_planner.replay.bag import Bag

INPUT_PARAMETERS = ("ego_topic", "tracks_topic", "tracks_type", "ego_center_offset")
CLOCK_RATE = 100  # [Hz]
DISCOVERY_TIME = 3  # [s] between the start of ros2 bag play and its first message
FIRST_MESSAGES = 100  # that are searched for a stamp
UNREAD = "without rosbags and mcap, the bag is taken to have the config's topics, on wall time"


class Request(NamedTuple):
    """The launch file's arguments, and a folder that lasts as long as the launch."""

    bag: str
    player: str = "rosbag2"
    preset: str = ""
    config: str = ""
    ego_topic: str = ""
    tracks_topic: str = ""
    namespace: str = ""
    scratch: str = ""
    road: str = ""


class Setup(NamedTuple):
    parameters: dict[str, Any]  # of the planner, over its preset and config
    command: list[str]  # that plays the bag; empty if the player node does
    notes: list[str]
    carried: str = ""  # the recording's own config, which takes the preset's place


def setup_for(request: Request, installed: Collection[str]) -> Setup:
    """`installed` are the ROS packages of this machine."""
    has_readers = all(map(importlib.util.find_spec, ("rosbags", "mcap")))
    if request.player == "rosbag2" and "ros2bag" in installed and not has_readers:
        return _without_reading(request)
    from ccssp_planner.replay.bag import open_bag  # names the extra if that is missing

    with open_bag(request.bag, request.ego_topic, request.tracks_topic, request.config) as bag:
        config = stack_config(bag, request.preset, request.config)
        if request.player == "node":
            setup = _by_player_node(bag, [])
        elif obstacle := _obstacle_to_rosbag2(bag, Path(request.bag), installed):
            setup = _by_player_node(bag, [f"the player node plays the bag, since {obstacle}"])
        else:
            setup = _by_rosbag2(bag, request, config)
        if request.scratch and not (request.road or config.road) and (text := bag.opendrive()):
            road = Path(request.scratch, "carla.xodr").absolute()
            road.write_text(text, encoding="utf-8")
            setup.parameters["road"] = str(road)
        if bag.carried and request.scratch:
            kept = shutil.copytree(bag.carried.parent, Path(request.scratch, "carried").absolute())
            return setup._replace(carried=str(kept / bag.carried.name))
        return setup


def stack_config(bag: "Bag", preset: str, config: str) -> PlannerConfig:
    """The user's config, over the recording's own or else the preset, over its stack's preset."""
    settings = file_settings(bag.adapter.preset, "")
    settings |= bag.frame_settings()
    settings |= file_settings(str(bag.carried or preset), config)
    return PlannerConfig(**known_settings(settings))


def _by_rosbag2(bag: "Bag", request: Request, config: PlannerConfig) -> Setup:
    ego_topic, tracks_topic = bag.topics
    parameters = {
        "ego_topic": ego_topic,
        "tracks_topic": tracks_topic,
        "tracks_type": next(name for name, one in ADAPTERS.items() if one is bag.adapter),
        "ego_center_offset": config.ego_center_offset,
    }
    return Setup(parameters, _play_command(request, ego_topic, tracks_topic, config.goal_topic), [])


def _by_player_node(bag: "Bag", notes: list[str]) -> Setup:
    """It converts the inputs to our own types. Only plain tracks have no class to pass on."""
    defaults = PlannerConfig()
    parameters = {name: getattr(defaults, name) for name in INPUT_PARAMETERS}
    if bag.adapter.message_type != OWN_TRACKS:
        parameters |= {"tracks_topic": CLASSIFIED_TOPIC, "tracks_type": "ccssp_classified"}
    return Setup(parameters, [], notes)


def _without_reading(request: Request) -> Setup:
    if not Path(request.bag).exists():
        raise InputError(f"{request.bag}: No such file or directory")
    config = PlannerConfig(**known_settings(file_settings(request.preset, request.config)))
    topics = request.ego_topic or config.ego_topic, request.tracks_topic or config.tracks_topic
    navigation = filter(None, [config.goal_topic, *config.route_topics.split(), config.map_topic])
    return Setup({}, _play_command(request, *topics, *navigation), [UNREAD])


def _obstacle_to_rosbag2(bag: "Bag", path: Path, installed: Collection[str]) -> str:
    from ccssp_planner.replay.playback import clocked

    if path.suffix == ".bag" or any(path.glob("*.bag")):
        return "it is a ROS 1 bag"
    if bag.transform_topics:
        return "its inputs need its transforms"
    if ROUTE_TYPE in bag.types.values():
        return "it holds Autoware's routes"
    if any(one.is_older for one in bag.decoders.values()):
        return "its messages have an older layout"
    needed = ["ros2bag", bag.adapter.message_type.partition("/")[0]]
    if path.suffix == ".mcap" or any(path.glob("*.mcap*")):
        needed.append("rosbag2_storage_mcap")  # an extra on Humble
    for package in needed:
        if package not in installed:
            return f"{package} is not installed"
    first = itertools.islice(clocked(bag.arrivals()), FIRST_MESSAGES)
    if any(now != arrival.logged for now, arrival in first):
        return "it is on simulated time, and the clock of ros2 bag would follow its log times"
    return ""


def _play_command(request: Request, *inputs: str) -> list[str]:
    """Only the inputs: the bag may hold old decisions, and a /clock of its own."""
    namespace = f"/{request.namespace.strip('/')}".rstrip("/")
    topics = [
        name if name.startswith("/") else f"{namespace}/{name}"
        for name in (*inputs, *COMMANDS, OWN_ROUTE_TOPIC)
    ]
    return [
        *("ros2", "bag", "play", str(Path(request.bag).absolute())),
        *("--clock", str(CLOCK_RATE), "--delay", str(DISCOVERY_TIME)),
        *("--disable-keyboard-controls", "--topics", *topics),
    ]


def run() -> None:
    parser = argparse.ArgumentParser(prog="replay_setup", description=__doc__)
    for name in Request._fields:
        default = Request._field_defaults.get(name)
        parser.add_argument(f"--{name}", default=default, required=default is None)
    request = Request(**vars(parser.parse_args()))
    print(json.dumps(setup_for(request, get_packages_with_prefixes())._asdict()))
