"""All that the judges are told of a drive, and the form of their answer."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ccssp_planner.arrays import Flags, Floats
from ccssp_planner.judges.boxes import Boxes
from ccssp_planner.judges.ground import Frenet, Ground

GRAVITY = 9.81  # [m/s^2]
BELIEVABLE_AFTER = 0.25  # [s] for which a false track must last
AFTERMATH = 6.0  # [s] for which the things are followed after the ego's last cycle


class Track(NamedTuple):
    id: str
    box: Boxes  # where the ego believes it to be
    sources: tuple[str, ...]  # the things that it comes from; none for a ghost


class Plan(NamedTuple):
    """A published trajectory, where the ego believes it to be."""

    time: Floats  # [s] from its cycle
    position: Any  # [m]
    heading: Floats  # [rad]
    speed: Floats  # [m/s]
    acceleration: Floats  # [m/s^2]
    curvature: Floats  # [1/m]


class Cycle(NamedTuple):
    """What the planner was told, and what it said."""

    tracks: Sequence[Track] = ()
    is_ok: bool = True
    risk: float = 0.0
    plan: Plan | None = None
    pose_error: complex = 0j  # [m] where the ego believes itself to be, less where it is
    has_inputs: bool = True
    acceleration: float = 0.0  # [m/s^2] that it asks for


class Car(NamedTuple):
    """What the car can do, and what its driver wants."""

    braking: float = 6.0  # [m/s^2]
    may_swerve: bool = True
    wheel_base: float = 2.7  # [m]
    grip: float = 1.0  # the coefficient of friction
    desired_speed: float = np.inf  # [m/s]
    bend_acceleration: float = 2.8  # [m/s^2]
    sight_ahead: float = np.inf  # [m]
    sight_behind: float = np.inf  # [m]
    passing_side: int = 1  # +1 for the left


@dataclass(frozen=True)
class Drive:
    period: float  # [s]
    ground: Ground
    car: Car
    ego: Boxes  # [cycle]
    cycles: Sequence[Cycle]
    things: Boxes  # [cycle, thing], and on through the aftermath
    names: Sequence[str]  # [thing]
    on_foot: Flags  # [thing]

    def steps(self, seconds: float) -> int:
        return max(round(seconds / self.period), 1)

    @cached_property
    def own(self) -> Frenet:
        """The ego [cycle]."""
        return self.ground.frenet(self.ego)

    @cached_property
    def others(self) -> Frenet:
        """The things [cycle, thing]."""
        return self.ground.frenet(self.things)

    def planned(self, cycle: int, ahead: NDArray[Any]) -> Boxes:
        """Where the cycle's plan really puts the ego, so many seconds ahead."""
        plan, error = self.cycles[cycle].plan, self.cycles[cycle].pose_error
        assert plan
        position, heading = (np.interp(ahead, plan.time, x) for x in (plan.position, plan.heading))
        return Boxes(position - error, 0j, heading, self.ego.length[0], self.ego.width[0])

    def false_tracks(self, cycle: int) -> Boxes:
        """Ghosts and merged boxes that last for long enough to be believed."""
        steps, now = self.steps(BELIEVABLE_AFTER), self.cycles[cycle]
        around = self.cycles[max(cycle - steps, 0) : cycle + steps + 1]
        frames = Counter(track.id for one in around for track in one.tracks)
        return Boxes.stacked(
            track.box._replace(position=track.box.position - now.pose_error)
            for track in now.tracks
            if len(track.sources) != 1 and frames[track.id] > steps
        )

    def nearest(self, by_thing: Sequence[float]) -> "Ruling":
        """No fault, and the highest of these measures of nearness."""
        return Ruling(
            None, *max(zip(map(float, by_thing), self.names, strict=True), default=(0.0, ""))
        )

    def ok_cycles(self) -> list[int]:
        return [index for index, cycle in enumerate(self.cycles) if cycle.is_ok and cycle.plan]


class Fault(NamedTuple):
    kind: str  # a few words that are the same for all faults of its kind
    words: str  # the particulars
    time: float  # [s] when it showed
    proved_at: float  # [s] for how long the drive must last to show it
    severity: float  # for comparing faults of one judge
    culprit: str = ""  # the thing that it is about


class Ruling(NamedTuple):
    fault: Fault | None = None
    nearness: float = 0.0  # from 0 to 1: how close a drive with no fault came to one
    subject: str = ""  # the thing that it came close with


def nearness(margin: float, scale: float = 1.0) -> float:
    """1 with no margin left, and a half at a margin of `scale`."""
    return float(scale / (scale + max(margin, 0.0)))


def spells(holds: Flags) -> list[range]:
    """Each unbroken run of cycles."""
    edges = np.flatnonzero(np.diff(np.r_[False, holds, False])).tolist()
    return list(map(range, edges[::2], edges[1::2]))
