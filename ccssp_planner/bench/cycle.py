"""Whole planning cycles on a fixed set of scenes."""

import dataclasses
import functools
import random
from collections import Counter
from collections.abc import Callable
from time import perf_counter
from typing import Any

import numpy as np

from ccssp_planner.planning import Planner, PlannerConfig
from ccssp_planner.planning.planner import load_kernels
from ccssp_planner.world import Road, Scene, Vehicle

LANES, LANE_WIDTH = 3, 3.7
SEEDS, CYCLES = 60, 5
STAGES = ("locate", "predict", "build", "solve", "commit")


def traffic(seed: int, vehicles: int, time: float = 0.0, spacing: float = 35.0) -> Scene:
    """Three lanes of cars about `spacing` apart, a third of them behind the ego; some drift."""
    rng = random.Random(seed)
    speed, own_lane = rng.uniform(12, 30), rng.randrange(LANES)
    ego = Vehicle("ego", speed * time, own_lane * LANE_WIDTH, speed, 0.0, 5.0, 2.0)
    lanes = [(rng.uniform(0, spacing), speed + rng.gauss(0, 1.5)) for _ in range(LANES)]
    agents = []
    for index in range(vehicles):
        lane, place = index % LANES, index // LANES - vehicles // (3 * LANES)
        start, flow = (spacing * (place >= 0), speed) if lane == own_lane else lanes[lane]
        vx, vy = flow + rng.gauss(0, 0.5), rng.gauss(0, 0.12)
        x = start + spacing * (place + rng.uniform(-0.2, 0.2)) + vx * time
        y = lane * LANE_WIDTH + rng.gauss(0, 0.2) + vy * time
        agents.append(Vehicle(f"{seed}.{index}", x, y, vx, vy, rng.uniform(4, 6), 1.9))
    return Scene(time, ego, tuple(agents))


def infeasible(seed: int, vehicles: int, time: float = 0.0) -> Scene:
    """Dense traffic, and a slow car that is cutting in too close ahead."""
    scene = traffic(seed, vehicles - 1, time)
    ego, side = scene.ego, 1 if scene.ego.y == 0 else -1
    x, y = ego.x + 9 - 5 * time, ego.y + side * (2.6 - time)
    return Scene(time, ego, (*scene.agents, Vehicle("cutter", x, y, ego.vx - 5, -side, 5.0, 2.0)))


def drives(vehicles: int) -> list[list[Scene]]:
    """Short runs of consecutive cycles: a third sparse, half dense and a sixth infeasible."""
    kinds: list[Callable[[int, int, float], Scene]]
    kinds = [functools.partial(traffic, spacing=70.0)] * 2 + [traffic] * 3 + [infeasible]
    return [
        [kinds[seed % 6](seed, vehicles, k / 10) for k in range(CYCLES)] for seed in range(SEEDS)
    ]


class _TimedPlanner(Planner):
    def __init__(self, config: PlannerConfig) -> None:
        super().__init__(Road.straight(LANES, LANE_WIDTH), config)
        self.stages: dict[str, list[float]] = {stage: [] for stage in STAGES}
        for stage in STAGES:
            setattr(
                self, f"_{stage}", functools.partial(self._timed, stage, getattr(self, f"_{stage}"))
            )

    def _timed(self, stage: str, method: Callable[..., Any], *arguments: Any) -> Any:
        started = perf_counter()
        result = method(*arguments)
        self.stages[stage].append(1e3 * (perf_counter() - started))
        return result


def time_cycles(config: PlannerConfig, vehicles: int = 40) -> dict[str, Any]:
    load_kernels()
    planner, times, gaps, statuses = _TimedPlanner(config), [], [], Counter[str]()
    for drive in drives(vehicles):
        planner.reset()
        for scene in drive:
            started = perf_counter()
            decision = planner.plan(scene)
            times.append(1e3 * (perf_counter() - started))
            gaps.append(decision.gap)
            statuses[decision.status.name] += 1
    p50, p99 = np.percentile(times, [50, 99]).tolist()
    stages = {stage: float(np.median(spent)) for stage, spent in planner.stages.items()}
    result = {"p50_ms": p50, "p99_ms": p99, "mean_ms": float(np.mean(times)), "max_gap": max(gaps)}
    return result | {"cycles": len(times), "statuses": dict(statuses), "stage_p50_ms": stages}


def against_ilp(config: PlannerConfig, seconds: float) -> dict[str, Any]:
    """The solve alone, on one scene of each kind. A timed-out ILP makes the ratio a lower bound."""
    road, rows = Road.straight(LANES, LANE_WIDTH), []
    for scene, *_ in (drives(40)[seed] for seed in (0, 2, 5)):
        auto, ilp = (
            Planner(road, dataclasses.replace(config, method=method)).plan(
                scene, time_limit=seconds
            )
            for method in ("auto", "ilp")
        )
        finished = ilp.solve_time < 0.95 * seconds
        rows.append(
            {
                "auto_ms": 1e3 * auto.solve_time,
                "ilp_ms": 1e3 * ilp.solve_time,
                "ilp_finished": finished,
            }
        )
    return {"speedup": min(row["ilp_ms"] / row["auto_ms"] for row in rows), "scenes": rows}
