"""The hunt: rounds of scenes, random at first, and then in part near earlier near misses."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from ccssp_planner.errors import InputError
from ccssp_planner.falsify.drawing import Dice, draw_scene
from ccssp_planner.falsify.driving import CRASH, crash_fault, drive
from ccssp_planner.falsify.mutation import harder, varied
from ccssp_planner.falsify.scenes import Scene, impossibility, rounded
from ccssp_planner.falsify.starts import site_on
from ccssp_planner.sim.campaign import Campaign

ROUND = 100  # scenes; fixed, so that a hunt is the same on any number of workers
# How many of each later round come from near misses before each judge.
GUIDED = {
    "avoidable_collision": 16,
    "false_ok": 12,
    "needless_braking": 6,
    "off_road": 3,
    "stuck": 3,
}
MOST_DRAWS = 200  # for one scene

Result = dict[str, Any]


class Brief(NamedTuple):
    """All that a hunt depends on, but its length."""

    seed: int
    settings: dict[str, Any]  # the user's parameters
    road: str | None = None
    starts: Sequence[Scene] = ()
    excused: Sequence[str] = ()  # flaws that those have, and so their variations may


class NearMiss(NamedTuple):
    scene: Scene
    subject: str  # the thing that it was with
    family: int  # the number of the random scene that it descends from


class Job(NamedTuple):
    brief: Brief
    number: int
    parent: NearMiss | None = None


def hunt(brief: Brief, scenes: int, campaign: Campaign) -> list[Result]:
    """A shorter hunt is the beginning of a longer one."""
    results: list[Result] = []
    used: set[int] = set()
    while len(results) < scenes:
        parents = _near_misses(results, used)
        used |= set(parents)
        numbers = range(len(results), min(len(results) + ROUND, scenes))
        guided = dict(zip(numbers[::2], parents.values(), strict=False))
        jobs = [Job(brief, number, guided.get(number)) for number in numbers]
        results += campaign.run(try_scene, jobs, if_killed=_killed)
    return results


def _near_misses(results: list[Result], used: set[int]) -> dict[int, NearMiss]:
    """By their numbers: for each judge, the nearest of each family that has yet to fail."""
    chosen: dict[int, NearMiss] = {}
    closed = {one["family"] for one in results if one["faults"]}
    for judge, count in GUIDED.items():
        wanted = len(chosen) + count
        for one in sorted(results, key=lambda one: -one["nearness"].get(judge, 0.0)):
            if len(chosen) == wanted or not one["nearness"].get(judge):
                break
            if one["family"] not in closed and one["number"] not in used:
                closed.add(one["family"])
                subject = one.get("subjects", {}).get(judge, "")
                chosen[one["number"]] = NearMiss(one["scene"], subject, one["family"])
    return chosen


def try_scene(job: Job) -> Result:
    result = _drawn(job)
    return result | drive(result["scene"], may_linger=True)


def _killed(job: Job) -> Result:
    result = _drawn(job)
    seconds = result["scene"]["seconds"]
    fault = crash_fault(seconds, "the process died: it was killed, or compiled code crashed")
    return result | {"seconds": seconds, "faults": {CRASH: fault}, "nearness": {}, "died": True}


def _drawn(job: Job) -> Result:
    """The first scene that can happen, and how many were drawn before it."""
    dice, starts = Dice(f"{job.brief.seed} {job.number}"), job.brief.starts
    for redrawn in range(MOST_DRAWS):
        is_as_given = job.number < len(starts) and not redrawn
        scene = starts[job.number] if is_as_given else rounded(_draw(dice, job))
        scene = scene | {"config": scene.get("config", {}) | job.brief.settings}
        if not (cause := impossibility(scene, job.brief.excused)):
            family = job.parent.family if job.parent else job.number
            about = {"number": job.number, "family": family, "redrawn": redrawn}
            return about | {"scene": scene, "is_guided": job.parent is not None}
    raise InputError(f"{MOST_DRAWS} scenes in a row cannot happen; in the last, {cause}")


def _draw(dice: Dice, job: Job) -> Scene:
    brief = job.brief
    if job.parent:
        return harder(dice, job.parent.scene, job.parent.subject)
    if not brief.starts:
        return draw_scene(dice, site_on(dice, brief.road) if brief.road else None)
    scene = dice.choice(brief.starts)
    for _ in range(dice.randint(1, 4)):
        scene = varied(dice, scene)
    return scene
