import pytest
from PIL import Image
from small_bags import TICKS, write_ros2
from track_files import write_tracks


def test_draws_a_maps_lanes_and_replaces_nothing(ccssp, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "lanes.png").write_text("mine")
    (tmp_path / "drop.yaml").write_text(
        "speed_limit: 25\nlanes:\n- {width: 3.5, centerline: [[0, 0], [200, 0]]}\n"
        "- {width: 3.5, centerline: [[0, 3.5], [400, 3.5]]}"
    )
    code, out, _ = ccssp("check", "drop.yaml")
    assert code == 0
    assert all(words in out for words in ("400 m", "25 m/s", "carries on straight", "lanes-2.png"))
    with Image.open("lanes-2.png") as picture:
        middle = picture.convert("RGB").getpixel((picture.width * 3 // 4, picture.height // 4))
        ended = picture.convert("RGB").getpixel((picture.width * 3 // 4, picture.height * 2 // 3))
    assert middle != ended == (255, 255, 255)
    assert "--force" in ccssp("check", "drop.yaml", "-o", "lanes.png")[2]


def test_says_what_a_replay_would_make_of_a_bag(ccssp, tmp_path):
    bag = write_ros2(tmp_path / "bag", frame="lidar", by_tf=True)
    _, result, _ = ccssp("check", bag, "--road", "highway_env", "--json")
    assert (result["kind"], result["picture"], result["left_out"]) == ("bag", None, [])
    assert (result["holds"]["messages"]["/objects"], result["holds"]["vehicles"]) == (TICKS, 1)
    assert "moved from 'lidar' to 'map'" in str(result["assumed"])
    assert "needs --road" in ccssp("check", bag, "--json")[1]["left_out"][0]


def test_names_tracks_that_cannot_be_placed_and_a_map_of_somewhere_else(ccssp, tmp_path):
    (road := tmp_path / "far.yaml").write_text(
        "{speed_limit: 25, lanes: [{width: 3.5, centerline: [[0, 90], [900, 90]]}]}"
    )
    _, result, _ = ccssp(
        "check", write_ros2(tmp_path / "b", frame="radar"), "--road", road, "--json"
    )
    assert "the tracks in 'radar'" in result["left_out"][0]
    assert "off the road 100%" in result["left_out"][1]


def test_counts_a_track_files_traffic(ccssp, tmp_path):
    path = write_tracks(tmp_path / "tracks.dat", [(0, 0, 20, 4), (30, 1, 25, 4)], 2)
    holds = ccssp("check", path, "--lane-lines", "0,12,24", "--json")[1]["holds"]
    assert holds == {"lanes": [2, 2], "vehicles": 2, "frames": 21, "seconds": 2, "rate_hz": 10}


@pytest.mark.parametrize("command", ["check", "score"])
def test_an_unknown_format_is_named_with_those_that_are_read(ccssp, tmp_path, command):
    (tmp_path / "map.shp").write_bytes(bytes(range(256)))
    code, _, err = ccssp(command, tmp_path / "map.shp")
    assert code == 2
    assert all(words in err for words in ("unknown format", ".xodr", ".mcap", "NGSIM"))
