"""Who plays a bag for replay.launch.py, and what the planner is told."""

import sys
from pathlib import Path

import live  # noqa: F401  # skips without ROS
import pytest
from launching import bags

from ccssp_planner.errors import InputError
from ccssp_planner.ros.parameters import file_settings
from ccssp_planner.ros.replay_setup import Request, Setup, setup_for
from ccssp_planner.stack.goals import ROUTE_TYPE
from ccssp_planner.world import Road

pytestmark = bags.needs_readers

EVERYTHING = {"ros2bag", "rosbag2_storage_mcap", "autoware_perception_msgs", "ccssp_planner"}
CONVERTED = {
    "ego_topic": "ego/odometry",
    "tracks_topic": "agents/classified_tracks",
    "tracks_type": "ccssp_classified",
    "ego_center_offset": 0.0,
}


@pytest.fixture(scope="module")
def bag(tmp_path_factory):
    path = tmp_path_factory.mktemp("bags") / "monday"
    return str(bags.write_bag(path, tracks_type="autoware_tracked", with_clock=True))


def played(setup):
    return setup.command[setup.command.index("--topics") + 1 :]


def test_ros2_bag_plays_only_the_inputs_and_the_planner_listens_to_them(bag):
    setup = setup_for(Request(bag, preset="planner.yaml"), EVERYTHING)
    assert setup.command[:5] == ["ros2", "bag", "play", bag, "--clock"]
    assert played(setup) == [
        *("/car/odometry", "/car/objects", "/goal"),
        *("/desired_speed", "/preferred_lane", "/route"),
    ]
    assert setup.parameters == {
        "ego_topic": "/car/odometry",
        "tracks_topic": "/car/objects",
        "tracks_type": "autoware_tracked",
        "ego_center_offset": 1.4,
    }


def test_the_users_config_goes_over_the_stacks_preset(bag, tmp_path):
    (tmp_path / "car.yaml").write_text("ego_center_offset: 2.5\n")
    setup = setup_for(Request(bag, config=str(tmp_path / "car.yaml")), EVERYTHING)
    assert setup.parameters["ego_center_offset"] == 2.5


def test_the_player_node_leaves_the_planner_nothing_to_convert(bag):
    setup = setup_for(Request(bag, player="node", preset="autoware.yaml"), EVERYTHING)
    assert setup == Setup(CONVERTED, [], [])


@pytest.mark.parametrize("missing", sorted(EVERYTHING - {"ccssp_planner"}))
def test_the_player_node_takes_over_where_a_package_is_missing(bag, missing):
    note = f"the player node plays the bag, since {missing} is not installed"
    assert setup_for(Request(bag), EVERYTHING - {missing}) == Setup(CONVERTED, [], [note])


@pytest.mark.parametrize("with_clock", [False, True])
def test_the_player_node_takes_over_a_bag_on_simulated_time(tmp_path, with_clock):
    bag = bags.write_bag(tmp_path / "bag", first_stamp=0, with_clock=with_clock)
    setup = setup_for(Request(str(bag)), EVERYTHING)
    assert not setup.command
    assert "simulated time" in setup.notes[0]


def test_a_recordings_own_road_and_config_outlast_the_reading(tmp_path):
    bag = bags.write_bag(tmp_path / "drive.mcap", carries=True)
    setup = setup_for(Request(str(bag), scratch=str(tmp_path)), EVERYTHING)
    settings = file_settings(setup.carried, "")
    assert settings["risk_bound"] == bags.CARRIED_BOUND
    assert len(Road.load(settings["road"]).carriageways) == 1


def test_without_the_replay_extra_ros2_bag_plays_the_configs_topics(bag, monkeypatch):
    monkeypatch.setitem(sys.modules, "rosbags", None)
    setup = setup_for(Request(bag, tracks_topic="/seen", namespace="car"), EVERYTHING)
    assert played(setup) == [
        *("/car/ego/odometry", "/seen", "/car/goal"),
        *("/car/desired_speed", "/car/preferred_lane", "/car/route"),
    ]
    with pytest.raises(InputError, match="nowhere: No such file"):
        setup_for(Request("nowhere"), EVERYTHING)


def test_carlas_map_becomes_the_road_and_routes_go_by_the_player_node(tmp_path):
    from routed_bags import write_bag  # which needs the replay extra

    bag = str(write_bag(tmp_path, "/planning/route", ROUTE_TYPE))
    setup = setup_for(Request(bag, scratch=str(tmp_path)), EVERYTHING)
    assert "<OpenDRIVE" in Path(setup.parameters["road"]).read_text()
    assert (setup.command, "routes" in setup.notes[0]) == ([], True)
    own_road = Request(bag, scratch=str(tmp_path), road="mine.yaml")
    assert "road" not in setup_for(own_road, EVERYTHING).parameters
