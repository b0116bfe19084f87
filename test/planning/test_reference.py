import numpy as np
import pytest
from scenes import random_scene, solved

from ccssp_planner.planning.risk import reference
from ccssp_planner.planning.risk.escape import needed_gap


def test_the_needed_gap_is_what_driving_both_cars_gives():
    rng = np.random.default_rng(0)
    for _ in range(500):
        speed, leader = rng.uniform(0, 40), rng.uniform(-10, 40)
        down_to = leader * rng.uniform(0, 1) if leader > 0 else leader
        case = speed, rng.uniform(0, 2), rng.uniform(3, 9), leader, rng.uniform(0.1, 9), down_to
        assert needed_gap(*case) == pytest.approx(reference.gap_lost(*case), abs=1e-3), case


@pytest.mark.parametrize("seed", range(8))
def test_the_kernels_give_the_references_risk(monkeypatch, seed):
    _, model, _ = solved(monkeypatch, random_scene(seed, 8), sensor_range=90)
    rng, risk = np.random.default_rng(seed), model.graph.risk[0]
    starts = model.lattice.action_start[model.lattice.layer_start]
    actions = rng.integers(starts[:-1], starts[1:], (5, len(starts) - 1)).ravel()
    modes = rng.integers(len(risk), size=len(actions))
    plain = [reference.action_risk(model, *pair) for pair in zip(modes, actions, strict=True)]
    assert max(plain) > 1e-5
    assert risk[modes, actions].tolist() == pytest.approx(plain, rel=2e-3, abs=1e-6)
