"""Whether a track is a real thing, by Bayes's rule over its hits and misses.

A ghost dies at a steady rate, so the odds grow with the time for which a track keeps showing, in
however few frames. A real thing drops out now and then, so the odds fall at its first miss by how
seldom it has done that, and then with the length of its silence.
"""

import math

from ccssp_planner.compiled import leaf
from ccssp_planner.prediction.tracking import boxes
from ccssp_planner.prediction.tracking.records import POSITION, SPEED, Record, Records

# Real things come into view from afar, or from behind another. Ghosts appear anywhere.
PLAIN_VIEW = 130.0  # [m]
HIDES = 1.0  # [m] by which a line of sight may miss a box that still hides what is beyond
ODDS_IN_PLAIN_VIEW, ODDS_OUT_OF_VIEW = 0.1, 9.0  # of a new track
MOST_ODDS = 3000.0  # since some false tracks do last
GHOST_LASTS = 0.1  # [s] on average
COINCIDENCE = (0.02, 0.1)  # that a new ghost fits a dead one's track: with its id, and without
DROPOUT_CHANCE = 0.03  # in each frame, at least
SHORTEST_DROPOUT = 0.1  # [s] on average, for a track that is no older
HIDDEN_COUNTS = 0.25  # a second of silence out of view, against one in plain view
CERTAIN = 0.9  # a track that is so likely counts in full

LIKELY = 0.5  # a track without a report is planned for while it is at least so likely
MAY_RETURN_WITHIN = 1.5  # [s] for which a less likely one is kept in mind
LOST = 10.0  # [m] standard deviation, at which a track no longer says where its thing is
ESTABLISHED = 5  # hits
MOVES_ALIKE = 1.5  # [m/s] apart


@leaf
def begin(track: Record, odds: float) -> None:
    track.odds, track.hits = odds, 1


@leaf
def hit(track: Record, elapsed: float, has_same_id: bool) -> None:
    lived = math.exp(-elapsed / GHOST_LASTS)
    as_a_ghost = lived + (1 - lived) * COINCIDENCE[0 if has_same_id else 1]
    track.odds = min(track.odds / as_a_ghost, MOST_ODDS)
    track.hits += 1
    track.dropouts += track.misses > 0
    track.misses = track.silence = track.is_hidden = 0.0


@leaf
def miss(track: Record, elapsed: float, is_hidden: bool) -> None:
    track.misses += 1
    track.silence += elapsed * (HIDDEN_COUNTS if is_hidden else 1.0)
    track.is_hidden = is_hidden


@leaf
def probability(track: Record, dropout_time: float) -> float:
    """By hits and misses. A dropout outlasts t with the chance (1 + t / mean)^-2.

    That mean is `dropout_time`, or the time for which the track has lasted, if that is less.
    """
    odds = track.odds
    if track.misses:
        odds *= max(track.dropouts / track.hits, DROPOUT_CHANCE)
        mean = min(dropout_time, max(track.seen - track.born, SHORTEST_DROPOUT))
        lasts = (mean / (mean + track.silence)) ** 2 if mean else 0.0
        odds = min(odds, MOST_ODDS * DROPOUT_CHANCE) * lasts
    return float(min(odds / (1 + odds) / CERTAIN, 1.0))


@leaf
def may_be_a_ghost(track: Record) -> bool:
    """Whether it is likelier one than not, or is new and rests on a single frame."""
    return bool(track.odds < 1 or (track.hits == 1 and track.odds < MOST_ODDS))


@leaf
def is_likely(unseen: Record, dropout_time: float) -> bool:
    is_lost = not unseen.s.covariance[POSITION, POSITION] < LOST**2
    return probability(unseen, dropout_time) >= LIKELY and not is_lost


@leaf
def move_alike(one: Record, other: Record) -> bool:
    along, across = (
        one.s.state[SPEED] - other.s.state[SPEED],
        one.d.state[SPEED] - other.d.state[SPEED],
    )
    error = math.sqrt(one.s.covariance[SPEED, SPEED] + other.s.covariance[SPEED, SPEED])
    return bool(math.hypot(along, across) < MOVES_ALIKE + 2 * error)


@leaf
def is_accounted_for(unseen: Record, seen: Records) -> bool:
    """Whether a track without a report is where an established one is: it has joined that, or gone.

    But in a box that has swollen to take it in, and moves otherwise, it is a thing of its own.
    """
    place, was_merged = boxes.centre_of(unseen), unseen.is_merged > 0
    unseen.is_merged = 0.0
    for index in range(len(seen)):
        other = seen[index]
        if other.hits >= ESTABLISHED and boxes.holds(other, place - boxes.centre_of(other)):
            if move_alike(unseen, other) or not (was_merged or boxes.is_swollen(other)):
                return True
            unseen.is_merged = 1.0
    return False


@leaf
def is_in_plain_view(place: complex, ego: Record, reports: Records, itself: int) -> bool:
    """`place` is in lane coordinates. The report of that number hides nothing."""
    viewpoint = complex(ego.s, ego.d)
    sight = place - viewpoint
    distance = abs(sight)
    if not 0 < distance < PLAIN_VIEW:
        return False
    for index in range(len(reports)):
        other = reports[index]
        seen = (complex(other.s, other.d) - viewpoint) * sight.conjugate() / distance
        if (
            index != itself
            and 0 < seen.real < distance
            and abs(seen.imag) < other.width / 2 + HIDES
        ):
            return False
    return True
