"""What a decision says about itself."""

from dataclasses import replace
from types import SimpleNamespace

import pytest
from scenes import car, decide, random_scene, scene, solved

from ccssp_planner.planning import Alternative, Decision, Maneuver, Observation, RiskSource, Status
from ccssp_planner.planning.explain import wording
from ccssp_planner.planning.explain.attribution import cost_shares, risk_shares
from ccssp_planner.planning.risk.unseen import UNSEEN
from ccssp_planner.stack import messages


@pytest.mark.parametrize(
    ("other", "lanes", "surprise"),
    [
        (car("other", 15, 0, 25), 1, "brakes hard without warning"),
        (car("other", 30, 0, 25), 1, "hides something that stands in the lane"),
        (car("other", 30, 0, 0), 1, "is too near for the ego to stop in time"),
        (car("other", 40, 1, 10), 2, "cuts in without warning"),
        (car("other", -15, 0, 35), 1, "responds too late from behind"),
    ],
)
def test_names_the_surprise_that_carries_the_risk(other, lanes, surprise):
    decision = decide(scene(other), lanes)
    assert decision.risk_sources[0].surprise == surprise
    sentence = wording.joined(wording.what_carries_the_risk(decision))
    assert sentence == f"The main risk is that other {surprise}."


@pytest.mark.parametrize("seed", range(6))
def test_the_terms_add_up_to_the_risk_that_the_solver_found(monkeypatch, seed):
    decision, model, choice = solved(monkeypatch, random_scene(seed, 6), sensor_range=90)
    by_cause, unseen = risk_shares(model, choice.policy)
    total = by_cause.sum() + unseen
    assert decision.risk * 0.999 <= total  # two collisions in one step count twice here
    assert decision.risk > 0.01 or total == pytest.approx(decision.risk, rel=0.01)


@pytest.mark.parametrize("seed", range(6))
def test_the_costs_by_term_and_vehicle_add_up_to_the_cost_that_the_solver_found(monkeypatch, seed):
    _, model, choice = solved(monkeypatch, random_scene(seed))
    assert sum(cost_shares(model, choice.policy).values()) == pytest.approx(choice.cost)


def test_the_cost_of_a_short_gap_is_put_down_to_the_leader(monkeypatch):
    _, model, choice = solved(monkeypatch, scene(car("near", 25, 0, 25), car("far", 200, 0, 25)), 1)
    assert [name for term, name in cost_shares(model, choice.policy) if term == "headway"] == [
        "near"
    ]


def test_each_branch_has_a_condition_of_its_own_which_extends_its_parents():
    forked_twice = 0
    for seed in range(20):
        plan = decide(random_scene(seed)).plan
        assert len({branch.condition for branch in plan}) == len(plan)
        for place, branch in enumerate(plan[1:], start=1):
            step = branch.observations[-1].step
            before = tuple(one for one in branch.observations if one.step < step)
            (parent,) = (one for one in plan[:place] if one.observations == before)
            assert parent.x[: step + 1] == branch.x[: step + 1]
            forked_twice += bool(before)
    assert forked_twice


def test_a_condition_reads_as_a_story():
    seen = [("a", "drifts left", 1), ("a", "drifts left", 2), ("b", "gives way", 2)]
    condition = wording.condition_of([Observation(*one) for one in seen])
    assert wording.joined(condition) == (
        "a drifts left at step 1, then still drifts left and b gives way at step 2"
    )


def weighed(*alternatives, status=Status.OK):
    """A decision for the first of these (manoeuvre, cost, risk), under a bound of 0.1%."""
    options = tuple(Alternative(Maneuver[name], *numbers) for name, *numbers in alternatives)
    targets = {"time": 0, "target_lane": 0, "target_speed": 20, "acceleration": 0}
    return Decision(
        maneuver=options[0].maneuver,
        risk=options[0].risk,
        risk_bound=1e-3,
        status=status,
        alternatives=options,
        **targets,
    )


@pytest.mark.parametrize(
    ("chosen", "rival", "words"),
    [
        (("MAINTAIN", 10, 0), ("SPEED_UP", 12.5, 0), "the next best, SPEED_UP, costs 2.5 more."),
        (("MAINTAIN", 10, 0), ("SPEED_UP", 10.01, 0), "a near tie in cost with SPEED_UP"),
        (("MAINTAIN", 10, 0), ("SPEED_UP", 7, 0.02), "3.0 less, but its risk of 2.00% is over"),
        (("SLOW_DOWN", 10, 0), ("MAINTAIN", 7, 9e-4), "the trip's risk budget"),
        (("SLOW_DOWN", 10, 0.01), ("MAINTAIN", 7, 0.1), "SLOW_DOWN starts the least risky one"),
        (("BRAKE", 10, 0.5), ("SLOW_DOWN", 7, 0.45), "the lowest impact speed"),
    ],
)
def test_says_why_the_manoeuvre_won(chosen, rival, words):
    assert words in wording.why_it_won(weighed(chosen, rival))


def test_a_fallback_claims_no_comparison_and_no_source():
    fallback = replace(weighed(("SLOW_DOWN", 0, 1), status=Status.STALE_INPUT), alternatives=())
    assert "fallback" in wording.why_it_won(fallback)
    assert wording.what_carries_the_risk(fallback) == []


def test_what_is_no_vehicle_is_not_mentioned_as_one():
    assert wording.event_of(RiskSource("end of lane 0", 0.1)) == [
        "the ego hits ",
        "the end of lane 0",
    ]
    assert wording.event_of(RiskSource(UNSEEN, 0.1, "stands"))[0] == f"something {UNSEEN}"


def test_the_plan_command_prints_the_sentences(ccssp):
    code, printed, _ = ccssp("plan", "cut_in")
    assert code == 0
    assert " wins" in printed
    assert "The main risk is that drifter " in printed


def test_the_messages_of_a_cycle_give_back_its_trajectory_and_conditions():
    def new(_, **fields):
        return SimpleNamespace(**fields)

    decision = decide(scene(car("drifter", 30, 0.8, 20, sideways=-0.3)), lanes=2)
    header = messages.header_message(new, 0, "map")
    sent = (
        messages.maneuver_message(new, header, decision),
        messages.predictions_message(new, header, decision, 1.0),
        messages.plan_message(new, header, decision, 1.0),
    )
    assert set(vars(sent[0].risk_sources[0])) == {"id", "risk"}
    assert messages.decision_from(*sent).trajectory is None
    heard = messages.decision_from(
        *sent, messages.trajectory_message(new, header, decision.trajectory)
    )
    assert heard.trajectory == decision.trajectory
    assert heard.plan == tuple(replace(one, observations=()) for one in decision.plan)
