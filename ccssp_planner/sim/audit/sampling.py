"""Picks the mistakes to force, and says how many real ones each stands for.

Every so often, one mistake of each kind is drawn for each driver. It stands for its rate times the
time since the last draw. It is tried with a probability that grows with its danger, and its weight
is divided by that probability, so the weighted sum is unbiased (Horvitz and Thompson).
"""

import random
from typing import NamedTuple

from ccssp_planner.sim.audit.danger import danger
from ccssp_planner.sim.contact import EGO
from ccssp_planner.sim.episode import Episode
from ccssp_planner.sim.mistakes.kinds import Mistake, draw

DRAWS_EVERY = 0.6  # [s], to the nearest cycle
# Until a drive has shown how much danger it holds, it is taken to be as after so many seconds with
# this much danger around. Without that, its first calm moments would get as many trials as any.
PRIOR_SECONDS, PRIOR_DANGER = 30.0, 0.1


class Trial(NamedTuple):
    mistake: Mistake
    weight: float  # the expected number of mistakes that it stands for


class Sampler:
    def __init__(self, episode: Episode, trials_a_minute: float) -> None:
        self._episode, self._trials_a_second = episode, trials_a_minute / 60
        self._rng = random.Random(f"audit {episode.setup.seed}")
        self._every = max(round(DRAWS_EVERY / episode.simulator.period), 1)  # [cycles]
        self._seconds = PRIOR_SECONDS
        self._danger = PRIOR_SECONDS * PRIOR_DANGER * sum(episode.setup.mistakes.rates.values())

    def trials(self) -> list[Trial]:
        """For the cycle that the episode is about to run."""
        episode = self._episode
        if episode.steps % self._every or episode.simulator.over:
            return []
        seconds = self._every * episode.simulator.period
        drawn = self._draw(seconds)
        self._seconds += seconds
        self._danger += sum(one.weight * guess for one, guess in drawn)
        trials = []
        for (mistake, weight), guess in drawn:
            chance = min(self._trials_a_second * self._seconds * weight * guess / self._danger, 1.0)
            if self._rng.random() < chance:
                trials.append(Trial(mistake, weight / chance))
        return trials

    def _draw(self, seconds: float) -> list[tuple[Trial, float]]:
        episode, placed = self._episode, self._episode.placed
        mistakes, road, lane = (
            episode.setup.mistakes,
            episode.planner.carriageway,
            episode.heading_for,
        )
        goal = float(placed.lateral[EGO] if lane is None else road.centres[lane])
        drawn = []
        for kind, rate in mistakes.rates.items():
            for row in range(1, len(placed.ids)):
                mistake = draw(kind, placed.ids[row], mistakes, self._rng)
                if episode.drivers.could_make(mistake, row, placed):
                    guess = danger(mistake, row, placed, road, goal)
                    drawn.append((Trial(mistake, rate * seconds), guess))
        return drawn
