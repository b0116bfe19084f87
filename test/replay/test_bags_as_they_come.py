import pytest
from mangling import cut_short, flipped_bytes, refusals
from rosbags.typesys import Stores
from small_bags import TICKS, write_ros1, write_ros2

from ccssp_planner.errors import InputError
from ccssp_planner.replay import replay
from ccssp_planner.replay.recorded_traffic import read_recording
from ccssp_planner.replay.running import Job, run_job
from ccssp_planner.world.recording import Reading

ROAD = "highway_env"


def assert_follows_the_slower_car(*bag_and_road):
    scenes = []
    run = run_job(Job(*bag_and_road), [lambda tick, cycle: scenes.append(cycle.scene)])
    assert (len(run.cycles) >= TICKS - 1, run.warnings) == (True, [])
    run.assert_never_degraded()
    ego, (leader,) = scenes[-1].ego, scenes[-1].agents
    assert (leader.x, leader.vx, ego.vx) == pytest.approx((570, 20, 25), abs=0.01)


@pytest.mark.parametrize(
    "form",
    [
        {"tracks_type": "carla", "release": Stores.ROS2_FOXY, "defined": False},
        {"tracks_type": "autoware_auto_tracked", "defined": False},
        {"tracks_type": "autoware_detected", "defined": False, "frame": "base_link"},
        {"frame": "lidar"},
        {"frame": "lidar", "by_tf": True},
        {"by_tf": True, "delay": 17 * 10**17},
    ],
    ids=lambda form: " ".join(map(str, form.values())),
)
def test_replays(tmp_path, form):
    assert_follows_the_slower_car(write_ros2(tmp_path / "bag", **form), ROAD)


def test_a_ros1_bag_replays_and_is_recorded_as_a_rosbag2(ccssp, tmp_path):
    bag, copy = write_ros1(tmp_path / "old.bag", frame="lidar", by_tf=True), tmp_path / "new.mcap"
    assert_follows_the_slower_car(bag, ROAD)
    assert ccssp("replay", bag, "--road", ROAD, "--record", copy)[0] == 0
    assert_follows_the_slower_car(copy)


def test_traffic_for_fitting_is_in_the_maps_frame(tmp_path):
    bag = write_ros2(tmp_path / "bag", frame="lidar", by_tf=True)
    *_, (_, (leader, own)) = read_recording(bag, Reading(road=ROAD)).snapshots
    assert (leader.x, leader.vx, own.vx) == pytest.approx((570, 20, 25))


def test_a_mangled_ros1_bag_is_replayed_or_refused(tmp_path):
    path = write_ros1(tmp_path / "old.bag", by_tf=True)
    damages = [flipped_bytes, flipped_bytes, cut_short]
    assert refusals(path, lambda path: replay(path, ROAD, end=0.1), damages, 12)


def test_names_an_unknown_format_and_an_ego_that_the_transforms_lack(tmp_path):
    (tmp_path / "drive.pcap").write_bytes(bytes(range(256)))
    with pytest.raises(InputError, match=r"unknown format; a bag is a rosbag2 .* ROS 1"):
        replay(tmp_path / "drive.pcap", ROAD)
    (tmp_path / "car.yaml").write_text("ego_frame: chassis")
    with pytest.raises(InputError, match="no moving transform leads to ego_frame 'chassis'"):
        replay(write_ros2(tmp_path / "bag", by_tf=True), ROAD, tmp_path / "car.yaml")


@pytest.mark.parametrize(("bag", "road"), [("rail", "bend"), ("overpass", "straight")])
def test_neither_a_guard_rail_nor_a_bridge_slows_the_car(shared, bag, road):
    folder = shared / "data/faults/bags"
    cycles = replay(folder / bag, folder / f"{road}.yaml").cycles
    assert {(cycle["status"], cycle["maneuver"]) for cycle in cycles} == {("OK", "SPEED_UP")}
