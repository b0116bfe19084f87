"""A plain driver: it keeps its lane, brakes for what is heading into its path, and else swerves."""

import cmath
import math
from collections import deque
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ccssp_planner.judges.boxes import Boxes
from ccssp_planner.judges.drive import GRAVITY, Car, Track
from ccssp_planner.judges.ground import Frenet, Ground

REMEMBERS = 3.0  # [s] for which a track that has dropped out is taken to carry on
SLOWING_BASE = 0.5  # [s] over which a track's deceleration is taken
MARGIN = 0.2  # [m] to each side
LEAST_WARNING = 3.0  # [s] to a contact, from which it is a danger; more if stopping takes longer
DEAD_TIME = 0.5  # [s] until the brakes bite
PURSUIT_TIME, LEAST_PURSUIT = 1.4, 8.0  # [s], [m] ahead to the point that it steers for
SWERVE_BRAKING = 2.0  # [m/s^2]
FREE_BEHIND = 3.0  # [s] that anyone coming up in the other lane must be away


class Sighting(NamedTuple):
    time: float  # [s]
    track: Track


class Danger(NamedTuple):
    sources: tuple[str, ...]  # of the track
    is_beyond_braking: bool


class ReferenceDriver:
    """Call `observe` in every cycle, and `command` in those in which it drives."""

    def __init__(self, ground: Ground, car: Car) -> None:
        self._ground, self._car = ground, car
        self._seen: dict[str, deque[Sighting]] = {}
        self._lane: int | None = None
        self._has_swerved = False

    def observe(self, time: float, tracks: Sequence[Track]) -> None:
        self._time = time
        for track in tracks:
            history = self._seen.setdefault(track.id, deque())
            history.append(Sighting(time, track))
            while len(history) > 2 and time - history[1].time >= SLOWING_BASE:
                history.popleft()
        self._seen = {key: h for key, h in self._seen.items() if time - h[-1].time <= REMEMBERS}

    def dangers(self, ego: Boxes, lane: int | None = None) -> list[Danger]:
        """What it would meet at its present speed: where it is, or else in that lane."""
        own = self._ground.frenet(ego)
        histories = [history for history in self._seen.values() if len(history) > 1]
        if not histories:
            return []
        warning = max(LEAST_WARNING, own.speed / (2 * self._car.braking) + 1.5)
        seconds = np.arange(0.0, warning, 0.05)[:, np.newaxis]
        others = self._forecast(histories, seconds)
        d = own.d if lane is None else self._ground.centres[lane, self._ground.sample(own.s)]
        is_across = np.abs(others.d - d) < own.half_width + others.half_width + MARGIN
        lengths = own.half_length + others.half_length

        def meets(travel: float) -> np.ndarray:
            return (is_across & (np.abs(others.s - own.s - travel) < lengths)).any(axis=0)

        braking = np.clip(seconds - DEAD_TIME, 0.0, own.speed / self._car.braking)
        stopping = own.speed * (np.minimum(seconds, DEAD_TIME) + braking)
        is_beyond = meets(stopping - self._car.braking * braking**2 / 2)
        is_danger = meets(own.speed * seconds)
        if lane is None:  # braking is no answer to what comes from straight behind
            is_danger &= ~(is_across[0] & (others.s[0] < own.s))
        else:
            is_near = np.abs(others.s - own.s - own.speed * seconds) < lengths + own.speed / 2
            is_danger = (is_across & is_near & (seconds < FREE_BEHIND)).any(axis=0) | is_danger
        return [
            Danger(history[-1].track.sources, bool(is_beyond[index]))
            for index, history in enumerate(histories)
            if is_danger[index]
        ]

    def command(self, ego: Boxes) -> tuple[float, float]:
        """An acceleration [m/s^2], and the angle of the front wheels [rad]."""
        own = self._ground.frenet(ego)
        if self._lane is None:
            self._lane = self._ground.lane_at(own.s, own.d)
        dangers, braking = self.dangers(ego), self._car.braking
        if not self._has_swerved and any(danger.is_beyond_braking for danger in dangers):
            self._swerve(ego, own, self._lane)
        if self._has_swerved and not self.dangers(ego, self._lane):
            braking = SWERVE_BRAKING
        return -braking if dangers else 0.0, self._steering(ego, own, self._lane)

    def _forecast(self, histories: list[deque[Sighting]], seconds: np.ndarray) -> Frenet:
        """[time, track] at a constant lateral speed, and slowing as it has been."""
        last = self._ground.frenet(Boxes.stacked(history[-1].track.box for history in histories))
        elapsed = seconds + [self._time - history[-1].time for history in histories]
        slowing = np.array([_slowing(history[0], history[-1]) for history in histories]) + 1e-9
        moving = np.where(last.speed > 0, np.minimum(elapsed, last.speed / slowing), elapsed)
        return last._replace(
            s=last.s + last.speed * moving - slowing * moving**2 / 2,
            d=last.d + last.lateral_speed * elapsed,
        )

    def _swerve(self, ego: Boxes, own: Frenet, lane: int) -> None:
        """Into a lane that the tracks show to be free. In an emergency a solid line is no bar."""
        ahead = self._ground.stretch(own.s, own.s + 6 * own.speed)
        for other in (lane + 1, lane - 1) if self._car.may_swerve else ():
            if self._ground.has_lane(other, ahead) and not self.dangers(ego, other):
                self._lane, self._has_swerved = other, True
                return

    def _steering(self, ego: Boxes, own: Frenet, lane: int) -> float:
        """Pure pursuit of the lane's centre."""
        ground, speed = self._ground, abs(ego.velocity)
        s = own.s + max(PURSUIT_TIME * speed, LEAST_PURSUIT)
        d = ground.centres[lane, ground.sample(s)]
        course = cmath.phase(ego.velocity) if speed > 3.0 else ego.heading
        aim = (ground.point(s, own.d if np.isnan(d) else d) - ego.position) / cmath.rect(1, course)
        most = 0.6 * self._car.grip * GRAVITY / max(speed, 1.0) ** 2
        curvature = min(max(2 * aim.imag / abs(aim) ** 2, -most), most)
        return math.atan(self._car.wheel_base * curvature)


def _slowing(earlier: Sighting, later: Sighting) -> float:
    """[m/s^2]; 0 for one that speeds up."""
    lost = abs(earlier.track.box.velocity) - abs(later.track.box.velocity)
    return max(lost / max(later.time - earlier.time, SLOWING_BASE), 0.0)
