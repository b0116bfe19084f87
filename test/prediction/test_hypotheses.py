"""Each hypothesis has a motion of its own, and a class or a signal says which are likely."""

import math

import pytest
from scenes import WIDTH, car, decide, scene
from tracked import LANES, follow

from ccssp_planner.files.resources import shipped_config
from ccssp_planner.planning import Status
from ccssp_planner.prediction.driver_model import DriverModel
from ccssp_planner.prediction.evidence import CHANGES_LEFT, KEEPS_LANE, gather
from ccssp_planner.prediction.forecast import forecast
from ccssp_planner.world.scene import advanced, changed


def foreseen(traffic, model=None):
    drivers = DriverModel.load(model)
    return forecast(traffic, gather(traffic, LANES, None, drivers.crossing_speed), drivers, 1.0, 6)


def carries_on(vehicle, seconds=0.0, model=None):
    traffic = follow(lambda time: [advanced(vehicle, time)], seconds)[-1]
    return foreseen(traffic, model).carries_on[0]


def final_speeds(*vehicles):
    """Of the first, by hypothesis."""
    (traffic,) = follow(lambda time: vehicles, 0)
    future = foreseen(traffic)
    own = future.vehicle == 0
    return dict(zip(future.hypothesis[own].tolist(), future.motion.speed[own, -1], strict=True))


def test_a_driver_who_changes_lane_follows_that_lanes_leader():
    changing = car("a", 40, 0.3, 28, sideways=1.5)
    past_a_van = final_speeds(changing, car("van", 140, 0, 0))
    assert (past_a_van[KEEPS_LANE] < 10, past_a_van[CHANGES_LEFT]) == (True, pytest.approx(28))
    into_a_queue = final_speeds(changing, car("queue", 140, 1, 0))
    assert (into_a_queue[KEEPS_LANE], into_a_queue[CHANGES_LEFT] < 10) == (pytest.approx(28), True)


@pytest.mark.parametrize(
    "vehicle",
    [
        changed(car("truck", 80, -3, 0, 5.0, length=22, width=2.5), heading=math.pi / 2),
        car("deer", 80, -2, 0, 3.0, length=0.5, width=1.4),
        car("stroller", 80, 1, 1.5, -0.5, length=0.8, width=0.4),
        car("skidding", 80, 0, 25, 8.0),
    ],
    ids=lambda vehicle: vehicle.id,
)
def test_what_does_not_move_like_a_lane_follower_carries_on(vehicle):
    assert carries_on(vehicle) > 0.9
    (prediction,) = decide(scene(vehicle)).predictions
    assert prediction.y[2] == pytest.approx(vehicle.y + 2 * vehicle.vy, abs=0.1)
    assert not prediction.branching


@pytest.mark.parametrize(("speed", "sideways"), [(25, 0.0), (25, 1.2), (25, 2.5), (2, 0.8)])
def test_keeping_or_changing_lane_is_not_that(speed, sideways):
    assert carries_on(car("a", 80, 0, speed, sideways), 1.0) == 0


def test_nor_is_a_swerve_among_drivers_who_all_change_lane_so():
    brisk = shipped_config("drivers_highway_env.yaml")
    assert carries_on(car("a", 80, 0, 25, 8.0), model=brisk) == 0


def test_nor_is_a_steep_change_by_a_slow_one_of_those_drivers():
    steep, brisk = car("a", 80, 0, 7, 4.0), shipped_config("drivers_highway_env.yaml")
    assert carries_on(steep) == 1
    assert carries_on(steep, model=brisk) == 0
    assert carries_on(car("a", 80, 0, 1, 4.0), model=brisk) == 1


def test_a_slow_drift_gains_weight_as_it_goes_on():
    drifter = car("a", 20, 1, 25, sideways=-0.3)
    assert carries_on(drifter, 1.0) == 0 < carries_on(drifter, 2.0) < carries_on(drifter, 3.0)


def test_a_parked_car_whose_box_jumps_does_not():
    def jumping(time):
        return [car("a", 80, 1 + 0.5 * (time > 2.95) / WIDTH, 0, 5.0 * (2.95 < time < 3.05))]

    assert max(foreseen(one).carries_on[0] for one in follow(jumping, 4)[28:]) == 0


def changes_right(vehicle, **labels):
    return decide(scene(changed(vehicle, **labels))).predictions[0].right_probability


def test_a_signal_makes_a_change_likelier_to_that_side_alone():
    ahead = car("a", 80, 1, 25)
    assert changes_right(ahead, turn_signal="right") > 5 * changes_right(ahead)
    assert changes_right(ahead, turn_signal="left") <= changes_right(ahead)
    assert changes_right(ahead, turn_signal="off") == changes_right(ahead)


def test_what_is_static_changes_no_lane_unless_it_drives():
    barrier, scooter = car("a", 80, 1, 0), car("a", 80, 1, 0, length=1.4, width=0.6)
    assert changes_right(barrier, object_class="static") == 0 < changes_right(barrier)
    assert changes_right(scooter, object_class="motorcycle") > 0 == changes_right(scooter)
    assert changes_right(car("a", 80, 1, 25), object_class="static") > 0


def test_a_person_may_step_out_and_so_may_what_could_be_one():
    def passing(**labels):
        thing = changed(car("a", 50, -0.9, 0, length=0.5, width=0.5), **labels)
        return decide(scene(thing), lanes=1, cost_collision=0, risk_bound=0.01)

    person, unknown, cone = (passing(object_class=c) for c in ("pedestrian", "unknown", "static"))
    assert person.risk > 10 * unknown.risk > 100 * cone.risk
    assert person.risk_sources[0].surprise == "steps into the lane"
    assert passing(follows_lanes=False).risk == person.risk


def test_a_label_that_means_nothing_is_named_and_the_vehicle_still_counts():
    decision = decide(scene(changed(car("a", 120, 0, 0), object_class="lorry")), lanes=1)
    assert (decision.status, decision.acceleration < 0) == (Status.OK, True)
    assert "object_class is 'lorry'" in decision.warnings[0]
