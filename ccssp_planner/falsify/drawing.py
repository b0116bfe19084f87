"""Random scenes. They are drawn in physical terms, and know none of the planner's categories."""

import math
from random import Random
from typing import Any, NamedTuple

from ccssp_planner.falsify.scenes import Scene

SECONDS = 8.0
ROAD_LENGTH = 900  # [m]
THINGS = ((1, 2, 3, 4), (4, 3, 2, 1))  # how many, and the odds
# The ranges of each fault of the tracker; `every` is a whole number.
TRACKER = {
    "every": (2, 5),
    "noise": (0.2, 1.5),
    "speed_noise": (0.2, 1.5),
    "delay": (0.1, 0.3),
    "late": (0.05, 0.2),
    "speed_ramp": (0.3, 1.0),
    "new_ids": (0.1, 2.0),
    "swaps": (0.1, 2.0),
    "halves": (0.1, 1.0),
    "splits": (0.1, 1.0),
    "merges": (0.5, 2.0),
}


class Site(NamedTuple):
    """Where a scene takes place."""

    entries: Scene  # that name the road
    lanes: tuple[int, ...]  # that are there at the start
    lane_width: float  # [m]
    speed_limit: float  # [m/s]
    at: float = 0.0  # [m] where the ego starts


class Dice(Random):
    def chance(self, probability: float) -> bool:
        return self.random() < probability

    def by_ratio(self, low: float, high: float) -> float:
        """As likely in each octave."""
        return low * (high / low) ** self.random()

    def side(self) -> int:
        return self.choice((1, -1))


def draw_scene(dice: Dice, site: Site | None = None) -> Scene:
    site = site or draw_site(dice)
    ego = _ego(dice, site)
    scene = site.entries | {"seconds": SECONDS, "ego": ego, "vehicles": []}
    for _ in range(dice.choices(*THINGS)[0]):
        add_thing(dice, scene, site)
    for probability, add in CIRCUMSTANCES:
        if dice.chance(probability):
            add(dice, scene)
    return scene


def draw_site(dice: Dice) -> Site:
    lanes, width = dice.choices((1, 2, 3, 4), (2, 5, 4, 1))[0], dice.uniform(3.25, 3.9)
    limit, entries = round(dice.triangular(14, 38, 33)), dict[str, Any]()
    road: Scene = {"lanes": lanes, "speed_limit": limit, "lane_width": width}
    sections: list[Scene] = []
    if dice.chance(0.25):
        radius = dice.side() * round(limit**2 / dice.by_ratio(0.7, 3.5))
        sections = [{"length": round(dice.by_ratio(1, 150))}]
        sections.append({"length": min(round(abs(radius) * 1.5), 600), "radius": radius})
        if dice.chance(0.4):
            entries["walls"] = [{"side": "left" if radius > 0 else "right"}]
    if lanes > 1 and dice.chance(0.15):
        road["lane_ends"] = {str(dice.choice((0, 0, lanes - 1))): round(dice.uniform(80, 400))}
        if "0" in road["lane_ends"] and dice.chance(0.3):  # a ramp
            road["lane_starts"] = {"0": round(dice.uniform(10, 60))}
    if lanes > 1 and dice.chance(0.2):
        road["solid_lines"] = [{"line": dice.randrange(lanes - 1) + 0.5}]
    if sections or len(road) > 3:
        rest = ROAD_LENGTH - sum(section["length"] for section in sections)
        road["sections"] = [*sections, {"length": rest}]
    if dice.chance(0.25):
        entries["shoulders"] = {dice.choice(("left", "right", "right")): dice.uniform(0.5, 3.0)}
    present = tuple(lane for lane in range(lanes) if str(lane) not in road.get("lane_starts", ()))
    return Site({"road": road} | entries, present, width, limit)


def _ego(dice: Dice, site: Site) -> Scene:
    ego: Scene = {"lane": dice.choice(site.lanes), "at": site.at}
    if dice.chance(0.8):
        return ego | {"speed": site.speed_limit * min(dice.uniform(0.55, 1.25), 1.0)}
    ego["speed"] = max(dice.uniform(-5, 8), 0.0)
    if dice.chance(0.4):
        ego |= {"heading": dice.uniform(-20, 20), "aside": dice.uniform(-1.5, 1.5)}
    return ego


def add_thing(dice: Dice, scene: Scene, site: Site) -> None:
    """It is placed so that it would be level with the ego at some time, or else near it."""
    ego, things = scene["ego"], scene.setdefault("vehicles", [])
    taken = {thing.get("name") for thing in things}
    name = next(name for number in range(1, 10_000) if (name := f"t{number}") not in taken)
    thing: Scene = {"name": name, "lane": _lane(dice, ego["lane"], site), **_size(dice)}
    speed, meets_in = _speed(dice, ego["speed"], site, thing["length"]), dice.uniform(1.5, 7.0)
    ahead = (ego["speed"] - speed) * meets_in
    if abs(ahead) < 20 or dice.chance(0.15):
        following = 10 + thing["length"] / 2 + ego["speed"] * dice.uniform(0.6, 2.5)
        is_level = not _is_in_line(thing, ego) and dice.chance(0.5)
        ahead = dice.gauss(0, 8) if is_level else following * dice.choice((1, 1, 1, 1, -0.5))
    thing |= {"at": ego.get("at", 0) + ahead, "speed": speed}
    if dice.chance(0.1):  # on its way across, to be in the ego's lane by then
        drift = dice.side() * dice.by_ratio(0.3, 2.0 if thing["length"] < 1 else 8.0)
        thing |= {"drift": drift, "lane": ego["lane"] - drift * meets_in / site.lane_width}
    if dice.chance(0.2 if 0 <= speed < 10 else 0.0) and thing["length"] > 1:
        thing["heading"] = round(dice.uniform(-90, 90))
    if (
        thing["length"] < 1
        and 0 < math.hypot(speed, thing.get("drift", 0)) < 3
        and dice.chance(0.7)
    ):
        thing |= {"on_foot": True, "height": 1.7}
    if (
        speed > 1
        and "drift" not in thing
        and dice.chance(0.95 if ahead < 0 and _is_in_line(thing, ego) else 0.3)
    ):
        thing["headway"] = dice.uniform(0.5, 2.0)
    if speed and (events := _events(dice, thing, ego, site)):
        thing["events"] = events
    if speed or "drift" in thing:
        thing.setdefault("heading", "motion")
    things.append(thing | _perception(dice, thing))


def _is_in_line(thing: Scene, ego: Scene) -> bool:
    return bool(abs(thing["lane"] - ego["lane"]) < 0.7)


def _lane(dice: Dice, own: int, site: Site) -> float:
    beside = [one for one in site.lanes if abs(one - own) == 1]
    lane = dice.choice(beside) if beside and dice.chance(0.5) else own
    return float(lane) if dice.chance(0.7) else lane + dice.uniform(-0.8, 0.8)


def _size(dice: Dice) -> Scene:
    if dice.chance(0.45):
        return {"length": dice.uniform(3.8, 5.5), "width": dice.uniform(1.7, 2.1)}
    if dice.chance(0.55):
        length, width = dice.uniform(6, 22), dice.uniform(2.2, 2.6)
        return {"length": length, "width": width, "height": 3.5}
    length = dice.by_ratio(0.3, 2.5)
    width = dice.uniform(0.3, max(min(length, 1.0), 0.4))
    return {"length": length, "width": width, "height": dice.uniform(0.3, 1.6)}


def _speed(dice: Dice, own: float, site: Site, length: float) -> float:
    if dice.chance(0.28 if length > 1.5 else 0.7):
        return 0.0
    if length < 1.5:
        return dice.uniform(-2, 2)
    if dice.chance(0.03):
        return -dice.uniform(5, site.speed_limit)
    if dice.chance(0.55):
        return max(dice.gauss(own - 1, 3), 0.0)
    return dice.uniform(0, site.speed_limit + 8)


def _events(dice: Dice, thing: Scene, ego: Scene, site: Site) -> list[Scene]:
    events: list[Scene] = []
    for _ in range(dice.choices((0, 1, 2), (4, 5, 1))[0] if thing["speed"] > 0 else 0):
        when = {"after" if events else "time": dice.uniform(0.5, 4.0)}
        when = {"ego_moved": dice.uniform(0.1, 1.0)} if dice.chance(0.12) else when
        if dice.chance(0.5):
            speed = thing["speed"] * max(dice.uniform(-0.8, 1.3), 0.0)
            rate = dice.uniform(1, 8) if speed < thing["speed"] else dice.uniform(0.5, 2.5)
            events.append(when | {"speed": speed, "rate": rate})
        elif dice.chance(0.9):
            beside = [lane for lane in site.lanes if 0.3 < abs(lane - thing["lane"]) < 1.3]
            lane = dice.choice(beside) if beside and _is_in_line(thing, ego) else ego["lane"]
            pace = min(dice.by_ratio(0.25, 2.5), 0.4 * thing["speed"] + 0.1)
            events.append(when | {"lane": lane, "lateral_speed": pace})
        else:  # it skids
            events.append(when | {"heading": round(dice.uniform(-60, 60)), "speed": 0, "rate": 3})
    return events


def _perception(dice: Dice, thing: Scene) -> Scene:
    """It may be missed at first or for a while, or it may be a ghost."""
    if not dice.chance(0.16):
        return {}
    begins, events = {"time": dice.uniform(0.5, 4.0)}, thing.get("events", [])
    if dice.chance(0.4):
        return {"seen": False, "events": [begins | {"seen": True}, *events]}
    if dice.chance(0.65):
        back = {"after": dice.uniform(0.3, 3.0), "seen": True}
        return {"events": [begins | {"seen": False}, back, *events]}
    gone = {"after": dice.uniform(0.05, 0.3), "seen": False}
    return {"ghost": True, "seen": False, "events": [begins | {"seen": True}, gone]}


def add_tracker_faults(dice: Dice, scene: Scene) -> None:
    for name in dice.sample(sorted(TRACKER), dice.choice((1, 1, 2))):
        low, high = TRACKER[name]
        value = dice.randint(int(low), int(high)) if name == "every" else dice.uniform(low, high)
        scene.setdefault("tracker", {})[name] = value


def _short_sight(dice: Dice, scene: Scene) -> None:
    sight = scene.setdefault("sight", {})
    speed = scene["ego"]["speed"]
    if dice.chance(0.5):  # no shorter than it takes to stop
        sight["ahead"] = round(30 + speed + speed**2 / dice.uniform(6, 11))
    else:
        sight["behind"] = round(dice.uniform(50, 110))


def _hiding(dice: Dice, scene: Scene) -> None:
    scene.setdefault("sight", {})["hiding"] = True


def _pose_error(dice: Dice, scene: Scene) -> None:
    pose = scene.setdefault("pose", {})
    if dice.chance(0.4):
        pose["stddev"] = dice.uniform(0.1, 0.6)
    else:
        way = dice.choice(("aside", "aside", "along"))
        pose["jumps"] = [{"time": dice.uniform(1, 5), way: dice.side() * dice.uniform(0.3, 1.0)}]


def _poor_grip(dice: Dice, scene: Scene) -> None:
    scene["grip"] = dice.uniform(0.35, 0.7)


def _slow_car(dice: Dice, scene: Scene) -> None:
    delay, lag = dice.uniform(0.1, 0.3), dice.uniform(0.2, 0.4)
    scene["car"] = {"delay": delay, "lag": lag, "jerk": round(dice.uniform(5, 12))}


# Each, with how often a scene has it.
CIRCUMSTANCES = (
    (0.55, add_tracker_faults),
    (0.25, _short_sight),
    (0.3, _hiding),
    (0.15, _pose_error),
    (0.07, _poor_grip),
    (0.07, _slow_car),
)
