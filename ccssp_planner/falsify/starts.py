"""What the user gives a hunt to start from: a config, a road, a scenario or a moment of a bag."""

import json
import math
from pathlib import Path
from typing import Any

import numpy as np

from ccssp_planner.errors import InputError, within
from ccssp_planner.falsify.drawing import SECONDS, Dice, Site
from ccssp_planner.falsify.scenes import Scene, rounded
from ccssp_planner.files.documents import PathLike, read_document
from ccssp_planner.files.resources import find
from ccssp_planner.planning import PlannerConfig
from ccssp_planner.planning.config import known_settings, parameters, read_settings
from ccssp_planner.planning.screening import screen
from ccssp_planner.sim.scenario.file import BESIDE_THE_ROAD, read_scenario
from ccssp_planner.sim.scenario.layout import scenario_road
from ccssp_planner.world import Road, Vehicle
from ccssp_planner.world.carriageway import Carriageway
from ccssp_planner.world.formats.road_document import as_document
from ccssp_planner.world.scene import LABELS, UNKNOWN

ROAD_KEYS = ("road", "carriageway")
CAR_SIZE = ("ego_length", "ego_width", "ego_center_offset", "wheel_base")
WIRING = ("_topic", "_topics", "_type", "_types", "_frame", "road", "vehicle_info")  # name endings
RUN_OUT = 400.0  # [m] of carriageway that is left ahead of the ego, where there is that much


def user_settings(path: PathLike | None) -> dict[str, Any]:
    """What the config file says about driving."""
    given = known_settings(read_settings(path)) if path else {}
    with within(path):
        config = PlannerConfig(**given)
    return _settings(config, [*given, *(CAR_SIZE if config.vehicle_info else ())])


def _settings(config: PlannerConfig, names: list[str]) -> dict[str, Any]:
    settings = {name: getattr(config, name) for name in names if not name.endswith(WIRING)}
    if settings.get("driver_model"):
        settings["driver_model"] = str(Path(config.driver_model).absolute())
    return settings


def site_on(dice: Dice, road_file: str) -> Site:
    """Somewhere on the user's road."""
    ways = scenario_road(road_file, 0, Path("scene.yaml")).carriageways
    lengths = [float(way.line.stations[-1]) for way in ways]
    (index,) = dice.choices(range(len(ways)), lengths)
    entries: Scene = {"road": road_file} | ({"carriageway": index} if len(ways) > 1 else {})
    return _site(entries, ways[index], round(dice.uniform(0, max(lengths[index] - RUN_OUT, 0))))


def site_of(scene: Scene) -> Site:
    road = scenario_road(scene["road"], scene.get("carriageway"), Path("scene.yaml"))
    entries = {key: scene[key] for key in ROAD_KEYS if key in scene}
    return _site(entries, road.carriageways[0], scene["ego"].get("at", 0))


def _site(entries: Scene, way: Carriageway, at: float) -> Site:
    lanes = np.arange(way.lanes, dtype=np.int32)
    present = lanes[way.has_lane(lanes, np.full(way.lanes, float(at)))].tolist() or [0]
    limit = float(way.speed_limits(present[0], at, math.inf)[0])
    return Site(entries, tuple(present), float(way.widths.mean()), min(limit, 45.0), at)


def from_scenario(name: PathLike) -> Scene:
    """Without its outcome, which is for the judges to say."""
    script, path = read_scenario(name), find(name, "scenario")
    text = json.dumps(read_document(path), default=str)
    scene = json.loads(
        text, object_hook=lambda keys: {k: v for k, v in keys.items() if v is not None}
    )
    scene = {key: value for key, value in scene.items() if key not in ("outcome", "description")}
    for thing, role in zip(scene.get("vehicles", ()), script.roles, strict=False):
        thing["name"] = role.name  # or else it would change when another is taken away
    if isinstance(scene["road"], str):
        scene["road"] = str(find(scene["road"], "road", path.parent).absolute())
    scene["ego"].setdefault("lane", 0)
    config = PlannerConfig(**script.config)
    return scene | {"config": _settings(config, list(script.config))}


def from_bag(bag: PathLike, at: float, road: str | None, config: str | None, folder: Path) -> Scene:
    """Everything carries on as it was moving. What the bag carries is kept in the `folder`."""
    from ccssp_planner.replay.running import Job, run_job

    moments: list[tuple[Any, Any, bytes]] = []  # scenes, with their planner and its driver model

    def keep(_: object, cycle: Any) -> None:
        if cycle.scene:
            drivers = cycle.planner.config.driver_model
            moments.append(
                (cycle.scene, cycle.planner, Path(drivers).read_bytes() if drivers else b"")
            )

    with within(f"at {at:g} s"):
        run_job(Job(bag, road, config, start=max(at - 0.5, 0.0), end=max(at, 0.3)), [keep])
        if not moments:
            raise InputError(f"{bag}: there are no usable inputs")
    seen, planner, drivers = moments[-1]
    usual = PlannerConfig()
    names = [
        name for name, _, _ in parameters() if getattr(planner.config, name) != getattr(usual, name)
    ]
    settings = _settings(planner.config, names)
    if drivers and not Path(settings["driver_model"]).exists():
        settings["driver_model"] = _kept(folder / "drivers.yaml", drivers)
    lanes = planner.carriageway
    ego, *things = (_placed(one, lanes) for one in (seen.ego, *screen(seen.agents).agents))
    lane = min(max(round(ego["lane"]), 0), lanes.lanes - 1)
    own = {"lane": lane, "at": ego["at"], "speed": max(ego["speed"], 0.0)}
    own["aside"] = (ego["lane"] - lane) * float(lanes.widths[lane])
    near = [one for one in things if abs(one["lane"] - lane) < BESIDE_THE_ROAD / 4]
    for number, thing in enumerate(near, 1):
        thing["name"] = f"t{number}"
    scene = _road_entries(planner.road, lanes, road or planner.config.road, folder)
    return rounded(scene | {"seconds": SECONDS, "ego": own, "vehicles": near, "config": settings})


def _road_entries(road: Road, lanes: Carriageway, file: str, folder: Path) -> Scene:
    path = find(file, "road")
    if not (file and path.exists()):
        text = json.dumps(as_document(road.carriageways, road.graph))
        path = Path(_kept(folder / "road.json", text.encode()))
    index = road.carriageways.index(lanes)
    return {"road": str(path.absolute())} | (
        {"carriageway": index} if len(road.carriageways) > 1 else {}
    )


def _kept(path: Path, content: bytes) -> str:
    """A file that has this content already keeps its date, so that a hunt can resume."""
    if not path.exists() or path.read_bytes() != content:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content)
    return str(path.absolute())


def _placed(vehicle: Vehicle, lanes: Carriageway) -> Scene:
    """Those who drive along the road keep their lane and a headway."""
    station, lateral, speed, drift, direction = (float(v[0]) for v in lanes.locate([vehicle]))
    inside = min(max(lateral, lanes.centres[0]), lanes.centres[-1])
    lane = np.interp(inside, lanes.centres, np.arange(lanes.lanes))
    lane += (lateral - inside) / lanes.widths[round(lane)]
    thing: Scene = {"name": "", "lane": float(lane), "at": station, "speed": speed}
    thing |= {"length": max(vehicle.length, 0.1), "width": min(max(vehicle.width, 0.1), 20.0)}
    turn = 0.0 if vehicle.heading is None else math.remainder(vehicle.heading - direction, math.pi)
    if abs(turn) > 0.15:
        thing["heading"] = math.degrees(turn)
    if abs(drift) > max(0.3, 0.2 * abs(speed)) or not -1 < lane < lanes.lanes:
        thing["drift"] = drift
    elif speed > 0 and abs(drift) > 0.4:
        goal = math.floor(lane) + 1 if drift > 0 else math.ceil(lane) - 1
        thing["events"] = [{"lane": goal, "lateral_speed": abs(drift), "lateral_rate": 10}]
    if speed > 0:
        thing["headway"] = 0.8
    thing |= {name: label for name in LABELS if (label := getattr(vehicle, name)) != UNKNOWN}
    return thing | ({} if vehicle.follows_lanes else {"on_foot": True})
