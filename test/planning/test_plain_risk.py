"""The kernels' risk of the next step, against the plain version's."""

import dataclasses
import math

import numpy as np
import plain_risk
import pytest
from scenes import WIDTH, car, scene, solved

from ccssp_planner.planning import PlannerConfig
from ccssp_planner.planning.lattice.longitudinal import MAINTAIN
from ccssp_planner.prediction.driver_model import DriverModel
from ccssp_planner.world import Vehicle

SETTINGS = {"swerve_acceleration": 0, "desired_speed": 25}


def person(x):
    walker = car("a", x, -0.8, 0, length=0.5, width=0.5)
    return dataclasses.replace(walker, object_class="pedestrian")


def both(monkeypatch, other, lanes):
    situation, config = scene(other), PlannerConfig(**SETTINGS)
    _, model, _ = solved(monkeypatch, situation, lanes, **SETTINGS)
    first = model.choices.lattice.lon[: model.graph.action_start[1]]
    holding = np.flatnonzero(model.choices.lon.command[first] == MAINTAIN)[0]
    arguments = situation.ego, other, DriverModel.load(), config
    plain = plain_risk.path_risk(*arguments), plain_risk.hazard_risk(*arguments)
    return model.graph.risk[0, 0, holding], *plain


@pytest.mark.parametrize(
    ("other", "lanes"),
    [
        *[(car("a", 5 + gap, 0, 25), 1) for gap in (12, 20, 30)],
        *[(car("a", x, 1, 10), 2) for x in (30, 45)],
        *[(person(x), 1) for x in (50, 70)],
    ],
)
def test_the_hazards_agree(monkeypatch, other, lanes):
    fast, on_its_path, by_hazards = both(monkeypatch, other, lanes)
    assert 1 / 2 < fast / (on_its_path + by_hazards) < 2


@pytest.mark.parametrize(
    "other",
    [
        *[
            Vehicle("a", x, WIDTH, 0, 0, 13.6, 2.5, heading=math.radians(30))
            for x in (85, 90, 96, 105)
        ],
        *[Vehicle("a", x, -10, 0, 5, 5, 2, heading=math.pi / 2) for x in (20, 45, 60, 95)],
        *[car("a", 60, lane, 0) for lane in (0.45, 0.55, 0.65)],
    ],
)
def test_the_paths_of_turned_and_grazing_boxes_agree(monkeypatch, other):
    fast, on_its_path, _ = both(monkeypatch, other, 2)
    assert fast == pytest.approx(on_its_path, abs=0.15)
