"""What the kernels know of a report and of a track. Saved cycles store tracks by these names.

`s` runs along the lane and `d` across it, to the left.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ccssp_planner.prediction.traffic import Traffic

Record = Any  # one entry of Records, whose fields are attributes
Records = NDArray[np.record]


def _layout(*fields: str | tuple[Any, ...]) -> np.dtype[Any]:
    """A bare name is a float."""
    return np.dtype((np.record, [(one, float) if isinstance(one, str) else one for one in fields]))


# The first are a Vehicle's, where a heading that was not given is NaN.
GIVEN = (
    *("x", "y", "vx", "vy", "length", "width", "heading"),
    *("position_stddev", "speed_stddev", "existence", "follows_lanes"),
)
REPORT = _layout(*GIVEN, "s", "d", "speed", "lateral_speed", "lane_heading")
ESTIMATE = _layout(*Traffic._fields[1:])

# The white noise that has been seen in one quantity.
NOISE = _layout(
    "stddev",
    "samples",  # that it rests on
    "reports",  # after the first
    "change",  # of the quantity in the last frame, beyond what the reports account for
    ("kinks", float, 2),  # how much that change itself changed: last frame, and the one before
)

# The Kalman filter's state along one axis.
POSITION, SPEED, ACCELERATION, BIAS = range(4)
AXIS = _layout(
    ("state", float, 4),  # POSITION is from the track's anchor
    ("covariance", float, (4, 4)),
    "reported_speed",  # [m/s] last time
    "seen_variance",  # [m^2] of the position, just after the last report
    ("position_noise", NOISE),
    ("speed_noise", NOISE),
    # See trends.py
    "mean_acceleration",  # [m/s^2]
    "stray",  # [m/s^2]
    ("accelerations", float, 2),  # [m/s^2] as filtered after the last report, and the one before
)

TRACK = _layout(
    "born",  # [s]
    "seen",  # [s] last
    "period",  # [s] between its last two reports
    # The anchor is the centre of the track's box, where the last report put it.
    "x",  # [m]
    "y",
    "station",  # [m]
    "lateral",
    "lane_heading",  # [rad] there
    ("s", AXIS),
    ("d", AXIS),
    "lasting_error",  # [m] the part of the declared position error that no filter averages out
    "lasting_speed_error",  # [m/s] likewise
    ("drifts", float, 3),  # [m] see trends.py
    "off_anchor",  # [m] its filtered lateral position, just after the last report
    "follows_lanes",  # as reported
    # The box
    "heading",  # [rad] from the lane's
    "heading_variance",
    "steadiness",  # the length of the mean of e^(2 j heading), from 0 for a random one to 1
    "reported_heading",
    ("heading_noise", NOISE),
    "length",  # [m] along that heading
    "width",
    "usual_length",  # [m]
    "usual_width",
    # Whether it is there
    "reported_existence",
    "odds",  # that it is real, as of its last report
    "hits",  # frames with a report
    "dropouts",  # spells without one, that have ended
    "misses",  # frames since the last report
    "silence",  # [s] since then, of which those spent hidden count for less
    "is_hidden",  # 1 if it was, in the last of those frames
    "is_merged",  # 1 if it was inside a box that had swollen to take it in
)
