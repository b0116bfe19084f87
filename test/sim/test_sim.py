import sys
from types import SimpleNamespace

import pytest
from conftest import ROOT
from scenes import car

from ccssp_planner.planning import PlannerConfig
from ccssp_planner.sim.campaign import run_campaign
from ccssp_planner.sim.metrics import Meter, wilson_interval
from ccssp_planner.sim.sensors import Sensors
from ccssp_planner.sim.simulator import SIMULATORS, Setup
from ccssp_planner.world import Road, Scene, Vehicle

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


@pytest.mark.parametrize(
    ("ego_lane", "before", "after", "at_fault"),
    [
        (0, (6, 0), (4, 0), True),  # runs into a leader
        (0, (-6, 0), (-4, 0), False),  # is struck from behind
        (0, (2, 0.6), (2, 0.5), False),  # or from the side
        (0.4, (-6, 0.4), (-4, 0.4), True),  # but not while it is over a line
    ],
)
def test_who_is_at_fault(ego_lane, before, after, at_fault):
    class Script:
        road, period, collided = Road.straight(), 0.2, False

    meter = Meter(script := Script(), horizon=6)
    for time, place in ((5.0, before), (5.2, after)):
        meter.add(Scene(time, car("ego", 0, ego_lane, 20), (car("other", *place, 20),)), None)
        script.collided = True
    assert (meter.result()["collisions"], meter.result()["at_fault_collisions"]) == (1, at_fault)


def test_a_delayed_track_misses_what_happened_since():
    sensors = Sensors(Setup(delay=0.2))
    for time, x, speed in ((0.0, 50, 20), (0.2, 54, 20), (0.4, 57, 10)):
        seen = sensors.sense(Scene(time, car("ego", 0, 0, 20), (car("a", x, 0, speed),)))
    assert (seen.agents[0].x, seen.agents[0].vx) == (58, 20)


def test_no_collisions_in_200_episodes_still_allows_nearly_2_percent():
    assert wilson_interval(0, 200) == pytest.approx([0, 0.0188], abs=1e-4)


@pytest.mark.parametrize(
    "name", [preset for _, preset in SIMULATORS.values()] + ["autoware.yaml", "carla.yaml"]
)
def test_every_shipped_config_bounds_the_risk_at_5_percent(name):
    assert PlannerConfig.from_yaml(ROOT / "config" / name).risk_bound <= 0.05


def test_steering_is_not_counted_as_hard_braking():
    """A brisk lane change turns the car, which takes 5 m/s^2 off its speed along the lane."""
    simulator = SimpleNamespace(road=Road.straight(), period=0.2, collided=False)
    meter = Meter(simulator, 6.0)
    for step, (vx, vy) in enumerate([(25, 0), (24, 7), (25, 0), (24, 0)]):
        meter.add(Scene(step * 0.2, Vehicle("ego", 5.0 * step, 0, vx, vy, 5, 2), ()), None)
    assert meter.result()["hard_brakings"] == 1


def test_an_option_that_would_be_ignored_is_refused(ccssp):
    code, _, error = ccssp("sim", "sumo", "--sweep", "a.png", "--report", "a.html")
    assert (code, error) == (2, "ccssp: error: --report does not apply to --sweep\n")
