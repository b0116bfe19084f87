"""Holds the latest message of each input, checks them, and brings them to one time."""

import math
import statistics
from collections import deque
from typing import NamedTuple

from ccssp_planner.planning import Status
from ccssp_planner.stack.adapters import Reading
from ccssp_planner.stack.notices import WARNING_TIME
from ccssp_planner.world import Scene, Vehicle
from ccssp_planner.world.scene import aged, defect

MOTION_BASE = 0.25  # [s] over which velocities are compared with the change in position
MOTION_TOLERANCE = 3.0  # [m/s]
SAME_AS_EGO = 1.5  # [m] and [m/s]


class Fault(NamedTuple):
    """Why there is no scene, and the ego if that much is known."""

    status: Status
    reason: str
    ego: Vehicle | None = None


class Input:
    """The latest reading from one topic, and how healthy the topic is."""

    def __init__(self, topic: str) -> None:
        self.topic = topic
        self.latest: Reading | None = None
        self._arrivals: deque[float] = deque(maxlen=20)
        self._reordered = -math.inf  # [s] when a message last came out of order
        self._earlier: Reading | None = None
        self._disagreements: deque[float] = deque([0.0, 0.0], maxlen=2)  # [m/s]

    def receive(self, reading: Reading, now: float, timeout: float) -> None:
        """A publisher that leaves the stamp at zero is taken to mean now."""
        reading = reading if reading.stamp else reading._replace(stamp=now)
        if self._arrivals and now < self._arrivals[-1]:  # the clock jumped back
            self._arrivals.clear()
            self.latest = None
        self._arrivals.append(now)
        if self.latest and reading.stamp < self.latest.stamp <= now + timeout:
            self._reordered = now
            return
        self.latest = reading
        if self._earlier is None or not 0 <= reading.stamp - self._earlier.stamp < MOTION_BASE:
            self._disagreements.append(_disagreement(self._earlier, reading))
            self._earlier = reading

    def fault(self, now: float, timeout: float) -> Fault | None:
        if self.latest is None:
            return Fault(Status.MISSING_INPUT, f"nothing received on {self.topic}")
        age = now - self.latest.stamp
        hint = "; is use_sim_time right?" if abs(age) > 1e6 else ""
        if age > timeout:
            return Fault(Status.STALE_INPUT, f"{self.topic} is {age:.2f} s old{hint}")
        if age < -timeout:
            return Fault(
                Status.INVALID_INPUT, f"{self.topic} is stamped {-age:.2f} s in the future{hint}"
            )
        return None

    def at(self, now: float) -> tuple[Vehicle, ...]:
        """The vehicles, moved on to `now`."""
        stamp, _, vehicles = self.latest or Reading(now, "", ())
        return tuple(v if defect(v) else aged(v, now - stamp) for v in vehicles)

    def rate(self, now: float) -> float:
        """[Hz] over the last messages; it decays once they stop."""
        span = now - self._arrivals[0] if self._arrivals else 0.0
        return (len(self._arrivals) - 1) / span if span > 0 else 0.0

    def warnings(self, now: float) -> list[str]:
        found = []
        if 0 <= now - self._reordered < WARNING_TIME:
            found.append(f"{self.topic}: a message came out of order and was ignored")
        if min(self._disagreements) > MOTION_TOLERANCE:
            found.append(
                f"{self.topic}: twist and motion disagree; is the twist in the right frame?"
            )
        return found


def assemble(
    ego: Input, tracks: Input, now: float, timeout: float, includes_ego: bool
) -> Scene | Fault:
    if fault := ego.fault(now, timeout):
        return fault
    own, others = ego.at(now), tracks.at(now)
    if fault := tracks.fault(now, timeout):
        return fault._replace(ego=own[0])
    ego_frame, tracks_frame = (one.latest.frame if one.latest else "" for one in (ego, tracks))
    if ego_frame and tracks_frame and ego_frame != tracks_frame:
        reason = f"frame_id is {ego_frame!r} on {ego.topic} but {tracks_frame!r} on {tracks.topic}"
        return Fault(Status.INVALID_INPUT, f"{reason}, and no transform joins them", own[0])
    if includes_ego:
        others = tuple(other for other in others if not is_same(other, own[0]))
    return Scene(now, own[0], others, tracks.latest and tracks.latest.stamp)


def is_same(one: Vehicle, other: Vehicle) -> bool:
    """Two vehicles cannot share a centre. Speed is allowed more, for the messages' ages."""
    apart, slip = (
        math.hypot(one.x - other.x, one.y - other.y),
        math.hypot(one.vx - other.vx, one.vy - other.vy),
    )
    return apart < SAME_AS_EGO and slip < 4 * SAME_AS_EGO


def _disagreement(earlier: Reading | None, later: Reading) -> float:
    """The median difference between reported velocity and motion, over what moves [m/s]."""
    if earlier is None or not 0 < (seconds := later.stamp - earlier.stamp) < 4 * MOTION_BASE:
        return 0.0
    before = {vehicle.id: vehicle for vehicle in earlier.vehicles}
    errors = [
        math.hypot(
            (new.x - old.x) / seconds - (new.vx + old.vx) / 2,
            (new.y - old.y) / seconds - (new.vy + old.vy) / 2,
        )
        for new in later.vehicles
        if (old := before.get(new.id)) and (new.x, new.y, new.vx, new.vy) != (old.x, old.y, 0, 0)
    ]
    return statistics.median(errors) if errors else 0.0
