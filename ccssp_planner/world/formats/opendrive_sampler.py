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
PROBES = (0.1, 0.6, 1.5)  # [m] past its end, to step over sections that are too short to count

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
    found, reached = [], set[int]()
    for distance in PROBES:
        ahead = end.next(distance)
        for point in ahead:
            for first, last, index in by_lane.get((point.road_id, point.lane_id), ()):
                if first <= point.s <= last and index != own and point.road_id not in reached:
                    found.append(index)
        reached = {point.road_id for point in ahead} if found else reached
        if len(found) >= len(ahead) > 0:
            break
    return sorted(set(found))


if __name__ == "__main__":
    answers = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())  # the library prints its warnings
    import carla

    text, asked = pickle.load(sys.stdin.buffer)
    with answers:
        pickle.dump(sample(carla.Map("map", text), asked), answers)
