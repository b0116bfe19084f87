"""Sorts shrunk findings into groups, by what is left of their scenes."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from ccssp_planner.falsify.driving import CRASH
from ccssp_planner.falsify.scenes import Scene
from ccssp_planner.judges import NAMES

GRAVITY_ORDER = (CRASH, *NAMES)
TRACKER_WORDS = {
    "every": "flickering tracks",
    "noise": "noisy positions",
    "speed_noise": "noisy speeds",
    "delay": "delayed tracks",
    "late": "late stamps",
    "speed_ramp": "speeds that start from 0",
    "new_ids": "changing ids",
    "swaps": "swapped ids",
    "halves": "a box that halves",
    "splits": "a box that splits",
    "merges": "merged boxes",
}
CROSSES = "something that crosses"
SIGHT_WORDS = {"ahead": "short sight ahead", "behind": "short sight behind", "hiding": "hiding"}
WORLD_WORDS = {"pose": "a pose error", "walls": "a wall", "grip": "poor grip"}


class Finding(NamedTuple):
    number: int  # of the scene in its hunt
    judge: str
    scene: Scene
    fault: dict[str, Any]

    @property
    def name(self) -> str:
        return f"{self.judge}-{self.number}"


class Group(NamedTuple):
    judge: str
    title: str
    findings: list[Finding]  # the worst first


def grouped(findings: Sequence[Finding]) -> list[Group]:
    """The gravest judge first, and within it the group with the worst finding."""
    alike = defaultdict(list)
    for finding in sorted(findings, key=lambda one: -one.fault["severity"]):
        alike[finding.judge, title_of(finding)].append(finding)
    groups = [Group(judge, title, members) for (judge, title), members in alike.items()]
    return sorted(groups, key=lambda group: GRAVITY_ORDER.index(group.judge))


def title_of(finding: Finding) -> str:
    """The kind of fault, and the most telling of the circumstances that it needs."""
    kind, scene = finding.fault["kind"], finding.scene
    if finding.judge in (CRASH, "inconsistent"):  # these need nothing in particular
        return kind
    things = scene.get("vehicles", [])
    culprits = [one for one in things if one.get("name") == finding.fault["culprit"]] or things
    motion = next(_motions(culprits), "")
    if motion == CROSSES:  # which is hard with any tracker
        return f"{kind}: {motion}"
    return f"{kind}: {next(_perception(scene), motion or next(_setting(scene, culprits)))}"


def _perception(scene: Scene) -> Iterator[str]:
    things = scene.get("vehicles", ())
    faults = {key for holder in (scene, *things) for key in holder.get("tracker", ())}
    yield from (words for key, words in TRACKER_WORDS.items() if key in faults)
    for thing in things:
        if thing.get("ghost"):
            yield "a ghost"
        elif any(event.get("seen") is False for event in thing.get("events", ())):
            yield "a track that drops out"
    yield from (SIGHT_WORDS[key] for key in scene.get("sight", ()))
    yield from (words for key, words in WORLD_WORDS.items() if key in scene)


def _motions(things: Sequence[Scene]) -> Iterator[str]:
    for thing in things:
        actions = {key for event in thing.get("events", ()) for key in event}
        if drift := thing.get("drift"):
            crosses = abs(drift) > abs(thing["speed"]) / 5
            yield CROSSES if crosses else "something that drifts"
        elif thing.get("heading", "motion") not in (0, "motion") or "heading" in actions:
            yield "a turned box"
        elif "lane" in actions:
            yield "a vehicle that changes lane"
        elif thing["speed"] < -5:
            yield "a wrong-way driver"


def _setting(scene: Scene, things: Sequence[Scene]) -> Iterator[str]:
    ego, road = scene["ego"], scene["road"] if isinstance(scene["road"], dict) else {}
    if "heading" in ego or "aside" in ego:
        yield "an ego that starts askew"
    if any("radius" in section for section in road.get("sections", ())):
        yield "a bend"
    if "solid_lines" in road:
        yield "a solid line"
    if "lane_ends" in road or "lane_starts" in road:
        yield "a lane that ends or begins"
    if len(things) != 1:
        yield "several things" if things else "an empty road"
    (thing,) = things
    where = "in a lane" if thing["lane"] == round(thing["lane"]) else "off a lane's centre"
    if thing["at"] < ego.get("at", 0):
        yield "something from behind"
    yield f"something that {'moves' if thing['speed'] else 'stands'} {where}"
