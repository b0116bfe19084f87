"""A stack whose tracks are in a sensor's frame. It runs where tf2_msgs can be imported."""

import pytest
from foreign_types import transforms
from live import Probe
from scenes import car, scene

from ccssp_planner.planning import Status
from ccssp_planner.ros.runtime import LATCHED, new, ros_context
from ccssp_planner.stack import messages
from ccssp_planner.stack.transforms import TF_TYPE


def main():
    """One planner has odometry, and turns to /tf when it sees the need. The other has only /tf."""
    probe = Probe("/by_tf")
    moving, fixed = (
        probe.publisher("/tf", TF_TYPE, 100),
        probe.publisher("/tf_static", TF_TYPE, LATCHED),
    )
    fixed.publish(transforms(new, 0, ("base_link", "lidar", 2, 0, 0), ("map", "odom", 0, 3.7, 0)))
    started = probe.now()

    def publish():
        now = probe.now()
        x = 25 * (now - started) / 1e9
        moving.publish(transforms(new, now / 1e9, ("odom", "base_link", x, 0, 0)))
        odom, lidar = (messages.header_message(new, now, frame) for frame in ("odom", "lidar"))
        probe.odometry.publish(messages.odometry_message(new, odom, car("ego", x, 0, 25)))
        probe.tracks.publish(messages.tracks_message(new, lidar, scene(car("a", 58, 0, 25))))

    probe.node.create_timer(0.05, publish)
    predictions = probe.listen("predictions", "ccssp_planner/msg/PredictionArray")
    for ego_topic in ("ego/odometry", "/tf"):
        with probe.planner(f"ego_topic:={ego_topic}", "deadline:=1.0"):
            probe.until(lambda: probe.next_decision(Status.OK.value).header.frame_id == "map")
            predictions.clear()
            last = probe.until(lambda: next((one for one in predictions if one.predictions), None))
        travelled = 25 * (last.header.stamp.sec + (last.header.stamp.nanosec - started) / 1e9)
        (leader,) = last.predictions
        assert (leader.x[0] - travelled, leader.y[0]) == pytest.approx((60, 3.7), abs=0.1)
        probe.spin(0.3)  # the last of this planner's decisions


if __name__ == "__main__":
    with ros_context([]):
        main()
