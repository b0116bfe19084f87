"""Traffic for fitting and scoring, from whichever kind of file it is in."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from ccssp_planner.errors import InputError
from ccssp_planner.planning import PlannerConfig
from ccssp_planner.planning.screening import screen
from ccssp_planner.stack.adapters import read_odometry, read_tracks
from ccssp_planner.world import Road
from ccssp_planner.world.commonroad_file import read_commonroad
from ccssp_planner.world.ngsim_file import read_ngsim
from ccssp_planner.world.recording import Recording, Snapshot


def read_traffic(
    paths: Sequence[str], lane_lines: Sequence[float] | None, road: str | None
) -> list[Recording]:
    """A folder that holds .xml or .csv files stands for them; any other is a bag."""
    recordings = []
    for given in map(Path, paths):
        for path in sorted([*given.glob("*.xml"), *given.glob("*.csv")]) or [given]:
            if path.suffix.lower() == ".xml":
                scene = read_commonroad(path)
                recordings.append(Recording(scene.road.carriageways[0], scene.snapshots))
            elif path.is_dir() or path.suffix.lower() in (".mcap", ".db3", ".zstd"):
                recordings.append(_from_bag(path, road))
            else:
                recording = read_ngsim(path, lane_lines)
                recordings.append(
                    recording._replace(notes=tuple(f"{path}: {n}" for n in recording.notes))
                )
    return recordings


def _from_bag(path: Path, road_file: str | None) -> Recording:
    """On the carriageway that the ego starts on."""
    from ccssp_planner.replay.bag import open_bag

    with open_bag(path) as bag:
        road = Road.load(road_file) if road_file else bag.road(path, bag.config())
        first = next((arrival for arrival in bag.arrivals() if arrival.is_ego), None)
    if first is None:
        raise InputError(f"{path}: {bag.topics[0]} has no readable message")
    (ego,) = read_odometry(first.message, PlannerConfig()).vehicles

    def snapshots() -> Iterator[Snapshot]:
        with open_bag(path) as bag:
            for arrival in bag.arrivals():
                if not arrival.is_ego:
                    stamp, _, vehicles = read_tracks(arrival.message, bag.adapter)
                    yield stamp or arrival.logged / 1e9, screen(vehicles).agents

    return Recording(road.carriageways[road.carriageway_of(ego)], snapshots())
