import pytest

from ccssp_planner.bench.r157 import comparison, grids
from ccssp_planner.bench.r157.cars import REFERENCE_BRAKES
from ccssp_planner.bench.r157.scenarios import subset
from ccssp_planner.cli import bench_r157


@pytest.fixture(autouse=True)
def quick(tmp_path, monkeypatch):
    """Thinned grids, and in the planner's place one that crashes unless its brakes are ideal."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    monkeypatch.setattr(
        comparison, "planner_crashes", lambda case, brakes, config: brakes == REFERENCE_BRAKES
    )
    thinned = subset(grids.high_speed_cut_ins(), range(17, 2000, 35))
    monkeypatch.setitem(grids.GRIDS, "cut-in-high", lambda: thinned)
    return thinned


def test_every_grid_can_be_chosen():
    assert tuple(grids.GRIDS) == bench_r157.GRIDS


def test_json_counts_each_driver_on_the_sample_and_draws_nothing(ccssp, tmp_path, quick):
    arguments = "--grids", "cut-in-high", "--cases", 9, "--seed", 3, "--workers", 1, "--json"
    code, result, _ = ccssp("bench", "r157", *arguments)
    grid, sampled = result["grids"]["cut-in-high"], grids.sample("cut-in-high", 9, seed=3)
    sample, must_avoid = grid["parts"]["all"]["sample"], grid["parts"]["must_avoid"]["sample"]
    assert (code, result["plot"], list(tmp_path.glob("*.png"))) == (0, None, [])
    assert (sample["planner"]["crashes"], sample["planner_ideal"]["crashes"]) == (9, 0)
    assert sample["planner_ideal"]["interval"] == pytest.approx([0, 0.299], abs=1e-3)
    assert sample["cc"]["crashes"] == comparison.at_the_same_gap(quick)["cc"][sampled].sum()
    assert must_avoid["planner"]["crashes"] == quick.must_be_avoided[sampled].sum() > 0
    assert len(grid["planner_crashes"]["planner"]) == 9
    assert "planner" not in grid["parts"]["all"]["full_grid"]


@pytest.mark.parametrize(("cases", "cell"), [("3", "3 (44-100)"), ("all", "57 (100.00%)")])
def test_prints_the_planners_crashes_and_saves_the_map(ccssp, tmp_path, cases, cell):
    code, text, _ = ccssp(
        "bench", "r157", "--grids", "cut-in-high", "--cases", cases, "--workers", 1
    )
    assert code == 0
    assert cell in text
    assert (tmp_path / "r157.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("r157 --horizons 4", "--horizons does not apply to bench r157"),
        ("r157 --methods ilp", "--methods does not apply to bench r157"),
        ("r157 --time-limit 3", "--time-limit does not apply to bench r157"),
        ("r157 --cases all --seed 2", "--seed does not apply to --cases all"),
        ("r157 --cases some", "expected a whole number or all, got some"),
        ("r157 --cases 0", "0 is outside"),
        ("r157 --grids merge", "invalid choice"),
        ("r157 -o missing/map.png", "cannot write there"),
        ("cycle --cases 5", "--cases does not apply to bench cycle"),
        ("grid --workers 2", "--workers does not apply to bench grid"),
    ],
)
def test_bad_options_get_one_line(ccssp, arguments, message):
    code, _, error = ccssp("bench", *arguments.split())
    assert (code, error.count("\n")) == (2, 1)
    assert message in error
