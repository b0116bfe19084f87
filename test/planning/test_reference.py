import numpy as np
import pytest
from scenes import car, random_scene, scene, solved

from ccssp_planner.planning import Planner, planner
from ccssp_planner.planning.risk import reference
from ccssp_planner.planning.risk.escape import needed_gap
from ccssp_planner.world import Road, Scene
from ccssp_planner.world.scene import changed


def test_the_needed_gap_is_what_driving_both_cars_gives():
    rng = np.random.default_rng(0)
    for _ in range(500):
        speed, leader = rng.uniform(0, 40), rng.uniform(-10, 40)
        down_to = leader * rng.uniform(0, 1) if leader > 0 else leader
        case = speed, rng.uniform(0, 2), rng.uniform(3, 9), leader, rng.uniform(0.1, 9), down_to
        assert needed_gap(*case) == pytest.approx(reference.gap_lost(*case), abs=1e-3), case


def assert_they_agree(model, seed, actions_a_layer):
    rng, risk = np.random.default_rng(seed), model.graph.risk[0]
    starts = model.lattice.action_start[model.lattice.layer_start]
    actions = rng.integers(starts[:-1], starts[1:], (actions_a_layer, len(starts) - 1)).ravel()
    modes = rng.integers(len(risk), size=len(actions))
    plain = [reference.action_risk(model, *pair) for pair in zip(modes, actions, strict=True)]
    assert max(plain) > 1e-5
    assert risk[modes, actions].tolist() == pytest.approx(plain, rel=2e-3, abs=1e-6)


@pytest.mark.parametrize("seed", [0, 2, 4, 5, 6, 7])
def test_the_kernels_give_the_references_risk(monkeypatch, seed):
    _, model, _ = solved(monkeypatch, random_scene(seed, 8), sensor_range=90)
    assert_they_agree(model, seed, 5)


def test_they_agree_on_a_leader_who_is_seen_to_brake(monkeypatch):
    models, choose = [], planner.choose
    monkeypatch.setattr(planner, "choose", lambda m, *rest: models.append(m) or choose(m, *rest))
    own = Planner(Road.straight(1))
    for time in np.arange(6) / 10:
        leader = car("leader", 32 + 25 * time - 3.5 * time**2, 0, 25 - 7 * time)
        own.plan(Scene(time, car("ego", 25 * time, 0, 25), (leader,)))
    first = range(models[-1].lattice.action_start[1])
    plain = [reference.action_risk(models[-1], 0, action) for action in first]
    assert max(plain) > 0.1
    assert models[-1].graph.risk[0, 0, first] == pytest.approx(plain, rel=2e-3, abs=1e-6)


def test_they_agree_on_a_leader_that_the_ego_may_touch_before_it_drops_back(monkeypatch):
    _, model, _ = solved(monkeypatch, Scene(0, car("ego", 0, 0, 25), (car("a", 6, 0, 23.5),)), 1)
    first = range(model.lattice.action_start[1])
    encounters = [reference.Encounter(model, 0, action) for action in first]
    assert any(one.touches_midway() > 2 * one.cannot_stop(one.end) > 0 for one in encounters)
    plain = [reference.action_risk(model, 0, action) for action in first]
    assert model.graph.risk[0, 0, first] == pytest.approx(plain, rel=2e-3, abs=1e-6)


def test_they_agree_on_hypotheses_with_motions_of_their_own(monkeypatch):
    changing, van = car("changing", 45, 0.7, 22, -1.5), car("van", 110, 1, 0)
    crossing = car("crossing", 120, -0.9, 0, 0.5)
    person = changed(car("person", 60, -0.9, 0, length=0.5, width=0.5), object_class="pedestrian")
    _, model, _ = solved(monkeypatch, scene(changing, van, crossing, person), 2)
    names = model.surroundings.names
    assert (names.count("changing"), names.count("crossing")) == (2, 2)
    assert_they_agree(model, 0, 8)
