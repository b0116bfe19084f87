import pytest
from mangling import cut_short, flipped_bytes, refusals
from rosbags import rosbag2
from rosbags.typesys import Stores
from small_bags import TICKS, drive, write_ros1, write_ros2

from ccssp_planner.errors import InputError
from ccssp_planner.replay import replay
from ccssp_planner.replay.message_types import MessageTypes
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


@pytest.mark.parametrize(
    ("bag", "words"),
    [
        ("tracks_z_35", "count as on it"),
        ("road_in_odom", "the road is in 'odom'"),
        ("topic_by_topic", ""),
        ("tf_zero_quaternion", "its quaternion"),
        ("tf_self", "its own parent"),
        ("tf_only_pitching", ""),
    ],
)
def test_a_parked_car_is_seen_whatever_is_odd_about_the_bag(ccssp, shared, bag, words):
    folder = shared / "data/faults/bags"
    _, run, said = ccssp("replay", folder / bag, "--road", folder / "parked.yaml", "--json")
    plain = replay(folder / "topic_by_topic", folder / "parked.yaml").cycles
    assert words in said
    assert run["cycles"][-1]["acceleration"] < 0
    # A bag whose speed comes from its transforms starts a cycle later, and so does its signal.
    for key, last in (("status", 8), ("maneuver", 8), ("target_lane", 4)):
        assert [c[key] for c in run["cycles"][-last:]] == [c[key] for c in plain[-last:]]


def write_topic_by_topic(folder, storage):
    types, connections = MessageTypes(), {}
    with rosbag2.Writer(folder, version=8, storage_plugin=storage) as writer:
        for topic, time, message in sorted(drive(types), key=lambda record: record[0]):
            kind = message.__msgtype__
            if topic not in connections:
                connections[topic] = writer.add_connection(topic, kind, typestore=types.store)
            data = types.store.serialize_cdr(message, kind)
            writer.write(connections[topic], round(time * 1e9), data)
    return next(file for file in folder.iterdir() if file.suffix != ".yaml")


@pytest.mark.parametrize(("storage", "cut"), [("SQLITE3", 0), ("MCAP", 0), ("MCAP", 20)])
def test_messages_come_in_the_order_of_their_times(tmp_path, storage, cut):
    file = write_topic_by_topic(tmp_path / "bag", rosbag2.StoragePlugin[storage])
    file.write_bytes(file.read_bytes()[: -cut or None])
    assert [cycle["status"] for cycle in replay(file, ROAD).cycles] == ["OK"] * TICKS


def test_fit_pairs_each_bag_with_its_road_and_refuses_a_wrong_one(ccssp, shared):
    folders = [shared / "data/bags" / name for name in ("us101-13", "us101-2")]
    bags, (first, second) = [f / "carla" for f in folders], [f / "road.yaml" for f in folders]
    assert ccssp("score", *bags, "--road", first, "--road", second, "--json")[0] == 0
    code, _, said = ccssp("score", *bags, "--road", second, "--json")
    assert code == 2
    assert f"{bags[0]}: the tracks are off that road" in said
    assert "once for each bag" in ccssp("score", bags[0], "--road", first, "--road", second)[2]


def test_a_last_file_that_is_cut_short_does_not_cost_the_ones_before(tmp_path):
    bag = write_ros2(tmp_path / "bag")
    (first,) = bag.glob("*.db3")
    later = next(write_ros2(tmp_path / "later", delay=10**9).glob("*.db3")).read_bytes()
    for pages in range(5, len(later) // 4096):
        (bag / "bag_9.db3").write_bytes(later[: pages * 4096])
        assert len(replay(bag, ROAD).cycles) >= len(replay(first, ROAD).cycles) == TICKS
