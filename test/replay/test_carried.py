"""A recording carries its road, its config and its driver model."""

import json
import shutil

import numpy as np
import pytest
from conftest import ROOT

from ccssp_planner.errors import InputError
from ccssp_planner.replay import carried, replay
from ccssp_planner.world import Road
from ccssp_planner.world.formats.road_document import as_document
from ccssp_planner.world.formats.scene_file import parse_road


def decisions(cycles):
    return [(c["maneuver"], c["target_lane"], c["risk"], c["risk_bound"]) for c in cycles]


def test_it_replays_alone_as_it_does_with_its_road_and_config(replayed, drive):
    assert decisions(replay(drive).cycles) == decisions(replayed(drive)[1]["cycles"])


def test_it_outlives_the_files_that_it_was_made_with(ccssp, tmp_path):
    (own := tmp_path / "own").mkdir()
    shutil.copy(ROOT / "config/drivers_sumo.yaml", own / "mine.yaml")
    (own / "config.yaml").write_text("risk_bound: 0.004\ndriver_model: mine.yaml")
    bag, again, cycle = (tmp_path / name for name in ("a.mcap", "again", "cycle.json"))
    ccssp("sim", "highway-env", "--seconds", 1, "--config", own / "config.yaml", "--record", bag)
    before = replay(bag, config=own / "config.yaml").cycles
    shutil.rmtree(own)
    after = ccssp("replay", bag, "--record", again, "--save-cycle", 2, cycle, "--json")[1]["cycles"]
    assert before[0]["risk_bound"] == 0.004
    assert decisions(after) == decisions(before) == decisions(replay(again).cycles)
    assert decisions([ccssp("plan", cycle, "--json")[1]]) == decisions(before[2:3])


def test_the_users_config_and_road_go_over_what_is_carried(drive, tmp_path):
    (tmp_path / "config.yaml").write_text("risk_bound: 0.3")
    (tmp_path / "road.yaml").write_text("{speed_limit: 10, lanes: 3, lane_width: 4}")
    looser = replay(drive, config=tmp_path / "config.yaml", end=0.5).cycles[0]
    slower = replay(drive, tmp_path / "road.yaml", end=0.5).cycles[0]
    both = replay(drive, tmp_path / "road.yaml", tmp_path / "config.yaml", end=0.5).cycles[0]
    assert looser["risk_bound"] == 0.3
    assert (looser["acceleration"], slower["acceleration"]) == (3, -3)  # the preset's rate
    assert both["acceleration"] == -1.5  # the default rate


def test_a_bag_that_carries_no_road_asks_for_one(ccssp):
    code, _, error = ccssp("replay", ROOT / "test/release/b3e5721/drive.mcap")
    assert (code, error.endswith("carries no road, so it needs --road\n")) == (2, True)


@pytest.mark.parametrize(
    ("text", "words"),
    [("{", "not the JSON"), ('{"version": 9}', "version 1, not 9"), ('{"version": 1}', "'road'")],
)
def test_a_damaged_setup_is_named(tmp_path, text, words):
    with pytest.raises(InputError, match=f"/ccssp_planner/setup: .*{words}"):
        carried.unpack(text, tmp_path)


@pytest.mark.parametrize("name", ["tier4_four_track_highway.osm", "autoware_2km_test.osm"])
def test_a_map_is_carried_exactly(shared, name):
    road = Road.load(shared / "data/maps" / name)
    document = json.loads(json.dumps(as_document(road.carriageways)))
    for old, new in zip(road.carriageways, parse_road(document).carriageways, strict=True):
        assert np.array_equal(old.line.points, new.line.points)
        assert old.lane_id(0, 5.0) == new.lane_id(0, 5.0)
        assert old.allowed_speed(0, 5.0, 1.0) == new.allowed_speed(0, 5.0, 1.0)
        assert (old.has_solid_lines, old.renumbers) == (new.has_solid_lines, new.renumbers)
