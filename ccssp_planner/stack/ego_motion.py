"""Where the ego is and has been, in the road's frame: from odometry, or from /tf alone."""

import cmath
import itertools
import math
from collections.abc import Callable
from typing import Any

from ccssp_planner.planning import PlannerConfig
from ccssp_planner.stack.adapters import Reading, ego_vehicle, is_odom, read_odometry
from ccssp_planner.stack.notices import Notices
from ccssp_planner.stack.poses import Pose, PoseHistory, Quaternion
from ccssp_planner.stack.sightings import Sighting, placed
from ccssp_planner.stack.transforms import Link, Transforms
from ccssp_planner.world import Vehicle
from ccssp_planner.world.scene import changed

SPEED_BASE = 0.15  # [s] over which a velocity is taken from the change in position
LEAST_SPEED_BASE = 0.01  # [s]
PLACEHOLDER = 10.0  # [m] a larger standard deviation of the pose stands for "not estimated"
GRADE_TIME = 1.0  # [s] over which the grade is taken from the change in height,
LEAST_RUN = 2.0  # [m] if the ego has gone that far


class EgoMotion:
    def __init__(
        self, transforms: Transforms, notices: Notices, is_on_road: Callable[[Vehicle], bool]
    ) -> None:
        self._transforms, self._notices, self._is_on_road = transforms, notices, is_on_road
        self.road_is_in_source: bool | None = None  # None until the ego has been seen on the road
        self.frame = ""  # the road's
        self.body = ""  # the frame that moves with the car
        self.history = PoseHistory()  # of the body in the road's frame
        self.source = ""  # the frame in which the motion was reported
        self._velocity, self._yaw_rate = 0j, 0.0  # [m/s] in the body frame, [rad/s]
        self._last_transform = math.nan  # [s] the stamp of the last one that was used

    def from_odometry(self, message: Any, now: float, config: PlannerConfig) -> Reading:
        pose, twist = message.pose.pose, message.twist.twist
        self.body = message.child_frame_id.lstrip("/") or config.ego_frame
        self._velocity, self._yaw_rate = complex(twist.linear.x, twist.linear.y), twist.angular.z
        reading = read_odometry(message, config)
        reading = reading._replace(stamp=reading.stamp or now)
        if (ego := reading.vehicles[0]).position_stddev > PLACEHOLDER:
            self._notices.assume(
                "the odometry's covariance is too large to be meant, and is ignored"
            )
            reading = reading._replace(vehicles=(changed(ego, position_stddev=0.0),))
        own = Pose.of(pose.position, pose.orientation)
        return self._on_the_map(reading, own, config.road_frame, config)

    def from_transforms(self, config: PlannerConfig) -> Reading | None:
        """None unless the link that carries the car has news, and a pose before that.

        The velocity is that of the whole chain below odom, so a correction of map -> odom is not
        taken for motion.
        """
        tree, self.body = self._transforms, config.ego_frame
        lineage = tree.lineage(self.body)
        below_odom = itertools.takewhile(lambda frame: not is_odom(frame), lineage[:-1])
        moving = [tree.links[frame] for frame in below_odom if not tree.links[frame].is_static]
        if not moving:
            return None
        # Others may only pitch, or repeat a fixed pose. At rest, it is the one nearest the root.
        carrier, anchor = max(reversed(moving), key=_travel), moving[-1].parent
        if (stamp := carrier.history.stamps[-1]) == self._last_transform:
            return None
        seconds = min(SPEED_BASE, stamp - carrier.history.stamps[0])
        before, pose = (tree.lookup(anchor, self.body, at) for at in (stamp - seconds, stamp))
        if seconds < LEAST_SPEED_BASE or before is None or pose is None:
            return None
        self._last_transform, step = stamp, before.inverse().then(pose)
        turn = step.rotation.heading()
        self._velocity = complex(step.x, step.y) * cmath.rect(1 / seconds, -turn / 2)
        self._yaw_rate = turn / seconds
        place, yaw = complex(pose.x, pose.y), pose.rotation.heading()
        ego = ego_vehicle(place, yaw, self._velocity, self._yaw_rate, config)
        road_frame = config.road_frame if config.road_frame in lineage else lineage[-1]
        return self._on_the_map(Reading(stamp, anchor, (ego,)), pose, road_frame, config)

    def is_on_board(self, frame: str) -> bool:
        """Whether the frame moves with the car, so that its heights are from the car's own."""
        return self._on_board(frame, 0.0) is not None

    def pose_of(self, frame: str, stamp: float, timeout: float) -> Pose | None:
        """Where another frame is in the road's. One that is on the car goes by the car's motion."""
        if (on_board := self._on_board(frame, stamp)) is None:
            return self._transforms.lookup(self.frame, frame, stamp)
        beyond = stamp - min(max(stamp, self.history.stamps[0]), self.history.stamps[-1])
        travel, turn = self._velocity * beyond, self._yaw_rate * beyond
        if abs(beyond) > timeout or not cmath.isfinite(travel + turn):
            return None
        onwards = Pose(travel.real, travel.imag, 0.0, Quaternion.about_z(turn))
        return self.history.at(stamp).then(onwards).then(on_board)

    def grades(self) -> list[float]:
        """The road's rise per metre, by the car's pitch and by its climb, where they show it."""
        pose, before = self.history.poses[-1], self.history.at(self.history.stamps[-1] - GRADE_TIME)
        _, _, pitch = pose.rotation.turn(1.0, 0.0)
        run = math.hypot(pose.x - before.x, pose.y - before.y)
        by_climb = [(pose.z - before.z) / run] if run > LEAST_RUN else []
        return [pitch, *by_climb] if pitch else by_climb

    def _on_board(self, frame: str, stamp: float) -> Pose | None:
        return self._transforms.lookup(self.body, frame, stamp, avoiding=(self.source, self.frame))

    def _on_the_map(
        self, reading: Reading, pose: Pose, road_frame: str, config: PlannerConfig
    ) -> Reading:
        """If no transform leads to `road_frame`, the road is taken to be in the reading's."""
        self.source, (ego,) = reading.frame, reading.vehicles
        if reading.frame != road_frame and (
            outer := self._transforms.lookup(road_frame, reading.frame, reading.stamp)
        ):
            moved = placed(Sighting(ego, pose.z), outer).vehicle
            if not config.map_frame and self.road_is_in_source is None:
                self._find_the_road(ego, moved, road_frame)
            if config.map_frame or not self.road_is_in_source:
                reading, pose = Reading(reading.stamp, road_frame, (moved,)), outer.then(pose)
        if reading.frame != self.frame:
            self.frame, self.history = reading.frame, PoseHistory()
        self.history.add(reading.stamp, pose)
        return reading

    def _find_the_road(self, unmoved: Vehicle, moved: Vehicle, outer: str) -> None:
        """Once only: a car that later leaves the road must not find it again in another frame."""
        if self._is_on_road(moved):
            self.road_is_in_source, frame, other = False, outer, self.source
        elif self._is_on_road(unmoved):
            self.road_is_in_source, frame, other = True, self.source, outer
        else:
            return
        self._notices.assume(
            f"the road is in {frame!r} and not in {other!r}, since the ego is on it there; "
            "map_frame settles this"
        )


def _travel(link: Link) -> float:
    """[m] over the link's history."""
    return math.dist(link.history.poses[0][:3], link.history.poses[-1][:3])
