"""Recorded traffic, from whichever kind of file it is in."""

import dataclasses
import logging
import math
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from ccssp_planner.errors import InputError
from ccssp_planner.planning import PlannerConfig
from ccssp_planner.planning.screening import screen
from ccssp_planner.replay.file_kinds import Kind, kind_of, scene_files
from ccssp_planner.stack.inputs import is_same
from ccssp_planner.stack.notices import kind_of as kind_of_notice
from ccssp_planner.world import Road, Vehicle
from ccssp_planner.world.formats.commonroad_file import read_commonroad
from ccssp_planner.world.formats.ngsim_file import read_ngsim
from ccssp_planner.world.recording import Reading, Recording, Snapshot
from ccssp_planner.world.scene import advanced, defect

if TYPE_CHECKING:
    from ccssp_planner.replay.bag import Bag

OWN_ID = "recording car"
EGO_EVERY = 1.0  # [s] between the positions that are tried against the road


def traffic_files(paths: Sequence[str]) -> list[Path]:
    """A folder that holds scenes or .csv files stands for them; any other is a bag."""
    return [
        file
        for given in map(Path, paths)
        for file in sorted([*scene_files(given), *given.glob("*.csv")]) or [given]
    ]


def read_traffic(paths: Sequence[str], reading: Reading) -> list[Recording]:
    return [read_recording(file, reading) for file in traffic_files(paths)]


def read_recording(path: Path, reading: Reading) -> Recording:
    kind = kind_of(path)
    if kind is Kind.SCENE:
        scene = read_commonroad(path)
        notes = tuple(f"{path}: left out: {note}" for note in scene.left_out)
        return Recording(scene.road.carriageways[0], scene.snapshots, notes)
    if kind is Kind.BAG:
        return _from_bag(path, reading.road_of(str(path)))
    if kind is Kind.MAP:
        raise InputError(f"{path}: this is a map, not recorded traffic; give a bag's map as --road")
    recording = read_ngsim(path, reading.lane_lines, reading.site)
    return recording._replace(notes=tuple(f"{path}: {note}" for note in recording.notes))


def _from_bag(path: Path, road_file: str | None) -> Recording:
    """On the first carriageway that the ego drives on."""
    from ccssp_planner.replay.bag import open_bag

    with open_bag(path) as bag:
        config = bag.config()
        road = Road.load(road_file) if road_file else bag.road(path, config)
        egos = _egos(bag, road, config)
    if not egos:
        raise InputError(f"{path}: {bag.topics[0]} has no readable message")
    on_road = [ego for ego in egos if road.holds(ego)]
    off = f"the recording car is off {road_file or 'its road'} {1 - len(on_road) / len(egos):.0%}"
    if len(on_road) <= len(egos) / 2:
        raise InputError(f"{path}: the tracks are off that road: {off} of the time")
    notes = (f"{path}: {off} of the time",) if len(on_road) < len(egos) else ()
    lanes = road.carriageways[road.carriageway_of(on_road[0])]
    return Recording(lanes, _bag_snapshots(path, road, config), notes, OWN_ID)


def _egos(bag: "Bag", road: Road, config: PlannerConfig) -> list[Vehicle]:
    perception, egos, sampled = bag.perception(road, config), list[Vehicle](), -math.inf
    for arrival in bag.arrivals(with_tracks=False):
        arrival.deliver(perception, arrival.logged / 1e9, config)
        if (ego := perception.ego.latest) and abs(ego.stamp - sampled) >= EGO_EVERY:
            egos += ego.vehicles
            sampled = ego.stamp
    return egos


def _bag_snapshots(path: Path, road: Road, config: PlannerConfig) -> Iterator[Snapshot]:
    """The car that made the recording is one of the vehicles, while its odometry is fresh."""
    from ccssp_planner.replay.bag import open_bag
    from ccssp_planner.replay.playback import clocked

    last, said = None, dict[str, str]()
    with open_bag(path) as bag:
        perception = bag.perception(road, config)
        for now, arrival in clocked(bag.arrivals()):
            arrival.deliver(perception, now / 1e9, config)
            odometry, tracks = perception.ego.latest, perception.tracks.latest
            if not (odometry and tracks) or tracks is last or not perception.is_placed:
                continue
            said |= {kind_of_notice(text): text for text in perception.warnings(now / 1e9, config)}
            last, others = tracks, screen(tracks.vehicles).agents
            fresh = abs(tracks.stamp - odometry.stamp) <= config.input_timeout
            if fresh and not defect(odometry.vehicles[0]):
                own = advanced(odometry.vehicles[0], tracks.stamp - odometry.stamp)
                others = [other for other in others if not is_same(other, own)]
                others.append(dataclasses.replace(own, id=OWN_ID))
            yield tracks.stamp, others
    assumed = [f"assumed: {line}" for line in perception.assumed(config)]
    for line in (*bag.warnings, *assumed, *said.values()):
        logging.getLogger(__name__).warning("%s: %s", path, line)
