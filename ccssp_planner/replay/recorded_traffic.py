"""Recorded traffic, from whichever kind of file it is in."""

import dataclasses
from collections.abc import Iterator, Sequence
from pathlib import Path

from ccssp_planner.errors import InputError
from ccssp_planner.planning import PlannerConfig
from ccssp_planner.planning.screening import screen
from ccssp_planner.stack.adapters import read_odometry, read_tracks
from ccssp_planner.stack.inputs import is_same
from ccssp_planner.world import Road
from ccssp_planner.world.formats.commonroad_file import read_commonroad
from ccssp_planner.world.formats.ngsim_file import read_ngsim
from ccssp_planner.world.recording import Reading, Recording, Snapshot
from ccssp_planner.world.scene import advanced, defect

OWN_ID = "recording car"


def traffic_files(paths: Sequence[str]) -> list[Path]:
    """A folder that holds .xml or .csv files stands for them; any other is a bag."""
    return [
        file
        for given in map(Path, paths)
        for file in sorted([*given.glob("*.xml"), *given.glob("*.csv")]) or [given]
    ]


def read_traffic(paths: Sequence[str], reading: Reading) -> list[Recording]:
    return [read_recording(file, reading) for file in traffic_files(paths)]


def read_recording(path: Path, reading: Reading) -> Recording:
    if path.suffix.lower() == ".xml":
        scene = read_commonroad(path)
        return Recording(scene.road.carriageways[0], scene.snapshots)
    if path.is_dir() or path.suffix.lower() in (".mcap", ".db3", ".zstd"):
        return _from_bag(path, reading.road)
    recording = read_ngsim(path, reading.lane_lines, reading.site)
    return recording._replace(notes=tuple(f"{path}: {note}" for note in recording.notes))


def _from_bag(path: Path, road_file: str | None) -> Recording:
    """On the carriageway that the ego starts on."""
    from ccssp_planner.replay.bag import open_bag

    with open_bag(path) as bag:
        config = bag.config()
        road = Road.load(road_file) if road_file else bag.road(path, config)
        first = next((arrival for arrival in bag.arrivals() if arrival.is_ego), None)
    if first is None:
        raise InputError(f"{path}: {bag.topics[0]} has no readable message")
    (ego,) = read_odometry(first.message, config).vehicles
    lanes = road.carriageways[road.carriageway_of(ego)]
    return Recording(lanes, _bag_snapshots(path, config), own_id=OWN_ID)


def _bag_snapshots(path: Path, config: PlannerConfig) -> Iterator[Snapshot]:
    """The car that made the recording is one of the vehicles, while its odometry is fresh."""
    from ccssp_planner.replay.bag import open_bag

    odometry = None
    with open_bag(path) as bag:
        for arrival in bag.arrivals():
            logged = arrival.logged / 1e9
            if arrival.is_ego:
                odometry = read_odometry(arrival.message, config)
                odometry = odometry._replace(stamp=odometry.stamp or logged)
                continue
            stamp, _, vehicles = read_tracks(arrival.message, bag.adapter)
            stamp, others = stamp or logged, screen(vehicles).agents
            fresh = odometry and abs(stamp - odometry.stamp) <= config.input_timeout
            if odometry and fresh and not defect(odometry.vehicles[0]):
                own = advanced(odometry.vehicles[0], stamp - odometry.stamp)
                others = [other for other in others if not is_same(other, own)]
                others.append(dataclasses.replace(own, id=OWN_ID))
            yield stamp, others
