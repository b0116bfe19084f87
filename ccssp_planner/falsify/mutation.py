"""A scene that is near another."""

import copy
from collections.abc import Iterator
from typing import Any

from ccssp_planner.falsify.drawing import CIRCUMSTANCES, Dice, add_thing, add_tracker_faults
from ccssp_planner.falsify.scenes import Scene
from ccssp_planner.falsify.starts import site_of

# How far each number is moved, as a standard deviation, and the range that it keeps to.
STEPS = {
    "at": (8.0, -1e6, 1e6),
    "speed": (2.0, 0.0, 45.0),
    "lane": (0.12, -30.0, 30.0),
    "heading": (12.0, -90.0, 90.0),
    "drift": (0.3, -8.0, 8.0),
    "time": (0.6, 0.1, 3600.0),
    "after": (0.5, 0.05, 3600.0),
    "rate": (1.5, 0.5, 8.0),
    "lateral_speed": (0.3, 0.2, 2.5),
    "headway": (0.3, 0.5, 3.0),
}


def varied(dice: Dice, parent: Scene) -> Scene:
    """A few numbers are moved, and a thing or a circumstance may be added."""
    scene = copy.deepcopy(parent)
    things = scene.get("vehicles", [])
    _move_numbers(dice, things)
    if dice.chance(0.25 if things else 1.0):
        add_thing(dice, scene, site_of(scene))
    if dice.chance(0.25):
        _add_circumstance(dice, scene)
    return scene


def harder(dice: Dice, parent: Scene, subject: str) -> Scene:
    """A near miss with the thing of that name, made worse. Moving numbers alone finds little."""
    scene = copy.deepcopy(parent)
    things = scene.get("vehicles", [])
    things = [one for one in things if one.get("name") == subject] or things
    if dice.chance(0.5):
        _move_numbers(dice, things)
    if things and dice.chance(0.3):
        _encroach(dice, dice.choice(things), scene["ego"])
    else:
        add_tracker_faults(dice, scene)
    _add_circumstance(dice, scene)
    return scene


def _add_circumstance(dice: Dice, scene: Scene) -> None:
    odds, adders = zip(*CIRCUMSTANCES, strict=True)
    dice.choices(adders, odds)[0](dice, scene)


def _encroach(dice: Dice, thing: Scene, ego: Scene) -> None:
    """It drifts, turns or stands further towards the ego's lane."""
    side = 1 if ego["lane"] > thing["lane"] else -1
    if thing["speed"] > 0 and dice.chance(0.6):
        thing["drift"] = thing.get("drift", 0) + side * dice.by_ratio(0.15, 0.8)
        thing.setdefault("heading", "motion")
    elif 0 <= thing["speed"] < 10 and dice.chance(0.5):
        thing["heading"] = round(dice.uniform(-60, 60))
    else:
        thing["lane"] += side * dice.uniform(0.1, 0.4)


def _move_numbers(dice: Dice, things: list[Scene]) -> None:
    numbers = list(_numbers(things))
    for holder, key in dice.sample(numbers, min(dice.randint(1, 3), len(numbers))):
        step, low, high = STEPS[key]
        holder[key] = min(max(dice.gauss(holder[key], step), min(low, holder[key])), high)


def _numbers(things: list[Scene]) -> Iterator[tuple[dict[str, Any], str]]:
    """What stands still stays still, and a lane that is aimed for stays a lane."""
    for thing in things:
        for holder in (thing, *(thing.get("events") or ())):
            for key in STEPS:
                is_fixed = (key == "speed" and not holder.get(key)) or (
                    key == "lane" and holder is not thing
                )
                if isinstance(holder.get(key), int | float) and not is_fixed:
                    yield holder, key
