"""How often the master LP's duals change a decision, in closed loop in recorded traffic."""

import dataclasses
from collections.abc import Sequence
from typing import Any

from ccssp_planner.arrays import Flags
from ccssp_planner.planning import Planner, PlannerConfig
from ccssp_planner.planning.choice import Choice
from ccssp_planner.planning.model import HighwayModel
from ccssp_planner.sim.episode import Episode
from ccssp_planner.sim.recorded.choosing import choose_seats
from ccssp_planner.sim.simulator import Setup
from ccssp_planner.world import Road
from ccssp_planner.world.recording import Reading


class _SolvingTwice(Planner):
    """One pass ends before any dual is used, and leaves the planner to its fixed prices."""

    def __init__(self, road: Road, config: PlannerConfig, changed: list[bool]) -> None:
        super().__init__(road, config)
        self._changed = changed

    def _solve(self, model: HighwayModel, allowed: Flags, deadline: float) -> tuple[Choice, float]:
        usual, self.config = self.config, dataclasses.replace(self.config, max_passes=1)
        without, _ = super()._solve(model, allowed, deadline)
        self.config = usual
        with_duals, seconds = super()._solve(model, allowed, deadline)
        self._changed.append(with_duals.action != without.action)
        return with_duals, seconds


def count_changes(files: Sequence[str], seeds: Sequence[int]) -> dict[str, Any]:
    changed: list[bool] = []
    for seed, (file, seat) in zip(seeds, choose_seats(files, seeds, None, Reading()), strict=True):
        episode = Episode(Setup(simulator="recorded", scene=file, seat=seat, seed=seed))
        episode.planner = _SolvingTwice(episode.planner.road, episode.planner.config, changed)
        while not episode.done:
            episode.step()
    return {"cycles": len(changed), "first_actions_changed": sum(changed)}
