"""One short name for each vehicle of a drive, the same in its report and in its animation."""

import math

from ccssp_planner.planning import Decision
from ccssp_planner.planning.explain.wording import Mention, event_of
from ccssp_planner.world import Scene

LETTERS = "ABCDEFGHJKLMNPQRSTUVWXYZ"  # I and O would look like numbers
NEAR = 220.0  # [m] from the ego; no picture shows a vehicle that is further


class ShortNames:
    """A to Z, then AA and so on, in the order in which the ego meets them."""

    def __init__(self) -> None:
        self.numbers: dict[str, int] = {}  # by id

    def meet(self, scene: Scene | None, decision: Decision) -> None:
        """Name those who are new in this cycle: the nearest first, then any that it speaks of."""
        if scene:
            distances = [
                (math.hypot(one.x - scene.ego.x, one.y - scene.ego.y), one.id)
                for one in scene.agents
                if one.id not in self.numbers
            ]
            for _, vehicle in sorted(pair for pair in distances if pair[0] < NEAR):
                self.number_of(vehicle)
        for prediction in decision.predictions:
            if prediction.branching:
                self.number_of(prediction.id)
        for source in decision.risk_sources:
            if Mention(source.id) in event_of(source):
                self.number_of(source.id)

    def number_of(self, vehicle: str) -> int:
        return self.numbers.setdefault(vehicle, len(self.numbers))

    def name_of(self, vehicle: str) -> str:
        name, rest = "", self.number_of(vehicle) + 1
        while rest:
            rest, letter = divmod(rest - 1, len(LETTERS))
            name = LETTERS[letter] + name
        return name
