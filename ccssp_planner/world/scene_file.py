"""The scene file: a road, the ego and the other vehicles."""

from pathlib import Path
from typing import Any

from ccssp_planner.documents import PathLike, number, read_document, record, sequence
from ccssp_planner.errors import InputError, within
from ccssp_planner.world.road import Road, parse_road
from ccssp_planner.world.scene import Scene, Vehicle, defect

NUMBERS = ("x", "y", "vx", "vy", "length", "width")


def load_scene(path: PathLike) -> tuple[Road, Scene]:
    """Read a scene. Its road is given in place, or as a path from the scene's folder."""
    with within(path):
        top = record(read_document(path), "", ("road", "ego"), ("agents", "time"))
        with within("road"):
            if isinstance(top["road"], str):
                road = Road.load(Path(path).parent / top["road"])
            else:
                road = parse_road(top["road"])
        agents = sequence(top.get("agents"), "agents")
        return road, Scene(
            time=number(top.get("time", 0.0), "time"),
            ego=parse_vehicle(top["ego"], "ego"),
            agents=tuple(parse_vehicle(agent, f"agents[{i}]") for i, agent in enumerate(agents)),
        )


def parse_vehicle(entry: Any, place: str) -> Vehicle:
    fields = record(entry, place, NUMBERS, ("id",))
    numbers = {name: number(fields[name], f"{place}.{name}") for name in NUMBERS}
    vehicle = Vehicle(id=str(fields.get("id", place)), **numbers)
    if cause := defect(vehicle):
        raise InputError(f"{place}: {cause}")
    return vehicle
