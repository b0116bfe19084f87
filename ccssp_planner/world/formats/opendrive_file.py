"""Reads OpenDRIVE. CARLA's library gives the geometry and the links, and the XML the rules."""

import bisect
import itertools
import math
import pickle
import subprocess
import sys
from collections.abc import Iterator, Sequence
from importlib.util import find_spec
from pathlib import Path
from typing import Any, NamedTuple
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

import numpy as np

from ccssp_planner.errors import InputError, within
from ccssp_planner.extras import needs
from ccssp_planner.files.documents import PathLike, read_text
from ccssp_planner.world.formats.xml_file import parse_xml
from ccssp_planner.world.lane_graph import Lanelet
from ccssp_planner.world.road_map import RoadMap, listed

MAX_BYTES = 200_000_000
MAX_LENGTH = 3_000_000.0  # [m] of all roads
TIME_LIMIT = 600.0  # [s] for the library
PIECE = 100.0  # [m] a lane is cut into lanelets no longer than this
SHORTEST = 0.5  # [m] a shorter section is stepped over
NARROWEST = 1.0  # [m] a piece that is nowhere wider is no lane
JOINS_WITHIN = 5.0  # [m] from the end of a lane to the start of one that follows it
USUAL_LIMIT = 30.0  # [m/s] where none is given, nor inherited from the road before
DRIVABLE = {
    "driving",
    "entry",
    "exit",
    "onramp",
    "offramp",
    "connectingramp",
    "mwyentry",
    "mwyexit",
}
BARRIERS = {"solid", "solid solid", "curb", "grass", "edge"}  # whatever their laneChange says
METRES_A_SECOND = {"m/s": 1.0, "km/h": 1 / 3.6, "mph": 0.44704}
NOWHERE = "-1"  # the id of a road or junction that is not in the file
NOT_NEEDED = ("objects", "signals", "controller", "station", "userData", "surface", "railroad")


class Piece(NamedTuple):
    """Of one lane, within one section. All is in the file's own terms."""

    road: int
    lane: int
    first: float  # [m] along the road
    last: float
    speed_limit: float  # [m/s]; NaN if none is given
    may_leave: tuple[bool, bool]  # for the lane with the next higher id, and the next lower


def read_map(path: PathLike) -> RoadMap:
    with within(path):
        return parse_opendrive(read_text(path, MAX_BYTES))


def parse_opendrive(text: str) -> RoadMap:
    root = parse_xml(text)
    if root.tag != "OpenDRIVE" or root.find("road") is None:
        raise InputError("not OpenDRIVE: it has no <OpenDRIVE> with a <road>")
    names, pieces, warnings, total = _numbered(root), list[Piece](), list[str](), 0.0
    for road in root.findall("road"):
        try:
            total += _number(road, "length")
            if total > MAX_LENGTH:
                raise InputError(f"its roads are longer than the limit of {MAX_LENGTH / 1000:g} km")
            pieces += list(_pieces(road))
        except ValueError as error:
            if total > MAX_LENGTH:
                raise
            warnings.append(f"left out road {names[int(road.attrib['id'])]}: {error}")
            root.remove(road)
            _unlink(root, road.attrib["id"])
    lanelets = _lanelets(pieces, _sampled(root, pieces))
    if not lanelets:
        raise InputError("; ".join(["no lane that a car may use", *warnings[:2]]))
    if unsigned := _inherit_limits(lanelets):
        roads = list(dict.fromkeys(names[pieces[one - 1].road] for one in unsigned))
        warnings.append(f"road {listed(roads)}: no speed limit, so {USUAL_LIMIT:g} m/s is assumed")
    return RoadMap.of_lanelets(lanelets, warnings)


def _numbered(root: Element) -> list[str]:
    """Number the roads and junctions, as the library needs. Returns the roads' own ids."""
    ids = {
        kind: {one.get("id", ""): number for number, one in enumerate(root.findall(kind))}
        for kind in ("road", "junction")
    }
    roads = [one.get("id", "") for one in root.findall("road")]
    ids["junction"] = {name: len(roads) + number for name, number in ids["junction"].items()}

    def rename(element: Element, attribute: str, kind: str) -> None:
        if attribute in element.attrib:
            element.set(attribute, str(ids.get(kind, {}).get(element.attrib[attribute], NOWHERE)))

    for element in list(root.iter()):
        for child in [one for one in element if one.tag in NOT_NEEDED]:
            element.remove(child)
        rename(element, "elementId", element.get("elementType", "road"))
        for attribute in ("incomingRoad", "connectingRoad"):
            rename(element, attribute, "road")
    for number, road in enumerate(root.findall("road")):
        road.set("id", str(number))
        rename(road, "junction", "junction")
    for junction in root.findall("junction"):
        rename(junction, "id", "junction")
    _unlink(root, NOWHERE)
    return roads


def _unlink(root: Element, name: str) -> None:
    """Remove every link to that road, since the library refuses one that leads nowhere."""
    for parent in list(root.iter()):
        for child in list(parent):
            named = (child.get(key) for key in ("elementId", "incomingRoad", "connectingRoad"))
            if name in named:
                parent.remove(child)


def _pieces(road: Element) -> Iterator[Piece]:
    """Each section is cut wherever a limit or a line changes, in all of its lanes alike."""
    sections, kinds = road.findall("lanes/laneSection"), road.findall("type")
    if road.find("planView/geometry") is None or not sections:
        raise ValueError("it has no geometry or no lanes")
    bounds = [*(_number(section, "s") for section in sections), _number(road, "length")]
    for section, (start, end) in zip(sections, itertools.pairwise(bounds), strict=True):
        lanes = {round(_number(lane, "id", -1000)): lane for lane in section.iter("lane")}
        rules = [
            rule for lane in lanes.values() for rule in lane if rule.tag in ("roadMark", "speed")
        ]
        changes = {
            *(start + _number(rule, "sOffset") for rule in rules),
            *(_number(one, "s") for one in kinds),
        }
        for first, last in _spans(start, min(end, bounds[-1]), sorted(changes)):
            within_section = (first + last) / 2 - start
            kind = _in_force(kinds, "s", (first + last) / 2)
            for number, lane in lanes.items():
                if not number or lane.get("type", "").lower() not in DRIVABLE:
                    continue
                own = _in_force(lane.findall("speed"), "sOffset", within_section)
                limit = _speed(own if own is not None or kind is None else kind.find("speed"))
                may_leave = tuple(
                    _may_cross(lanes, number, step, within_section) for step in (1, -1)
                )
                yield Piece(
                    int(road.attrib["id"]), number, first, last, limit, (may_leave[0], may_leave[1])
                )


def _spans(start: float, end: float, changes: Sequence[float]) -> Iterator[tuple[float, float]]:
    cuts = [start]
    for change in changes:
        cuts += [change] if cuts[-1] + 4 * SHORTEST < change < end - 4 * SHORTEST else []
    for first, last in itertools.pairwise([*cuts, end] if end - start >= SHORTEST else []):
        count = math.ceil((last - first) / PIECE)
        yield from itertools.pairwise(np.linspace(first, last, count + 1).tolist())


def _may_cross(lanes: dict[int, Element], number: int, step: int, offset: float) -> bool:
    """A lane's mark is its outer border, so that between two lanes is the inner one's."""
    other = number + step
    if not other or other not in lanes:
        return False
    mark = _in_force(lanes[min(number, other, key=abs)].findall("roadMark"), "sOffset", offset)
    if mark is None:
        return True
    allowed = mark.get("laneChange", "both").lower() in (
        "both",
        "increase" if step > 0 else "decrease",
    )
    return allowed and mark.get("type", "").lower() not in BARRIERS


def _in_force(records: list[Element], key: str, place: float) -> Element | None:
    index = bisect.bisect_right([_number(one, key) for one in records], place)
    return records[index - 1] if index else None


def _speed(record: Element | None) -> float:
    """[m/s], or NaN for none, which includes "no limit" and "undefined"."""
    try:
        speed = math.nan if record is None else float(record.get("max", ""))
        speed *= METRES_A_SECOND[record.get("unit", "m/s").lower()] if record is not None else 1.0
    except (ValueError, KeyError):
        return math.nan
    return speed if 0 < speed < 100 else math.nan


def _number(element: Element, key: str, least: float = -1e-3) -> float:
    try:
        value = float(element.get(key, "0" if key == "sOffset" else ""))
    except ValueError:
        value = math.nan
    if not least <= value <= 1e9:
        raise ValueError(f"<{element.tag}> has no usable {key}")
    return value


def _sampled(root: Element, pieces: list[Piece]) -> list[Any]:
    """In a process of its own, since the library crashes on some files rather than refuse them."""
    if find_spec("carla") is None:
        with needs("opendrive"):
            raise ModuleNotFoundError(name="carla")
    request = ElementTree.tostring(root, "unicode"), [tuple(piece[:4]) for piece in pieces]
    command = [sys.executable, str(Path(__file__).with_name("opendrive_sampler.py"))]
    try:
        result = subprocess.run(
            command, input=pickle.dumps(request), capture_output=True, timeout=TIME_LIMIT
        )
    except subprocess.TimeoutExpired:
        raise InputError(f"CARLA's library did not read it within {TIME_LIMIT:g} s") from None
    if result.returncode:
        last_words = result.stderr.decode(errors="replace").strip().rpartition("\n")[2]
        raise InputError(f"CARLA's library cannot read it: {last_words or 'it crashed'}")
    return pickle.loads(result.stdout)


def _lanelets(pieces: list[Piece], sampled: list[Any]) -> dict[int, Lanelet]:
    """Their ids are their places among the pieces, from 1."""
    ids = {piece[:3]: number for number, piece in enumerate(pieces, 1)}
    lanelets = {}
    for number, (piece, (points, width, runs_forwards, following)) in enumerate(
        zip(pieces, sampled, strict=True), 1
    ):
        table = np.array(points).reshape(-1, 3)
        if len(table) < 2 or not NARROWEST < width < 100 or not (np.abs(table) < 1e8).all():
            continue
        leftwards = 1 if runs_forwards else -1  # ids rise to the left of the road's own direction
        lanelets[number] = Lanelet(
            centerline=table[:, :2].copy(),
            width=width,
            speed_limit=piece.speed_limit,
            left=ids.get((piece.road, piece.lane + leftwards, piece.first)),
            may_change=piece.may_leave if runs_forwards else piece.may_leave[::-1],
            following=tuple(index + 1 for index in following),
            heights=table[:, 2].copy(),
        )
    lanelets = {name: _with_true_links(one, lanelets) for name, one in lanelets.items()}
    for one in list(lanelets.values()):
        for name in lanelets.keys() & one.following:
            lanelets[name] = _reaching_back(lanelets[name], one)
    return lanelets


def _reaching_back(one: Lanelet, before: Lanelet) -> Lanelet:
    """Over the sections between them that were too short to keep."""
    end, (first, second) = before.centerline[-1], one.centerline[:2]
    is_behind = np.dot(first - end, second - first) > SHORTEST * math.dist(first, second)
    if not is_behind or one.heights is None:
        return one
    heights = np.append(one.heights[0], one.heights)
    return one._replace(centerline=np.vstack([end, one.centerline]), heights=heights)


def _with_true_links(one: Lanelet, lanelets: dict[int, Lanelet]) -> Lanelet:
    """Where a lane has a link and its road has none, the library links it to the first road."""
    following = tuple(
        name
        for name in one.following
        if name not in lanelets
        or math.dist(one.centerline[-1], lanelets[name].centerline[0]) < JOINS_WITHIN
    )
    return one._replace(left=one.left if one.left in lanelets else None, following=following)


def _inherit_limits(lanelets: dict[int, Lanelet]) -> list[int]:
    """A limit holds until the next, as junctions seldom have one. Returns those left without."""
    signed = [name for name, one in lanelets.items() if not math.isnan(one.speed_limit)]
    for name in signed:  # it grows as limits are handed on
        for other in lanelets[name].following:
            if other in lanelets and math.isnan(lanelets[other].speed_limit):
                lanelets[other] = lanelets[other]._replace(speed_limit=lanelets[name].speed_limit)
                signed.append(other)
    unsigned = [name for name, one in lanelets.items() if math.isnan(one.speed_limit)]
    lanelets.update({name: lanelets[name]._replace(speed_limit=USUAL_LIMIT) for name in unsigned})
    return unsigned
