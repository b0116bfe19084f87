"""Cuts a Lanelet2 map down to its usable lanelets, so that no other element can spoil it."""

import functools
import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from typing import NamedTuple
from xml.etree.ElementTree import Element

from ccssp_planner.errors import InputError
from ccssp_planner.world.road_map import listed

KINDS = ("node", "way", "relation")
BORDERS = ("left", "right")
SIGNS = {"de274": "30", "de274_1": "30", "de310": "50"}  # [km/h] of those that show no number
NUMBERED_SIGN = re.compile(r"de274(?:_1-|[-_])(\d+)|(\d[\d.]* ?[a-z/]*)")


class Elements(NamedTuple):
    """By id."""

    nodes: dict[int, Element]
    ways: dict[int, Element]
    relations: dict[int, Element]


def gather(tiles: Iterable[Element]) -> Elements:
    """Tiles may each hold an element that they share. One file may not hold an id twice."""
    found = Elements({}, {}, {})
    for tile in tiles:
        for kind, known in zip(KINDS, found, strict=True):
            own: dict[int, Element] = {}
            for element in tile.findall(kind):
                name = _id(element.get("id"))
                if element.get("action") == "delete" or (name is None and kind != "node"):
                    continue
                if name is None:  # the library would silently renumber it
                    text = element.get("id", "")[:40]
                    raise InputError(f"node {text!r}: an id must be a 64-bit integer other than 0")
                if name in own and kind == "node":
                    raise InputError(f"node {name}: repeated id")
                own[name] = element
            known.update(own)
    return found


def usable(elements: Elements) -> tuple[Elements, list[str]]:
    """The sound lanelets with their borders and limits, and a warning for each kind of fault."""
    kept, faults, unknown_signs = Elements({}, {}, {}), defaultdict(list), defaultdict(list)
    way_fault = functools.cache(lambda way: _way_fault(way, elements))
    for name, relation in elements.relations.items():
        if tags(relation).get("type") != "lanelet":
            continue
        if fault := _fault(relation, way_fault):
            faults[fault].append(name)
            continue
        kept.relations[name] = relation
        if unread := _take_speed_limit(relation, elements):
            unknown_signs[unread].append(name)
        for member in relation.findall("member"):
            reference = _id(member.get("ref")) or 0
            if member.get("role") in (*BORDERS, "centerline") and not way_fault(reference):
                kept.ways[reference] = elements.ways[reference]
            else:
                relation.remove(member)
    for way in kept.ways.values():
        kept.nodes.update({node: elements.nodes[node] for node in nodes_of(way) if node})
    warnings = [f"left out lanelet {listed(names)}: {fault}" for fault, names in faults.items()]
    if not kept.relations:
        raise InputError("; ".join(["no lanelet that a car may use", *warnings[:2]]))
    warnings += [
        f"left out the speed-limit sign of lanelet {listed(names)}: {sign} names no known speed"
        for sign, names in unknown_signs.items()
    ]
    return kept, warnings + _other_faults(elements)


def tags(element: Element) -> Mapping[str, str]:
    return {tag.get("k", ""): tag.get("v", "") for tag in element.iter("tag")}


def _fault(lanelet: Element, way_fault: Callable[[int], str]) -> str:
    for role in BORDERS:
        borders = [one for one in lanelet.findall("member") if one.get("role") == role]
        if len(borders) != 1:
            return f"it has {len(borders)} {role} borders"
        if fault := way_fault(_id(borders[0].get("ref")) or 0):
            return f"its {role} border {fault}"
    return ""


def _way_fault(name: int, elements: Elements) -> str:
    if name not in elements.ways:
        return f"{name} is missing"
    nodes = nodes_of(elements.ways[name])
    if not all(node in elements.nodes for node in nodes):
        return "has a point that is missing or has no position"
    return "has fewer than two points" if len(set(nodes)) < 2 else ""


def _other_faults(elements: Elements) -> list[str]:
    """Nothing but lanelets is of use here, so only what is plainly broken is worth a word."""
    known = dict(zip(KINDS, elements, strict=True))
    broken = [
        f"{tags(relation).get('subtype') or 'relation'} {name}"
        for name, relation in elements.relations.items()
        if tags(relation).get("type") != "lanelet"
        and any(
            _id(one.get("ref")) not in known.get(one.get("type", ""), ())
            for one in relation.findall("member")
        )
    ]
    return [f"left out {listed(broken)}: a member is missing"] if broken else []


def _take_speed_limit(lanelet: Element, elements: Elements) -> str:
    """Its first speed-limit sign goes over the lanelet's own tag, as it does in the library.

    Returns the sign if it cannot be read. The library would refuse the whole map for that.
    """
    rules = _members(lanelet, "regulatory_element", elements.relations)
    rule = next((one for one in rules if tags(one).get("subtype") == "speed_limit"), None)
    if rule is None:
        return ""
    signs = [tags(one).get("subtype", "") for one in _members(rule, "refers", elements.ways)]
    names = [*signs[:1], tags(rule).get("sign_type", "")]
    if not (speed := next(filter(None, map(_speed_on, names)), "")):
        return repr(names[0])
    for tag in lanelet.findall("tag"):
        if tag.get("k", "").startswith("speed_limit"):
            lanelet.remove(tag)
    lanelet.append(Element("tag", k="speed_limit", v=speed))
    return ""


def _speed_on(sign: str) -> str:
    numbered = NUMBERED_SIGN.fullmatch(sign)
    return SIGNS.get(sign) or (numbered.group(1) or numbered.group(2) if numbered else "")


def _members(relation: Element, role: str, known: Mapping[int, Element]) -> list[Element]:
    names = (_id(one.get("ref")) for one in relation.findall("member") if one.get("role") == role)
    return [known[name] for name in names if name and name in known]


def nodes_of(way: Element) -> list[int | None]:
    return [_id(point.get("ref")) for point in way.findall("nd")]


def _id(text: str | None) -> int | None:
    if text and len(text) < 19 and text.isascii() and text.isdigit():  # most are; this is quick
        return int(text) or None
    text = (text or "").strip()
    is_sound = re.fullmatch(r"-?[0-9]{1,19}", text) and 0 < abs(int(text)) < 2**63
    return int(text) if is_sound else None
