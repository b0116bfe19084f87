"""The other vehicles as the predictor sees them in one cycle."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ccssp_planner.arrays import Floats
from ccssp_planner.world.scene import OBJECT_CLASSES, UNKNOWN

CLASS_CODES = {name: code for code, name in enumerate(OBJECT_CLASSES)}
SIGNAL_SIDES = {UNKNOWN: 0, "off": 0, "left": 1, "right": -1}


class Traffic(NamedTuple):
    """Filtered, and in lane coordinates. There is one array entry for each vehicle."""

    ids: tuple[str, ...]
    station: Floats  # [m]
    lateral: Floats  # [m]
    speed: Floats  # [m/s]
    lateral_speed: Floats  # [m/s]
    acceleration: Floats  # [m/s^2]
    mean_acceleration: Floats  # [m/s^2] over the last 0.6 s
    lateral_acceleration: Floats  # [m/s^2] likewise
    drift: Floats  # [m] from the mean lateral position of the last 1.5 s
    slow_drift: Floats  # of the last 8 s
    lasting_drift: Floats  # of the last 25 s
    clean: Floats  # 0 for a noisy track, 1 for one whose motion can be taken at its word
    noisy: Floats  # 1 - clean, once that has been seen or reported; a new track is neither
    length: Floats  # [m] along the lane
    width: Floats  # [m] across it
    turn: Floats  # [rad] of its box from the lane; 0 unless it is plainly turned
    box_length: Floats  # [m] along that heading
    box_width: Floats
    position_stddev: Floats  # [m] along the lane, from the ego, so without the pose's error
    lateral_stddev: Floats  # [m] likewise
    speed_stddev: Floats  # [m/s]
    lateral_speed_stddev: Floats  # [m/s]
    existence: Floats  # as reported, times what its hits and misses give
    is_sudden: Floats  # 1 while it is so new that it may well be a ghost
    missing_for: Floats  # [s] without a report, if it is where it should be seen; or else 0
    tracked_for: Floats  # [s] from its first report to its last
    follows_lanes: Floats  # 1 or 0, as reported
    object_class: Floats  # see CLASS_CODES
    turn_signal: Floats  # +1 left, -1 right, 0 neither or unknown

    @classmethod
    def of(cls, ids: Sequence[str], **columns: ArrayLike) -> "Traffic":
        """Columns that are left out describe a certain vehicle at rest."""
        given: dict[str, Any] = {"existence": 1.0, "follows_lanes": 1.0} | columns
        blank = np.zeros(len(ids))
        return cls(tuple(ids), *(blank + given.get(name, 0.0) for name in cls._fields[1:]))

    @classmethod
    def joined(cls, *parts: "Traffic") -> "Traffic":
        columns = zip(*(part[1:] for part in parts), strict=True)
        return cls(
            tuple(name for part in parts for name in part.ids), *map(np.concatenate, columns)
        )

    def without_ids(self) -> "Traffic":
        """For a kernel, which would be compiled anew for each number of ids."""
        return self._replace(ids=())
