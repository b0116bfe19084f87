"""How loading a map, and a cycle on it, grow with its length."""

import itertools
import math
import resource
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from ccssp_planner.planning import Planner
from ccssp_planner.planning.planner import load_kernels
from ccssp_planner.world import Road, Scene, Vehicle

LANES, WIDTH = 3, 3.7
LANELET, SPACING = 100, 10  # [m] of each lanelet, and between its points
EXIT_EVERY, EXIT_LANE = 20, 3  # lanelets from one exit to the next, and those beside its lane
WINDS = (150.0, 3000.0)  # [m] to either side, and the length of a wave
CYCLES, SPEED, PERIOD = 200, 25.0, 0.1


def time_map(km: float) -> dict[str, Any]:
    """The ego drives in the middle of it, towards a goal at its end."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "map_projector_info.yaml").write_text("projector_type: Local")
        (path := Path(folder, "map.osm")).write_text("".join(_motorway(round(km * 1000))))
        started = time.perf_counter()
        road = Road.load(path)
        result = {"km": km, "load_seconds": time.perf_counter() - started}
    result["megabytes"] = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1000
    load_kernels()
    planner, times = Planner(road), []
    planner.goal = _place(km * 1000 - LANELET / 2, 0.0)
    for cycle in range(CYCLES):
        along = km * 500 + SPEED * PERIOD * cycle
        (x, y), (ahead_x, ahead_y) = _place(along, WIDTH), _place(along + 1, WIDTH)
        ego = Vehicle("ego", x, y, SPEED * (ahead_x - x), SPEED * (ahead_y - y), 5, 2)
        started = time.perf_counter()
        planner.plan(Scene(PERIOD * cycle, ego))
        times.append(1e3 * (time.perf_counter() - started))
    return result | {"first_cycle_ms": times[0], "median_cycle_ms": float(np.median(times))}


def _place(along: float, left: float) -> tuple[float, float]:
    return along, left + WINDS[0] * math.sin(math.tau * along / WINDS[1])


def _motorway(length: int) -> Iterator[str]:
    """As Lanelet2. Line n is lane n's right border, and lane -1 is an exit's."""
    ids, nodes = itertools.count(1), dict[tuple[int, float], int]()

    def way(start: int, line: int, veers: float = 0.0) -> tuple[int, str]:
        places = [
            (start + step, WIDTH * (line - 0.5) - veers * (step / LANELET) ** 2)
            for step in range(0, LANELET + 1, SPACING)
        ]
        points = "".join(f'<nd ref="{nodes.setdefault(one, next(ids))}"/>' for one in places)
        tags = _tags(type="line_thin", subtype="solid" if veers else "dashed")
        return (name := next(ids)), f'<way id="{name}">{points}{tags}</way>\n'

    def lanelet(right: int, left: int) -> str:
        members = f'<member type="way" role="left" ref="{left}"/>'
        members += f'<member type="way" role="right" ref="{right}"/>'
        tags = _tags(type="lanelet", subtype="highway", speed_limit=110)
        return f'<relation id="{next(ids)}">{members}{tags}</relation>\n'

    yield "<osm>\n"
    for index, start in enumerate(range(0, length, LANELET)):
        to_exit = (EXIT_EVERY - 2 - index) % EXIT_EVERY
        groups = [[way(start, line) for line in range(-(0 < to_exit <= EXIT_LANE), LANES + 1)]]
        groups += [[way(start, line, veers=15.0) for line in (-1, 0)]] * (to_exit == 0)
        for ways in groups:
            yield from (text for _, text in ways)
            yield from (lanelet(right, left) for (right, _), (left, _) in itertools.pairwise(ways))
    for place, name in nodes.items():
        x, y = _place(*place)
        yield f'<node id="{name}">{_tags(local_x=round(x, 3), local_y=round(y, 3))}</node>\n'
    yield "</osm>\n"


def _tags(**tags: object) -> str:
    return "".join(f'<tag k="{key}" v="{value}"/>' for key, value in tags.items())
