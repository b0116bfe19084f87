"""Opens a CommonRoad scene's file, or its three files, through commonroad-io."""

import gc
import inspect
import re
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple
from xml.etree import ElementTree

from ccssp_planner.errors import InputError
from ccssp_planner.extras import needs
from ccssp_planner.files.text import MAX_BYTES, read_text

PARTS = "a scene in protobuf is MAP.pb, MAP_1_T-1.pb and MAP_1_T-1-SC.pb, in one folder"
_OFF_CENTRE = re.compile(r"<shape>(?:(?!</shape>).){0,500}<center>[^1-9c]{0,200}[1-9]", re.DOTALL)
_ORIENTATION = re.compile(r"<orientation>(.{0,500}?)</orientation>", re.DOTALL)
MAX_ANGLE = 1000.0  # [rad] the library unwinds an angle one turn at a time


class Opened(NamedTuple):
    network: Any
    scenario: Any  # None for a map alone
    problems: list[Any]
    centres: dict[int, complex]  # [m] of shapes in their obstacle's frame, which the library drops


def open_scene(path: Path) -> Opened:
    with needs("fit"):
        from commonroad.common.file_reader import CommonRoadFileReader

    with _without_collecting():
        if path.suffix.lower() == ".pb":
            return _protobuf(path, CommonRoadFileReader)
        return _xml(path, CommonRoadFileReader)


def _xml(path: Path, reader: Any) -> Opened:
    """The library gets the text that was checked, whatever the file's encoding."""
    text = re.sub(r"^\s*<\?xml[^>]*>", "", read_text(path))
    if "<!ENTITY" in text:
        raise InputError("XML entities are not supported")
    if "<commonRoad" not in text:
        raise InputError(
            "unknown format: an .xml file is read as a CommonRoad scene, and this is none; "
            "a Lanelet2 map must end in .osm, and an OpenDRIVE map in .xodr"
        )
    for found in _ORIENTATION.finditer(text):
        for angle in re.sub(r"<[^>]*>", " ", found[1]).split():
            _check_angle(float(angle))
    with tempfile.TemporaryDirectory() as folder:
        (copy := Path(folder, "scene.xml")).write_text(text, "utf-8")
        scenario, problems = reader(str(copy)).open()
    centres = _shape_centres(text) if _OFF_CENTRE.search(text) else {}
    return _opened(scenario, problems, centres)


def _check_angle(angle: float) -> None:
    if not abs(angle) <= MAX_ANGLE:
        raise InputError(f"an orientation of {angle:g} is no angle in radians")


def _check_angles(message: Any, is_angle: bool = False) -> None:
    """Throughout a protobuf message."""
    for field, value in message.ListFields():
        within = is_angle or field.name == "orientation"
        if field.message_type:
            for part in [value] if hasattr(value, "ListFields") else value:
                _check_angles(part, within)
        elif within:
            _check_angle(value)


def _shape_centres(text: str) -> dict[int, complex]:
    return {
        int(obstacle.attrib["id"]): complex(*(float(centre.findtext(axis, "0")) for axis in "xy"))
        for obstacle in ElementTree.fromstring(text)
        if (centre := obstacle.find("shape/*/center")) is not None
    }


def _protobuf(path: Path, reader: Any) -> Opened:
    """Any of a scene's three files will do, since the others' names follow from its own."""
    name = path.stem.removesuffix("-SC")
    lanes = path.with_stem("_".join(name.removeprefix("C-").split("_")[:2]))
    traffic, tasks = path.with_stem(name), path.with_stem(f"{name}-SC")
    if not path.is_file():
        raise InputError("No such file or directory")
    if any(one.is_file() and one.stat().st_size > MAX_BYTES for one in (lanes, traffic, tasks)):
        raise InputError(f"larger than the limit of {MAX_BYTES // 10**6} MB")
    if "filename_map" not in inspect.signature(reader).parameters:  # older releases: one file
        scenario, problems = reader(str(path)).open()
        return _opened(scenario, problems, {})
    for needed in (lanes, traffic):
        if not needed.is_file():
            raise InputError(f"{needed.name} is missing; {PARTS}")
    files = reader(
        filename_map=str(lanes), filename_dynamic=str(traffic), filename_scenario=str(tasks)
    )
    if lanes == path:
        try:
            return Opened(files.open_map()[0], None, [], {})
        except Exception:  # the library raises whatever its parsing runs into
            raise InputError(f"not a CommonRoad map; {PARTS}") from None
    from commonroad.common.protobuf.dynamic.commonroad_dynamic_pb2 import CommonRoadDynamic
    from commonroad.common.protobuf.scenario.commonroad_scenario_pb2 import CommonRoadScenario

    _check_angles(CommonRoadDynamic.FromString(traffic.read_bytes()))
    if not tasks.is_file():
        return _opened(files.open_map_dynamic(), None, {})
    _check_angles(CommonRoadScenario.FromString(tasks.read_bytes()))
    scenario, problems, _ = files.open_all()
    return _opened(scenario, problems, {})


def _opened(scenario: Any, problems: Any, centres: dict[int, complex]) -> Opened:
    listed = list(problems.planning_problem_dict.values()) if problems else []
    return Opened(scenario.lanelet_network, scenario, listed, centres)


@contextmanager
def _without_collecting() -> Iterator[None]:
    """The reader makes so many objects that the garbage collector would take much of its time."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()
