"""A tracker with the faults that real ones have."""

import cmath
import itertools
import math
import random
from collections import deque
from collections.abc import Sequence
from typing import NamedTuple

from ccssp_planner.sim.scenario.script import Faults
from ccssp_planner.world import Vehicle
from ccssp_planner.world.scene import advanced, aged, changed, heading_of

SWAPS_WITHIN = 30.0  # [m]
FORGETS_AFTER = 1.0  # [s] out of sight, after which a thing's track is a new one
KEPT_FRAMES = 200


class Report(NamedTuple):
    vehicle: Vehicle
    sources: tuple[str, ...]  # the names of the things that it comes from


class _Followed:
    """Each has its own random numbers, so that taking one thing away leaves the others' alone."""

    def __init__(self, name: str, time: float, seed: int) -> None:
        self.born, self.frames = time, 0
        self.history: deque[tuple[float, Vehicle]] = deque(maxlen=KEPT_FRAMES)
        self.random = random.Random(f"tracker {seed} {name}")

    def as_of(self, time: float) -> Vehicle:
        then, vehicle = min(self.history, key=lambda entry: abs(entry[0] - time))
        return advanced(vehicle, time - then)


class FaultyTracker:
    def __init__(self, seed: int) -> None:
        self._seed, self._followed = seed, dict[str, _Followed]()

    def report(self, time: float, visible: Sequence[tuple[Vehicle, Faults]]) -> list[Report]:
        """Call it once a frame."""
        reports, faults_of = [], {vehicle.id: faults for vehicle, faults in visible}
        for vehicle, faults in visible:
            if faults == Faults():
                reports.append(Report(vehicle, (vehicle.id,)))
                continue
            track = self._follow(time, vehicle)
            if (track.frames - 1) % faults.every == 0:
                age, measured = time - track.born + 1e-9, _measured(time, track, faults)
                reports += [Report(box, (vehicle.id,)) for box in _shaped(measured, age, faults)]
        return _swapped(time, _merged(reports, faults_of), faults_of)

    def _follow(self, time: float, vehicle: Vehicle) -> _Followed:
        track = self._followed.get(vehicle.id)
        if track is None or time - track.history[-1][0] > FORGETS_AFTER:
            track = self._followed[vehicle.id] = _Followed(vehicle.id, time, self._seed)
        track.history.append((time, vehicle))
        track.frames += 1
        return track


def _measured(time: float, track: _Followed, faults: Faults) -> Vehicle:
    """Noise, delay and a speed that starts from 0 are declared. Lateness is not."""
    rng = track.random
    old = track.as_of(time - faults.delay - rng.uniform(0.0, faults.late))
    vehicle, heading = aged(old, faults.delay), heading_of(old)
    error = complex(rng.gauss(0, faults.noise), rng.gauss(0, faults.noise) / 4) * cmath.rect(
        1, heading
    )
    velocity = complex(vehicle.vx, vehicle.vy)
    unlearnt = max(1 - (time - track.born) / faults.speed_ramp, 0.0) if faults.speed_ramp else 0.0
    slip = complex(rng.gauss(0, faults.speed_noise), rng.gauss(0, faults.speed_noise) / 4)
    reported = velocity * (1 - unlearnt) + slip * cmath.rect(1, heading)
    return changed(
        vehicle,
        x=vehicle.x + error.real,
        y=vehicle.y + error.imag,
        vx=reported.real,
        vy=reported.imag,
        heading=heading if velocity else old.heading,
        position_stddev=math.hypot(vehicle.position_stddev, faults.noise),
        speed_stddev=math.hypot(vehicle.speed_stddev, faults.speed_noise, unlearnt * abs(velocity)),
    )


def _shaped(vehicle: Vehicle, age: float, faults: Faults) -> list[Vehicle]:
    """The boxes, and the ids, that it is reported under."""
    if faults.new_ids:
        vehicle = changed(vehicle, id=f"{vehicle.id}/{int(age / faults.new_ids)}")
    quarter = cmath.rect(vehicle.length / 4, heading_of(vehicle))
    rear, front = (
        changed(vehicle, x=vehicle.x + by.real, y=vehicle.y + by.imag, length=vehicle.length / 2)
        for by in (-quarter, quarter)
    )
    if _is_on(age, faults.splits):
        return [rear, changed(front, id=f"{vehicle.id}/front")]
    return [rear if _is_on(age, faults.halves) else vehicle]


def _is_on(time: float, period: float) -> bool:
    """In every second period."""
    return bool(period) and int(time / period) % 2 == 1


def _merged(reports: list[Report], faults_of: dict[str, Faults]) -> list[Report]:
    if not any(faults.merges for faults in faults_of.values()):
        return reports
    for one, other in itertools.permutations(reports, 2):
        within = max(faults_of[name].merges for name in one.sources)
        if within and not set(one.sources) & set(other.sources):
            box, gap = _around(one.vehicle, other.vehicle)
            if gap < within:
                rest = [report for report in reports if report not in (one, other)]
                return _merged([*rest, Report(box, one.sources + other.sources)], faults_of)
    return reports


def _around(one: Vehicle, other: Vehicle) -> tuple[Vehicle, float]:
    """One box for both, which moves as the first does, and the gap that it hides [m]."""
    forward = cmath.rect(1, heading_of(one))
    apart = complex(other.x - one.x, other.y - one.y) / forward
    (back, front), (right, left) = (
        (min(-own / 2, offset - size / 2), max(own / 2, offset + size / 2))
        for offset, own, size in (
            (apart.real, one.length, other.length),
            (apart.imag, one.width, other.width),
        )
    )
    shift, length, width = (
        complex(back + front, right + left) / 2 * forward,
        front - back,
        left - right,
    )
    gap = max(length - one.length - other.length, width - one.width - other.width)
    box = changed(one, x=one.x + shift.real, y=one.y + shift.imag, length=length, width=width)
    return box, gap


def _swapped(time: float, reports: list[Report], faults_of: dict[str, Faults]) -> list[Report]:
    """The first that swaps now does so with its nearest neighbour."""

    def distance(one: Report, other: Report) -> float:
        return math.hypot(one.vehicle.x - other.vehicle.x, one.vehicle.y - other.vehicle.y)

    pairs = [
        (one, other)
        for one in reports
        if _is_on(time + 1e-9, faults_of[one.sources[0]].swaps)
        for other in reports
        if one is not other and distance(one, other) < SWAPS_WITHIN
    ]
    if not pairs:
        return reports
    one, other = min(pairs, key=lambda pair: distance(*pair))
    ids = {one.vehicle.id: other.vehicle.id, other.vehicle.id: one.vehicle.id}
    return [
        Report(changed(vehicle, id=ids.get(vehicle.id, vehicle.id)), sources)
        for vehicle, sources in reports
    ]
