import sqlite3
from contextlib import closing

import pytest
from conftest import ROOT
from mangling import cut_short, flipped_bytes, refusals
from rosbags.highlevel import AnyReader
from rosbags.rosbag2 import CompressionFormat, CompressionMode, StoragePlugin, Writer

from ccssp_planner.replay import replay
from ccssp_planner.replay.bag import open_bag

INPUTS = ("/ego/odometry", "/agents/tracks")


def rewrite(source, folder, storage, compression=None, part=slice(None), shift=0, extra=None):
    with AnyReader([source]) as reader:
        writer = Writer(folder, version=8, storage_plugin=StoragePlugin[storage])
        if compression:
            writer.set_compression(CompressionMode[compression], CompressionFormat.ZSTD)
        with writer:
            inputs = [c for c in reader.connections if c.topic in INPUTS]
            copies = {
                c.topic: writer.add_connection(c.topic, c.msgtype, typestore=reader.typestore)
                for c in inputs
            }
            other = extra and writer.add_connection(
                *extra, msgdef="uint8[] data", rihs01="RIHS01_" + "0" * 64
            )
            for connection, logged, data in list(reader.messages(inputs))[part]:
                writer.write(copies[connection.topic], logged + shift, data)
                if other:
                    writer.write(other, logged + shift, b"not to be read")
    return next(path for path in folder.iterdir() if path.name != "metadata.yaml")


@pytest.fixture
def decisions(tmp_path):
    (tmp_path / "quick.yaml").write_text("{rate: 5, horizon: 3}")

    def run(bag):
        cycles = replay(
            bag, ROOT / "config/highway_env_road.yaml", tmp_path / "quick.yaml", end=2.5
        ).cycles
        return [(c["time"], c["maneuver"], c["risk"]) for c in cycles]

    return run


@pytest.mark.parametrize("storage", ["MCAP", "SQLITE3"])
@pytest.mark.parametrize("compression", [None, "FILE", "MESSAGE"])
def test_reads_a_folder_or_its_file_however_it_is_stored(
    decisions, drive, tmp_path, storage, compression
):
    camera = "/camera", "sensor_msgs/msg/Image"
    file = rewrite(drive, tmp_path / "bag", storage, compression, extra=camera)
    assert decisions(tmp_path / "bag") == decisions(file) == decisions(drive)


def test_reads_a_split_bag_without_metadata_in_numeric_order(decisions, drive, tmp_path):
    (tmp_path / "split").mkdir()
    for number, part in ((9, slice(20)), (10, slice(20, None))):
        rewrite(drive, tmp_path / str(number), "MCAP", part=part).rename(
            tmp_path / f"split/b_{number}.mcap"
        )
    assert decisions(tmp_path / "split") == decisions(drive)


def test_a_bag_logged_on_the_wall_clock_follows_its_stamps(decisions, drive, tmp_path):
    file = rewrite(drive, tmp_path / "bag", "MCAP", part=slice(2, None), shift=17 * 10**17)
    assert decisions(file) == decisions(
        rewrite(drive, tmp_path / "plain", "MCAP", part=slice(2, None))
    )


@pytest.mark.parametrize("stack", ["autoware", "carla"])
def test_knows_the_stacks_types_where_a_bag_has_no_definitions(shared, stack):
    from ccssp_planner.replay.message_types import store_for

    with open_bag(shared / "data/bags/us101-2" / stack) as bag:
        arrival, kind = (
            next(a for a in bag.arrivals() if a.topic == bag.topics[1]),
            bag.adapter.message_type,
        )
    assert str(
        store_for(kind, "", "").deserialize_cdr(arrival.data, kind).objects[5].shape.dimensions
    ) == str(arrival.message.objects[5].shape.dimensions)


def test_reads_sqlite_from_before_definitions_were_embedded(decisions, drive, tmp_path):
    file = rewrite(drive, tmp_path / "bag", "SQLITE3")
    with closing(sqlite3.connect(file)) as database:
        database.execute("DROP TABLE message_definitions")
    assert decisions(file) == decisions(drive)


@pytest.mark.parametrize("storage", ["MCAP", "SQLITE3"])
def test_a_truncated_bag_replays_up_to_the_break_and_says_so(replayed, drive, tmp_path, storage):
    file = rewrite(drive, tmp_path / "bag", storage)
    file.write_bytes(file.read_bytes()[: file.stat().st_size * 2 // 3])
    code, result, err = replayed(tmp_path / "bag")
    assert code == 0
    assert 3 < result["cycles"][-1]["time"] < 5
    assert "truncated" in err


def test_start_and_end_cut_the_replay(replayed, drive):
    cycles = replayed(drive, "--start", 2, "--end", 3)[1]["cycles"]
    assert (cycles[0]["time"], cycles[-1]["time"]) == (2, 3)


@pytest.mark.parametrize(
    ("storage", "compression"), [("MCAP", None), ("MCAP", "FILE"), ("SQLITE3", None)]
)
def test_a_mangled_bag_is_replayed_or_refused(drive, tmp_path, decisions, storage, compression):
    path = rewrite(drive, tmp_path / "bag", storage, compression, part=slice(4))
    assert refusals(path, decisions, [flipped_bytes, flipped_bytes, cut_short], 20)


def test_the_configs_topics_are_the_inputs_where_the_bag_has_them(drive, tmp_path):
    path = rewrite(drive, tmp_path / "bag", "SQLITE3", extra=("/gnss", "nav_msgs/msg/Odometry"))
    for text, topic in (("ego_topic: gnss", "/gnss"), ("ego_topic: absent", "/ego/odometry")):
        (tmp_path / "car.yaml").write_text(text)
        with open_bag(path, config=tmp_path / "car.yaml") as bag:
            assert bag.topics[0] == topic
