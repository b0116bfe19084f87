"""Small bags of a car that follows a slower one."""

from importlib.util import find_spec

import pytest
from foreign_types import tracks_as
from scenes import car, scene

from ccssp_planner.planning import Planner, PlannerConfig
from ccssp_planner.replay import carried
from ccssp_planner.stack import messages
from ccssp_planner.world import Road, Scene
from ccssp_planner.world.scene import advanced

WALL = 1_700_000_000  # [s] the first log time
CARRIED_BOUND = 0.02
OLD_REASON = "decided when the bag was recorded"

# A mark, because under launch_testing's plugin a module that skips takes its whole folder along.
needs_readers = pytest.mark.skipif(
    not (find_spec("rosbags") and find_spec("mcap")), reason="needs the replay extra"
)


def write_bag(
    path, first_stamp=WALL, seconds=0.3, tracks_type="ccssp", with_clock=False, carries=False
):
    """It also holds old decisions. On simulated time, `first_stamp` is far from `WALL`."""
    from ccssp_planner.replay.message_types import MessageTypes
    from ccssp_planner.replay.recorder import recording

    types, start = MessageTypes(), scene(car("slow", 80, 0, 20))
    new = types.new
    with recording(path) as recorder:
        for step in range(round(seconds * 10)):
            stamp, logged = (first * 10**9 + step * 10**8 for first in (first_stamp, WALL))
            header = messages.header_message(new, stamp, "map")
            ego, *agents = (advanced(one, step / 10) for one in (start.ego, *start.agents))
            written = {
                "/car/odometry": messages.odometry_message(new, header, ego),
                "/car/objects": tracks_as(tracks_type, new, header, Scene(0, ego, agents)),
                "/maneuver": new("ccssp_planner/msg/Maneuver", header=header, reason=OLD_REASON),
            }
            if carries and step == 0:
                planner = Planner(Road.straight(), PlannerConfig(risk_bound=CARRIED_BOUND))
                written[carried.TOPIC] = new(carried.TYPE, data=carried.pack(planner))
            if with_clock:
                written["/clock"] = new("rosgraph_msgs/msg/Clock", clock=header.stamp)
            for topic, message in written.items():
                data = types.store.serialize_cdr(message, message.__msgtype__)
                recorder.copy(topic, message.__msgtype__, types.store, logged, data)
    return path
