"""Rigid motions in space, and their history."""

import bisect
import math
from typing import Any, NamedTuple

Vector = tuple[float, float, float]

KEPT = 400  # poses of one history: 4 s at 100 Hz
JUMP_BACK = 1.0  # [s] a stamp that is so much older means that the clock has started again


class Quaternion(NamedTuple):
    w: float = 1.0
    x: float = 0.0
    y: float = 0.0
    z: float = 0.0

    @classmethod
    def unit(cls, w: float, x: float, y: float, z: float) -> "Quaternion":
        """Zeros, which an unset orientation has, are no rotation."""
        norm = math.hypot(w, x, y, z)
        return cls(w / norm, x / norm, y / norm, z / norm) if norm else cls()

    @classmethod
    def about_z(cls, angle: float) -> "Quaternion":
        return cls(math.cos(angle / 2), 0.0, 0.0, math.sin(angle / 2))

    def times(self, other: "Quaternion") -> "Quaternion":
        a, b = self, other
        return Quaternion(
            a.w * b.w - a.x * b.x - a.y * b.y - a.z * b.z,
            a.w * b.x + a.x * b.w + a.y * b.z - a.z * b.y,
            a.w * b.y - a.x * b.z + a.y * b.w + a.z * b.x,
            a.w * b.z + a.x * b.y - a.y * b.x + a.z * b.w,
        )

    def inverse(self) -> "Quaternion":
        return Quaternion(self.w, -self.x, -self.y, -self.z)

    def turn(self, x: float, y: float, z: float = 0.0) -> Vector:
        turned = self.times(Quaternion(0.0, x, y, z)).times(self.inverse())
        return turned.x, turned.y, turned.z

    def heading(self, yaw: float = 0.0) -> float:
        """[rad] seen from above, of the direction `yaw` once it is turned."""
        x, y, _ = self.turn(math.cos(yaw), math.sin(yaw))
        return math.atan2(y, x)


class Pose(NamedTuple):
    """Where one frame is in another [m]."""

    x: float = 0.0
    y: float = 0.0
    z: float = 0.0
    rotation: Quaternion = Quaternion()

    @classmethod
    def of(cls, position: Any, orientation: Any) -> "Pose":
        """From a message's fields."""
        rotation = Quaternion.unit(orientation.w, orientation.x, orientation.y, orientation.z)
        return cls(position.x, position.y, position.z, rotation)

    def place(self, x: float, y: float, z: float = 0.0) -> Vector:
        """A point of this frame, in the outer one."""
        dx, dy, dz = self.rotation.turn(x, y, z)
        return self.x + dx, self.y + dy, self.z + dz

    def then(self, inner: "Pose") -> "Pose":
        return Pose(*self.place(inner.x, inner.y, inner.z), self.rotation.times(inner.rotation))

    def inverse(self) -> "Pose":
        back = self.rotation.inverse()
        return Pose(*back.turn(-self.x, -self.y, -self.z), back)

    def towards(self, other: "Pose", share: float) -> "Pose":
        def blend(old: float, new: float) -> float:
            return old + share * (new - old)

        pairs = list(zip(self.rotation, other.rotation, strict=True))
        sign = math.copysign(1.0, sum(old * new for old, new in pairs))  # q and -q are one rotation
        rotation = Quaternion.unit(*(blend(old, sign * new) for old, new in pairs))
        return Pose(
            blend(self.x, other.x), blend(self.y, other.y), blend(self.z, other.z), rotation
        )


class PoseHistory:
    def __init__(self) -> None:
        self.stamps: list[float] = []  # [s] in order
        self.poses: list[Pose] = []

    def add(self, stamp: float, pose: Pose) -> None:
        """One that comes out of order is ignored."""
        if self.stamps and stamp <= self.stamps[-1]:
            if self.stamps[-1] - JUMP_BACK < stamp < self.stamps[-1]:
                return
            kept = len(self.stamps) - 1 if stamp == self.stamps[-1] else 0
            del self.stamps[kept:], self.poses[kept:]
        self.stamps.append(stamp)
        self.poses.append(pose)
        del self.stamps[:-KEPT], self.poses[:-KEPT]

    def at(self, stamp: float) -> Pose:
        """Interpolated. Beyond either end, the pose there holds."""
        after = bisect.bisect_right(self.stamps, stamp)
        if not 0 < after < len(self.stamps):
            return self.poses[max(after - 1, 0)]
        first, last = self.stamps[after - 1 : after + 1]
        return self.poses[after - 1].towards(self.poses[after], (stamp - first) / (last - first))
