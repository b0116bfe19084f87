"""The cycle of examples/cut_in.yaml, with its workings kept, for the manual."""

from typing import NamedTuple

from ccssp_planner.arrays import Flags
from ccssp_planner.files.documents import read_document
from ccssp_planner.files.resources import find
from ccssp_planner.planning import Decision, Planner
from ccssp_planner.planning.choice import Choice
from ccssp_planner.planning.model import HighwayModel
from ccssp_planner.world import Road, Scene
from ccssp_planner.world.formats.scene_file import load_scene


class Worked(NamedTuple):
    scene: Scene
    model: HighwayModel
    choice: Choice
    decision: Decision


class _Open(Planner):
    def _solve(self, model: HighwayModel, allowed: Flags, deadline: float) -> tuple[Choice, float]:
        self.model = model
        self.choice, seconds = super()._solve(model, allowed, deadline)
        return self.choice, seconds


def worked(road: Road, scene: Scene) -> Worked:
    planner = _Open(road)
    decision = planner.plan(scene)
    return Worked(scene, planner.model, planner.choice, decision)


def cut_in() -> Worked:
    return worked(*load_scene("cut_in", read_document(find("cut_in", "example"))))
