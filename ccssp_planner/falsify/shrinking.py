"""Takes from a failing scene all that its fault does not need."""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

from ccssp_planner.falsify.driving import drive
from ccssp_planner.falsify.scenes import Scene, flaws, impossibility

Place = tuple[str | int, ...]  # the keys that lead to a value

DROP = object()
SLACK = 0.5  # [s] that a drive goes on for, after its fault is proved
SURROUNDINGS = ("walls", "shoulders", "grip", "car", "pose", "outages", "give_way")
DETAILS = (
    "headway",
    "tracker",
    "heading",
    "drift",
    "height",
    "on_foot",
    "length",
    "width",
    "seen",
    "object_class",
    "turn_signal",
)
DIGITS = {"at": 0, "speed": 0, "heading": 0, "length": 1, "width": 1, "height": 1, "lane": 1}


class Edit(NamedTuple):
    place: Place
    value: Any = DROP


class Failure(NamedTuple):
    scene: Scene
    judge: str
    fault: dict[str, Any]


def shrink(failure: Failure) -> dict[str, Any]:
    """The smallest `scene` found that fails in the same way, and its `fault`.

    A drive takes too long to try thousands, as a general shrinker does. So edits are tried in
    bulk, and a bulk that hides the fault is halved.
    """
    best, drives = failure._replace(scene=_cut_short(failure.scene, failure.fault)), 0
    has_failed_again, excused = False, list(flaws(failure.scene))

    def still_fails(scene: Scene) -> bool:
        nonlocal best, drives, has_failed_again
        if impossibility(scene, excused):
            return False
        drives += 1
        fault = drive(scene, [failure.judge])["faults"].get(failure.judge)
        if not fault or any(fault[key] != failure.fault[key] for key in ("kind", "culprit")):
            return False
        best, has_failed_again = Failure(scene, failure.judge, fault), True
        return True

    stages = (_whole_parts, math.inf), (_details, math.inf), (_things, 1), (_round_numbers, 2)
    for stage, halvings in stages:
        scene = best.scene
        _apply_what_can_be(scene, list(stage(scene, best.fault)), still_fails, halvings)
    shorter = _cut_short(best.scene, best.fault)
    if (shorter != best.scene or not has_failed_again) and not still_fails(shorter):
        best = best if has_failed_again else failure
    return {"scene": best.scene, "fault": best.fault, "drives": drives}


def _cut_short(scene: Scene, fault: dict[str, Any]) -> Scene:
    seconds = math.ceil(2 * (fault["proved_at"] + SLACK)) / 2
    return scene | {"seconds": min(seconds, scene["seconds"])}


def _apply_what_can_be(
    scene: Scene, edits: list[Edit], still_fails: Callable[[Scene], bool], halvings: float
) -> None:
    kept: list[Edit] = []

    def attempt(batch: list[Edit], left: float, is_known_to_hide: bool = False) -> bool:
        if not is_known_to_hide and still_fails(_edited(scene, kept + batch)):
            kept.extend(batch)
            return True
        if left and len(batch) > 1:
            middle = len(batch) // 2
            is_applied = attempt(batch[:middle], left - 1)
            attempt(batch[middle:], left - 1, is_known_to_hide=is_applied)
        return False

    if edits:
        attempt(edits, halvings)


def _edited(value: Any, edits: Sequence[Edit]) -> Any:
    """A copy. What the edits leave empty is dropped too."""
    for edit in edits:
        if not edit.place:
            return edit.value
    if not edits:
        return value
    entries = {
        key: _edited(item, [Edit(e.place[1:], e.value) for e in edits if e.place[0] == key])
        for key, item in (value.items() if isinstance(value, dict) else enumerate(value))
    }
    left = {key: item for key, item in entries.items() if item is not DROP}
    return DROP if not left else left if isinstance(value, dict) else list(left.values())


def _whole_parts(scene: Scene, fault: dict[str, Any]) -> Iterator[Edit]:
    """The likeliest to be needed come last, so that halving sets them apart early."""
    yield from (Edit((key,)) for key in SURROUNDINGS if key in scene)
    if isinstance(road := scene["road"], dict) and isinstance(road.get("lanes"), int):
        features = ("solid_lines", "lane_starts", "lane_ends")
        yield from (Edit(("road", key)) for key in features if key in road)
        for index, section in enumerate(road.get("sections", ())):
            if "radius" in section:
                yield Edit(("road", "sections", index, "radius"))
    yield from (Edit(("ego", key)) for key in ("heading", "aside") if key in scene["ego"])
    yield from (Edit(("sight", key)) for key in scene.get("sight", ()))
    yield from (Edit(("columns", index)) for index in range(len(scene.get("columns", ()))))
    yield from _things(scene, fault)
    yield from (Edit(("tracker", key)) for key in scene.get("tracker", ()))


def _things(scene: Scene, fault: dict[str, Any]) -> Iterator[Edit]:
    for index, thing in enumerate(scene.get("vehicles", ())):
        if not fault["culprit"] or thing.get("name") != fault["culprit"]:
            yield Edit(("vehicles", index))


def _details(scene: Scene, fault: dict[str, Any]) -> Iterator[Edit]:
    if isinstance(road := scene["road"], dict) and isinstance(road.get("lanes"), int):
        is_plain = set(road) <= {"lanes", "speed_limit", "lane_width", "sections"}
        if is_plain and not any("radius" in one for one in road.get("sections", [{"radius": 0}])):
            yield Edit(("road", "sections"))
        if "lane_width" in road:
            yield Edit(("road", "lane_width"))
    things = list(enumerate(scene.get("vehicles", ())))
    for index, thing in things:
        moves_aside = "drift" in thing or any("lane" in e for e in thing.get("events", ()))
        needed = "heading" if moves_aside and thing.get("heading") == "motion" else ""
        yield from (Edit(("vehicles", index, k)) for k in DETAILS if k in thing and k != needed)
    for index, thing in things:
        if thing["lane"] != round(thing["lane"]) and "drift" not in thing:
            yield Edit(("vehicles", index, "lane"), round(thing["lane"]))
        for number in range(len(thing.get("events", ()))):
            yield Edit(("vehicles", index, "events", number))


def _round_numbers(value: Any, fault: dict[str, Any], place: Place = ()) -> Iterator[Edit]:
    if isinstance(value, dict | list) and place != ("config",):
        for key, item in value.items() if isinstance(value, dict) else enumerate(value):
            yield from _round_numbers(item, fault, (*place, key))
    elif isinstance(value, float) and place != ("seconds",):
        short = round(value, DIGITS.get(str(place[-1]), 1))
        if short != value and (short or place[-1] in DIGITS):
            yield Edit(place, int(short) if short.is_integer() else short)
