"""The other vehicles as the predictor sees them in one cycle."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ccssp_planner.arrays import Floats


class Traffic(NamedTuple):
    """In lane coordinates, one array entry for each vehicle."""

    ids: tuple[str, ...]
    station: Floats  # [m]
    lateral: Floats  # [m] filtered
    speed: Floats  # [m/s]
    lateral_speed: Floats  # [m/s] filtered, and checked against the motion
    acceleration: Floats  # [m/s^2] filtered
    lateral_acceleration: Floats  # [m/s^2] filtered
    drift: Floats  # [m] from the mean lateral position of the last 1.5 s
    slow_drift: Floats  # of the last 8 s
    lasting_drift: Floats  # of the last 25 s
    clean: Floats  # 0 for a noisy track, 1 for one whose motion can be taken at its word
    noisy: Floats  # 1 - clean, once that has been seen or reported; a new track is neither
    length: Floats  # [m] along the lane
    width: Floats  # [m] across it
    position_stddev: Floats  # [m]
    speed_stddev: Floats  # [m/s]
    existence: Floats  # as reported, times the trust that the track has earned
    is_sudden: Floats  # 1 while it is so new, and appeared so oddly, that it is likelier a ghost
    follows_lanes: Floats  # 1 or 0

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
