"""All that is known of each road user which bears on what it does next."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ccssp_planner.arrays import Flags, Floats
from ccssp_planner.compiled import kernel, leaf
from ccssp_planner.prediction import road_users
from ccssp_planner.prediction.features import Places, features_of, offset_of
from ccssp_planner.prediction.leaders import braking_not_done, leaders_of
from ccssp_planner.prediction.neighbours import OWN, find_neighbours
from ccssp_planner.prediction.ramps import beyond_noise
from ccssp_planner.prediction.traffic import Traffic
from ccssp_planner.world.carriageway import Carriageway
from ccssp_planner.world.scene import Vehicle

KEEPS_LANE, CHANGES_LEFT, CHANGES_RIGHT, CARRIES_ON = range(4)  # the hypotheses
SIDES = np.array([1, -1], dtype=np.int32)  # left, right: the sign of their lateral direction
OWN_AND_SIDES = np.array([0, *SIDES], dtype=np.int32)
OVERSHOOTS_BY = 0.3  # [m] past its centre, up to which a driver is still arriving in a lane
SETTLES_WITHIN = 1.0  # [m] beyond a lane's centre


class Evidence(NamedTuple):
    features: Floats  # [vehicle, side, feature]
    clean: Floats  # [vehicle] as in Traffic
    able: Floats  # [vehicle, side] 1 if it can change lane that way, else 0
    goals: Floats  # [vehicle, (own lane, left, right)] centres; where there is none, its position
    told: Floats  # [vehicle, side] probability of a change by another predictor; NaN without one
    unbraked: Floats  # see braking_not_done
    signals: Floats  # [vehicle, side] 1 if it signals that way
    leaves_lanes: Floats  # [vehicle] the probability, by its course or its class
    settling: Floats  # [vehicle] [m/s^2] sideways that it needs, to end up in the next lane
    steps_out: Floats  # [vehicle, side] that it is on foot, if there is a lane on that side
    leaders: Floats  # see leaders_of
    to_end: Floats  # [vehicle] [m] of its lane


def gather(
    traffic: Traffic,
    road: Carriageway,
    ego: Sequence[float] | None = None,
    crossing_speed: float = road_users.USUAL_CROSSING,
) -> Evidence:
    """`ego` is the (station, lateral, speed) of one more vehicle that the others can see."""
    everyone = np.array([traffic.station, traffic.lateral, traffic.speed])
    station, lateral, speed = everyone if ego is None else np.column_stack([everyone, ego])
    lanes = road.lane_at(lateral)
    own = lanes[: len(traffic.ids)]
    there = road.has_lane(own[:, np.newaxis] + OWN_AND_SIDES, traffic.station[:, np.newaxis])
    to_end = np.full(len(own), np.inf)
    for lane in range(road.lanes):
        if len(gaps := road.walls(lane)):
            ends = np.append(gaps[:, 0], np.inf)
            ahead = ends[ends.searchsorted(traffic.station, side="right")] - traffic.station
            to_end = np.where(own == lane, ahead, to_end)
    places = Places(lanes, there, to_end, road.centres, road.lines)
    haste = road_users.haste_of(float(crossing_speed))
    return _evidence(traffic.without_ids(), places, station, speed, haste)


def with_destinations(
    evidence: Evidence, traffic: Traffic, vehicles: Sequence[Vehicle], road: Carriageway
) -> Evidence:
    """Count the confidence of each predicted path for the side that it ends on."""
    ends = [(i, *end) for i, v in enumerate(vehicles) for end in v.destinations]
    table = np.array(ends, dtype=float).reshape(-1, 4)
    table = table[(np.abs(table) < 1e9).all(axis=1) & (table[:, 1] > 0)]
    owner, told = table[:, 0].astype(int), np.zeros(evidence.able.shape)
    lateral = road.locate_states(np.pad(table[:, 2:], ((0, 0), (0, 2)))).lateral
    moved = np.sign(road.lane_at(lateral) - road.lane_at(traffic.lateral[owner]))
    np.add.at(told, owner, table[:, 1:2] * (moved[:, np.newaxis] == SIDES))
    total = np.bincount(owner, table[:, 1], len(told))[:, np.newaxis]
    return evidence._replace(told=told / np.where(total > 0, total, np.nan))


@kernel
def _evidence(
    traffic: Traffic, places: Places, stations: Floats, speeds: Floats, haste: float
) -> Evidence:
    """`stations` and `speeds` hold the ego too."""
    count, near = len(traffic.station), find_neighbours(stations, places.lane)
    goals, is_beside = _goals(traffic.lateral, places)
    able, signals, steps_out = np.zeros((3, count, 2))
    leaves_lanes, settling = np.zeros((2, count))
    for one in range(count):
        kind, length, width = traffic.object_class[one], traffic.length[one], traffic.width[one]
        speed = beyond_noise(traffic.speed[one], traffic.speed_stddev[one])
        sideways = beyond_noise(traffic.lateral_speed[one], traffic.lateral_speed_stddev[one])
        follows_lanes = traffic.follows_lanes[one] * (kind not in road_users.ON_FOOT)
        drives = follows_lanes > 0 and road_users.drives_in_lanes(kind, length, width, speed)
        pace, size = math.hypot(speed, sideways), max(length, width)
        on_foot = 0.0 if drives else road_users.on_foot(kind, size, pace, follows_lanes)
        for side, sign in enumerate((1, -1)):
            able[one, side] = drives and is_beside[one, side]
            if is_beside[one, side]:
                steps_out[one, side] = on_foot * (1 - road_users.walks_away(-sign * sideways))
            signals[one, side] = traffic.turn_signal[one] == sign
        leaves_lanes[one] = 1.0 if pace and not follows_lanes else 0.0
        if follows_lanes and sideways:
            leaves_lanes[one], settling[one] = _leaves_the_lanes(
                traffic, one, sideways, goals[one, OWN], places, drives, haste
            )
    leaders = leaders_of(traffic, near, leaves_lanes)
    return Evidence(
        features=features_of(traffic, places, near, (stations, speeds), goals, able),
        clean=traffic.clean,
        able=able,
        goals=goals,
        told=np.full((count, 2), np.nan),
        unbraked=braking_not_done(traffic, leaders),
        signals=signals,
        leaves_lanes=leaves_lanes,
        settling=settling,
        steps_out=steps_out,
        leaders=leaders,
        to_end=places.to_end,
    )


@kernel
def _goals(laterals: Floats, places: Places) -> tuple[Floats, Flags]:
    """The Evidence's `goals`, and [vehicle, side] whether a lane is next to it."""
    goals, is_beside = np.empty((len(laterals), 3)), np.zeros((len(laterals), 2), np.bool_)
    for one, lateral in enumerate(laterals):
        lane, goals[one] = places.lane[one], lateral
        if places.there[one, OWN]:
            goals[one, OWN] = places.centres[lane]
        for side, sign in enumerate((1, -1)):
            if places.there[one, 1 + side]:
                goal, line = places.centres[lane + sign], places.lines[lane + (sign > 0)]
                if offset_of(lateral, goal, line) >= -1.6:  # within a lane's width, as on a ramp
                    goals[one, 1 + side], is_beside[one, side] = goal, True
    return goals, is_beside


@leaf
def _leaves_the_lanes(
    traffic: Traffic,
    one: int,
    sideways: float,
    centre: float,
    places: Places,
    drives: bool,
    haste: float,
) -> tuple[float, float]:
    """The Evidence's `leaves_lanes` and `settling`, for one that moves `sideways`.

    `centre` is its lane's. Unless it `drives` in lanes, it has no other way to move sideways.
    """
    sign, lane, lateral = 1 if sideways > 0 else -1, places.lane[one], traffic.lateral[one]
    room = places.lines[1] - places.lines[0]  # to where a next lane would be
    if 0 <= lane + sign < len(places.centres):
        room = abs(places.centres[lane + sign] - lateral)
    moved = max(sign * traffic.drift[one], sign * traffic.slow_drift[one])
    drifted = min(sign * (lateral - centre), moved) * traffic.clean[one]
    size = min(traffic.length[one], traffic.width[one])
    is_real = road_users.is_no_glitch(moved, abs(sideways), size, traffic.tracked_for[one])
    leaves = road_users.leaves_the_lanes(traffic.speed[one], abs(sideways), drifted, haste)
    is_short = places.there[one, OWN] and sign * (centre - lateral) > -OVERSHOOTS_BY
    to_go = sign * (centre - lateral) if is_short else room
    # A noisy track's speed says little of what is to come, but how far it has moved is no noise.
    lanes = (moved + to_go * (1 - traffic.noisy[one])) / (places.lines[1] - places.lines[0])
    leaves = max(leaves, road_users.sweeps_on(lanes, abs(sideways)))
    settling = sideways**2 / (2 * (room + SETTLES_WITHIN))
    return is_real * (leaves if drives else 1.0), is_real * settling
