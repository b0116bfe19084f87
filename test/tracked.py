"""The tracker on its own, on a straight road."""

from scenes import car

from ccssp_planner.planning import PlannerConfig
from ccssp_planner.prediction.tracking.tracks import Tracks, update_tracks
from ccssp_planner.world import Road

LANES = Road.straight().carriageways[0]


def follow(
    reported,
    seconds,
    rate=10,
    ego=lambda time: car("ego", 0, 0, 0),
    measured=lambda time: None,
    memory=PlannerConfig.track_memory,
):
    """The traffic after each frame of reported(time)."""
    tracks, found = Tracks(), []
    for tick in range(round(seconds * rate) + 1):
        time = tick / rate
        frame = reported(time), LANES, memory, ego(time), measured(time)
        tracks, traffic = update_tracks(tracks, time, *frame)
        found.append(traffic)
    return found
