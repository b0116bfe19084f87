"""What a map, a bag or a track file holds, what was left out, and what will be assumed."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from ccssp_planner.errors import within
from ccssp_planner.files.documents import mapping, read_document
from ccssp_planner.replay.file_kinds import Kind
from ccssp_planner.world import Road, Vehicle
from ccssp_planner.world.carriageway import Carriageway
from ccssp_planner.world.formats.commonroad_file import read_commonroad
from ccssp_planner.world.formats.ngsim_file import read_ngsim
from ccssp_planner.world.formats.scene_file import load_scene
from ccssp_planner.world.recording import Reading, Snapshot
from ccssp_planner.world.scene import defect

MOST_DOTS = 20_000  # of the traffic, in the picture

Place = tuple[float, float]


@dataclass
class Survey:
    kind: str
    holds: dict[str, Any] = field(default_factory=dict)
    left_out: list[str] = field(default_factory=list)
    assumed: list[str] = field(default_factory=list)
    carriageways: Sequence[Carriageway] = ()
    ego: list[Place] = field(default_factory=list)
    traffic: list[Place] = field(default_factory=list)

    def add_road(self, road: Road) -> None:
        self.carriageways = ways = road.carriageways
        stretches = [stretch for way in ways for stretch in way.stretches]
        is_endless = all(way.endless for way in ways)
        length = sum(float(way.line.stations[-1]) for way in ways)
        self.holds |= {
            "carriageways": len(ways),
            "length_m": None if is_endless else round(length),
            "lanes": _span(way.lanes for way in ways),
            "lane_width_m": _span(round(float(one.width), 2) for one in stretches),
            "speed_limit_mps": _span(round(float(one.speed_limit), 1) for one in stretches),
            "has_heights": any(way.has_heights for way in ways),
        }
        for warning in road.warnings:
            only_assumes = warning.endswith("is assumed") and not warning.startswith("left out")
            (self.assumed if only_assumes else self.left_out).append(warning)
        if not is_endless:
            self.assumed.append("where the map ends, the road carries on straight")
        if not self.holds["has_heights"]:
            self.assumed.append("the road has no heights, so its grade is the ego's")

    def add_traffic(self, snapshots: Iterable[Snapshot]) -> None:
        times, ids, faults, every, count = list[float](), set[str](), Counter[str](), 1, 0
        for time, vehicles in snapshots:
            times.append(time)
            for vehicle in vehicles:
                ids.add(vehicle.id)
                if cause := defect(vehicle):
                    faults[cause.partition(" ")[0]] += 1
                elif (count := count + 1) % every == 0:
                    self.traffic.append((vehicle.x, vehicle.y))
            if len(self.traffic) > MOST_DOTS:
                self.traffic, every = self.traffic[::2], 2 * every
        steps = np.diff(np.unique(times))
        self.holds |= {
            "vehicles": len(ids),
            "frames": len(times),
            "seconds": round(float(steps.sum()), 2),
            "rate_hz": round(1 / float(np.median(steps)), 1) if len(steps) else None,
        }
        self.assumed += [
            f"{n} reports have an unusable {name}, which is repaired where it can be"
            for name, n in faults.items()
        ]

    def add_ego(self, ego: Vehicle) -> None:
        if not defect(ego):
            self.ego.append((ego.x, ego.y))


def survey_file(path: Path, kind: Kind, reading: Reading) -> Survey:
    """Any kind but a bag."""
    if kind is Kind.TABLE:
        return _table(path, reading)
    return _commonroad(path) if kind is Kind.SCENE else _map(path)


def _map(path: Path) -> Survey:
    if path.suffix.lower() in (".yaml", ".yml", ".json"):
        with within(path):
            is_scene = "ego" in mapping(read_document(path), "")
        if is_scene:
            survey, (road, scene) = Survey("scene"), load_scene(path)
            survey.add_road(road)
            survey.add_traffic([(scene.time, list(scene.agents))])
            survey.add_ego(scene.ego)
            return survey
    survey = Survey("map")
    survey.add_road(Road.load(path))
    return survey


def _commonroad(path: Path) -> Survey:
    survey, scene = Survey("scene"), read_commonroad(path)
    survey.add_road(scene.road)
    survey.add_traffic(scene.snapshots)
    survey.holds["has_ego"] = scene.ego is not None
    survey.ego += [(scene.ego.x, scene.ego.y)] if scene.ego else []
    survey.left_out += scene.left_out
    survey.assumed += scene.assumed
    return survey


def _table(path: Path, reading: Reading) -> Survey:
    recording = read_ngsim(path, reading.lane_lines, reading.site)
    survey = Survey("tracks", {"lanes": [recording.road.lanes] * 2}, carriageways=[recording.road])
    survey.add_traffic(recording.snapshots)
    survey.left_out.append("each track's first row, since velocities come from the row before")
    survey.assumed += ["lengths are in feet and times in milliseconds", *recording.notes]
    return survey


def _span(values: Iterable[float]) -> list[float]:
    ordered = sorted(values)
    return [ordered[0], ordered[-1]]
