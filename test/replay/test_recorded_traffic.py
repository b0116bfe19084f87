import numpy as np
import pytest


@pytest.mark.parametrize(("name", "frames"), [("us101-2", 105), ("us101-13", 126)])
def test_decides_on_every_frame_and_mostly_within_the_bound(ccssp, shared, name, frames):
    folder = shared / "data/bags" / name
    code, result, _ = ccssp("replay", folder / "autoware", "--road", folder / "road.yaml", "--json")
    fine = [cycle for cycle in result["cycles"] if cycle["status"] == "OK"]
    assert (code, len(result["cycles"])) == (0, frames)
    assert len(fine) > 0.8 * frames
    assert all(0 <= cycle["risk"] <= cycle["risk_bound"] for cycle in fine)


def test_a_bag_without_tracks_says_what_it_holds_and_what_is_needed(ccssp, shared):
    bags = shared / "data/bags"
    code, _, err = ccssp("replay", bags / "odometry-only.db3", "--road", bags / "us101-2/road.yaml")
    assert code == 2
    assert "TrackedObjects" in err
    assert "nav_msgs/msg/Odometry" in err


@pytest.mark.parametrize("name", ["us101-2", "us101-13"])
def test_the_stack_and_the_map_format_hardly_change_the_decisions(ccssp, shared, name):
    def maneuvers(bag, road):
        folder = shared / "data/bags" / name
        cycles = ccssp("replay", folder / bag, "--road", folder / road, "--json")[1]["cycles"]
        return np.array([cycle["maneuver"] for cycle in cycles])

    reference = maneuvers("autoware", "road.yaml")
    assert np.mean(maneuvers("carla", "road.yaml") == reference) >= 0.98
    # The maps differ by centimetres. That can tip one lane change, which then lasts for seconds.
    on_the_map = maneuvers("autoware", "lanelet2_map.osm")
    changes = np.char.endswith(on_the_map, "_LANE") != np.char.endswith(reference, "_LANE")
    assert changes.mean() < 1 / 3
    assert np.mean((on_the_map == reference)[~changes]) >= 0.9
