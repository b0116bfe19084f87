"""The hunt itself: it finds what was planted, makes it small, and repeats."""

import dataclasses
import json
import os
from pathlib import Path
from xml.etree import ElementTree

import pytest
import yaml
from conftest import ROOT
from junctions import write_opendrive

from ccssp_planner.falsify import search
from ccssp_planner.falsify.driving import drive
from ccssp_planner.falsify.grouping import Finding, grouped
from ccssp_planner.falsify.scenes import completed, impossibility
from ccssp_planner.falsify.shrinking import Failure, shrink
from ccssp_planner.judges import NAMES
from ccssp_planner.planning import Planner
from ccssp_planner.sim.campaign import Campaign

EMPTY = {"road": {"lanes": 2, "speed_limit": 25}, "seconds": 2, "ego": {"lane": 0, "speed": 25}}


@pytest.fixture(autouse=True)
def own_journal(monkeypatch, tmp_path):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))


@pytest.fixture
def overlooks_what_stands(monkeypatch):
    plan = Planner.plan

    def faulty(planner, scene, **more):
        moving = tuple(one for one in scene.agents if abs(one.vx) + abs(one.vy) > 0.5)
        return plan(planner, dataclasses.replace(scene, agents=moving), **more)

    monkeypatch.setattr(Planner, "plan", faulty)
    return lambda: monkeypatch.setattr(Planner, "plan", plan)


def test_a_planted_fault_is_found_shrunk_and_shown(ccssp, tmp_path, overlooks_what_stands):
    folder, junit = tmp_path / "found <here>", tmp_path / "hunt.xml"
    command = "falsify", "--scenes", 30, "--seed", 1, "--workers", 1, "--json"
    code, result, _ = ccssp(*command, "--save", folder, "--junit", junit)
    assert (code, result["scenes"], list(result["failures"])) == (1, 30, list(NAMES))
    files = [file for group in result["groups"] for file in group["files"]]
    assert len(files) == sum(result["failures"].values())
    assert result["groups"][0]["judge"] == "false_ok"
    assert ElementTree.parse(junit).find("testcase[@name='false_ok']/failure") is not None

    page = (folder / "index.html").read_text()
    assert page.count("<img ") == len(result["groups"]) == len(list(folder.glob("*-*.html")))
    assert "<here>" not in page
    assert "--force" in ccssp(*command, "--save", folder)[2]

    again = ccssp("sim", "scenario", *files, "--workers", 1, "--json")[1]["runs"]
    assert all(run["failures"][0].startswith(run["scenario"].partition("-")[0]) for run in again)
    planted = [
        g["files"][0]
        for g in result["groups"]
        if g["judge"] == "false_ok" and "stands" in g["title"]
    ]
    (thing,) = yaml.safe_load(Path(planted[0]).read_text())["vehicles"]
    assert thing["speed"] == 0
    overlooks_what_stands()  # mends it
    assert ccssp("sim", "scenario", planted[0])[0] == 0


def test_shrinking_leaves_only_what_the_fault_needs(overlooks_what_stands):
    scene = {
        "road": {"lanes": 2, "speed_limit": 25, "lane_width": 3.41, "lane_ends": {"1": 700}},
        "seconds": 8,
        "ego": {"lane": 0, "speed": 24.62},
        "vehicles": [
            {"name": "a", "lane": 1, "at": -40, "speed": 20, "headway": 1},
            {"name": "b", "lane": 0.07, "at": 70.3, "speed": 0, "length": 7.7},
        ],
        "sight": {"hiding": True},
        "tracker": {"speed_noise": 0.05},
    }
    small = shrink(Failure(scene, "false_ok", drive(scene)["faults"]["false_ok"]))["scene"]
    assert small.pop("seconds") <= 3.5
    assert small == {
        "road": {"lanes": 2, "speed_limit": 25},
        "ego": {"lane": 0, "speed": 25},
        "vehicles": [{"name": "b", "lane": 0, "at": 70, "speed": 0}],
    }


def test_findings_that_shrink_alike_are_one_group_and_the_gravest_come_first():
    def finding(number, judge, severity, **more):
        things = [{"name": "a", "lane": 0, "at": 10 * number, "speed": 0}]
        fault = {"kind": "fails", "culprit": "a", "severity": severity}
        return Finding(number, judge, EMPTY | {"vehicles": things} | more, fault)

    flickers = finding(4, "false_ok", 5, tracker={"every": 2})
    found = [
        finding(1, "stuck", 99),
        finding(2, "false_ok", 1),
        finding(3, "false_ok", 9),
        flickers,
    ]
    assert [[one.number for one in group.findings] for group in grouped(found)] == [
        [3, 2],
        [4],
        [1],
    ]


def test_a_hunt_is_the_same_on_any_workers_and_resumes(ccssp, monkeypatch):
    command, driven = ("falsify", "--scenes", 4, "--seed", 5, "--json"), []

    def interrupted(scene, **more):
        driven.append(scene)
        if len(driven) == 3:
            raise KeyboardInterrupt
        return drive(scene, **more)

    on_two = ccssp(*command, "--workers", 2)[1]
    monkeypatch.setattr(search, "drive", interrupted)
    assert ccssp(*command, "--workers", 1)[0] == 130
    assert ccssp(*command, "--workers", 1)[1] == on_two
    assert (len(driven), driven[2]) == (5, driven[3])


def test_a_hunt_runs_on_a_cluster(ccssp):
    distributed = pytest.importorskip("distributed")
    command = "falsify", "--scenes", 2, "--json"
    options = {"n_workers": 1, "host": "127.0.0.1", "dashboard_address": None}
    with distributed.LocalCluster(**options) as cluster:
        remote = ccssp(*command, "--scheduler", cluster.scheduler_address)[1]
    assert remote == ccssp(*command, "--workers", 1)[1]


def test_near_misses_lead_to_a_fault_that_chance_seldom_finds(monkeypatch):
    def fast_and_flickering(scene, **_):
        nearness = min(max(one["speed"] for one in scene["vehicles"]) / 32, 1.0)
        faults = {"false_ok": {}} if nearness == 1 and "every" in scene.get("tracker", ()) else {}
        return {"faults": faults, "nearness": {"false_ok": nearness}, "seconds": 1}

    monkeypatch.setattr(search, "drive", fast_and_flickering)
    monkeypatch.setattr(search, "impossibility", lambda *_: "")
    with Campaign("guided", workers=1) as campaign:
        results = search.hunt(search.Brief(0, {}), 1500, campaign)
    guided, random = (
        [bool(one["faults"]) for one in results if one["is_guided"] == wanted]
        for wanted in (True, False)
    )
    assert sum(guided) / len(guided) > 3 * sum(random) / len(random) > 0


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({}, ""),
        ({"vehicles": [{"lane": 0.3, "at": 4, "speed": 25}]}, "starts in something"),
        ({"ego": {"lane": 0, "speed": 0, "aside": -1.5}}, "off the road"),
        ({"road": EMPTY["road"] | {"lane_ends": {"0": 50}}}, "too fast"),
        (
            {"vehicles": [{"lane": 1, "at": at, "speed": v} for at, v in ((0, 20), (20, 0))]},
            "through",
        ),
    ],
)
def test_a_scene_that_cannot_happen_is_known(changes, words):
    cause = impossibility(EMPTY | changes)
    assert words in cause if words else not cause


def test_such_scenes_are_drawn_again_and_counted(monkeypatch):
    causes = iter(["one", "two", ""])
    monkeypatch.setattr(search, "impossibility", lambda *_: next(causes))
    assert search.try_scene(search.Job(search.Brief(0, {}), 0))["redrawn"] == 2


def test_the_planner_is_told_of_its_own_car_tyres_and_sensors():
    scene = EMPTY | {"grip": 0.4, "sight": {"ahead": 90}, "car": {"delay": 0.3, "lag": 0.3}}
    config = completed(scene | {"config": {"risk_bound": 1e-4}}, NAMES)["config"]
    assert (config["risk_bound"], config["sensor_range"], config["reaction_time"]) == (
        1e-4,
        90,
        0.6,
    )
    assert config["grip"] == 0.4
    slow = completed(EMPTY | {"config": {"reaction_time": 0.9, "jerk_limit": 4.0}}, NAMES)
    assert slow["car"] == {"delay": 0.3, "lag": 0.6, "jerk": 4}


def test_a_crash_of_the_planner_is_a_finding(ccssp, monkeypatch, tmp_path):
    plan = Planner.plan

    def faulty(planner, scene, **more):
        return plan(planner, scene, **more) if scene.time < 0.5 else 1 / 0

    monkeypatch.setattr(Planner, "plan", faulty)
    code, result, _ = ccssp("falsify", "--scenes", 2, "--workers", 1, "--save", tmp_path, "--json")
    (group,) = result["groups"]
    assert (code, result["crashes"], group["judge"]) == (1, 2, "crash")
    assert "vehicles" not in Path(group["files"][0]).read_text()
    code, out, _ = ccssp("sim", "scenario", group["files"][0])
    assert (code, "the planner crashed at 0.5 s: ZeroDivisionError" in out) == (1, True)


class Fatal:
    """Ends the process that unpickles it."""

    def __reduce__(self):
        return os._exit, (1,)


def test_a_job_that_kills_its_process_costs_no_other():
    with Campaign("fatal", workers=2) as campaign:
        assert campaign.run(abs, [-1, Fatal(), -3, -4], if_killed=lambda _: "died") == [
            1,
            "died",
            3,
            4,
        ]


def scenes_of(ccssp, monkeypatch, *arguments):
    """Each is driven too, if only for a moment."""
    scenes = []

    def briefly(scene, **_):
        scenes.append(scene)
        return drive(scene | {"seconds": 0.3})

    monkeypatch.setattr(search, "drive", briefly)
    code, result, said = ccssp("falsify", "--scenes", 5, "--workers", 1, "--json", *arguments)
    assert code < 2, said
    assert result["crashes"] == 0
    return scenes


def test_it_hunts_with_the_users_car_on_the_users_map(ccssp, monkeypatch, tmp_path):
    pytest.importorskip("carla")
    (tmp_path / "car.yaml").write_text("ego_length: 6.5\nego_topic: /pose\ndriver_model: sumo")
    road = write_opendrive(tmp_path)
    scenes = scenes_of(ccssp, monkeypatch, "--config", tmp_path / "car.yaml", "--road", road)
    assert {scene["road"] for scene in scenes} == {str(road)}
    assert scenes[0]["config"] == {
        "ego_length": 6.5,
        "driver_model": str(ROOT / "config/drivers_sumo.yaml"),
    }


def test_it_starts_from_the_users_scenario(ccssp, monkeypatch):
    first, *others = scenes_of(ccssp, monkeypatch, "--scenario", "two_abreast")
    given = yaml.safe_load((ROOT / "examples/scenarios/two_abreast.yaml").read_text())
    assert first["vehicles"] == given["vehicles"]
    assert all(one["road"] == given["road"] and one != first for one in others)


def test_it_starts_from_a_moment_of_a_bag(ccssp, monkeypatch):
    release = ROOT / "test/release/cf05673"
    first, *_ = scenes_of(ccssp, monkeypatch, "--bag", release / "drive.mcap", "--at", 0.6)
    then = json.loads((release / "cycle.json").read_text())
    assert (first["ego"]["lane"], first["config"]["risk_bound"]) == (1, 0.002)
    assert [(one["at"], one["speed"]) for one in first["vehicles"]] == [
        pytest.approx((one["x"], one["vx"]), abs=0.01) for one in then["agents"]
    ]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["--bag", "drive.mcap"], "--bag and --at go together"),
        (["--scenario", "escape", "--road", "sumo"], "--road does not apply"),
        (["--road", "nowhere.osm"], "nowhere.osm"),
        (["--bag", ROOT / "test/release/cf05673/drive.mcap", "--at", 99], "at 99 s"),
    ],
)
def test_bad_input_gets_one_line(ccssp, arguments, words):
    code, _, said = ccssp("falsify", *arguments)
    assert (code, said.count("\n")) == (2, 1)
    assert words in said


def test_the_users_scene_is_driven_as_it_is_even_if_it_would_not_be_drawn(
    ccssp, monkeypatch, tmp_path
):
    (tmp_path / "own.yaml").write_text(
        "road: {lanes: 2, speed_limit: 30, sections: [{length: 30}, {length: 400, radius: 200}]}\n"
        "seconds: 6\nego: {speed: 30}\nvehicles:\n"
        "  - {lane: 1, at: 40, speed: 25, events: , tracker: }\n  - {lane: 1, at: 80, speed: 15}\n"
    )
    first, *others = scenes_of(ccssp, monkeypatch, "--scenario", tmp_path / "own.yaml")
    assert first["vehicles"][0] == {"name": "vehicles[0]", "lane": 1, "at": 40, "speed": 25}
    assert len(others) == 4


def test_a_crash_on_a_moved_scene_is_saved_so_that_it_fails_again(ccssp, monkeypatch, tmp_path):
    plan = Planner.plan

    def faulty(planner, scene, **more):
        return plan(planner, scene, **more) if scene.ego.x < 1e4 else 1 / 0

    monkeypatch.setattr(Planner, "plan", faulty)
    (tmp_path / "deep/down").mkdir(parents=True)
    (tmp_path / "link").symlink_to(tmp_path / "deep/down")
    (tmp_path / "road.yaml").write_text("{lanes: 2, speed_limit: 20, lane_width: 3.5}")
    options = "--workers", 1, "--road", tmp_path / "road.yaml", "--save", tmp_path / "link"
    (group,) = ccssp("falsify", "--scenes", 1, *options, "--json")[1]["groups"]
    assert "the planner crashed" in ccssp("sim", "scenario", group["files"][0])[1]
