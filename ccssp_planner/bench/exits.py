"""Taking an exit in SUMO's traffic, from the leftmost of three lanes and 1.5 km before the fork."""

from collections.abc import Sequence
from typing import Any

from ccssp_planner.planning import PlannerConfig
from ccssp_planner.sim.episode import measure
from ccssp_planner.sim.simulator import Setup
from ccssp_planner.sim.sumo_network import EXIT_GOAL

SECONDS = 240.0  # at most


def exit_run(job: tuple[int, PlannerConfig]) -> dict[str, Any]:
    seed, config = job
    result = measure(
        Setup(
            simulator="sumo",
            has_exit=True,
            goal=EXIT_GOAL,
            seed=seed,
            config=config,
            seconds=SECONDS,
        )
    )
    keys = ("seed", "seconds", "collisions", "at_fault_collisions", "mean_speed", "warnings")
    has_left = result["final_lane"] == 0 and result["seconds"] < SECONDS
    return {key: result[key] for key in keys} | {"took_it": has_left and not result["collisions"]}


def summarize(runs: Sequence[dict[str, Any]]) -> dict[str, Any]:
    return {
        "runs": len(runs),
        "took_the_exit": sum(run["took_it"] for run in runs),
        "collisions": sum(run["collisions"] for run in runs),
        "at_fault_collisions": sum(run["at_fault_collisions"] for run in runs),
        "mean_speed": sum(run["mean_speed"] for run in runs) / len(runs),
        "missed_seeds": [run["seed"] for run in runs if not run["took_it"]],
    }
