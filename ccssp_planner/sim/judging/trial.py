"""Runs the judges on a finished episode, and gives them the second drives that they ask for."""

import dataclasses
from collections.abc import Callable, Collection, Sequence
from typing import TYPE_CHECKING, cast

import numpy as np

from ccssp_planner.arrays import Flags
from ccssp_planner.judges import (
    avoidable_collision,
    false_ok,
    inconsistent,
    needless_braking,
    off_road,
    stuck,
)
from ccssp_planner.judges.boxes import Boxes, separation
from ccssp_planner.judges.drive import Drive, Ruling
from ccssp_planner.judges.reference_driver import ReferenceDriver
from ccssp_planner.planning import Decision
from ccssp_planner.sim.judging.disguises import Disguises
from ccssp_planner.sim.judging.testimony import (
    Witnessed,
    drive_of,
    has_inputs,
    table_of,
    tracks_of,
)
from ccssp_planner.sim.scenario.stage import Stage, box_of
from ccssp_planner.world import Scene

if TYPE_CHECKING:
    from ccssp_planner.sim.episode import Episode


class Trial:
    """The episode cannot be driven on afterwards."""

    def __init__(self, episode: "Episode") -> None:
        self._episode = episode
        self._witnessed: Sequence[Witnessed] = episode.witnessed
        self.drive = drive_of(cast(Stage, episode.simulator), self._witnessed)

    def rulings(self, judges: Collection[str]) -> dict[str, Ruling]:
        drive, planner = self.drive, self._episode.planner
        disguises = Disguises(planner.road.carriageways[0], planner.config)

        def ask(cycle: int, disguise: str, shift: float) -> inconsistent.Answer:
            return disguises.ask(self._witnessed[cycle].frame.scene, disguise, shift)

        bench: dict[str, Callable[[], Ruling]] = {
            "false_ok": lambda: false_ok.judge(drive),
            "avoidable_collision": lambda: avoidable_collision.judge(drive, self._retry),
            "off_road": lambda: off_road.judge(drive),
            "needless_braking": lambda: needless_braking.judge(drive),
            "stuck": lambda: stuck.judge(drive),
            "inconsistent": lambda: inconsistent.judge(drive, ask),
        }
        return {name: rule() for name, rule in bench.items() if name in judges}

    def _retry(self, driver: ReferenceDriver, first: int, last: int) -> tuple[Boxes, Boxes]:
        """Up to the `first` cycle, the car is given the decisions that it was given before."""
        setup = dataclasses.replace(self._episode.setup, seconds=(last + 1) * self.drive.period)
        again = type(self._episode)(setup)
        stage, egos, frames = cast(Stage, again.simulator), [], []

        def look(seen: Scene) -> Boxes:
            driver.observe(
                seen.time, tracks_of(stage) if has_inputs(stage.script, seen.time) else ()
            )
            return box_of(seen.ego)

        def as_before(seen: Scene) -> Decision:
            look(seen)
            return self._witnessed[again.steps].frame.decision

        while again.steps < first:
            again.step(as_before)
        while not again.done:
            egos.append(box_of(again.truth.ego))
            frames.append(stage.things())
            again.step_by_hand(lambda seen: driver.command(look(seen)))
        return Boxes.stacked(egos), table_of(frames)[1]


def overlaps(things: Boxes) -> Flags:
    """[frame, pair of things]"""
    one, other = np.triu_indices(things.position.shape[1], 1)
    return separation(things.at((slice(None), one)), things.at((slice(None), other))) < 0


def is_physical(drive: Drive, until: float) -> bool:
    """Whether no thing runs into another up to that time [s]. Scripted ones would drive on."""
    overlapping = overlaps(drive.things.at(slice(drive.steps(until) + 1)))
    return not (overlapping & ~overlapping[0]).any()
