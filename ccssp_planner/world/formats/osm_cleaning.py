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
    kept, faults = Elements({}, {}, {}), defaultdict(list)
    way_fault = functools.cache(lambda way: _way_fault(way, elements))
    for name, relation in elements.relations.items():
        if tags(relation).get("type") != "lanelet":
            continue
        if fault := _fault(relation, way_fault):
            faults[fault].append(name)
            continue
        kept.relations[name] = relation
        for member in relation.findall("member"):
            reference = _id(member.get("ref")) or 0
            if member.get("role") in (*BORDERS, "centerline") and not way_fault(reference):
                kept.ways[reference] = elements.ways[reference]
            else:
                if member.get("role") == "regulatory_element" and reference in elements.relations:
                    _take_speed_limit(relation, tags(elements.relations[reference]))
                relation.remove(member)
    for way in kept.ways.values():
        kept.nodes.update({node: elements.nodes[node] for node in nodes_of(way) if node})
    warnings = [f"left out lanelet {listed(names)}: {fault}" for fault, names in faults.items()]
    if not kept.relations:
        raise InputError("; ".join(["no lanelet that a car may use", *warnings[:2]]))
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


def _take_speed_limit(lanelet: Element, rule: Mapping[str, str]) -> None:
    """A speed-limit sign goes over the lanelet's own tag, as it does in the library."""
    sign = re.fullmatch(r"de274[-_](\d+)|(\d[\d.]* ?[a-z/]*)", rule.get("sign_type", ""))
    if rule.get("subtype") == "speed_limit" and sign:
        for tag in [one for one in lanelet.findall("tag") if one.get("k") == "speed_limit"]:
            lanelet.remove(tag)
        lanelet.append(Element("tag", k="speed_limit", v=sign.group(1) or sign.group(2)))


def nodes_of(way: Element) -> list[int | None]:
    return [_id(point.get("ref")) for point in way.findall("nd")]


def _id(text: str | None) -> int | None:
    if text and len(text) < 19 and text.isascii() and text.isdigit():  # most are; this is quick
        return int(text) or None
    text = (text or "").strip()
    is_sound = re.fullmatch(r"-?[0-9]{1,19}", text) and 0 < abs(int(text)) < 2**63
    return int(text) if is_sound else None
