"""Footprints, heights, detections and frames, as stacks publish them."""

import cmath
import dataclasses
import math
import random

import numpy as np
import pytest
from foreign_types import autoware_object, tracks_as, transforms
from scenes import WIDTH, car, scene

from ccssp_planner.planning import Maneuver, PlannerConfig, Status
from ccssp_planner.replay.message_types import MessageTypes
from ccssp_planner.stack import messages
from ccssp_planner.stack.adapters import ADAPTERS
from ccssp_planner.stack.cycle import Cycle
from ccssp_planner.world import Road, Scene, Vehicle
from ccssp_planner.world.carriageway import Carriageway
from ccssp_planner.world.formats.scene_file import parse_road
from ccssp_planner.world.scene import advanced, changed

new = MessageTypes().new
RADIUS = 300


def header(time, frame="map"):
    return messages.header_message(new, round(time * 1e9), frame)


def cycle_for(tracks_type="autoware_tracked", road=None, **settings):
    return Cycle(road or Road.straight(), PlannerConfig(**settings), ADAPTERS[tracks_type])


def drive(cycle, time, ego, z=0.0, frame="map"):
    odometry = messages.odometry_message(new, header(time, frame), ego)
    odometry.pose.pose.position.z = z
    cycle.on_odometry(odometry, time)


def see(cycle, time, objects, frame="map", kind="Tracked"):
    name = f"autoware_perception_msgs/msg/{kind}Objects"
    cycle.on_tracks(new(name, header=header(time, frame), objects=objects), time)
    return cycle.tracks.latest and cycle.tracks.latest.vehicles


def on_bend(station, left):
    return 1j * RADIUS + cmath.rect(RADIUS - left, station / RADIUS - math.pi / 2)


def footprint(corners):
    """With a yaw of 0, whichever way it lies."""
    item = autoware_object(new, 1, car("", 0, 0, 0), label=0)
    item.shape.type = 2
    point = "geometry_msgs/msg/Point32"
    item.shape.footprint.points = [new(point, x=p.real, y=p.imag) for p in corners]
    return item


def decide_on_bend(corners):
    line = [[(p := on_bend(station, 0)).real, p.imag] for station in range(-50, 400, 5)]
    road = parse_road({"speed_limit": 25, "lanes": [{"width": WIDTH, "centerline": line}]})
    cycle = cycle_for(road=road)
    drive(cycle, 1.0, car("ego", 0, 0, 22))
    see(cycle, 1.0, [footprint(corners)])
    return cycle.step(1.0)


@pytest.mark.parametrize(("length", "left"), [(20, -2.6), (150, -2.6), (300, 2.6)])
def test_a_guard_rail_on_a_bend_is_no_obstacle(length, left):
    stations = range(30, 31 + length, 10)
    rail = [on_bend(s, left) for s in stations] + [on_bend(s, left * 1.1) for s in stations][::-1]
    decision = decide_on_bend(rail)
    assert (decision.status, decision.maneuver) == (Status.OK, Maneuver.SPEED_UP)
    assert decision.risk < 1e-7


def test_a_barrier_whose_middle_cuts_into_the_lane_blocks_it():
    ends = [on_bend(20, -2.6), on_bend(120, -2.6), on_bend(120, -2.8), on_bend(20, -2.8)]
    assert decide_on_bend(ends).acceleration < 0


def test_a_footprint_with_nan_is_reported():
    assert decide_on_bend([complex(math.nan), 50, 51j]).status is Status.INVALID_INPUT


def at_height(number, other, z):
    item = autoware_object(new, number, other)
    item.kinematics.pose_with_covariance.pose.position.z, item.shape.dimensions.z = z, 1.5
    return item


def is_kept(other, z, grade=0.0, ego_z=0.0, road=None, follower_z=None):
    cycle = cycle_for(road=road)
    drive(cycle, 0.5, car("ego", -10, 0, 20), ego_z - 10 * grade)
    drive(cycle, 1.0, car("ego", 0, 0, 20), ego_z)
    objects = [at_height(1, other, z)]
    if follower_z is not None:
        objects.append(at_height(2, car("", -30, 1, 20), follower_z))
    kept = any(one.x > 0 for one in see(cycle, 1.0, objects))
    assert kept != any("ignored what is above" in text for text in cycle.input_warnings(1.0))
    return kept


@pytest.mark.parametrize("grade", [0, 0.07, -0.07])
def test_ignores_a_bridge_and_a_road_below_but_not_a_car_up_the_hill(grade):
    stopped, crossing = car("", 120, 0, 0), car("", 120, 0, 0, sideways=15)
    level = 200 + 120 * grade + 0.75
    assert is_kept(stopped, level, grade, 200)
    assert is_kept(crossing, level, grade, 200)
    assert not is_kept(crossing, level + 7, grade, 200)
    assert not is_kept(crossing, level - 8, grade, 200)


def test_a_hill_that_begins_ahead_hides_nothing():
    assert all(is_kept(car("", x, 0, 0), 0.06 * x + 0.75) for x in (30, 80, 140, 200))


def test_a_maps_heights_say_where_the_road_is():
    (flat,) = Road.straight(1).carriageways[0].stretches
    line, heights = np.array([[-50.0, 0], [0, 0], [300, 0]]), np.array([500.0, 500, 536])
    road = Road([Carriageway([dataclasses.replace(flat, centerline=line, heights=heights)])])
    assert is_kept(car("", 150, 0, 0), 519, ego_z=500, road=road)
    assert not is_kept(car("", 150, 0, 0), 526, ego_z=500, road=road)
    assert is_kept(car("", 150, 0, 0), 19, road=road, follower_z=0.75)
    assert not is_kept(car("", 150, 0, 0), 26, road=road, follower_z=0.75)


@pytest.mark.parametrize("ego_z", [0.0, 200.0])
@pytest.mark.parametrize("offset", [-45, -12, 12, 35])
def test_a_height_alone_hides_nothing_until_traffic_shows_that_the_datum_is_shared(ego_z, offset):
    parked, crossing, z = car("", 40, 0, 0), car("", 40, 0, 0, sideways=15), ego_z + offset
    assert is_kept(parked, z, ego_z=ego_z)
    assert is_kept(parked, z, ego_z=ego_z, follower_z=z)
    assert is_kept(crossing, z, ego_z=ego_z, follower_z=z)
    assert not is_kept(parked, z, ego_z=ego_z, follower_z=ego_z + 0.75)


def test_a_sensor_on_the_car_measures_heights_from_the_car():
    cycle = cycle_for()
    drive(cycle, 1.0, car("ego", 0, 0, 20))
    assert see(cycle, 1.0, [at_height(1, car("", 40, 0, 0), 12.0)], "base_link") == ()


def test_heights_that_are_unset_or_have_another_datum_hide_nothing():
    assert is_kept(car("", 40, 0, 0), 0.0, ego_z=20)
    assert is_kept(car("", 40, 0, 0), 300.0)
    assert is_kept(car("", 40, 0, 0), math.nan)
    assert not is_kept(car("", 40, 0, 0, sideways=15), 0.0, ego_z=20)


def test_detections_without_ids_or_twists_get_both():
    cycle, rng, ids = cycle_for("autoware_detected"), random.Random(0), set()
    truth = [car("", 40, 0, 25), car("", 42, 1, 33), car("", 90, 2, 0), car("", 96, 2, 0)]
    for tick in range(15):
        time, objects = 1 + tick / 10, []
        for one in rng.sample(truth, 3 if tick == 8 else 4):
            one = advanced(one, tick / 10)
            item = autoware_object(new, 0, changed(one, x=one.x + rng.gauss(0, 0.1)), "Detected")
            item.kinematics.has_twist, item.kinematics.twist_with_covariance.twist.linear.x = 0, 0
            objects.append(item)
        drive(cycle, time, car("ego", 2.5 * tick, 0, 25))
        seen = see(cycle, time, objects, kind="Detected")
        assert (seen is None) == (tick == 0)
        ids |= {one.id for one in seen or ()}
    assert len(ids) == 4
    assert sorted(one.vx for one in seen) == pytest.approx([0, 0, 25, 33], abs=1)


NORTHBOUND = Vehicle("ego", 100, 200, 0, 20, 5, 2)
AHEAD = (100, 250, 0, 15)  # 50 m in front of it, at 15 m/s


def state(vehicle):
    return pytest.approx((vehicle.x, vehicle.y, vehicle.vx, vehicle.vy), abs=1e-6)


@pytest.mark.parametrize("tracks_type", ADAPTERS)
def test_tracks_in_the_egos_frame_are_placed_by_its_pose_at_their_stamp(tracks_type):
    cycle = cycle_for(tracks_type)
    own = scene(car("a", 50, 0, 15))
    cycle.on_tracks(tracks_as(tracks_type, new, header(1.0, "base_link"), own), 1.0)
    drive(cycle, 1.1, advanced(NORTHBOUND, 0.1))
    assert state(cycle.tracks.latest.vehicles[-1]) == AHEAD
    assert cycle.tracks.latest.frame == "map"


def test_a_sensor_is_placed_through_a_static_chain_and_odometry_through_the_map():
    cycle = cycle_for(map_frame="map")
    fixed = [("base_link", "roof", 1, 0, 0), ("roof", "rear_lidar", -3, 0, math.pi)]
    cycle.on_transforms(transforms(new, 0, *fixed), 1.0, is_static=True)
    cycle.on_transforms(transforms(new, 1.0, ("map", "odom", 100, 190, math.pi / 2)), 1.0)
    drive(cycle, 1.0, car("ego", 10, 0, 20), frame="odom")
    (seen,) = see(cycle, 1.0, [autoware_object(new, 1, car("", -52, 0, -15))], "rear_lidar")
    assert state(seen) == AHEAD
    assert state(cycle.ego.latest.vehicles[0]) == (100, 200, 0, 20)
    assert "the transform of 'odom' is 4 s old" in cycle.step(5.0).warnings


def test_an_ego_from_transforms_has_the_velocity_of_its_motion_and_not_of_a_correction():
    cycle = cycle_for(ego_topic="/tf")
    for tick in range(20):
        time, place = 1 + tick / 50, on_bend(25 * tick / 50, 0)
        moved = "odom", "base_footprint", place.real, place.imag, 25 * tick / 50 / RADIUS
        links = moved, ("base_footprint", "base_link", 0, 0, 0), ("map", "odom", tick // 18, 0, 0)
        cycle.on_transforms(transforms(new, time, *links), time)
    (ego,) = cycle.ego.latest.vehicles
    assert complex(ego.x, ego.y) == pytest.approx(place + 1)
    assert complex(ego.vx, ego.vy) == pytest.approx(cmath.rect(25, 9.5 / RADIUS), abs=0.02)


def test_an_ego_at_rest_goes_by_its_own_link_and_not_by_the_localisers():
    cycle = cycle_for(ego_topic="/tf")
    for time in (1.0, 1.1, 1.2):
        cycle.on_transforms(transforms(new, time + 1, ("map", "odom", time, 0, 0)), time)
        cycle.on_transforms(transforms(new, time, ("odom", "base_link", 5, 0, 0)), time)
    assert (cycle.ego.latest.stamp, cycle.ego.latest.vehicles[0].vx) == (1.2, 0)


def test_transforms_that_loop_or_hold_nan_place_nothing():
    cycle = cycle_for("ccssp")
    links = ("a", "b", 0, 0, 0), ("b", "a", 0, 0, 0), ("base_link", "a", math.nan, 0, 0)
    cycle.on_transforms(transforms(new, 1.0, *links), 1.0)
    drive(cycle, 1.0, car("ego", 0, 0, 20))
    cycle.on_tracks(messages.tracks_message(new, header(1.0, "a"), Scene(0, None)), 1.0)
    assert "no transform joins them" in cycle.step(1.0).reason


@pytest.mark.parametrize(
    ("parent", "child", "w", "words"),
    [
        ("map", "odom", 0.0, "quaternion"),
        ("map", "odom", 1.1, "quaternion"),
        ("map", "odom", math.nan, "NaN"),
        ("odom", "odom", 1.0, "its own parent"),
        ("", "odom", 1.0, "no name"),
        ("map", "", 1.0, "no name"),
    ],
)
def test_a_transform_that_tf2_rejects_is_named_and_leaves_the_good_one(parent, child, w, words):
    cycle = cycle_for()
    cycle.on_transforms(transforms(new, 1.0, ("map", "odom", 0, WIDTH, 0)), 1.0)
    bad = transforms(new, 1.1, (parent, child, 0, 0, 0))
    bad.transforms[0].transform.rotation.w = w
    cycle.on_transforms(bad, 1.1)
    drive(cycle, 1.1, car("ego", 0, 0, 20), frame="odom")
    see(cycle, 1.1, [])
    decision = cycle.step(1.1)
    assert (decision.status, decision.target_lane) == (Status.OK, 1)
    (warning,) = decision.warnings
    assert f"from {parent!r} to {child!r}" in warning
    assert words in warning


def test_the_egos_speed_is_that_of_its_whole_chain():
    cycle = cycle_for(ego_topic="/tf")
    for tick in range(10):
        time = 1 + tick / 50
        rocking = "base_footprint", "base_link", 0, 0, 0.0001 * (tick % 3)
        links = ("odom", "slide", tick / 2, 0, 0), ("slide", "base_footprint", 0, tick / 50, 0)
        cycle.on_transforms(transforms(new, time, *links, rocking), time)
    (ego,) = cycle.ego.latest.vehicles
    assert (ego.vx, ego.vy) == pytest.approx((25, 1), abs=0.01)


@pytest.mark.parametrize(
    ("map_frame", "shift", "status", "frame"),
    [
        ("", 50, Status.OK, "odom"),
        ("", WIDTH, Status.OK, "map"),
        ("map", 50, Status.OFF_ROAD, "map"),
        ("odom", WIDTH, Status.OK, "odom"),
    ],
)
def test_the_road_is_in_the_frame_that_is_set_or_else_where_the_ego_is_on_it(
    map_frame, shift, status, frame
):
    cycle = cycle_for(map_frame=map_frame)
    cycle.on_transforms(transforms(new, 1.0, ("map", "odom", 0, shift, 0)), 1.0)
    drive(cycle, 1.0, car("ego", 0, 0, 20), frame="odom")
    see(cycle, 1.0, [], "odom")
    assert (cycle.step(1.0).status, cycle.frame) == (status, frame)
    assert (f"the road is in {frame!r}" in str(cycle.assumed())) == (not map_frame)


def test_a_car_that_leaves_the_road_does_not_find_it_again_in_another_frame():
    cycle = cycle_for()
    for time, shift in ((1.0, 0), (1.1, 50)):
        cycle.on_transforms(transforms(new, time, ("map", "odom", 0, shift, 0)), time)
        drive(cycle, time, car("ego", 0, 0, 20), frame="odom")
    see(cycle, 1.1, [])
    assert cycle.step(1.1).status is Status.OFF_ROAD


def test_what_is_left_out_or_taken_for_granted_is_said():
    cycle = cycle_for()
    drive(cycle, 1.0, car("ego", 0, 0, 20), frame="world")
    see(cycle, 1.0, [autoware_object(new, 1, car("", 40, 0, 0), label=10)], frame="")
    said = " ".join(cycle.assumed())
    for words in ("driven over", "names no frame", "the road is in 'world'"):
        assert words in said


def test_on_a_hill_a_far_follower_does_not_vouch_for_a_datum_that_is_off():
    cycle = cycle_for()
    drive(cycle, 0.5, car("ego", -10, 0, 20), 99.4)
    drive(cycle, 1.0, car("ego", 0, 0, 20), 100)
    objects = [at_height(1, car("", 50, 0, 0), 113.75), at_height(2, car("", -120, 0, 20), 103.5)]
    assert len(see(cycle, 1.0, objects)) == 2
