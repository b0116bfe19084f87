"""One decision's published risk, against the collisions that follow when its hazard is forced.

The drive goes on undisturbed for one horizon. At each of many onsets, copies of it meet the hazard
in each of its ways, with the planner replanning in the steered car. The observed risk is the sum of
the rates of those that collide, times the spacing of the onsets.
"""

import dataclasses
import math
import random
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any, cast

from ccssp_planner.bench.hazards.situations import KINDS, LENGTH, OTHER, OUT_OF_SIGHT, Forced, Kind
from ccssp_planner.prediction.driver_model import DriverModel
from ccssp_planner.sim.audit.forking import forked
from ccssp_planner.sim.episode import Episode
from ccssp_planner.sim.scenario.file import parse_scenario
from ccssp_planner.sim.scenario.running import staged
from ccssp_planner.sim.scenario.stage import Stage

NEAR, FAR_TOO_LOW = 3.0, 10.0  # factors
LONGEST_TRIAL = 10.0  # [s]
SHORTEST_TRIAL = 1.0


def situation(number: int) -> dict[str, Any]:
    """The kinds take turns."""
    return compared(list(KINDS)[number % len(KINDS)], number)


def compared(name: str, seed: int) -> dict[str, Any]:
    """`least` is about the smallest risk that these trials could have shown."""
    kind, dice = KINDS[name], random.Random(f"{name} {seed}")
    model, scenario = _with_only(kind), kind.draw(dice)
    with tempfile.TemporaryDirectory() as folder:
        (file := Path(folder, "drivers.yaml")).write_text(model.as_yaml())
        scenario["config"]["driver_model"] = str(file)
        episode = Episode(staged(parse_scenario(scenario, Path("situation.yaml"))))
    stage = cast(Stage, episode.simulator)
    every = round(kind.spacing / stage.period)
    first, published, observed, least = dice.randrange(every), None, 0.0, math.inf
    for cycle in range(round(stage.config.horizon / stage.period)):
        if cycle % every == first and (ways := kind.ways(stage, model, dice)):
            observed += _colliding_rate(episode, ways) * kind.spacing / 3600
            usual = sum(one.rate for one in ways) / len(ways) * kind.spacing / 3600
            least = usual if least == math.inf else least
        if frame := episode.step():
            published = frame.decision.risk if published is None else published
    return {
        "kind": name,
        "seed": seed,
        "published": published,
        "observed": observed,
        "least": least,
    }


def _with_only(kind: Kind) -> DriverModel:
    """The default model, without the other hazards."""
    model = DriverModel.load()
    others: dict[str, Any] = {
        rate: 0.0 for one in KINDS.values() for rate in one.rates if rate not in kind.rates
    }
    return dataclasses.replace(model, surprises=dataclasses.replace(model.surprises, **others))


def _colliding_rate(episode: Episode, ways: list[Forced]) -> float:
    """[1/h]. A way is tried only if no other trial has settled it."""
    collides: dict[tuple[int, int], bool] = {}
    for way in sorted(ways, key=lambda one: one.severity, reverse=True):
        if way.severity not in collides:
            outcome = forked(lambda way=way: _collides(episode, way))  # type: ignore[misc]
            sign = 1 if outcome else -1
            for other in ways:
                if all(
                    sign * (a - b) >= 0 for a, b in zip(other.severity, way.severity, strict=True)
                ):
                    collides.setdefault(other.severity, outcome)
    return sum(way.rate for way in ways if collides[way.severity])


def _collides(episode: Episode, way: Forced) -> bool:
    stage, began = cast(Stage, episode.simulator), episode.truth.time
    way.begin()
    while not episode.done and (seconds := episode.truth.time - began) < LONGEST_TRIAL:
        if seconds > SHORTEST_TRIAL and _is_over(stage):
            break
        episode.step()
    return stage.collided


def _is_over(stage: Stage) -> bool:
    """Whether the ego has passed each thing, or is no faster than that will ever be."""
    return all(
        not -LENGTH < ahead < OUT_OF_SIGHT / 2
        or (ahead > LENGTH and stage.speed < stage.actor(name).wanted_speed + 0.1)
        or (name == OTHER and abs(stage.actor(name).lateral) > 2 * LENGTH)
        for name, ahead in stage.ahead_of_ego().items()
    )


def ratio(run: dict[str, Any]) -> float:
    """Published over observed. Neither counts as less than what the trials could have shown."""
    return float(max(run["published"], run["least"]) / max(run["observed"], run["least"]))


def summarize(runs: Sequence[dict[str, Any]]) -> dict[str, Any]:
    """A situation in which both figures are too small to show proves nothing, and is left out."""
    telling = [run for run in runs if max(run["published"], run["observed"]) >= run["least"]]
    ratios = sorted(map(ratio, telling))
    result: dict[str, Any] = {
        "situations": len(telling),
        "left_out": len(runs) - len(telling),
        "within_3x": sum(1 / NEAR <= one <= NEAR for one in ratios),
        "over_10x_too_low": sum(one < 1 / FAR_TOO_LOW for one in ratios),
    }
    for name in KINDS:
        if own := sorted(ratio(run) for run in telling if run["kind"] == name):
            result[name] = {
                "situations": len(own),
                "least_ratio": round(own[0], 2),
                "median_ratio": round(own[len(own) // 2], 2),
                "most_ratio": round(own[-1], 2),
            }
    return result
