"""The tree of frames that /tf and /tf_static describe."""

import math
from collections.abc import Collection
from typing import Any, NamedTuple

from ccssp_planner.stack.adapters import frame_of, stamp_of
from ccssp_planner.stack.poses import Pose, PoseHistory

TF_TYPE = "tf2_msgs/msg/TFMessage"
MOST_FRAMES = 2000
NORM_TOLERANCE = 0.01  # of a quaternion's squared length, as in tf2


def is_tf(topic: str) -> bool:
    """Whether an `ego_topic` asks for the ego to be taken from the transforms."""
    return topic.rpartition("/")[2] == "tf"


class Link(NamedTuple):
    parent: str
    is_static: bool
    history: PoseHistory


class Transforms:
    def __init__(self) -> None:
        self.links: dict[str, Link] = {}  # by child

    def receive(self, message: Any, is_static: bool, now: float) -> list[str]:
        """Returns a line for each transform that is rejected. A stamp of zero means `now`."""
        rejected = []
        for one in message.transforms:
            child, parent = one.child_frame_id.lstrip("/"), frame_of(one)
            link, fault = self.links.get(child), _fault(parent, child, one.transform)
            if link is None and len(self.links) >= MOST_FRAMES:
                fault = fault or f"there are over {MOST_FRAMES} frames"
            if fault:
                rejected.append(f"rejected the transform from {parent!r} to {child!r}: {fault}")
                continue
            if link is None or (link.parent, link.is_static) != (parent, is_static):
                link = self.links[child] = Link(parent, is_static, PoseHistory())
            pose = Pose.of(one.transform.translation, one.transform.rotation)
            link.history.add(0.0 if is_static else stamp_of(one) or now, pose)
        return rejected

    def lineage(self, frame: str) -> list[str]:
        """The frame, its parent, and so on to the root. A loop is cut where it closes."""
        frames = [frame]
        while (link := self.links.get(frames[-1])) and link.parent not in frames:
            frames.append(link.parent)
        return frames

    def lookup(
        self, outer: str, frame: str, stamp: float, avoiding: Collection[str] = ()
    ) -> Pose | None:
        """Where `frame` is in `outer`, if links join them that pass through none of `avoiding`."""
        from_frame, from_outer = self.lineage(frame), self.lineage(outer)
        shared = next((one for one in from_frame if one in from_outer), None)
        if shared is None:
            return None
        up, down = from_frame[: from_frame.index(shared)], from_outer[: from_outer.index(shared)]
        if any(one in avoiding for one in (*up, shared, *down)):
            return None
        return self._chained(down, stamp).inverse().then(self._chained(up, stamp))

    def age(self, frame: str, now: float) -> float:
        """[s] of the stalest link that moves, from the frame to the root."""
        links = filter(None, map(self.links.get, self.lineage(frame)))
        return max((now - one.history.stamps[-1] for one in links if not one.is_static), default=0)

    def _chained(self, children: list[str], stamp: float) -> Pose:
        pose = Pose()
        for child in children:
            pose = self.links[child].history.at(stamp).then(pose)
        return pose


def _fault(parent: str, child: str, transform: Any) -> str:
    """Why tf2 would reject it, or nothing."""
    shift, turn = transform.translation, transform.rotation
    squared_norm = sum(part * part for part in (turn.w, turn.x, turn.y, turn.z))
    if not (parent and child):
        return "a frame has no name"
    if parent == child:
        return "a frame cannot be its own parent"
    if not math.isfinite(shift.x + shift.y + shift.z + squared_norm):
        return "it holds NaN or infinity"
    return "" if abs(squared_norm - 1) < NORM_TOLERANCE else "its quaternion is not of length 1"
