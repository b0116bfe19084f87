"""Files that a release wrote open whole. They are never written again.

The decisions in them may differ from today's, since a corrected result is no break.
"""

import json
from pathlib import Path

import pytest
import yaml

from ccssp_planner.planning import PlannerConfig
from ccssp_planner.prediction.driver_model import DriverModel
from ccssp_planner.prediction.tracking.records import TRACK
from ccssp_planner.prediction.tracking.tracks import believed
from ccssp_planner.replay import checks, cycle_file, replay, saved_memory
from ccssp_planner.replay.bag import open_bag
from ccssp_planner.sim.scenario.file import read_scenario

FIRST, SECOND = (Path(__file__).with_name(name) for name in ("b3e5721", "cf05673"))


@pytest.fixture(params=[FIRST, SECOND], ids=lambda folder: folder.name)
def release(request):
    return request.param


def read_json(path):
    return json.loads(path.read_text())


def stored_parameters(release):
    return yaml.safe_load((release / "config.yaml").read_text())["/**"]["ros__parameters"]


def holds(read, stored):
    """Whether all that was stored is still there. Keys and columns may have been added."""
    if isinstance(stored, dict):
        return all(holds(read[key], value) for key, value in stored.items())
    if isinstance(stored, list):
        return len(read) >= len(stored) and all(map(holds, read, stored))
    return read == stored


def test_a_config_keeps_every_value(release):
    stored = stored_parameters(release)
    stored |= {name: str(release / stored[name]) for name in ("road", "driver_model")}
    config = PlannerConfig.from_yaml(release / "config.yaml")
    assert {name: getattr(config, name) for name in stored} == stored


def test_a_driver_model_keeps_every_number(release):
    stored = yaml.safe_load((release / "drivers.yaml").read_text())
    del stored["version"]
    read = yaml.safe_load(DriverModel.load(release / "drivers.yaml").as_yaml())
    for key, value in stored.items():
        assert value.items() <= read[key].items() if isinstance(value, dict) else value == read[key]


def test_a_saved_cycle_is_answered_from_what_the_planner_remembered(ccssp, release):
    code, decision, _ = ccssp("plan", release / "cycle.json", "--json")
    then = read_json(release / "expected.json")["cycles"][3]
    assert code == 0
    assert set(decision) >= set(then) - {"cycle_ms"}
    for key in ("time", "status", "target_lane", "risk_bound"):
        assert decision[key] == then[key]
    stored = read_json(release / "cycle.json")
    road = cycle_file.road_of(stored["road"], release)
    memory = saved_memory.parse_memory(stored["memory"], road)
    rows, vehicles = (stored["memory"]["tracks"][key] for key in ("rows", "vehicles"))
    entry = json.loads(json.dumps(saved_memory.memory_entry(memory)))
    assert not stored["memory"].pop("stopping_places", None)
    assert holds(entry, stored["memory"] | {"tracks": {"vehicles": vehicles}})
    tracks = memory.tracks.records.view(TRACK)
    assert len(tracks) == len(rows) == memory.tracks.likely
    for track, row in zip(tracks, rows, strict=True):
        lateral, along, across = track.lateral + track.d.state[0], track.s.state, track.d.state
        motion = [along[1], lateral, across[1], along[2], *track.drifts]
        assert [track.born, track.seen, track.x, track.y] == row[:4]
        assert motion == pytest.approx(row[6:13])


def test_where_a_braking_vehicle_was_to_stop_becomes_its_braking():
    stored = read_json(SECOND / "cycle.json")
    first = stored["memory"]["tracks"]["vehicles"][0]
    place = {"time": 0.4, "id": first["id"], "x": first["x"] + 40, "y": first["y"]}
    stored["memory"]["stopping_places"] = [place]
    road = cycle_file.road_of(stored["road"], SECOND)
    tracks = saved_memory.parse_memory(stored["memory"], road).tracks
    assert believed(tracks, road.carriageways[0])[1][0] == pytest.approx(
        first["vx"] ** 2 / (2 * 40)
    )


def test_a_recorded_bag_replays_and_compares_with_its_expected_file():
    run = replay(FIRST / "drive.mcap", FIRST / "road.yaml", FIRST / "config.yaml")
    expected = checks.read_expected(FIRST / "expected.json")
    assert list(run.topics) == read_json(FIRST / "expected.json")["topics"]
    assert not run.warnings
    assert [(c["time"], c["status"]) for c in run.cycles] == [(c["time"], "OK") for c in expected]
    assert checks.difference(expected, expected) is None
    stricter = [cycle | {"risk_bound": 0.0} for cycle in run.cycles]
    assert "risk_bound: 0, expected 0.02" in checks.difference(stricter, expected)


def test_a_recording_replays_on_the_road_config_and_drivers_that_it_carries():
    stored = stored_parameters(SECOND)
    del stored["road"], stored["driver_model"]
    with open_bag(SECOND / "drive.mcap") as bag:
        config = bag.config()
        assert {name: getattr(config, name) for name in stored} == stored
        assert Path(config.driver_model).read_text() == (SECOND / "drivers.yaml").read_text()
        assert bag.road("", config).carriageways[0].lanes == 3
    cycles = replay(SECOND / "drive.mcap").cycles
    expected = checks.read_expected(SECOND / "expected.json")
    assert [(c["time"], c["status"]) for c in cycles] == [(c["time"], "OK") for c in expected]


def test_a_scene_and_a_problem_are_answered(ccssp, release):
    assert ccssp("plan", release / "scene.yaml", "--json")[1]["status"] == "OK"
    assert ccssp("solve", release / "problem.yaml", "--json")[1]["objective"] == pytest.approx(2.96)


def test_the_first_scene_keeps_its_lane(ccssp):
    assert ccssp("plan", FIRST / "scene.yaml", "--json")[1]["target_lane"] == 0


def test_a_cars_dimensions_are_read():
    config = PlannerConfig(vehicle_info=SECOND / "vehicle_info.yaml")
    size = config.ego_length, config.ego_width, config.ego_center_offset, config.wheel_base
    assert size == pytest.approx((4.9, 1.86, 1.35, 2.8))


def test_a_scenario_keeps_its_meaning():
    script = read_scenario(SECOND / "scenario.yaml")
    lorry, unseen, phantom, *columns = script.roles
    assert (script.seconds, script.give_way, script.outages) == (6, 0.3, ((3, 3.3, True),))
    assert script.config == {"risk_bound": 0.002, "rate": 5}
    assert script.ego[:5] == (1, 100, 25, True, 9)
    assert lorry[:7] == ("lorry", 0, 260, 22, 15, 2.5, 1.5)
    assert [(e.speed, e.lane) for e in lorry.events] == [(20, None), (None, 0.2)]
    assert (unseen.seen, unseen.events[0].seen, phantom.is_ghost) == (False, True, True)
    assert [(one.lane, one.at) for one in columns] == [(0, 40), (0, 5), (2, 460), (2, 405)]
    assert (script.outcome.ahead_of, script.outcome.behind) == (("unseen",), ("lorry",))


@pytest.mark.parametrize(
    ("folder", "arguments"),
    [
        (FIRST, ["sumo", "--seconds", 0.8, "--seed", 4]),
        (SECOND, ["scenario", SECOND / "scenario.yaml"]),
    ],
)
def test_a_simulation_reports_what_it_reported(ccssp, folder, arguments):
    stored = read_json(folder / "simulation.json")
    code, result, _ = ccssp("sim", *arguments, "--json")
    assert code == 0
    assert set(result) >= set(stored)
    assert set(result["runs"][0]) >= set(stored["runs"][0])
