"""HiGHS keeps a pool of threads for each calling thread, so each test has a thread of its own."""

from concurrent.futures import ThreadPoolExecutor

import highspy
import pytest

from ccssp_planner.errors import SolverError
from ccssp_planner.ssp import Action, Problem, solve

GAMBLE = {
    "start": {"safe": Action(5.0, {"end": 1.0}), "bold": Action(1.0, {"ledge": 1.0})},
    "ledge": {"on": Action(0.0, {"end": 1.0})},
    "end": {},
}


def gamble(states=GAMBLE, **bounds):
    return Problem(
        initial="start",
        horizon=2,
        actions=states.get,
        risk=lambda state: {"fall": 0.5} if state == "ledge" else {},
        risk_bounds={"fall": 0.1},
        **bounds,
    )


def callers_own_run(threads):
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("threads", threads)
    highs.addVar(0, 1)
    return highs.run()


@pytest.mark.parametrize("method", ["auto", "ilp", "rounding"])
def test_it_shares_highs_with_a_caller_who_asks_for_two_threads(method, caplog):
    def in_turns():
        first = solve(gamble(), method).objective
        return first, callers_own_run(2), solve(gamble(), method).objective, callers_own_run(2)

    with ThreadPoolExecutor(1) as fresh:
        results = fresh.submit(in_turns).result()
    assert results == (5, highspy.HighsStatus.kOk, 5, highspy.HighsStatus.kOk)
    assert "gave up" not in caplog.text


def test_a_model_that_highs_refuses_is_an_error():
    huge = GAMBLE | {"ledge": {"on": Action(0.0, {"end": 1.0}, costs={"toll": -1e30})}}
    with pytest.raises(SolverError, match="HiGHS refused"):
        solve(gamble(huge, cost_bounds={"toll": 1.0}), "ilp")
