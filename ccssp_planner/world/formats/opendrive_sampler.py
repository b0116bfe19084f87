"""A program that asks CARLA's library where each piece of lane runs, and what follows it.

It reads (the OpenDRIVE text, [(road, lane, first, last)]) from its input, pickled. It writes, for
each piece, (points, width, whether it runs with the road, the indices of those that follow it).
"""

import math
import os
import pickle
import sys
from collections import defaultdict
from typing import Any

SPACING = 4.0  # [m] between points
INSET = 0.01  # [m] from a piece's ends, so that no rounding lands in the next section
STRIDE, FURTHEST = 0.1, 3.0  # [m] in looking for what follows a piece
MOST_BRANCHES = 64

Span = tuple[int, int, float, float]


def sample(world: Any, spans: list[Span]) -> list[tuple[list[float], float, bool, list[int]]]:
    by_lane = defaultdict(list)
    for index, (road, lane, first, last) in enumerate(spans):
        by_lane[road, lane].append((first, last, index))
    found = []
    for index, (road, lane, first, last) in enumerate(spans):
        count = max(math.ceil((last - first) / SPACING), 2)
        inset = INSET + 2e-7 * last  # the library takes single precision
        places = [first + inset + (last - first - 2 * inset) * k / count for k in range(count + 1)]
        points = [one for s in places if (one := world.get_waypoint_xodr(road, lane, s))]
        if len(points) < 2:
            found.append((list[float](), 0.0, True, list[int]()))
            continue
        poses = [point.transform for point in points]
        facing, step = poses[0].get_forward_vector(), poses[1].location - poses[0].location
        forwards = facing.x * step.x + facing.y * step.y > 0
        places3 = [pose.location for pose in (poses if forwards else poses[::-1])]
        coordinates = [
            value for one in places3 for value in (one.x, -one.y, one.z)
        ]  # y is mirrored
        following = _following(points[-1 if forwards else 0], by_lane, index)
        found.append((coordinates, max(point.lane_width for point in points), forwards, following))
    return found


def _following(end: Any, by_lane: dict[Any, list[tuple[float, float, int]]], own: int) -> list[int]:
    """Each branch is walked until it comes to a piece, over any sections too short to be one."""
    found, branches = set[int](), [end]
    for _ in range(round(FURTHEST / STRIDE)):
        ahead, branches = [point for one in branches for point in one.next(STRIDE)], []
        for point in ahead[:MOST_BRANCHES]:
            pieces = by_lane.get((point.road_id, point.lane_id), ())
            here = {index for first, last, index in pieces if first <= point.s <= last} - {own}
            found |= here
            branches += [] if here else [point]
    return sorted(found)


if __name__ == "__main__":
    answers = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())  # the library prints its warnings
    import carla

    text, asked = pickle.load(sys.stdin.buffer)
    with answers:
        pickle.dump(sample(carla.Map("map", text), asked), answers)
