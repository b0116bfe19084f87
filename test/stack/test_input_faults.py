import dataclasses
import math

import pytest
from foreign_types import autoware_object, tracks_as, turned
from scenes import WIDTH, car, scene

from ccssp_planner.planning import Maneuver, PlannerConfig, Status
from ccssp_planner.replay.message_types import MessageTypes
from ccssp_planner.stack import guidance, messages
from ccssp_planner.stack.adapters import ADAPTERS
from ccssp_planner.stack.cycle import Cycle
from ccssp_planner.world import Road, Scene
from ccssp_planner.world.formats.scene_file import parse_road
from ccssp_planner.world.scene import advanced

new = MessageTypes().new
SLOWS = (Maneuver.SLOW_DOWN, Maneuver.BRAKE)


class Stack:
    def __init__(self, tracks_type="ccssp", road=None, **settings):
        self.kind = tracks_type
        self.cycle = Cycle(
            road or Road.straight(), PlannerConfig(**settings), ADAPTERS[tracks_type]
        )

    def step(
        self, situation, now=1.0, stamp=None, frame="map", edit=lambda message: None, **options
    ):
        """`stamp` and `frame` are the tracks'."""
        header = messages.header_message(new, round(now * 1e9), "map")
        self.cycle.on_odometry(messages.odometry_message(new, header, situation.ego), now)
        header = messages.header_message(new, round((stamp or now) * 1e9), frame)
        edit(tracks := tracks_as(self.kind, new, header, situation, **options))
        self.cycle.on_tracks(tracks, now)
        return self.cycle.step(now)


def later(situation, seconds):
    ego, *agents = (advanced(vehicle, seconds) for vehicle in (situation.ego, *situation.agents))
    return Scene(0, ego, tuple(agents))


def outcome(decision):
    return decision.maneuver, decision.target_lane, decision.status, round(decision.risk, 4)


@pytest.mark.parametrize("tracks_type", ADAPTERS)
@pytest.mark.parametrize("angle", [0.7, 2.0, math.pi, -1.6])
def test_one_scene_gives_one_decision_at_any_heading_through_any_adapter(tracks_type, angle):
    situation = scene(car("slow", 50, 0, 19), car("drifter", 25, 0.9, 24, sideways=-0.3))
    ends = [[turned(car("", x, lane, 0), angle) for x in (-99, 999)] for lane in range(3)]
    lanes = [{"width": WIDTH, "centerline": [[v.x, v.y] for v in pair]} for pair in ends]
    ego, *agents = (turned(vehicle, angle) for vehicle in (situation.ego, *situation.agents))
    stack = Stack(tracks_type, parse_road({"speed_limit": 30, "lanes": lanes}))
    assert outcome(stack.step(Scene(0, ego, tuple(agents)))) == outcome(Stack().step(situation))


def test_warns_where_twist_and_motion_disagree():
    def sideways(message):
        message.tracks[0].velocity.x, message.tracks[0].velocity.y = 0.0, 20.0

    situation, right, wrong = scene(car("far", 150, 2, 20)), Stack(), Stack()
    for tick in range(10):
        fine = right.step(later(situation, tick / 10), 1 + tick / 10)
        faulty = wrong.step(later(situation, tick / 10), 1 + tick / 10, edit=sideways)
    assert fine.warnings == ()
    assert "agents/tracks: twist and motion disagree" in faulty.warnings[0]


def test_a_track_that_faces_backwards_has_the_same_lane_and_speed():
    situation = scene(car("slow", 50, 0, 19))
    forwards, backwards = (
        Stack("autoware_tracked").step(situation, backwards=b) for b in (False, True)
    )
    assert outcome(backwards) == outcome(forwards)
    assert backwards.predictions[0].x == pytest.approx(forwards.predictions[0].x)


@pytest.mark.parametrize(
    "names", [lambda tick: (f"a{tick}", f"b{tick}"), lambda tick: "ab"[:: (-1) ** tick]]
)
def test_changing_ids_invent_no_speeds_and_leave_nothing_behind(names):
    steady, renamed = Stack(), Stack()
    for tick in range(30):
        situation = later(scene(car("a", 60, 0, 25), car("b", 30, 2, 12)), tick / 10)
        agents = [
            dataclasses.replace(v, id=n) for v, n in zip(situation.agents, names(tick), strict=True)
        ]
        expected = steady.step(situation, 1 + tick / 10)
        decision = renamed.step(Scene(0, situation.ego, tuple(agents)), 1 + tick / 10)
        assert [p.x for p in decision.predictions] == [p.x for p in expected.predictions]
    assert len(renamed.cycle.planner.memory.tracks.vehicles) == 2


def test_does_not_speed_up_into_a_leader_that_drops_out():
    stack, situation = Stack(road=Road.straight(1)), scene(car("leader", 35, 0, 22), speed=22)
    stack.step(situation)
    accelerations = [
        stack.step(later(scene(speed=22), tick / 10), 1 + tick / 10).acceleration
        for tick in range(1, 30)
    ]
    assert max(accelerations[:8]) <= 0 < accelerations[-1]


def test_a_clock_that_jumps_back_mid_change_resets_the_history():
    stack, situation = Stack(), scene(car("slow", 80, 0, 20))
    for tick in range(13):
        decision = stack.step(later(situation, tick / 10), 50 + tick / 10)
    assert decision.target_lane == 1
    assert stack.step(scene(), 2.0) == Stack().step(scene(), 2.0)


def test_ego_and_tracks_are_brought_to_one_time():
    situation = scene(car("leader", 40, 0, 20))
    late = Stack().step(Scene(0, situation.ego, later(situation, -0.3).agents), now=2.0, stamp=1.7)
    assert late.predictions[0].x[0] == pytest.approx(40)


@pytest.mark.parametrize(
    ("fault", "status", "words"),
    [
        ({"stamp": 9.0}, Status.INVALID_INPUT, "agents/tracks is stamped 4.00 s in the future"),
        ({"stamp": 4.4}, Status.STALE_INPUT, "agents/tracks is 0.60 s old"),
        ({"frame": "lidar"}, Status.INVALID_INPUT, "'map' on ego/odometry but 'lidar'"),
    ],
)
def test_unusable_tracks_give_the_fallback_and_the_next_good_ones_recover(fault, status, words):
    stack = Stack()
    decision = stack.step(scene(lane=1), 5.0, **fault)
    assert (decision.status, decision.maneuver, decision.target_lane) == (
        status,
        Maneuver.SLOW_DOWN,
        1,
    )
    assert words in decision.reason
    assert guidance.path_points(decision, stack.cycle.planner)[-1] == pytest.approx([123, WIDTH])
    assert stack.step(scene(lane=1), 5.1).status is Status.OK


def test_losing_the_tracks_does_not_end_full_braking():
    stack = Stack(road=Road.straight(1))
    assert stack.step(scene(car("stopped", 60, 0, 0))).maneuver is Maneuver.BRAKE
    decision = stack.cycle.step(2.0)
    assert (decision.status, decision.maneuver) == (Status.STALE_INPUT, Maneuver.BRAKE)


def test_a_message_out_of_order_is_ignored_with_a_warning():
    stack = Stack(track_memory=0)
    stack.step(scene(car("stopped", 70, 0, 0)), 5.0)
    decision = stack.step(scene(), 5.1, stamp=4.9)
    assert decision.acceleration < 0
    assert "out of order" in decision.warnings[0]


@pytest.mark.parametrize(
    ("agents", "words"),
    [
        ([car("point", 70, 0, 0, length=0, width=0)], "'point': length is 0"),
        ([car("twin", 70, 0, 0), car("twin", 99, 2, 30)], "'twin': repeated id"),
        ([car("twin", 99, 2, 30), car("twin", 70, 0, 0)], "'twin': repeated id"),
    ],
)
def test_zero_sizes_and_repeated_ids_stay_obstacles(agents, words):
    decision = Stack().step(scene(*agents))
    assert decision.acceleration < 0
    assert words in decision.warnings[0]


def test_an_ego_at_rest_that_faces_the_wrong_way_does_not_set_off():
    decision = Stack().step(scene(speed=-1e-3))
    assert (decision.status, decision.target_speed) == (Status.OFF_ROAD, 0)


def test_the_one_that_matters_among_a_thousand_objects_is_not_dropped():
    clutter = [car(str(i), i % 250 * 2 - 250, (-2, -3, 5, 6)[i // 250], 0) for i in range(999)]
    decision = Stack().step(scene(*clutter, car("stopped", 70, 0, 0)))
    assert decision.acceleration < 0
    assert decision.acceleration == Stack().step(scene(car("stopped", 70, 0, 0))).acceleration


def autoware_decision(vehicle, change=lambda item: None, **fields):
    def replace(message):
        message.objects = [autoware_object(new, 1, vehicle, **fields)]
        change(message.objects[0])

    return Stack("autoware_tracked", Road.straight(1)).step(scene(), edit=replace)


def test_a_pedestrian_about_to_cross_is_an_obstacle_and_a_gantry_is_not():
    walker = car("", 70, -1.3, 0, sideways=1.5, length=0.5, width=0.5)
    assert autoware_decision(walker, label=7).maneuver in SLOWS
    assert autoware_decision(dataclasses.replace(walker, vy=-1.5), label=7).risk < 1e-7
    assert autoware_decision(car("", 70, 0, 0), label=11).risk < 1e-7


def test_covariance_widens_the_prediction_and_doubt_lowers_the_risk():
    def blur(item):
        item.kinematics.pose_with_covariance.covariance[0] = 4.0

    assert autoware_decision(car("", 60, 0, 22), blur).predictions[0].spread[0] == pytest.approx(
        2, abs=0.05
    )
    assert autoware_decision(car("", 20, 0, 0), existence_probability=0.02).risk < 0.05
    assert autoware_decision(car("", 20, 0, 0), existence_probability=0.0).risk > 0.99


def test_a_footprint_or_a_turned_box_that_reaches_into_the_lane_blocks_it():
    def reach(item):
        item.shape.type = 2
        corners = ((-1, 0), (1, 0), (0, 4))
        item.shape.footprint.points = [
            new("geometry_msgs/msg/Point32", x=x, y=y) for x, y in corners
        ]

    parked = car("", 70, -1.2, 0, length=10)
    assert autoware_decision(parked).maneuver is Maneuver.SPEED_UP
    assert autoware_decision(parked, reach).maneuver in SLOWS
    assert autoware_decision(dataclasses.replace(parked, vy=1e-9)).maneuver in SLOWS
