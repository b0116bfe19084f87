"""Made-up traffic, written as an NGSIM file with lanes of 12 ft."""

import numpy as np

from ccssp_planner.world.recording import Reading

FOOT = 0.3048
LANE = 12 * FOOT
LINES = Reading(lane_lines=(0.0, 12.0, 24.0))


def write_tracks(path, vehicles, seconds):
    """Each vehicle is (x, lane, speed, length); the lane may be a function of time.

    Only one of at most 6.5 m has a seat, so a test picks the ego's by making the others longer.
    """
    rows = ["Vehicle_ID,Global_Time,Local_X,Local_Y,v_Length,v_Width"]
    for number, (x, lane, speed, length) in enumerate(vehicles):
        for time in np.arange(-1, 10 * seconds + 1) / 10:
            across = 18 - 12 * (lane(time) if callable(lane) else lane)
            front = (x + speed * time + length / 2) / FOOT
            rows.append(f"{number},{1000 * time + 100:.0f},{across},{front},{length / FOOT},6")
    path.write_text("\n".join(rows))
    return path
