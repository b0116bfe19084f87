import dataclasses

import numpy as np
import pytest
from small_problems import KINDS, every_policy, meets_bounds, optimum, random_problem, simulate

from ccssp_planner.errors import InputError
from ccssp_planner.ssp import Action, GlobalBound, Problem, benchmarks, evaluate, solve
from ccssp_planner.ssp.decomposition.folding import can_fold, fold, unfolded
from ccssp_planner.ssp.evaluation import as_weights, policy_totals
from ccssp_planner.ssp.expansion import expand


def chain(costs, limit, probability=0.0):
    """One step for each cost: pay it for a reward of 1, or skip."""

    def actions(step):
        return {
            "pay": Action(1, {step + 1: 1}, {"sum": costs[step]}),
            "skip": Action(0, {step + 1: 1}),
        }

    bounds = {"sum": GlobalBound(limit, probability)}
    return Problem(
        initial=0, horizon=len(costs), actions=actions, global_bounds=bounds, maximize=True
    )


@pytest.mark.parametrize("method", ["lp", "rounding"])
@pytest.mark.parametrize("kind", KINDS)
def test_a_relaxation_bounds_the_optimum_and_never_breaks_a_bound(kind, method):
    for seed in range(8):
        problem = random_problem(seed, **KINDS[kind])
        best, solution = optimum(problem), solve(problem, method)
        if best is not None:
            assert (solution.bound - best) * (-1 if problem.maximize else 1) <= 1e-6
        if method == "lp" and (problem.risk_bounds or problem.global_bounds):
            assert solution.policy is None
        elif solution.policy:
            objective, constraints = simulate(problem, solution.policy)
            assert objective == pytest.approx(solution.objective)
            assert meets_bounds(problem, constraints)


def test_lp_mixes_actions_where_an_expected_cost_binds():
    offered = {"fast": Action(1, {"end": 1}, {"fuel": 4}), "slow": Action(5, {"end": 1})}
    problem = Problem(initial="a", horizon=1, actions=lambda _: offered, cost_bounds={"fuel": 1})
    solution = solve(problem, "lp")
    assert solution.policy[0]["a"] == pytest.approx({"fast": 0.25, "slow": 0.75})
    assert (solution.status, solution.objective) == ("optimal", pytest.approx(4))
    assert evaluate(problem, solution.policy).constraints["fuel"] == pytest.approx(1)
    assert solve(problem).objective == 5


def test_rounding_repeats_by_seed():
    problem = benchmarks.grid(5, 0.3, seed=3)
    first, again = (solve(problem, "rounding", seed=4) for _ in range(2))
    assert first.policy is not None
    assert first.policy == again.policy


def test_rounding_gives_up_where_only_the_relaxation_is_feasible():
    offered = {name: Action(0, {"end": 1}, {name: 1}) for name in "xy"}
    problem = Problem(
        initial="a", horizon=1, actions=lambda _: offered, cost_bounds={"x": 0.6, "y": 0.6}
    )
    assert [solve(problem, m).status for m in ("rounding", "auto", "ilp")] == [
        "unknown",
        "infeasible",
        "infeasible",
    ]


@pytest.mark.parametrize("method", ["auto", "ilp"])
def test_only_the_final_total_counts(method):
    assert solve(chain([5, -5], limit=1), method).objective == 2


def test_totals_add_as_decimals():
    assert solve(chain([0.1, 0.2], limit=0.3)).objective == 2


@pytest.mark.parametrize("epsilon", [0.05, 0.5, 1.0])
def test_epsilon_loses_nothing_and_exceeds_the_limit_by_at_most_that_share(epsilon):
    for seed in range(20):
        # Single costs run up to 3 and limits down to 2, so the largest cost may exceed the limit.
        problem = random_problem(seed, risks=0, totals=1, least_cost=0)
        best, solution = optimum(problem), solve(problem, gap=0, epsilon=epsilon)
        if best is not None:
            assert (solution.objective - best) * (-1 if problem.maximize else 1) <= 1e-9
        if solution.policy:
            bound = problem.global_bounds["sum0"]
            wider = {"sum0": GlobalBound(bound.limit * (1 + epsilon), bound.probability)}
            outcomes = every_policy(dataclasses.replace(problem, global_bounds=wider))
            reported = pytest.approx((solution.objective, solution.constraints["sum0"]), abs=1e-12)
            assert any((value, used["sum0"]) == reported for value, used in outcomes)
            assert solution.constraints["sum0"] <= bound.probability + 1e-12
            assert solution.epsilon == epsilon
            assert evaluate(problem, solution.policy, epsilon=epsilon).feasible


def test_epsilon_keeps_the_graph_polynomial():
    problem = chain([1 + 2**-step for step in range(14)], limit=8)
    assert solve(problem, epsilon=0.2).nodes < solve(problem).nodes / 20


@pytest.mark.parametrize(
    ("problem", "words"), [(chain([1, -1], 1), "costs of at least 0"), (chain([1], 0), "above 0")]
)
def test_epsilon_is_refused_where_its_guarantee_fails(problem, words):
    with pytest.raises(InputError, match=words):
        solve(problem, epsilon=0.1)


def test_many_criteria_are_solved_too():
    problem = random_problem(1, risks=1)
    names = [f"copy{j}" for j in range(24)]
    many = dataclasses.replace(
        problem,
        risk=lambda state: dict.fromkeys(names, problem.risk(state)["risk0"]),
        risk_bounds=dict.fromkeys(names, problem.risk_bounds["risk0"]),
    )
    assert solve(many, gap=0).objective == pytest.approx(optimum(problem))


def test_out_of_time_it_claims_no_more_than_it_proved():
    problem = benchmarks.grid(10, 0.05, seed=1)
    rushed, patient = solve(problem, gap=0, time_limit=0), solve(problem, gap=0.001)
    assert rushed.status == "unknown"
    assert rushed.bound < patient.objective


@pytest.mark.parametrize(("horizon", "nodes"), [(10, 506), (25, 6201), (30, 10416), (35, 16206)])
def test_the_grid_has_the_papers_node_counts(horizon, nodes):
    assert solve(benchmarks.grid(horizon, 0.05, seed=0)).nodes == nodes


def test_closes_the_gap_when_the_first_step_spends_the_whole_budget():
    solution = solve(benchmarks.grid(35, 0.1, seed=37), time_limit=30)
    assert solution.status == "optimal"


def test_evaluate_needs_only_the_states_that_a_policy_reaches():
    problem = chain([2, 2], limit=3)
    result = evaluate(problem, [{(0, (0,)): "pay"}, {(1, (2,)): {"pay": 0.25, "skip": 0.75}}])
    assert (result.objective, result.constraints, result.feasible) == (1.25, {"sum": 0.25}, False)
    with pytest.raises(InputError, match=r"policy\[1\]: no action for state"):
        evaluate(problem, [{(0, (0,)): "pay"}, {}])


def test_an_endless_problem_is_refused(monkeypatch):
    monkeypatch.setattr("ccssp_planner.ssp.expansion.MAX_STATES", 1000)
    problem = Problem(
        initial=1, horizon=99, actions=lambda n: {"go": Action(1, {2 * n: 0.5, 2 * n + 1: 0.5})}
    )
    with pytest.raises(InputError, match="more than 1,000 states by step 9"):
        solve(problem)


@pytest.mark.parametrize("kind", ["three risks", "rare transitions", "expected costs"])
def test_folding_the_last_layer_keeps_every_policys_totals(kind):
    rng = np.random.default_rng(0)
    for seed in range(8):
        graph = expand(random_problem(seed, **KINDS[kind])).graph
        assert can_fold(graph)
        shorter = fold(graph)
        policy = rng.integers(shorter.action_start[:-1], shorter.action_start[1:])[np.newaxis]
        whole = policy_totals(graph, as_weights(graph, unfolded(graph, policy)))
        assert policy_totals(shorter, as_weights(shorter, policy)) == pytest.approx(whole)
