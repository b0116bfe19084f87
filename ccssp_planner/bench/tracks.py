"""What a tracker's faults cost: the falsifier's scenes, each driven with them and without."""

import itertools
from collections.abc import Sequence
from typing import Any

from ccssp_planner.falsify.drawing import Dice, add_tracker_faults, draw_scene
from ccssp_planner.falsify.driving import CRASH, drive
from ccssp_planner.falsify.scenes import Scene, impossibility, rounded

JUDGES = ("avoidable_collision", "false_ok", "needless_braking", "stuck")


def faulty_scene(seed: int) -> Scene:
    """A random scene that can happen. Its tracker has at least one fault."""
    dice = Dice(f"tracks {seed}")

    def draw() -> Scene:
        scene = draw_scene(dice)
        if "tracker" not in scene:
            add_tracker_faults(dice, scene)
        return rounded(scene)

    return next(scene for _ in itertools.count() if not impossibility(scene := draw()))


def with_exact_tracks(scene: Scene) -> Scene:
    """No faults, pose error, dropouts or ghosts. What comes into sight late still does."""

    def never_lost(thing: Scene) -> Scene:
        events = [one | {"seen": True} if "seen" in one else one for one in thing.get("events", ())]
        return thing | {"events": events}

    things = [never_lost(thing) for thing in scene["vehicles"] if not thing.get("ghost")]
    rest = {key: value for key, value in scene.items() if key not in ("tracker", "pose")}
    return rest | {"vehicles": things}


def drive_twice(seed: int) -> dict[str, Any]:
    scene = faulty_scene(seed)
    faulty, exact = (
        list(drive(one, JUDGES, may_linger=True)["faults"])
        for one in (scene, with_exact_tracks(scene))
    )
    return {"seed": seed, "faulty": faulty, "exact": exact}


def summarize(runs: Sequence[dict[str, Any]]) -> dict[str, Any]:
    """For each judge, the scenes that fail only with faulty tracks, only with exact, or both."""
    result: dict[str, Any] = {"scenes": len(runs)}
    for judge in (*JUDGES, CRASH):
        faulty, exact = (
            {run["seed"] for run in runs if judge in run[tracks]} for tracks in ("faulty", "exact")
        )
        result[judge] = {
            "only_faulty": len(faulty - exact),
            "only_exact": len(exact - faulty),
            "both": len(faulty & exact),
        }
        if judge == "avoidable_collision":
            result["seeds_of_added_collisions"] = sorted(faulty - exact)
    return result
