import json

import pytest
from small_problems import KINDS, meets_bounds, optimum, random_problem, simulate

from ccssp_planner.ssp import Problem, solve


@pytest.mark.parametrize("method", ["auto", "ilp"])
@pytest.mark.parametrize("kind", KINDS)
def test_finds_the_optimum_of_random_problems(kind, method):
    for seed in range(25):
        problem = random_problem(seed, **KINDS[kind])
        best, solution = optimum(problem), solve(problem, method, gap=0)
        if best is None:
            assert solution.status == "infeasible", seed
            continue
        assert solution.status == "optimal", seed
        objective, constraints = simulate(problem, solution.policy)
        accuracy = 1e-6 if method == "ilp" else 1e-12
        assert objective == pytest.approx(best, abs=accuracy), seed
        assert solution.objective == pytest.approx(objective)
        assert solution.constraints == pytest.approx(constraints, rel=1e-9, abs=1e-14)
        assert meets_bounds(problem, constraints), seed


def test_a_loose_gap_still_brackets_the_optimum():
    for seed in range(25):
        problem = random_problem(seed, risks=2)
        if (best := optimum(problem)) is not None:
            solution = solve(problem, gap=0.2)
            low, high = sorted([solution.bound, solution.objective])
            assert low - 1e-9 <= best <= high + 1e-9
            assert solution.gap <= 0.2


def test_matches_the_reference_problems(shared):
    expected = json.loads((shared / "problems/expected.json").read_text())
    for name, answer in expected.items():
        problem = Problem.load(shared / f"problems/{name}.json")
        if "optimum" in answer:
            for method in ("auto", "ilp"):
                assert solve(problem, method, gap=0).objective == pytest.approx(
                    answer["optimum"]
                ), name
        else:
            solution = solve(problem, gap=0.001)
            assert solution.status == "optimal"
            assert answer["lower_bound"] <= solution.objective <= answer["best_known"] * 1.001
            assert solution.bound <= answer["best_known"]
            assert simulate(problem, solution.policy)[1]["crash"] <= 0.05
