import sys

import pytest
from conftest import ROOT

from ccssp_planner.planning import PlannerConfig
from ccssp_planner.sim.campaign import run_campaign
from ccssp_planner.sim.car import Control
from ccssp_planner.sim.metrics import Meter
from ccssp_planner.sim.simulator import SIMULATORS, Setup, start
from ccssp_planner.sim.summary import wilson_interval

SHORT = "--seconds", 3, "--json"


def untimed(result):
    return {key: value for key, value in result.items() if not key.endswith("_ms")}


@pytest.mark.parametrize("name", ["highway-env", "sumo"])
def test_an_episode_repeats_by_its_seed_beside_the_baseline(ccssp, name):
    both = ccssp("sim", name, "--episodes", 2, "--seed", 5, "--baseline", "--workers", 1, *SHORT)[1]
    again = ccssp("sim", name, "--seed", 6, *SHORT)[1]
    assert both["runs"][1] == again["runs"][0] != both["runs"][0]
    assert (both["collisions"], both["baseline"]["episodes"]) == (0, 2)
    assert 15 < both["mean_speed"] < 31
    assert both["mean_speed"] != both["baseline"]["mean_speed"]


def test_all_cores_and_a_dask_cluster_give_the_same_results(ccssp):
    from distributed import LocalCluster

    command = "sim", "highway-env", "--episodes", 2, "--noise", 0.3, *SHORT
    with LocalCluster(
        n_workers=1, threads_per_worker=2, host="127.0.0.1", dashboard_address=None
    ) as cluster:
        remote = ccssp(*command, "--scheduler", cluster.scheduler_address)[1]
    assert untimed(remote) == untimed(ccssp(*command, "--workers", 2)[1])


def test_a_campaign_resumes_after_an_interruption(monkeypatch, tmp_path):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    calls = []

    def square(number):
        calls.append(number)
        if len(calls) == 3:
            raise KeyboardInterrupt
        return number**2

    with pytest.raises(KeyboardInterrupt):
        run_campaign(square, [1, 2, 3, 4], workers=1)
    assert run_campaign(square, [1, 2, 3, 4], workers=1) == [1, 4, 9, 16]
    assert calls == [1, 2, 3, 3, 4]
    assert not list(tmp_path.rglob("*.jsonl"))


def test_an_unreadable_scene_is_named_and_the_others_run(ccssp, shared, tmp_path):
    (tmp_path / "broken.xml").write_text("<commonRoad")
    good = shared / "data/commonroad/USA_US101-2_1_T-1.xml"
    code, result, err = ccssp(
        "sim", "commonroad", tmp_path / "broken.xml", good, "--workers", 1, "--baseline", *SHORT
    )
    assert (code, result["episodes"], result["at_fault_collisions"]) == (2, 1, 0)
    assert "broken.xml: not a usable CommonRoad scene" in err


def test_a_missing_simulator_gives_the_install_command(ccssp, monkeypatch):
    monkeypatch.setitem(sys.modules, "highway_env.envs.highway_env", None)
    code, _, err = ccssp("sim", "highway-env")
    assert code == 2
    assert "pip install '.[sim]'" in err


def test_the_sweep_plots_every_variant(ccssp, tmp_path):
    options = "--sweep", tmp_path / "sweep.png", "--workers", 1, "--seconds", 1, "--json"
    points = ccssp("sim", "highway-env", *options)[1]["sweep"]
    assert points["no chance constraint"]["mean_risk"] > points["Δ = 0.2%"]["mean_risk"]
    assert points["no lane-change prediction"]["mean_risk"] != points["as configured"]["mean_risk"]
    assert (tmp_path / "sweep.png").stat().st_size > 10_000


def test_no_collisions_in_200_episodes_still_allows_nearly_2_percent():
    assert wilson_interval(0, 200) == pytest.approx([0, 0.0188], abs=1e-4)


@pytest.mark.parametrize(
    "name", sorted({one.preset for one in SIMULATORS.values()} | {"autoware.yaml", "carla.yaml"})
)
def test_every_shipped_config_bounds_the_risk_and_keeps_its_distance(name):
    config = PlannerConfig.from_yaml(ROOT / "config" / name)
    assert config.risk_bound <= 0.001
    assert config.time_headway >= 0.9


def test_an_option_that_would_be_ignored_is_refused(ccssp):
    code, _, error = ccssp("sim", "sumo", "--sweep", "a.png", "--report", "a.html")
    assert (code, error) == (2, "ccssp: error: --report does not apply to --sweep\n")


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (("sumo", "--braking-rate", "-1"), "--braking-rate: -1 is outside [0, 3600]"),
        (("highway-env", "--drift-rate", "1"), "--drift-rate does not apply to highway-env"),
        (("sumo", "--road", "sumo"), "--road does not apply to sumo"),
        (("recorded",), "recorded need files"),
    ],
)
@pytest.mark.parametrize("command", ["sim", "audit"])
def test_a_bad_argument_gets_one_line(ccssp, command, arguments, words):
    code, _, error = ccssp(command, *arguments)
    assert (code, error.count("\n"), words in error) == (2, 1, True)


@pytest.mark.parametrize(
    "arguments", [("highway-env", "--baseline"), ("sumo", "--baseline"), ("sumo", "--idm")]
)
def test_a_baseline_has_the_planners_headway_and_car(ccssp, tmp_path, arguments):
    def baseline(headway, *more):
        (tmp_path / "my.yaml").write_text(f"{{time_headway: {headway}, horizon: 2}}")
        options = "--config", tmp_path / "my.yaml", "--density", 2, "--workers", 1, "--seed", 2
        return ccssp("sim", *arguments, *options, *more, *SHORT)[1]["baseline"]

    close, far, sluggish = baseline(1), baseline(5), baseline(5, "--car-jerk", 1)
    assert far["mean_speed"] < close["mean_speed"] - 0.3
    assert sluggish["mean_speed"] > far["mean_speed"] + 0.3
    assert "the planner's headway (5 s)" in far["conditions"]


def test_a_baseline_sees_no_more_than_the_planner(ccssp):
    def baseline(simulator, *sensors):
        options = "--baseline", "--density", 2, "--workers", 1, "--seconds", 1, "--json"
        return ccssp("sim", simulator, *options, *sensors)[1]["baseline"]

    blind, seeing = baseline("highway-env", "--range", 1), baseline("highway-env")
    assert blind["mean_speed"] > seeing["mean_speed"] + 0.3
    assert baseline("sumo", "--range", 50)["conditions"].startswith("our IDM")


def test_running_off_the_end_of_a_lane_in_sumo_is_a_collision_at_fault():
    sumo = start(Setup(simulator="sumo", density=0.1, seed=1))
    meter = Meter(sumo, horizon=6)
    while not sumo.over:
        sumo.step(Control(speed=30.0, lane=3), {})
        meter.add(sumo.observe(), None)
    assert sumo.observe().ego.x == pytest.approx(2997.5, abs=1)
    assert meter.collisions[0][1:] == (None, True, 30)
