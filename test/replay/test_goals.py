import pytest
from junctions import WIDTH
from routed_bags import write_bag

from ccssp_planner.replay import replay
from ccssp_planner.stack.goals import GOAL_TYPE, ROUTE_TYPE

pytest.importorskip("carla")


@pytest.mark.parametrize(
    ("topic", "kind", "options", "signal"),
    [
        ("/goal", GOAL_TYPE, {}, "RIGHT"),
        ("/initialpose", GOAL_TYPE, {}, "OFF"),
        ("/planning/route", ROUTE_TYPE, {"start": 1.1}, "RIGHT"),
        ("/goal", GOAL_TYPE, {"goal": (510, -WIDTH / 2)}, "LEFT"),
    ],
)
def test_drives_on_the_bags_map_to_the_bags_goal(tmp_path, topic, kind, options, signal):
    run = replay(write_bag(tmp_path, topic, kind), **options)
    run.assert_never_degraded()
    assert run.cycles[-1]["turn_signal"] == signal


def test_obeys_the_bags_commands_and_names_those_that_it_refuses(tmp_path):
    for name in "ab":
        (tmp_path / name).mkdir()
    slow = replay(write_bag(tmp_path / "a", "/initialpose", GOAL_TYPE, desired_speed=10.0))
    assert slow.cycles[-1]["acceleration"] < 0
    wild = replay(write_bag(tmp_path / "b", "/initialpose", GOAL_TYPE, desired_speed=999.0))
    assert "refused desired_speed" in str(wild.cycles[0]["warnings"])
