"""What a stack knows of an object, and of the ego's own error, reaches the planner."""

import pytest
from foreign_types import autoware_object, carla_object
from scenes import car, scene

from ccssp_planner.planning import PlannerConfig
from ccssp_planner.replay import replay
from ccssp_planner.replay.message_types import MessageTypes
from ccssp_planner.stack import messages
from ccssp_planner.stack.adapters import ADAPTERS, read_odometry, read_sightings
from ccssp_planner.stack.cycle import Cycle
from ccssp_planner.world import Road
from ccssp_planner.world.scene import LABELS, changed

TYPES = MessageTypes()
new, THING = TYPES.new, car("a", 60, 1, 0)


def header(frame="map"):
    return messages.header_message(new, 10**9, frame)


@pytest.mark.parametrize(
    ("label", "name"),
    [(0, "unknown"), (2, "truck"), (6, "bicycle"), (8, "animal"), (9, "static"), (77, "unknown")],
)
def test_autowares_label_is_the_class(label, name):
    item = autoware_object(new, 1, THING, label=label)
    assert ADAPTERS["autoware_tracked"].sighting(item).vehicle.object_class == name


@pytest.mark.parametrize(
    ("label", "name"), [(1, "unknown"), (4, "pedestrian"), (6, "car"), (10, "static")]
)
def test_so_is_carlas(label, name):
    item = carla_object(new, 1, THING)
    item.classification = label
    assert ADAPTERS["carla"].sighting(item).vehicle.object_class == name


@pytest.mark.parametrize(("field", "prefix"), [("object_class", ""), ("turn_signal", "SIGNAL_")])
def test_our_own_message_carries_each_label_as_the_constant_of_its_name(field, prefix):
    for name in LABELS[field][1:]:
        situation = scene(changed(THING, **{field: name}))
        message = messages.classified_tracks_message(new, header(), situation)
        (track,) = message.tracks
        assert getattr(track, field) == getattr(track, prefix + name.upper())
        (read,) = read_sightings(message, ADAPTERS["ccssp_classified"])
        assert read.vehicle == situation.agents[0]


def step(tracks, ego_error=0.0):
    cycle = Cycle(Road.straight(), PlannerConfig(), ADAPTERS["ccssp_classified"])
    ego = changed(car("ego", 0, 1, 25), position_stddev=ego_error)
    cycle.on_odometry(messages.odometry_message(new, header(), ego), 1.0)
    cycle.on_tracks(tracks, 1.0)
    return cycle.step(1.0), cycle.scene


def test_a_number_that_is_no_class_is_named():
    message = messages.classified_tracks_message(new, header(), scene(THING))
    message.tracks[0].object_class = 42
    decision, _ = step(message)
    assert "object_class is '42'" in decision.warnings[0]
    assert decision.acceleration < 0


@pytest.mark.parametrize(("frame", "stddev"), [("map", 0.3), ("odom", 0.0)])
def test_the_odometrys_error_across_the_car_counts_unless_it_is_only_drift(frame, stddev):
    odometry = messages.odometry_message(new, header(frame), car("ego", 0, 0, 25))
    odometry.pose.covariance[0], odometry.pose.covariance[7] = 4.0, 0.09
    (ego,) = read_odometry(odometry, PlannerConfig()).vehicles
    assert ego.position_stddev == pytest.approx(stddev)


@pytest.mark.parametrize(("frame", "stddev"), [("map", 0.3), ("base_link", 0.5)])
def test_tracks_that_are_placed_by_the_pose_get_its_error_too(frame, stddev):
    situation = scene(changed(THING, position_stddev=0.3))
    _, seen = step(messages.classified_tracks_message(new, header(frame), situation), 0.4)
    assert seen.agents[0].position_stddev == pytest.approx(stddev)


def test_a_covariance_that_is_a_placeholder_is_not_taken_at_its_word():
    decision, seen = step(messages.classified_tracks_message(new, header(), scene()), 1000.0)
    assert (seen.ego.position_stddev, decision.status.name) == (0, "OK")


SIGNALLING = """
road: {lanes: 2, speed_limit: 25}
seconds: 2
ego: {lane: 0, speed: 25}
pose: {stddev: 0.4}
vehicles:
  - {lane: 1, at: 14, speed: 23, turn_signal: off, events: [{time: 1, turn_signal: Right}]}
  - {lane: -0.8, at: 70, speed: 0, length: 0.5, width: 0.5, object_class: pedestrian}
"""


def test_a_scenarios_labels_are_recorded_and_replay_alike(ccssp, tmp_path):
    (tmp_path / "s.yaml").write_text(SIGNALLING)
    _, result, _ = ccssp(
        "sim", "scenario", tmp_path / "s.yaml", "--record", tmp_path / "d.mcap", "--json"
    )
    cycles = replay(tmp_path / "d.mcap").cycles
    risks = [cycle["risk"] for cycle in cycles]
    assert sum(risks) / len(risks) == pytest.approx(result["mean_risk"], rel=1e-3)
    surprises = {source["surprise"] for cycle in cycles for source in cycle["risk_sources"]}
    assert "steps into the lane" in surprises


def test_a_misspelt_class_in_a_file_is_named(ccssp, tmp_path):
    (tmp_path / "s.yaml").write_text(SIGNALLING.replace("pedestrian", "pedestrain"))
    code, _, error = ccssp("sim", "scenario", tmp_path / "s.yaml")
    assert (code, "vehicles[1].object_class" in error, "pedestrian" in error) == (2, True, True)
