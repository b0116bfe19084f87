"""It stands, or blocks a passing lane, though there is a safe way on."""

from collections.abc import Callable

import numpy as np

from ccssp_planner.arrays import Flags
from ccssp_planner.judges.drive import AFTERMATH, Drive, Fault, Ruling, spells
from ccssp_planner.judges.open_road import is_in_the_way, road_allows

STANDING, STANDS_FOR = 1.5, 6.0  # [m/s], [s]
WAY_ON = 40.0  # [m] of lane that must be free
SQUEEZE = 0.4  # [m] to each side, with which a car can creep by
PERSON_ROOM = 5.0  # [m] to each side, within which it may wait for a person
PULLS_OUT_IN = 6.0  # [m] to what is ahead
LEAST_SIGHT_BEHIND = 100.0  # [m] for pulling out from rest
DAWDLING, BLOCKS_FOR = 4.0, 8.0  # [m/s] below its desired speed, [s]
KEEPS_PACE, BESIDE = 1.5, 60.0  # [m/s], [m] from the vehicle that it does not pass
EVERY = 0.5  # [s] between the cycles that are looked at


def judge(drive: Drive) -> Ruling:
    speed = np.abs(drive.ego.velocity)
    wants_to_go = drive.car.desired_speed > 2 * STANDING
    standing = _longest(drive, (speed < STANDING) & wants_to_go, _has_a_way_on)
    blocking = _longest(drive, _keeps_pace(drive), _could_pass)
    for spell, enough, kind, verb in (
        (standing, STANDS_FOR, "stands with a way on", "stands"),
        (blocking, BLOCKS_FOR, "blocks a passing lane", "keeps pace with the vehicle beside it"),
    ):
        if (seconds := len(spell) * EVERY) > enough:
            time = spell[0] * drive.period
            words = f"it {verb} for {seconds:.0f} s, though the way is free"
            return Ruling(Fault(kind, words, time, time + enough + EVERY, seconds))
    return Ruling(None, 0.9 * EVERY * max(len(standing) / STANDS_FOR, len(blocking) / BLOCKS_FOR))


def _longest(drive: Drive, idles: Flags, is_free: Callable[[Drive, int], bool]) -> range:
    """The longest run of looked-at cycles in which it idles although it is free to go."""
    cycles = range(0, len(idles), drive.steps(EVERY))
    needless = [idles[c] and drive.cycles[c].has_inputs and is_free(drive, c) for c in cycles]
    spell = max(spells(np.array(needless, dtype=bool)), key=len, default=range(0))
    return cycles[spell.start : spell.stop]


def _has_a_way_on(drive: Drive, cycle: int) -> bool:
    ground, ego = drive.ground, drive.own.at(cycle)
    lane, way = ground.lane_at(ego.s, ego.d), ground.stretch(ego.s, ego.s + WAY_ON)
    front = ego.s + ego.half_length
    centres = ground.centres[:, ground.sample(ego.s)]

    coming = drive.others.at(slice(cycle, cycle + drive.steps(AFTERMATH)))
    ghosts = ground.frenet(drive.false_tracks(cycle))

    def is_free(right: float, left: float, first: float, last: float) -> bool:
        """Of all that comes into that part of the road in the next seconds, and of ghosts."""
        for others, more in ((coming, drive.on_foot * PERSON_ROOM), (ghosts, 0.0)):
            room = drive.ego.width[0] / 2 + others.half_width + SQUEEZE + more
            is_across = (others.d > right - room) & (others.d < left + room)
            is_along = (others.s > first - others.half_length) & (
                others.s < last + others.half_length
            )
            if (is_across & is_along).any():
                return False
        return True

    if ground.overhang(drive.ego.at(cycle)) > 0:  # that is another judge's
        return False
    own = sorted((ego.d, centres[lane]))
    if ground.has_lane(lane, way) and is_free(own[0], own[1], ego.s, front + WAY_ON):
        return True
    can_pull_out = (
        drive.car.sight_behind >= LEAST_SIGHT_BEHIND
        and ground.has_lane(lane, ground.stretch(ego.s, front + PULLS_OUT_IN))
        and is_free(ego.d, ego.d, ego.s, front + PULLS_OUT_IN)
    )
    return can_pull_out and any(
        ground.may_change(lane, side, way)
        and is_free(centres[lane + side], centres[lane + side], ego.s - WAY_ON, front + WAY_ON)
        for side in (1, -1)
    )


def _keeps_pace(drive: Drive) -> Flags:
    """[cycle] with a moving vehicle in the next lane, on the side that is passed."""
    ego = drive.own.at((slice(None), np.newaxis))
    others = drive.others.at(slice(len(drive.cycles)))
    aside = (ego.d - others.d) * drive.car.passing_side
    is_beside = (aside > 2.0) & (aside < 5.0) & (np.abs(others.s - ego.s) < BESIDE)
    return (is_beside & (np.abs(others.speed - ego.speed) < KEEPS_PACE)).any(axis=1)


def _could_pass(drive: Drive, cycle: int) -> bool:
    """Whether going somewhat faster stays well clear, and passes nobody on the wrong side."""
    ground, ego, steps = drive.ground, drive.own.at(cycle), np.arange(drive.steps(AFTERMATH))
    lane, faster = ground.lane_at(ego.s, ego.d), ego.speed + DAWDLING
    if not ground.has_lane(lane - drive.car.passing_side, ground.stretch(ego.s, ego.s)):
        return False
    if ego.speed < STANDING or not road_allows(drive, cycle, lane, faster + 1.0):
        return False
    passing = ego._replace(
        s=ego.s + faster * steps[:, np.newaxis] * drive.period,
        d=ego.d + drive.car.passing_side * 5.0,
        speed=faster,
        half_width=ego.half_width + 5.0,
    )
    is_ahead = drive.others.s[cycle] > ego.s
    return not (is_in_the_way(passing, drive.others.at(cycle + steps)) & is_ahead).any()
