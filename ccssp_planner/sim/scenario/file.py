"""Reads a scenario file; docs/scenarios.md describes it."""

import functools
import itertools
import math
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from ccssp_planner.errors import InputError, unknown, within
from ccssp_planner.files.documents import (
    PathLike,
    boolean,
    integer,
    mapping,
    number,
    read_document,
    record,
    sequence,
    text,
)
from ccssp_planner.files.resources import find, shipped
from ccssp_planner.judges import NAMES as JUDGES
from ccssp_planner.planning.config import PlannerConfig, known_settings
from ccssp_planner.sim.car import CarModel
from ccssp_planner.sim.scenario.layout import scenario_road
from ccssp_planner.sim.scenario.outcome import MEASURES
from ccssp_planner.sim.scenario.perception_file import (
    FAR,
    parse_faults,
    parse_pose,
    parse_sight,
    parse_wall,
)
from ccssp_planner.sim.scenario.script import EgoRole, Event, Faults, Limits, Outcome, Role, Script
from ccssp_planner.sim.simulator import Outage
from ccssp_planner.world.formats.scene_file import parse_label
from ccssp_planner.world.scene import LABELS

MOST_VEHICLES = 2000
SPEEDS = (-70.0, 70.0)  # [m/s]
RANGES = {
    **dict.fromkeys(("time", "after", "from", "until"), (0.0, 3600.0)),
    **dict.fromkeys(("at", "ego_within", "first", "last"), (-FAR, FAR)),
    **dict.fromkeys(("ego_moved", "held_at"), (0.0, 100.0)),
    "speed": SPEEDS,
    "rate": (0.01, 1000.0),
    "lateral_speed": (0.01, 10.0),
    "length": (0.1, 200.0),
    "width": (0.1, 20.0),
    "headway": (0.1, 10.0),
    "drift": SPEEDS,
    "lateral_rate": (0.01, 1000.0),
    "heading": (-180.0, 180.0),
    "turn_rate": (0.01, 1000.0),
    "height": (0.0, 20.0),
    "aside": (-100.0, 100.0),
    **dict.fromkeys(("delay", "lag"), (0.0, 2.0)),
    "jerk": (1.0, 1e6),
}
OPTIONAL = (
    *("description", "config", "vehicles", "columns", "give_way", "outages", "outcome"),
    *("carriageway", "shoulders", "walls", "grip", "car", "sight", "tracker", "pose"),
)
CAR = ("delay", "lag", "jerk")
BESIDE_THE_ROAD = 30  # lanes' widths


def shipped_scenarios() -> list[Path]:
    return sorted(shipped("examples/scenarios/lane_drop.yaml").parent.glob("*.yaml"))


def read_scenario(name: PathLike) -> Script:
    """From a file, or by the name of a shipped one."""
    path = find(name, "scenario")
    if not path.exists() and Path(name).name == Path(name).stem:
        raise unknown("scenario", name, [file.stem for file in shipped_scenarios()])
    with within(name):
        return parse_scenario(read_document(path), path)


def parse_scenario(document: Any, path: Path) -> Script:
    top = record(document, "", ("road", "seconds", "ego"), OPTIONAL)
    road = scenario_road(top["road"], top.get("carriageway"), path)
    lanes, tracker = (
        road.carriageways[0].lanes,
        parse_faults(top.get("tracker"), "tracker", Faults()),
    )
    entries = functools.partial(_entries, top)
    roles = [_role(entry, place, lanes, tracker) for place, entry in entries("vehicles")]
    for place, entry in entries("columns"):
        roles += _column(entry, place, lanes, len(roles))
    names = [role.name for role in roles]
    if repeated := next((a for a, b in itertools.pairwise(sorted(names)) if a == b), None):
        raise InputError(f"vehicles: two are called {repeated!r}")
    with within("config"):
        config = known_settings(mapping(top.get("config"), ""))
        if isinstance(config.get("driver_model"), str) and config["driver_model"]:
            config["driver_model"] = str(find(config["driver_model"], "driver_model", path.parent))
        PlannerConfig(**config)
    return Script(
        name=path.stem,
        description=" ".join(text(top.get("description", ""), "description").split()),
        road=road,
        seconds=number(top["seconds"], "seconds", 0.2, 3600),
        ego=_ego(top["ego"], lanes),
        roles=tuple(roles),
        outcome=_outcome(top.get("outcome"), names),
        config=config,
        give_way=number(top.get("give_way", 0.0), "give_way", 0, 1),
        outages=tuple(_outage(entry, place) for place, entry in entries("outages")),
        sight=parse_sight(top.get("sight")),
        tracker=tracker,
        pose=parse_pose(top.get("pose")),
        walls=tuple(parse_wall(entry, place) for place, entry in entries("walls")),
        shoulders=_shoulders(top.get("shoulders")),
        grip=number(top["grip"], "grip", 0.05, 2) if "grip" in top else None,
        car=CarModel(**_values(record(top.get("car"), "car", (), CAR), "car", lanes)),
    )


def _entries(fields: Mapping[str, Any], key: str, place: str = "") -> Iterator[tuple[str, Any]]:
    place = f"{place}.{key}" if place else key
    return ((f"{place}[{i}]", entry) for i, entry in enumerate(sequence(fields.get(key), place)))


def _values(fields: Mapping[str, Any], place: str, lanes: int) -> dict[str, Any]:
    """The numbers and switches among the fields, each checked by its key."""
    beyond = BESIDE_THE_ROAD if "drift" in fields else 0  # for others it is a slip of the pen
    ranges = RANGES | {"lane": (-1.0 - beyond, float(lanes + beyond))}
    values: dict[str, Any] = {}
    for key, value in fields.items():
        if key in ranges:
            values[key] = number(value, f"{place}.{key}", *ranges[key])
        elif key in LABELS:
            values[key] = parse_label(key, value, place)
        elif key in ("seen", "ghost", "steered", "odometry", "on_foot"):
            values[key] = boolean(value, f"{place}.{key}")
    return values


def _ego(entry: Any, lanes: int) -> EgoRole:
    fields = record(entry, "ego", ("speed",), EgoRole._fields)
    lane = integer(fields.get("lane", 0), "ego.lane", 0, lanes - 1)
    number(fields["speed"], "ego.speed", 0, SPEEDS[1])
    return EgoRole(**_values(fields, "ego", lanes))._replace(lane=lane)


def _shoulders(entry: Any) -> tuple[float, float]:
    fields = record(entry, "shoulders", (), ("left", "right"))
    left, right = (number(fields.get(k, 0), f"shoulders.{k}", 0, 20) for k in ("left", "right"))
    return left, right


def _role(entry: Any, place: str, lanes: int, tracker: Faults) -> Role:
    optional = ("name", "length", "width", "height", "heading", "drift", "headway", "events")
    perceived = ("seen", "ghost", "on_foot", "tracker", *LABELS)
    fields = dict(record(entry, place, ("lane", "at", "speed"), optional + perceived))
    points_its_way = str(fields.get("heading")).lower() == "motion"
    if points_its_way:
        del fields["heading"]
    values = _values(fields, place, lanes)
    values["points_its_way"] = points_its_way
    if "tracker" in fields:
        values["tracker"] = parse_faults(fields["tracker"], f"{place}.tracker", tracker)
    events = tuple(
        Event(**_values(record(event, where, (), Event._fields), where, lanes))
        for where, event in _entries(fields, "events", place)
    )
    name = text(fields.get("name", place), f"{place}.name")
    return Role(name, is_ghost=values.pop("ghost", False), events=events, **values)


def _column(entry: Any, place: str, lanes: int, before: int) -> list[Role]:
    """Equal cars, from the `first` at the front back to the `last`."""
    fields = record(entry, place, ("lane", "speed", "first", "last"), ("headway", "gap"))
    values = _values(fields, place, lanes)
    speed, headway = number(values["speed"], f"{place}.speed", 0), values.get("headway", 1.5)
    gap = number(fields.get("gap", max(headway * speed, 2.0)), f"{place}.gap", 0.1, FAR)
    spacing = gap + Role._field_defaults["length"]
    count = math.floor((values["first"] - values["last"]) / spacing) + 1
    if not 1 <= count <= MOST_VEHICLES - before:
        raise InputError(
            f"{place}: from first back to last is {max(count, 0)} cars; "
            f"expected 1 to {MOST_VEHICLES - before}"
        )
    return [
        Role(
            f"car {before + k + 1}",
            values["lane"],
            values["first"] - k * spacing,
            speed,
            headway=headway,
        )
        for k in range(count)
    ]


def _outage(entry: Any, place: str) -> Outage:
    values = _values(record(entry, place, ("from",), ("until", "odometry")), place, 0)
    until = number(values.get("until", 3600.0), f"{place}.until", values["from"], 3600)
    return Outage(values["from"], until, values.get("odometry", False))


def _outcome(entry: Any, names: list[str]) -> Outcome:
    """Unless it says otherwise, or leaves that to the judges, there must be no collision."""
    fields = record(entry, "outcome", (), (*MEASURES, "ahead_of", "behind", "warns", "judges"))
    judges = _judges(fields.get("judges"))
    limits = {} if judges else {"collisions": Limits(0, 0)}
    limits |= {key: _limits(fields[key], f"outcome.{key}") for key in MEASURES if key in fields}

    def vehicles(key: str) -> Iterator[str]:
        for place, name in _entries(fields, key, "outcome"):
            if str(name) not in names:
                raise InputError(f"{place}: {unknown('vehicle', name, names[:10])}")
            yield str(name)

    warns = text(fields.get("warns", ""), "outcome.warns")
    return Outcome(limits, tuple(vehicles("ahead_of")), tuple(vehicles("behind")), warns, judges)


def _judges(entry: Any) -> tuple[str, ...]:
    if str(entry).lower() == "all":
        return JUDGES
    names = tuple(str(name).lower() for name in sequence(entry, "outcome.judges"))
    for name in set(names) - set(JUDGES):
        raise InputError(f"outcome.judges: {unknown('judge', name, JUDGES)}")
    return names


def _limits(entry: Any, place: str) -> Limits:
    if not isinstance(entry, Mapping):
        return Limits(number(entry, place), number(entry, place))
    given = record(entry, place, (), ("min", "max"))
    if not given:
        raise InputError(f"{place}: expected a number, or min or max")
    least = number(given["min"], f"{place}.min") if "min" in given else -math.inf
    most = number(given["max"], f"{place}.max", max(least, -1e100)) if "max" in given else math.inf
    return Limits(least, most)
