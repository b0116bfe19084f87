"""Which tracks are believed, and which report continues which."""

import cmath
import math

import pytest
from scenes import car
from tracked import LANES, follow

from ccssp_planner.prediction.tracking.tracks import Tracks, believed, update_tracks
from ccssp_planner.stack.adapters import Reading
from ccssp_planner.stack.inputs import Input
from ccssp_planner.world import Vehicle
from ccssp_planner.world.formats.scene_file import parse_road
from ccssp_planner.world.scene import changed


def frames(*listed, **options):
    return follow(lambda time: listed[round(10 * time)], (len(listed) - 1) / 10, **options)


def test_a_track_that_appears_in_plain_view_is_believed_as_it_lasts():
    unsure = changed(car("a", 60, 0, 0), existence=0.5)
    existence = [one.existence[0] for one in frames([], *[[unsure]] * 7)[1:]]
    assert existence == sorted(existence)
    assert (existence[0], existence[-1]) == pytest.approx((0.05, 0.5), abs=0.002)


def test_one_that_comes_from_afar_or_from_behind_another_is_believed_at_once():
    van = car("van", 30, 1, 0)
    last = frames([van], [van, car("far", 200, 0, 0), car("hidden", 60, 2, 0)])[-1]
    assert last.existence.tolist() == [1, 1, 1]


@pytest.mark.parametrize("every", [2, 3, 5])
def test_a_flicker_adds_up_and_is_believed_between_its_frames(every):
    stopped = car("a", 100, 0, 0)
    found = frames([], *[[] if tick % every else [stopped] for tick in range(30)])
    assert min(one.existence.sum() for one in found[12:]) > 0.9


@pytest.mark.parametrize("ahead", [60, 160], ids=["in plain view", "afar"])
def test_one_frame_of_a_ghost_is_not_carried_on(ahead):
    assert frames([], [car("ghost", ahead, 0, 0)], [])[-1].ids == ()


def test_nor_is_half_a_second_of_one():
    assert frames([], *[[car("ghost", 60, 0, 0)]] * 5, [])[-1].ids == ()


def test_belief_survives_a_new_id_in_every_frame():
    last = frames([], *([car(f"id {tick}", 60, 0, 0)] for tick in range(8)))[-1]
    assert last.existence.tolist() == [1]


def test_tracks_that_swap_ids_keep_their_own_motion():
    def pair(time):
        one, other = "ab" if time < 1 else "ba"
        return [car(one, 60 + 25 * time, 0, 25), car(other, 62 + 24 * time, 1, 24)]

    last = follow(pair, 1.2)[-1]
    assert last.tracked_for.tolist() == [1.2, 1.2]
    assert last.drift == pytest.approx([0, 0], abs=0.01)


def test_an_id_that_goes_to_something_else_takes_no_belief_with_it():
    found = frames(*[[car("7", 40, 0, 0)]] * 10, [car("7", 90, 2, 0)])[-1]
    assert dict(zip(found.ids, found.existence.round(1), strict=True)) == {"7": 0.1, "7'": 1}


def test_a_part_that_splits_off_is_believed_and_is_forgotten_when_it_joins_again():
    whole = [car("a", 60, 0, 0, length=16)]
    halves = [car("a", 56, 0, 0, length=8), car("front", 64, 0, 0, length=8)]
    found = frames(*[whole] * 10, *[halves] * 10, whole)
    assert (found[10].existence.tolist(), found[10].length.tolist()) == ([1, 1], [8, 8])
    assert found[-1].ids == ("a",)


def test_a_moving_track_that_vanishes_grows_less_certain_until_it_is_lost():
    found = follow(lambda time: [car("a", 20 + 10 * time, 0, 10)] * (time < 2.5), 14)
    kept = [one for one in found[25:] if one.ids]
    stddevs = [one.position_stddev[0] for one in kept]
    assert stddevs == sorted(set(stddevs))
    assert 50 < len(kept) < 90
    assert kept[7].speed_stddev[0] > 0.3
    assert (kept[19].station[0], kept[19].missing_for[0]) == pytest.approx((64, 2), abs=0.01)


def test_a_crawling_one_is_not_thought_to_have_gone_backwards():
    last = follow(lambda time: [car("a", 20 + 1.5 * time, 0, 1.5)] * (time < 1), 7)[-1]
    assert last.station[0] - 3 * last.position_stddev[0] > 21.3


def test_a_standing_one_is_kept_for_longer_than_it_takes_to_stop_for_it():
    found = follow(lambda time: [car("a", 100, 0, 0)] * (time < 2.5), 25)
    assert (found[120].ids, found[-1].ids) == (("a",), ())


def test_one_that_is_hidden_is_kept_but_is_not_missing():
    van, hidden = car("van", 30, 0, 0), car("a", 60, 0, 0)
    last = frames(*[[van, hidden]] * 10, *[[van]] * 10)[-1]
    assert (last.ids, last.missing_for.tolist()) == (("van", "a"), [0, 0])


def test_a_flicker_that_ends_is_soon_forgotten():
    found = frames([], *[[car("a", 100, 0, 0)], []] * 6, *[[]] * 110)
    assert (found[20].ids, found[-1].ids) == (("a",), ())


@pytest.mark.parametrize(
    "glitch",
    [lambda own: [changed(own, vx=0)], lambda own: [own, changed(own, id="ghost", vx=0, length=1)]],
    ids=["its speed is 0", "a ghost stands in it"],
)
def test_one_bad_frame_of_a_leader_leaves_nothing_behind(glitch):
    def reported(time):
        leader = car("a", 50 + 25 * time, 0, 25)
        return glitch(leader) if time == 2 else [leader]

    last = follow(reported, 2.1)[-1]
    assert (last.ids, last.speed[0]) == (("a",), pytest.approx(25, abs=0.1))


def test_a_report_from_the_next_lane_does_not_take_a_vague_track_over():
    one, other = (changed(car(n, 100, "ab".index(n), 0), position_stddev=0.9) for n in "ab")
    last = frames(*[[other] if tick % 5 else [one] for tick in range(29)])[-1]
    assert sorted(last.lateral.round(1)) == [0, 3.7]


def passing_over(other):
    """The ids that are left after other(time) has been where an unseen standing car is."""
    return follow(lambda time: [car("a", 100, 0, 0)] * (time < 2) + other(time), 4)[-1].ids


def test_an_unseen_track_goes_when_a_vehicle_drives_through_its_place():
    assert passing_over(lambda time: [car("b", 40 + 20 * time, 0, 20)]) == ("b",)


def test_but_not_for_a_ghost_there_or_for_a_box_that_swells_over_it():
    assert passing_over(lambda time: [car("ghost", 100, 0, 20)] * (time == 3)) == ("a",)
    swelling = passing_over(
        lambda time: [car("b", 40 + 20 * time, 1, 20, width=9 if time == 3 else 2)]
    )
    assert swelling == ("b", "a")


def test_a_second_frame_of_the_same_time_replaces_the_first():
    tracks, _ = update_tracks(Tracks(), 0.0, [car("a", 60, 0, 0)], LANES, 2.0)
    assert update_tracks(tracks, 0.0, [], LANES, 2.0)[1].ids == ()


def test_an_unseen_leader_follows_a_bend():
    turn = [[250 * math.sin(k / 50), 250 - 250 * math.cos(k / 50)] for k in range(60)]
    road = parse_road({"speed_limit": 25, "lanes": [{"width": 3.7, "centerline": turn}]})
    lanes, tracks = road.carriageways[0], Tracks()
    for tick in range(70):
        forward = cmath.rect(1, (20 + 1.4 * tick) / 250)
        place, velocity = 250j - 250j * forward, 14 * forward
        leader = Vehicle("a", place.real, place.imag, velocity.real, velocity.imag, 5, 2)
        tracks, _ = update_tracks(tracks, tick / 10, [leader] * (tick < 30), lanes, 2.0)
    (found,), _ = believed(tracks, lanes)
    assert (found.x, found.y) == pytest.approx((leader.x, leader.y), abs=0.5)


def test_without_a_track_memory_nothing_is_kept():
    assert frames(*[[car("a", 60, 0, 0)]] * 10, [], memory=0)[-1].ids == ()


def test_an_old_message_is_less_certain():
    source = Input("tracks")
    source.receive(Reading(10.0, "map", (car("a", 60, 0, 20),)), 10.0, 0.5)
    (now,), (later,) = source.at(10.0), source.at(10.4)
    assert (now.speed_stddev, later.speed_stddev, later.x) == pytest.approx((0, 0.4, 68))
