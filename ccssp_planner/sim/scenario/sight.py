"""What the ego's sensors have a line of sight to."""

from collections.abc import Sequence

import numpy as np

from ccssp_planner.arrays import Flags
from ccssp_planner.judges.boxes import Boxes, crosses
from ccssp_planner.sim.scenario.script import Script, Wall
from ccssp_planner.world.carriageway import Carriageway

SENSOR_HEIGHT = 1.0  # [m] what is lower hides nothing
WALL_PIECE = 10.0  # [m]
WALLS_BUILT = (300.0, 5000.0)  # [m] behind and ahead of the ego's start


class LineOfSight:
    def __init__(self, script: Script) -> None:
        self._sight, lanes = script.sight, script.road.carriageways[0]
        self.walls = Boxes.stacked(
            piece for wall in script.walls for piece in _pieces(wall, script, lanes)
        )

    def sees(self, ego: Boxes, things: Boxes, heights: Sequence[float]) -> Flags:
        """[thing] whether it is in range, with a clear line to its centre or to a corner."""
        apart = (things.position - ego.position) * np.exp(-1j * ego.heading)
        reach = np.where(apart.real >= 0, self._sight.ahead, self._sight.behind)
        is_in_range = np.abs(apart) - things.length / 2 <= reach
        if not (self._sight.hiding or len(self.walls.position)):
            return is_in_range
        points = np.column_stack([things.position, things.corners()])[..., np.newaxis]
        near = self.walls.at(np.abs(self.walls.position - ego.position) < np.abs(apart).max() + 30)
        is_blocked = np.asarray(crosses(ego.position, points, near).any(axis=-1))  # [thing, point]
        if self._sight.hiding:
            height = np.array(heights)
            hides = (height >= SENSOR_HEIGHT) & (height >= height[:, np.newaxis])
            np.fill_diagonal(hides, False)
            is_blocked |= (crosses(ego.position, points, things) & hides[:, np.newaxis]).any(
                axis=-1
            )
        return is_in_range & ~is_blocked.all(axis=1)


def _pieces(wall: Wall, script: Script, lanes: Carriageway) -> list[Boxes]:
    first = max(wall.begins, script.ego.at - WALLS_BUILT[0])
    last = min(wall.ends, script.ego.at + WALLS_BUILT[1])
    stations = np.linspace(first, last, max(int(np.ceil((last - first) / WALL_PIECE)), 0) + 1)
    left, right = script.shoulders
    edge = lanes.lines[-1] + left if wall.side > 0 else lanes.lines[0] - right
    x, y = lanes.to_map(stations, np.full(len(stations), edge + wall.side * wall.gap)).T
    posts = x + 1j * y
    return [
        Boxes(post + step / 2, 0j, np.angle(step), abs(step) + 0.1, 0.1)
        for post, step in zip(posts, np.diff(posts), strict=False)
    ]
