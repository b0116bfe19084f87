"""Who errs when, and who gives way to the ego's signal."""

import random
from typing import NamedTuple

import numpy as np

from ccssp_planner.sim.contact import EGO, Placed
from ccssp_planner.sim.mistakes.erring import Erring
from ccssp_planner.sim.mistakes.kinds import Mistake, Mistakes, Override, draw, has_the_chance
from ccssp_planner.world.carriageway import Carriageway

NOTICES_SIGNAL = 60.0  # [m] behind the ego
RESPONDS_AFTER = 0.8  # [s]
YIELDS_AT = 1.5  # [m/s^2]
DROPS_BACK = 2.0  # [m/s] slower than the ego, at most
ROOM_AT_REST, ROOM_HEADWAY = 8.0, 1.2  # [m], [s] that a driver who gives way leaves
CLOSES_IN = 3.0  # [s] time constant with which it settles there


class Made(NamedTuple):
    time: float  # [s] when it began
    mistake: Mistake


class Drivers:
    """Everyone that the simulator shows, whether or not the ego's sensors do."""

    def __init__(self, mistakes: Mistakes, road: Carriageway, period: float, seed: int) -> None:
        self.mistakes, self._road, self._period, self._seed = mistakes, road, period, seed
        self._rng, self._rates = random.Random(f"mistakes {seed}"), mistakes.rates
        self.erring: dict[str, Erring] = {}
        self.made: list[Made] = []
        self._asked = ("", 0.0)  # who is next behind the ego's signal, and since when

    def could_make(self, mistake: Mistake, row: int, placed: Placed) -> bool:
        return mistake.driver not in self.erring and has_the_chance(
            mistake, row, placed, self._road, self.mistakes
        )

    def intervene(self, mistake: Mistake | None, placed: Placed) -> None:
        """Begin this mistake, and no other from now on."""
        self._rates = {}
        if mistake:
            self._begin(mistake, placed.ids.index(mistake.driver), placed)

    def overrides(self, placed: Placed, signal: int) -> dict[str, Override]:
        """For the next period."""
        self._err_by_chance(placed)
        found = self._giving_way(placed, signal)
        for name, erring in list(self.erring.items()):
            row = placed.ids.index(name) if name in placed.ids else None
            if row and (override := erring.override(row, placed, self._period)):
                found[name] = override
            else:
                del self.erring[name]
        return found

    def _err_by_chance(self, placed: Placed) -> None:
        for kind, rate in self._rates.items():
            for row in range(1, len(placed.ids)):
                if self._rng.random() < rate * self._period:
                    mistake = draw(kind, placed.ids[row], self.mistakes, self._rng)
                    if self.could_make(mistake, row, placed):
                        self._begin(mistake, row, placed)

    def _begin(self, mistake: Mistake, row: int, placed: Placed) -> None:
        self.erring[mistake.driver] = Erring(mistake, row, placed, self._road)
        self.made.append(Made(placed.time, mistake))

    def _giving_way(self, placed: Placed, signal: int) -> dict[str, Override]:
        """The next driver back in the lane that the ego signals for, if they are of that kind."""
        if not (signal and self.mistakes.give_way):
            self._asked = ("", 0.0)
            return {}
        around, speed = placed.seen_from(EGO), float(placed.speed[EGO])
        beside = (placed.lateral - placed.lateral[EGO]) * signal
        there = (beside > 0) & (np.abs(placed.lane - placed.lane[EGO]) == 1)
        behind = np.flatnonzero(there & (around.ahead < 0) & (around.along < NOTICES_SIGNAL))
        if not len(behind):
            return {}
        row = behind[around.ahead[behind].argmax()]
        if self._asked[0] != placed.ids[row]:
            self._asked = (placed.ids[row], placed.time)
        if placed.time - self._asked[1] < RESPONDS_AFTER:
            return {}
        if random.Random(f"{self._seed} {placed.ids[row]}").random() >= self.mistakes.give_way:
            return {}
        spare = around.along[row] - ROOM_AT_REST - ROOM_HEADWAY * speed
        wanted = speed + max(spare / CLOSES_IN, -DROPS_BACK)
        gentle = max(wanted, placed.speed[row] - YIELDS_AT * self._period, 0.0)
        return {placed.ids[row]: Override(speed=float(min(gentle, placed.speed[row])))}
