import json

import numpy as np
import pytest

from ccssp_planner.errors import InputError
from ccssp_planner.world import Road, Vehicle


def arc(radius, first, last):
    """A left bend about (0, 300), from `first` to `last` metres along the 300 m circle."""
    angles = np.linspace(first, last, int(last - first) // 2) / 300
    return np.column_stack([radius * np.sin(angles), 300 - radius * np.cos(angles)]).tolist()


def load(tmp_path, *centerlines):
    lanes = [{"width": 3.7, "centerline": points} for points in centerlines]
    (tmp_path / "road.json").write_text(json.dumps({"speed_limit": 30, "lanes": lanes}))
    return Road.load(tmp_path / "road.json").carriageways[0]


def on_arc(radius, along, speed=20.0, sideways=0.0):
    turn = np.exp(1j * along / 300)
    position, velocity = 300j - 1j * radius * turn, (speed + 1j * sideways) * turn
    return Vehicle("", position.real, position.imag, velocity.real, velocity.imag, 5, 2)


def test_a_straight_road_is_endless_in_both_directions():
    road = Road.straight(3, 4.0, 30.0).carriageways[0]
    located = road.locate([Vehicle("", x, 4.5, 20, -1, 5, 2) for x in (-5e4, 5e4)])
    assert (
        pytest.approx(np.array([[-5e4, 4.5, 20, -1], [5e4, 4.5, 20, -1]]))
        == np.array(located[:4]).T
    )


def test_a_bend_looks_straight_in_lane_coordinates(tmp_path):
    road = load(tmp_path, arc(300, 0, 900), arc(296.3, 0, 900))
    vehicle = on_arc(296.0, 700, sideways=0.5)
    located = road.locate([vehicle])
    assert np.ravel(located[:4]) == pytest.approx([700, 4.0, 20, 0.5], abs=0.02)
    assert road.to_map(*located[:2])[0] == pytest.approx([vehicle.x, vehicle.y], abs=0.02)
    assert road.distance_along(1, located.station) == pytest.approx(700 * 296.3 / 300, abs=0.1)


def test_lanes_that_begin_and_end_leave_gaps(tmp_path):
    road = load(tmp_path, arc(300, 0, 500), arc(296.3, 0, 700), arc(292.6, 400, 1000))
    assert road.gaps(0) == pytest.approx(np.array([[494, np.inf]]), abs=2)
    assert road.gaps(2) == pytest.approx(np.array([[-np.inf, 395]]), abs=2)
    assert road.locate([on_arc(292.6, 950)]).lateral == pytest.approx(7.4, abs=0.05)


def test_a_lane_ends_where_it_tapers_into_its_neighbour(tmp_path):
    road = load(tmp_path, [[0, 0], [200, 0], [300, 3.7]], [[0, 3.7], [600, 3.7]])
    assert road.gaps(0)[0, 0] == pytest.approx(225, abs=2)
    assert len(road.gaps(1)) == 0


def test_where_all_lanes_end_together_the_road_carries_on(tmp_path):
    road = load(tmp_path, [[0, 0], [0, 0], [198, 0]], [[1, 3.7], [200, 3.7]])
    assert len(road.gaps(0)) == len(road.gaps(1)) == 0
    assert road.locate([Vehicle("", 500, 3.7, 20, 0, 5, 2)]).lateral == pytest.approx(3.7)


@pytest.mark.parametrize(
    ("centerlines", "message"),
    [
        (([[0, 3.7], [99, 3.7]], [[0, 0], [99, 0]]), "from right to left"),
        (([[0, 0], [99, 0]], [[99, 3.7], [0, 3.7]]), "runs against"),
        (([[0, 0]],), r"lanes\[0\].centerline: 0 m long"),
        (([[0, 0], [9, "a"]],), r"lanes\[0\].centerline\[1\]: expected a number"),
        ((), "lanes: expected 1 to"),
    ],
)
def test_a_bad_road_names_the_cause(tmp_path, centerlines, message):
    with pytest.raises(InputError, match=f"road.json: .*{message}"):
        load(tmp_path, *centerlines)
