"""Counts the surprises in recorded traffic, and the time in which each could have happened.

Speeds come from the distance covered in a second, since recorded accelerations are mostly noise.
"""

import itertools
from collections import Counter
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ccssp_planner.arrays import Floats, Indices
from ccssp_planner.fitting.history import INTERVAL, History
from ccssp_planner.prediction import surprises
from ccssp_planner.prediction.neighbours import LEFT, NOBODY, OWN, RIGHT, find_neighbours
from ccssp_planner.prediction.surprises import CRITICAL, GAP_RATES, PULL_OUT, ROOMY, SIDESWIPE
from ccssp_planner.world.carriageway import Carriageway

SECOND = round(1 / INTERVAL)  # in samples
BRAKES = 1.5  # [m/s^2] for as long as a braking lasts
HARD = 3.0  # [m/s^2] at its hardest
LEAST_LOSS = 4.0  # [m/s]
PROVOKING = 1.0  # [m/s^2] that its leader asks of a driver, by being slower or by braking
TOO_CLOSE = 0.4  # [s] behind a leader, which also explains braking
SETS_OFF = 4  # samples before the centre is over the line
STAYS = 2  # samples for which a lane change must last
RESPONDS_WITHIN = 7  # samples of setting off
RESPONSE = 1.0  # [m/s] lost
SHOWS_AFTER = 1.0  # [s] from setting off, when the body reaches the line
FRAME_SPACING = 1e6  # [m] frames laid end to end, so that one search finds all neighbours


class Braking(NamedTuple):
    hardness: float  # [m/s^2]
    shed: float  # share of the speed


class Response(NamedTuple):
    time: float  # [s]
    braking: float  # [m/s^2]


@dataclass
class Tally:
    events: Counter[str] = field(default_factory=Counter)  # by the name of the rate
    hours: dict[str, float] = field(default_factory=dict)  # with the chance
    brakings: list[Braking] = field(default_factory=list)
    gave_way: list[bool] = field(default_factory=list)  # for each car that moved in close
    responses: list[Response] = field(default_factory=list)

    def add_chances(self, name: str, samples: int) -> None:
        self.hours[name] = self.hours.get(name, 0.0) + samples * INTERVAL / 3600


class Grid(NamedTuple):
    """The history at whole multiples of INTERVAL. Neighbours are rows of it."""

    history: History
    speed: Floats  # [m/s] over the second around each sample
    lane: Indices
    ahead: Indices
    behind: Indices

    def lasts(self, rows: Indices, samples: int) -> np.ndarray:
        """Whether each row's track is still there that many samples later, or earlier."""
        track, later = self.history.track, rows + samples
        inside = (later >= 0) & (later < len(track))
        return inside & (track[later * inside] == track[rows])

    def gap(self, behind: Indices, ahead: Indices) -> Floats:
        station, length = self.history.station, self.history.length
        return station[ahead] - station[behind] - (length[ahead] + length[behind]) / 2


def count_surprises(history: History, road: Carriageway, tally: Tally) -> None:
    tracks = [track.on_grid(INTERVAL) for track in history.tracks()]
    tracks = [track for track in tracks if len(track.time) > 2 * SECOND]
    if not tracks:
        return
    joined = History._make(map(np.concatenate, zip(*tracks, strict=True)))
    speed = np.concatenate([np.gradient(track.station, INTERVAL) for track in tracks])
    lane = road.lane_at(joined.lateral)
    frame = np.unique(np.round(joined.time / INTERVAL), return_inverse=True)[1]
    near = find_neighbours(joined.station + FRAME_SPACING * frame, lane)
    grid = Grid(joined, speed, lane, near.ahead, near.behind)
    _count_brakings(grid, road, tally)
    for side, which in ((1, LEFT), (-1, RIGHT)):
        _count_gaps(grid, road, side, which, tally)


def _count_brakings(grid: Grid, road: Carriageway, tally: Tally) -> None:
    rows, history = np.arange(len(grid.speed), dtype=np.int32), grid.history
    known = grid.lasts(rows, SECOND)
    slowing = np.where(known, grid.speed - np.roll(grid.speed, -SECOND), 0.0)  # [m/s^2]
    leader = grid.ahead[:, OWN]
    gap, closing = grid.gap(rows, leader), np.maximum(grid.speed - grid.speed[leader], 0.0)
    headway = gap / np.maximum(grid.speed, 1.0)
    asked = closing**2 / (2 * np.maximum(gap, 0.1)) + slowing[leader] * (headway < 3)
    provoked = (leader != NOBODY) & ((asked > PROVOKING) | (headway < TOO_CLOSE))
    goes_on = road.has_lane(grid.lane, history.station + grid.speed**2 / (2 * BRAKES))
    could = (history.is_sampled > 0) & (grid.speed > surprises.SLOW) & goes_on & known
    tally.add_chances("braking_rate", int((could & ~provoked).sum()))
    edges = np.flatnonzero(np.diff(np.r_[False, slowing > BRAKES, False]))
    for first, end in edges.reshape(-1, 2).tolist():
        hardness, lost = slowing[first:end].max(), grid.speed[first] - grid.speed[end - 1 + SECOND]
        is_free = could[first] and not provoked[first : first + SECOND + 1].any()
        if is_free and hardness >= HARD and lost >= LEAST_LOSS:
            tally.events["braking_rate"] += 1
            tally.brakings.append(Braking(float(hardness), float(lost / grid.speed[first])))


def _count_gaps(grid: Grid, road: Carriageway, side: int, which: int, tally: Tally) -> None:
    """A lane change counts for the gap that it set off into, if that follower stays behind."""
    history, rows = grid.history, np.arange(len(grid.speed), dtype=np.int32)
    could = grid.lasts(rows, SETS_OFF + STAYS) & (history.is_sampled > 0)
    could &= road.has_lane(grid.lane + np.int32(side), history.station)
    rows = rows[could]
    ahead, behind = grid.ahead[rows, which], grid.behind[rows, which]
    other = np.where((ahead != NOBODY) & (grid.gap(rows, ahead) < 0), ahead, behind)
    gaps = np.minimum(grid.gap(other, rows), np.where(other == ahead, -1.0, np.inf))
    situations = zip(
        gaps.tolist(), grid.speed[other].tolist(), grid.speed[rows].tolist(), strict=True
    )
    kinds = np.array([*itertools.starmap(surprises.gap_kind, situations)], dtype=int)
    kinds[other == NOBODY] = ROOMY
    for kind, name in GAP_RATES.items():
        tally.add_chances(name, int((kinds == kind).sum()))

    lanes = grid.lane[rows[:, np.newaxis] + np.arange(SETS_OFF + STAYS + 1)]
    moved = lanes - grid.lane[rows, np.newaxis]
    changes = (moved[:, :SETS_OFF] == 0).all(axis=1) & (moved[:, SETS_OFF:] == side).all(axis=1)
    changes &= (kinds != ROOMY) & grid.lasts(other, SETS_OFF + STAYS)
    for row, follower, kind in zip(rows[changes], other[changes], kinds[changes], strict=True):
        later, followed = row + SETS_OFF + STAYS, follower + SETS_OFF + STAYS
        if _goes_through_with_it(grid, kind, later, followed):
            tally.events[GAP_RATES[kind]] += 1
            if kind != SIDESWIPE and grid.lasts(follower, RESPONDS_WITHIN):
                _note_response(grid, follower, kind in (CRITICAL, PULL_OUT), tally)


def _goes_through_with_it(grid: Grid, kind: int, row: int, other: int) -> bool:
    """Drivers often set off beside a car that will be gone by the time they are across.

    Others ride the line, and cross it without ever getting in the way.
    """
    station, length = grid.history.station, grid.history.length
    lateral, width = grid.history.lateral, grid.history.width
    is_in_path = abs(lateral[row] - lateral[other]) < (width[row] + width[other]) / 2
    ahead, reach = station[row] - station[other], (length[row] + length[other]) / 2
    touches = abs(ahead) < reach / 2 if kind == SIDESWIPE else ahead > -reach
    return bool(touches and is_in_path and grid.lane[row] == grid.lane[other])


def _note_response(grid: Grid, follower: int, must_brake: bool, tally: Tally) -> None:
    speeds = grid.speed[follower : follower + RESPONDS_WITHIN + 1]
    lost = speeds[0] - speeds
    if not must_brake:
        tally.gave_way.append(bool(lost.max() >= RESPONSE))
    elif lost.max() >= RESPONSE:
        braking = float((speeds[:-SECOND] - speeds[SECOND:]).max())
        noticed = float(np.interp(RESPONSE, np.maximum.accumulate(lost), np.arange(len(lost))))
        began = noticed * INTERVAL - RESPONSE / max(braking, RESPONSE)
        tally.responses.append(Response(max(began - SHOWS_AFTER, 0.0), braking))
