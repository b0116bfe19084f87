"""A cycle is OK although its trajectory meets something well tracked that only carries on."""

import numpy as np
from numpy.typing import NDArray

from ccssp_planner.arrays import Flags
from ccssp_planner.judges.boxes import Boxes, separation
from ccssp_planner.judges.drive import Drive, Fault, Ruling, nearness

WITHIN = 2.0  # [s]
OVERLAP = 0.1  # [m] that counts as meeting
TRACKED_FOR = 0.5  # [s] in every frame, under one id, and within:
POSITION_ERROR, SPEED_ERROR = 0.5, 1.0  # [m], [m/s]
STRAYS = 0.3  # [m] from its extrapolated place, beyond which a thing has done something new


def judge(drive: Drive) -> Ruling:
    steps, tracked = np.arange(1, drive.steps(WITHIN) + 1), _well_tracked(drive)
    meetings, least = [], np.full(len(drive.names), np.inf)
    for cycle in drive.ok_cycles():
        counts = tracked[cycle] & ~_follows_at_a_distance(drive, cycle)
        if not counts.any():
            continue
        ego = drive.planned(cycle, steps[:, np.newaxis] * drive.period)
        gaps = separation(ego, drive.things.at(cycle + steps))
        gaps = np.where(counts & _carries_on(drive, cycle, steps), gaps, np.inf)
        least = np.minimum(least, gaps.min(axis=0))
        if len(found := np.argwhere(gaps < -OVERLAP)):
            meetings.append((cycle, int(steps[found[0, 0]]), int(found[0, 1])))
    if not meetings:
        return drive.nearest([nearness(gap) for gap in least])
    cycle, step, thing = min(meetings, key=lambda meeting: meeting[1])  # the most imminent
    name, time = drive.names[thing], cycle * drive.period
    closing = abs(drive.ego.velocity[cycle] - drive.things.velocity[cycle, thing])
    words = (
        f"OK at a risk of {drive.cycles[cycle].risk:.2g}, though the trajectory meets {name} "
        f"{step * drive.period:.1f} s later, closing at {closing:.1f} m/s"
    )
    return Ruling(Fault("publishes a collision as OK", words, time, time, closing, name))


def _well_tracked(drive: Drive) -> Flags:
    """[cycle, thing]"""
    column, ids = {name: index for index, name in enumerate(drive.names)}, dict[int, str]()
    streak = np.zeros((len(drive.cycles), len(drive.names)), dtype=int)
    for index, cycle in enumerate(drive.cycles):
        for track in cycle.tracks if cycle.has_inputs else ():
            if len(track.sources) != 1 or (thing := column.get(track.sources[0])) is None:
                continue
            if _is_true_to(track.box, drive.things.at((index, thing)), cycle.pose_error):
                streak[index, thing] = 1 + (ids.get(thing) == track.id) * streak[index - 1, thing]
            ids[thing] = track.id
    return streak > drive.steps(TRACKED_FOR)


def _is_true_to(report: Boxes, truth: Boxes, pose_error: complex) -> bool:
    misfit = abs(report.position - pose_error - truth.position) + abs(report.length - truth.length)
    return misfit < POSITION_ERROR and abs(report.velocity - truth.velocity) < SPEED_ERROR


def _follows_at_a_distance(drive: Drive, cycle: int) -> Flags:
    """[thing] A follower that is not about to hit the ego is left to answer the ego's braking."""
    ego, others = drive.own.at(cycle), drive.others.at(cycle)
    gap = ego.s - others.s - ego.half_length - others.half_length
    is_in_line = np.abs(others.d - ego.d) < ego.half_width + others.half_width
    return is_in_line & (gap > np.maximum(others.speed - ego.speed, 0.0) * WITHIN)


def _carries_on(drive: Drive, cycle: int, steps: NDArray[np.int_]) -> Flags:
    """[step, thing] whether it keeps its lateral speed, heading and acceleration until then."""
    others, before = drive.others, drive.steps(TRACKED_FOR)
    now, then = others.at(cycle), others.at(cycle + steps)
    seconds = steps[:, np.newaxis] * drive.period
    acceleration = (now.speed - others.speed[cycle - before]) / (before * drive.period)
    speed = now.speed + acceleration * seconds
    speed = np.where(speed * now.speed < 0, 0.0, speed)  # braking ends at rest
    along = np.abs((then.speed - speed).cumsum(axis=0)) * drive.period
    across = np.abs(then.d - now.d - now.lateral_speed * seconds)
    turned = np.abs(then.half_width - now.half_width)
    return np.logical_and.accumulate(np.maximum(along, across + turned) < STRAYS, axis=0)
