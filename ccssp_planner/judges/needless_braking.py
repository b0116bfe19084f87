"""It brakes hard where holding its speed stays well clear, and nothing showed a sign of danger."""

import numpy as np

from ccssp_planner.arrays import Floats
from ccssp_planner.judges.drive import Drive, Fault, Ruling, spells
from ccssp_planner.judges.ground import Frenet
from ccssp_planner.judges.open_road import GAP_AT_REST, is_in_the_way, road_allows

FIRM, HARD = 2.0, 3.5  # [m/s^2] a spell of firm braking is hard if the car reaches the second,
ASKED_HARD = 4.0  # [m/s^2] or if it is asked for this,
LEAST_LOST = 2.0  # [m/s] and it counts if it costs so much
LOOKS_BACK = 1.5  # [s] before the braking, in which a sign of danger excuses it
CLEAR_FOR = 5.0  # [s]
MUCH_SLOWER = 12.0  # [m/s] a vehicle in the next lane that is so much slower may pull out
COMES_OVER = 0.2  # [m/s] towards the ego, from which any thing there may
LEAST_VEHICLE = 1.5  # [m] long
NEXT_LANE, STEPS_OUT = 2.0, 6.0  # [m] of room within which such a vehicle, or a person, is a sign,
WARY_WITHIN = 3.0  # [s] once it is this near
MOVES_WITHIN = 3.0  # [s]


def judge(drive: Drive) -> Ruling:
    speed = np.abs(drive.ego.velocity)
    braking, nearest = -np.diff(speed) / drive.period, 0.0
    asked = -np.array([cycle.acceleration for cycle in drive.cycles[:-1]])
    is_hard = (braking >= HARD) | (asked >= ASKED_HARD)
    for spell in spells((braking >= FIRM) | is_hard):
        lost = float(speed[spell.start] - speed[spell.stop])
        hard = next((cycle for cycle in spell if is_hard[cycle]), None)
        if hard is None or lost < LEAST_LOST:
            continue
        before = range(max(hard - drive.steps(LOOKS_BACK), 0), hard + 1)
        calm = [not _has_a_reason(drive, cycle) for cycle in before]
        if all(calm):
            hardest = braking[spell.start : spell.stop].max()
            words = (
                f"it brakes at {hardest:.1f} m/s^2 and loses {lost:.1f} m/s, with all well clear"
            )
            times = hard * drive.period, min(spell.stop, hard + drive.steps(2.0)) * drive.period
            return Ruling(Fault("brakes hard for nothing", words, *times, lost))
        nearest = max(nearest, float(np.mean(calm)))
    if not nearest and len(braking) and not _has_a_reason(drive, int(braking.argmax())):
        nearest = float(np.clip(braking.max() / HARD, 0.0, 0.99))
    return Ruling(None, nearest)


def _has_a_reason(drive: Drive, cycle: int) -> bool:
    """By what the things go on to do, by how they are moving now, or by a lasting false track."""
    ground, now, steps = drive.ground, drive.own.at(cycle), np.arange(drive.steps(CLEAR_FOR) + 1)
    seconds = steps[:, np.newaxis].astype(float) * drive.period
    ego = _holding_speed(drive, cycle, seconds)
    lanes = {ground.lane_at(now.s, ego.d + side * (ego.half_width - 0.3)) for side in (1, -1)}
    if not drive.cycles[cycle].has_inputs or ground.overhang(drive.ego.at(cycle)) > 0:
        return True
    if not all(road_allows(drive, cycle, lane, now.speed) for lane in lanes):
        return True
    others = drive.others.at(cycle)
    acceleration = (drive.others.speed[cycle + 1] - others.speed) / drive.period
    is_in_line = np.abs(others.d - now.d) < now.half_width + others.half_width
    counts = ~(is_in_line & (others.s < now.s))  # braking is no answer to a follower
    may_set_off = (drive.things.length[cycle] > LEAST_VEHICLE) | (others.speed != 0)
    is_slow = (now.speed - others.speed > MUCH_SLOWER) & may_set_off
    comes_over = others.lateral_speed * np.sign(now.d - others.d) > COMES_OVER
    wary = np.where(drive.on_foot, STEPS_OUT, (is_slow | comes_over) * NEXT_LANE)
    wary = wary * (others.s - now.s < WARY_WITHIN * now.speed + GAP_AT_REST)
    extrapolated = _extrapolated(others, seconds, acceleration)
    ghosts = _extrapolated(ground.frenet(drive.false_tracks(cycle)), seconds, 0.0)
    return bool(
        (is_in_the_way(ego, drive.others.at(cycle + steps)) & counts).any()
        or (is_in_the_way(ego, _widened(extrapolated, wary)) & counts).any()
        or is_in_the_way(ego, _widened(ghosts, NEXT_LANE)).any()
    )


def _holding_speed(drive: Drive, cycle: int, seconds: Floats) -> Frenet:
    """An ego that plans to change lane takes up the room that it is heading for as well."""
    ground, now, shift = drive.ground, drive.own.at(cycle), 0.0
    if drive.cycles[cycle].plan:
        s, d = map(float, ground.locate(drive.planned(cycle, np.array(MOVES_WITHIN)).position))
        shift = (ground.lane_at(s, d) != ground.lane_at(now.s, now.d)) * (d - now.d)
    return now._replace(
        s=now.s + now.speed * seconds,
        d=now.d + shift / 2,
        half_width=now.half_width + abs(shift) / 2,
    )


def _extrapolated(now: Frenet, seconds: Floats, acceleration: Floats | float) -> Frenet:
    slowing = np.minimum(acceleration, -1e-9)
    moving = np.where(now.speed > 0, np.minimum(seconds, now.speed / -slowing), seconds)
    return now._replace(
        s=now.s + now.speed * moving + slowing * moving**2 / 2,
        d=now.d + now.lateral_speed * seconds,
        speed=now.speed + slowing * moving,
    )


def _widened(boxes: Frenet, by: Floats | float) -> Frenet:
    return boxes._replace(half_width=boxes.half_width + by)
