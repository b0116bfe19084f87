"""The paper's two benchmark problems. It gives neither its maps nor its drivers' probabilities."""

import functools
import itertools
import math
import random
from typing import NamedTuple

from ccssp_planner.ssp.problem import Action, Problem

GRID_SIZE = 10_000
HEADINGS = {"E": (1, 0), "N": (0, 1), "W": (-1, 0), "S": (0, -1)}

Cell = tuple[int, int]


def grid(horizon: int, risk_bound: float, seed: int) -> Problem:
    """A robot that slips 10% to either side. 5% of cells are fatal; 10% cost 1, and the rest 2."""
    start = (GRID_SIZE // 2, GRID_SIZE // 2)

    def draw(kind: str, cell: Cell) -> float:
        return random.Random(f"{kind} {seed} {cell}").random()

    def actions(cell: Cell) -> dict[str, Action]:
        value = 1.0 if draw("cost", cell) < 0.1 else 2.0
        offered = {}
        for name, (dx, dy) in HEADINGS.items():
            successors: dict[Cell, float] = {}
            for (x, y), p in (((dx, dy), 0.8), ((-dy, dx), 0.1), ((dy, -dx), 0.1)):
                to = (cell[0] + x, cell[1] + y)
                to = to if min(to) >= 0 and max(to) < GRID_SIZE else cell
                successors[to] = successors.get(to, 0.0) + p
            offered[name] = Action(value, successors)
        return offered

    return Problem(
        initial=start,
        horizon=horizon,
        actions=actions,
        risk=lambda cell: {"crash": float(cell != start and draw("risk", cell) < 0.05)},
        risk_bounds={"crash": risk_bound},
    )


# name: (cost, cells gained on the traffic, lanes to the left)
MANEUVERS = {
    "maintain": (2.0, 0, 0),
    "speed up": (1.0, 1, 0),
    "slow down": (4.0, -1, 0),
    "left lane": (3.0, 0, 1),
    "right lane": (3.0, 0, -1),
}
LANES, DRIVERS = 3, 6
DEVIATES, CHANGES = 0.2, 0.6  # a step: from a lane's centre, and on across the line
SIGHT = 1  # [cells] drivers behind the ego, or further ahead, hold their course


class Traffic(NamedTuple):
    """The ego's cell and lane, and each driver's position in half lanes: odd is on a line."""

    cell: int
    lane: int
    drivers: tuple[int, ...]


def highway(horizon: int, risk_bound: float, seed: int) -> Problem:
    """Three lanes and six drivers, who deviate from the centre before they change lane.

    Cells move with the traffic. The ego collides with a driver in its cell who is in its lane or
    on one of that lane's lines. A driver on a line is on the way out from its first lane.
    """
    rng = random.Random(seed)
    cells = sorted(rng.choices(range(1, 7), k=DRIVERS))
    homes = tuple(2 * rng.randrange(LANES) for _ in cells)

    def moves(driver: int, position: int) -> dict[int, float]:
        if position % 2 == 0:
            sides = [to for to in (position - 1, position + 1) if 0 <= to <= 2 * (LANES - 1)]
            return {position: 1 - DEVIATES} | dict.fromkeys(sides, DEVIATES / len(sides))
        away = 1 if position > homes[driver] else -1
        return {position + away: CHANGES, position - away: 1 - CHANGES}

    @functools.cache
    def outcomes(cell: int, drivers: tuple[int, ...]) -> list[tuple[tuple[int, ...], float]]:
        each = [
            moves(driver, position) if 0 <= cells[driver] - cell <= SIGHT else {position: 1.0}
            for driver, position in enumerate(drivers)
        ]
        return [
            (after, math.prod(own[to] for own, to in zip(each, after, strict=True)))
            for after in itertools.product(*each)
        ]

    def actions(now: Traffic) -> dict[str, Action]:
        others = outcomes(now.cell, now.drivers)
        return {
            name: Action(
                cost, {Traffic(now.cell + on, now.lane + over, after): p for after, p in others}
            )
            for name, (cost, on, over) in MANEUVERS.items()
            if 0 <= now.lane + over < LANES
        }

    def risk(now: Traffic) -> dict[str, float]:
        near = (
            position for cell, position in zip(cells, now.drivers, strict=True) if cell == now.cell
        )
        return {"crash": float(any(abs(position - 2 * now.lane) <= 1 for position in near))}

    return Problem(
        initial=Traffic(0, 1, homes),
        horizon=horizon,
        actions=actions,
        risk=risk,
        risk_bounds={"crash": risk_bound},
    )
