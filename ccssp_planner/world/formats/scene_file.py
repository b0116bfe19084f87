"""The scene file: a road, the ego and the other vehicles."""

from pathlib import Path
from typing import Any

from ccssp_planner.errors import InputError, unknown, within
from ccssp_planner.files.documents import PathLike, boolean, number, read_document, record, sequence
from ccssp_planner.files.resources import find
from ccssp_planner.world.formats.road_file import parse_map
from ccssp_planner.world.road import Road
from ccssp_planner.world.scene import LABELS, Scene, Vehicle, defect

NUMBERS = ("x", "y", "vx", "vy", "length", "width")
OPTIONAL_NUMBERS = ("heading", "position_stddev", "speed_stddev", "existence")


def load_scene(path: PathLike, document: Any = None) -> tuple[Road, Scene]:
    """The scene in the file, or in its `document`. The road is given in place, or by its path."""
    with within(path):
        top = record(document or read_document(path), "", ("road", "ego"), ("agents", "time"))
        road = road_of(top["road"], path)
        agents = sequence(top.get("agents"), "agents")
        return road, Scene(
            time=number(top.get("time", 0.0), "time"),
            ego=parse_vehicle(top["ego"], "ego"),
            agents=tuple(parse_vehicle(agent, f"agents[{i}]") for i, agent in enumerate(agents)),
        )


def road_of(entry: Any, file: PathLike) -> Road:
    with within("road"):
        if isinstance(entry, str):
            return Road.load(find(entry, "road", Path(file).parent))
        return parse_road(entry)


def parse_road(document: Any) -> Road:
    return Road(*parse_map(document))


def parse_vehicle(entry: Any, place: str) -> Vehicle:
    fields = record(
        entry, place, NUMBERS, ("id", *OPTIONAL_NUMBERS, "follows_lanes", "destinations", *LABELS)
    )
    values: dict[str, Any] = {
        name: number(value, f"{place}.{name}")
        for name, value in fields.items()
        if name in NUMBERS or (name in OPTIONAL_NUMBERS and value is not None)
    }
    follows_lanes = boolean(fields.get("follows_lanes", True), f"{place}.follows_lanes")
    where, destinations = f"{place}.destinations", []
    for destination in sequence(fields.get("destinations"), where):
        if len(sequence(destination, where)) != 3:
            raise InputError(f"{where}: expected [probability, x, y]")
        destinations.append(tuple(number(value, where) for value in destination))
    values |= {"follows_lanes": follows_lanes, "destinations": tuple(destinations)}
    values |= {name: parse_label(name, fields[name], place) for name in LABELS if name in fields}
    vehicle = Vehicle(id=str(fields.get("id", place)), **values)
    if cause := defect(vehicle):
        raise InputError(f"{place}: {cause}")
    return vehicle


def parse_label(field: str, value: Any, place: str) -> str:
    """A class or a turn signal, in any letter case. YAML reads a bare `off` as false."""
    label = "off" if value is False else str(value).strip().lower()
    if label not in LABELS[field]:
        raise InputError(f"{place}.{field}: {unknown('value', value, LABELS[field])}")
    return label
