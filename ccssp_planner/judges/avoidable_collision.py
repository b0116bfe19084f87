"""It collides, and a plain reference driver with the same tracks and car does not.

A driver who went its own way from the start might miss the thing by luck. So the reference takes
over the planner's own drive, and only where it has a reason to do otherwise.
"""

from collections.abc import Callable, Iterator

import numpy as np

from ccssp_planner.judges.boxes import Boxes, separation
from ccssp_planner.judges.drive import Drive, Fault, Ruling, Track, nearness
from ccssp_planner.judges.off_road import VERGE
from ccssp_planner.judges.reference_driver import ReferenceDriver

LOOKS_BACK = 6.0  # [s] before the collision
REACTION = 0.3  # [s] for which a danger must show before the reference acts
LULL = 0.7  # [s] without a danger, after which the next is a new one
CLEARS_BY = 0.2  # [m]
HOPELESS = 0.3  # the nearness of a drive in which braking could not have helped
GOES_ON = 4.0  # [s] after the collision, for which the reference must stay clear

# Drives the scene again, with the reference at the wheel from the first cycle to the second.
# Returns the ego [cycle] and the things [cycle, thing] from the first on.
Retry = Callable[[ReferenceDriver, int, int], tuple[Boxes, Boxes]]


def judge(drive: Drive, retry: Retry) -> Ruling:
    cycles = len(drive.cycles)
    gaps = _gaps(drive.ego, drive.things.at(slice(cycles)))
    if gaps.min(initial=np.inf) >= 0:
        return drive.nearest(_strain(drive).tolist())
    cycle, thing = map(int, np.argwhere(gaps < 0)[0])
    name = drive.names[thing]
    impact = abs(drive.ego.velocity[cycle] - drive.things.velocity[cycle, thing])
    for start, kind, deed in _reasons(drive, cycle, thing):
        ego, things = retry(
            ReferenceDriver(drive.ground, drive.car), start, cycle + drive.steps(GOES_ON)
        )
        clearance = _gaps(ego, things).min(initial=np.inf)
        if clearance >= CLEARS_BY and drive.ground.overhang(ego).max() <= VERGE:
            words = (
                f"it hits {name} at {impact:.1f} m/s; a plain driver who {deed} from "
                f"{start * drive.period:.1f} s on stays {clearance:.1f} m clear"
            )
            time = cycle * drive.period
            return Ruling(Fault(kind, words, time, time, impact, name))
    return Ruling(None, HOPELESS * nearness(impact, 5.0), name)


def _gaps(ego: Boxes, things: Boxes) -> np.ndarray:
    """[cycle, thing]"""
    return np.nan_to_num(separation(ego.at((slice(None), np.newaxis)), things), nan=np.inf)


def _strain(drive: Drive) -> np.ndarray:
    """[thing] the most of the car's braking that it ever took to stay behind it, as a share."""
    ego, others = drive.own.at((slice(None), np.newaxis)), drive.others.at(slice(len(drive.cycles)))
    gap = others.s - ego.s - ego.half_length - others.half_length
    is_in_path = (gap > 0) & (np.abs(others.d - ego.d) < ego.half_width + others.half_width)
    needed = np.maximum(ego.speed - others.speed, 0.0) ** 2 / (2 * np.maximum(gap, 0.1))
    strain = np.where(is_in_path, needed, 0.0).max(axis=0) / drive.car.braking
    return np.where(strain < 1, strain, HOPELESS)


def _reasons(drive: Drive, collision: int, thing: int) -> Iterator[tuple[int, str, str]]:
    """Each cycle from which the reference would take over, the kind of fault, and what it does."""
    first = max(collision - drive.steps(LOOKS_BACK), 0)
    if (start := _danger_shows(drive, range(first, collision), thing)) is not None:
        yield start, "hits what it had seen", "evades"
    if (start := _sets_off(drive, range(first, collision), thing)) is not None:
        yield start, "steers into a collision", "keeps its lane"


def _danger_shows(drive: Drive, window: range, thing: int) -> int | None:
    """In the spell that ends in the collision, since an earlier one had been dealt with.

    It must be true as well as show: braking for the tracker's noise would be luck.
    """
    by_tracks, by_truth = (ReferenceDriver(drive.ground, drive.car) for _ in range(2))
    name, shown = drive.names[thing], list[int]()
    for index, cycle in enumerate(drive.cycles[: window.stop]):
        truth = drive.things.at((index, thing))
        by_tracks.observe(index * drive.period, cycle.tracks if cycle.has_inputs else ())
        by_truth.observe(
            index * drive.period, [Track(name, truth, (name,))] if truth.length > 0 else []
        )
        if index in window and by_truth.dangers(ego := drive.ego.at(index)):
            dangers = by_tracks.dangers(ego._replace(position=ego.position + cycle.pose_error))
            if any(name in one.sources for one in dangers):
                is_new = not shown or index - shown[-1] > drive.steps(LULL)
                shown = [index] if is_new else [*shown, index]
    return shown[drive.steps(REACTION)] if len(shown) > drive.steps(REACTION) else None


def _sets_off(drive: Drive, window: range, thing: int) -> int | None:
    """Where the ego began to move over, if the thing then did nothing new and was no surprise."""
    own, other = drive.own, drive.others.at((slice(None), thing))
    settled = [cycle for cycle in window if abs(own.d[cycle] - own.d[window.start]) < 0.05]
    if not settled or abs(own.d[window.stop] - own.d[window.start]) < 0.5:
        return None
    start = max(settled[-1] - drive.steps(0.5), 0)
    since = slice(start, window.stop)
    is_steady = np.ptp(other.lateral_speed[since]) < 0.2
    is_behind = other.s[start] < own.s[start]
    is_tracked = any(drive.names[thing] in one.sources for one in drive.cycles[start].tracks)
    is_foreseeable = is_behind or (is_tracked and np.ptp(other.speed[since]) < 1.0)
    return start if is_steady and is_foreseeable else None
