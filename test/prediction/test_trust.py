import dataclasses

import pytest
from scenes import car

from ccssp_planner.planning import Planner
from ccssp_planner.prediction.tracking import Tracks, update_tracks
from ccssp_planner.stack.adapters import Reading
from ccssp_planner.stack.inputs import Input
from ccssp_planner.world import Road, Scene

ROAD = Road.straight()


def seen(*frames):
    """The traffic after each frame, a tenth of a second apart, from an ego at the origin."""
    tracks, found = Tracks(), []
    for tick, vehicles in enumerate(frames):
        arguments = ROAD.carriageways[0], 0.8, car("ego", 0, 0, 0)
        tracks, traffic = update_tracks(tracks, tick / 10, vehicles, *arguments)
        found.append(traffic)
    return found


def test_a_track_that_appears_in_plain_view_earns_trust_with_age():
    unsure = dataclasses.replace(car("a", 60, 0, 0), existence=0.5)
    existence = [one.existence[0] for one in seen([], *[[unsure]] * 5)[1:]]
    assert existence == pytest.approx([0.05, 0.175, 0.3, 0.425, 0.5])


def test_one_that_comes_from_afar_or_from_behind_another_is_trusted_at_once():
    van = car("van", 30, 1, 0)
    last = seen([van], [van, car("far", 200, 0, 0), car("hidden", 60, 2, 0)])[-1]
    assert last.existence.tolist() == [1, 1, 1]


def test_trust_survives_a_change_of_id():
    last = seen([], *([car(f"id {tick}", 60, 0, 0)] for tick in range(6)))[-1]
    assert last.existence.tolist() == [1]


def test_one_frame_of_a_ghost_is_not_carried_on():
    assert seen([], [car("ghost", 60, 0, 0)], [])[-1].ids == ()


def test_a_track_that_drops_out_grows_less_certain_until_it_is_forgotten():
    *carried, gone = seen([car("a", 60, 0, 20)], *[[]] * 9)
    stddevs = [one.position_stddev[0] for one in carried]
    assert (stddevs == sorted(set(stddevs)), gone.ids) == (True, ())
    assert carried[-1].speed_stddev[0] == pytest.approx(0.8)


def test_an_old_message_is_less_certain():
    source = Input("tracks")
    source.receive(Reading(10.0, "map", (car("a", 60, 0, 20),)), 10.0, 0.5)
    (now,), (later,) = source.at(10.0), source.at(10.4)
    assert (now.speed_stddev, later.speed_stddev, later.x) == pytest.approx((0, 0.4, 68))


@pytest.mark.parametrize("ahead", [40, 65, 90])
def test_a_false_obstacle_costs_little_and_a_real_one_gets_braking_at_once(ahead):
    def decisions(frames):
        planner, x, speed, found = Planner(ROAD), 0.0, 30.0, []
        for tick in range(25):
            obstacle = (car("thing", 15 + ahead, 1, 0),) if 5 <= tick < 5 + frames else ()
            found.append(planner.plan(Scene(tick / 10, car("ego", x, 1, speed), obstacle)))
            x, speed = x + speed / 10, speed + min(found[-1].acceleration, 0) / 10
        return found, speed

    (false, speed), (real, _) = decisions(1), decisions(99)
    assert (speed > 29, {one.target_lane for one in false}) == (True, {1})
    assert real[5].acceleration < 0
