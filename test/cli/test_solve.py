import highspy
import pytest
from conftest import ROOT

EXAMPLE = ROOT / "examples/ferry.yaml"


def edited(tmp_path, old, new):
    assert old in EXAMPLE.read_text()
    (tmp_path / "edited.yaml").write_text(EXAMPLE.read_text().replace(old, new))
    return tmp_path / "edited.yaml"


def test_prints_a_summary_or_the_whole_solution(ccssp):
    code, result, _ = ccssp("solve", EXAMPLE, "--gap", 0, "--json")
    assert (code, result["status"], len(result["policy"])) == (0, "optimal", 4)
    assert result["policy"][0] == {"shore": "wait"}
    assert 0 < result["constraints"]["sink"] <= 0.05
    assert "P(failure)" in ccssp("solve", EXAMPLE)[1]


def test_infeasible_is_an_answer_not_an_error(ccssp, tmp_path):
    code, result, _ = ccssp("solve", edited(tmp_path, "{fare: 3}", "{fare: -1}"), "--json")
    assert (code, result["status"], result["policy"]) == (0, "infeasible", None)


def test_under_global_bounds_the_keys_name_the_totals(ccssp, tmp_path):
    bound = "global_bounds: {fare: {limit: 3, probability: 0.5}}"
    problem = edited(tmp_path, "cost_bounds: {fare: 3}", bound)
    assert list(ccssp("solve", problem, "--json")[1]["policy"][0]) == ["shore|fare=0"]
    assert "P(total > 3.3)" in ccssp("solve", problem, "--epsilon", 0.1)[1]


@pytest.mark.parametrize("suffix", [".mps", ".lp"])
@pytest.mark.parametrize("sense", ["minimize", "maximize"])
def test_an_exported_ilp_has_the_same_optimum(ccssp, tmp_path, suffix, sense):
    problem, file = edited(tmp_path, "minimize", sense), tmp_path / f"model{suffix}"
    assert ccssp("solve", problem, "--export", file)[0] == 0
    assert ccssp("solve", problem, "--export", file)[0] == 2
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.readModel(str(file))
    highs.run()
    expected = ccssp("solve", problem, "--gap", 0, "--json")[1]["objective"]
    assert highs.getInfo().objective_function_value == pytest.approx(expected)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("rough: 0.2}", "rough: 0.3}", "states.shore.actions.wait.next: probabilities sum to 1.1"),
        ("rough: 0.2}", "rouhg: 0.2}", "wait.next: unknown state 'rouhg'; did you mean 'rough'"),
        ("shore: 0.4, calm: 0.4", "shore: -0.4, calm: 1.2", "next.shore: -0.4 is outside"),
        ("{sink: 0.2}", "{sunk: 0.2}", "states.at_sea.risk: unknown criterion 'sunk'"),
        ("{fare: 4}", "{fee: 4}", "board.costs: unknown criterion 'fee'"),
        ("value: 6", "value: .nan", "bridge.value: expected a finite number"),
        ("{sink: 0.05}", "{sink: 5}", "risk_bounds.sink: 5 is outside [0, 1]"),
        ("initial: shore", "initial: sea", "initial: unknown state 'sea'"),
        ("horizon: 4", "horizon: 1e9", "horizon: 1000000000.0 is outside"),
        ("minimize", "least", "objective: expected minimize or maximize"),
    ],
)
def test_a_bad_problem_gets_one_line_that_names_the_place(ccssp, tmp_path, old, new, words):
    code, out, err = ccssp("solve", edited(tmp_path, old, new), "--json")
    assert (code, out, err.count("\n")) == (2, "", 1)
    assert words in err


@pytest.mark.parametrize(("benchmark", "horizon"), [("grid", 10), ("highway", 4)])
def test_bench_picks_a_seed_where_the_bound_binds(ccssp, tmp_path, benchmark, horizon):
    options = "--horizons", horizon, "--methods", "auto", "rounding", "-o", tmp_path / "plot.png"
    code, result, _ = ccssp("bench", benchmark, *options, "--time-limit", 3, "--json")
    tight, loose = result["rows"]
    assert code == 0
    assert tight["methods"]["auto"]["risk"] <= 0.05
    assert tight["methods"]["auto"]["objective"] > loose["methods"]["auto"]["bound"]
    assert tight["tree_nodes"] > tight["nodes"]
    assert all(0 < ratio <= 1 for ratio in loose["rounding_ratios"])
    assert (tmp_path / "plot.png").read_bytes().startswith(b"\x89PNG")
