"""Mirroring, moving or renaming the scene changes the decision, or a centimetre moves the risk."""

import functools
import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from ccssp_planner.judges.drive import Drive, Fault, Ruling

DISGUISES = ("mirroring", "moving", "renaming")
JUMP = 100.0  # times
CENTIMETRE = 0.01  # [m]
SEARCHED = 2.56  # [m] by which the things are shifted, to find where the risk jumps
NEGLIGIBLE = 1e-4  # of the bound; any risk below counts as this
SAME_ACCELERATION = 0.05  # [m/s^2]
SAME_COST = 1e-6  # as a share; between two such decisions, either will do


class Answer(NamedTuple):
    """A planner's first decision on a scene. One on a mirrored scene has been mirrored back."""

    is_ok: bool
    side: int  # that it signals or moves to: +1 left, -1 right
    acceleration: float  # [m/s^2]
    risk: float
    bound: float
    cost: float

    def __str__(self) -> str:
        side = {1: "left", 0: "straight on", -1: "right"}[self.side]
        status = "OK" if self.is_ok else "not OK"
        return f"{side} at {self.acceleration:+.1f} m/s^2, {status} at a risk of {self.risk:.2g}"


# Takes a cycle, one of DISGUISES or "", and a shift of the things along the road [m].
Ask = Callable[[int, str, float], Answer]


def judge(drive: Drive, ask: Ask) -> Ruling:
    for cycle in _telling_cycles(drive):
        plain, time = ask(cycle, "", 0.0), cycle * drive.period
        for disguise in DISGUISES:
            if _differ(plain, other := ask(cycle, disguise, 0.0)):
                words = f"{plain}; but after {disguise} the scene, {other}"
                return Ruling(Fault(f"{disguise} changes the decision", words, time, time, 1.0))
        if jump := _jump(plain, functools.partial(ask, cycle, "")):
            shift, near, far = jump
            words = f"with the things {shift:.2f} m further on, {near}; a centimetre more, {far}"
            severity = math.log10(_ratio(near, far))
            return Ruling(Fault("a centimetre moves the risk", words, time, time, severity))
    return Ruling()


def _telling_cycles(drive: Drive) -> Iterator[int]:
    """The first, and the one at which the published risk moved most."""
    yield 0
    steps = np.abs(np.diff(np.log([max(cycle.risk, 1e-9) for cycle in drive.cycles])))
    if len(steps) and steps.max() > 0:
        yield int(steps.argmax()) + 1


def _differ(one: Answer, other: Answer) -> bool:
    if one.is_ok != other.is_ok or _ratio(one, other) >= JUMP:
        return True
    is_tie = math.isclose(one.cost, other.cost, rel_tol=SAME_COST)
    return not is_tie and not _same_command(one, other)


def _same_command(one: Answer, other: Answer) -> bool:
    return one.side == other.side and abs(one.acceleration - other.acceleration) < SAME_ACCELERATION


def _ratio(one: Answer, other: Answer) -> float:
    floor = max(NEGLIGIBLE * one.bound, 1e-300)
    low, high = sorted(max(answer.risk, floor) for answer in (one, other))
    return high / low


def _jump(plain: Answer, shifted: Callable[[float], Answer]) -> tuple[float, Answer, Answer] | None:
    """By bisection. Where the command changes too, the risk is another's, and may jump."""
    low, near, high, far = 0.0, plain, SEARCHED, shifted(SEARCHED)
    while _ratio(near, far) >= JUMP:
        if high - low <= CENTIMETRE * 1.001:
            return (low, near, far) if _same_command(near, far) else None
        answer = shifted(middle := (low + high) / 2)
        if _ratio(near, answer) >= _ratio(answer, far):
            high, far = middle, answer
        else:
            low, near = middle, answer
    return None
