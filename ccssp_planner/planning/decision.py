"""What the planner answers."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field, is_dataclass
from enum import Enum
from typing import Any

from ccssp_planner.motion import Trajectory

LANE_UNKNOWN = -1


class Maneuver(Enum):
    MAINTAIN = 0
    SPEED_UP = 1
    SLOW_DOWN = 2
    LEFT_LANE = 3
    RIGHT_LANE = 4
    BRAKE = 5  # full braking


class Status(Enum):
    OK = 1  # the policy meets every bound
    OVER_BUDGET = 2  # no policy does; this is the least risky one
    MISSING_INPUT = 3
    STALE_INPUT = 4
    INVALID_INPUT = 5
    OFF_ROAD = 6
    SOLVER_FAILURE = 7


class TurnSignal(Enum):
    OFF = 0
    LEFT = 1
    RIGHT = 2


SIGNALS = {0: TurnSignal.OFF, 1: TurnSignal.LEFT, -1: TurnSignal.RIGHT}  # by side
SIDES = {signal: side for side, signal in SIGNALS.items()}


@dataclass(frozen=True)
class Prediction:
    """What is expected of one vehicle. The sequences hold one entry a step, starting now."""

    id: str
    lane: int  # -1 off the road
    left_probability: float  # of moving into that lane within the horizon
    right_probability: float
    branching: bool  # whether the plan reacts to this driver
    x: tuple[float, ...]  # [m] its centre if it keeps its lane
    y: tuple[float, ...]
    spread: tuple[float, ...]  # [m] standard deviation along the lane


@dataclass(frozen=True)
class Observation:
    """What a driver is seen to do, which sends the policy down a branch."""

    id: str
    behaviour: str  # in words that follow the driver's name, such as "changes left"
    step: int  # at whose start it is seen


@dataclass(frozen=True)
class PlanBranch:
    """One path that the ego may take under its policy: now, and after each step."""

    probability: float
    condition: str  # what it reacts to, unlike any other branch; empty for the most likely path
    maneuvers: tuple[Maneuver, ...]
    x: tuple[float, ...]  # [m]
    y: tuple[float, ...]
    speed: tuple[float, ...]  # [m/s]
    observations: tuple[Observation, ...] = ()  # the parts of the condition, earliest first


@dataclass(frozen=True)
class Alternative:
    """The expected cost and the risk of a manoeuvre, and of the policy that would follow it."""

    maneuver: Maneuver
    cost: float
    risk: float


@dataclass(frozen=True)
class RiskSource:
    """A vehicle, or the end of a lane, and its part of the decision's risk."""

    id: str
    risk: float
    surprise: str = ""  # what carries most of that, in words that follow the name: "cuts in ..."


@dataclass(frozen=True, kw_only=True)
class Decision:
    """A manoeuvre with absolute targets, and the collision probability of the policy behind it."""

    time: float  # [s] of the scene
    maneuver: Maneuver  # a lane change lasts from its signal to its end, unless BRAKE interrupts
    target_lane: int  # changes when the car should move over; -1 if the ego was never located
    target_lane_id: str = ""  # the same lane, by a name that holds as other lanes come and go
    target_speed: float  # [m/s] to reach within one step
    acceleration: float  # [m/s^2] until then
    turn_signal: TurnSignal = TurnSignal.OFF
    hazard_lights: bool = False  # during a minimum-risk manoeuvre
    risk: float  # exact within the model; 1 where no policy was evaluated
    risk_bound: float
    harsh_risk: float = 0.0  # of exceeding harsh_limit; 0 without one
    status: Status
    reason: str = ""  # why the status is not OK
    warnings: tuple[str, ...] = ()  # what was assumed or repaired
    gap: float = 1.0  # proved distance from the optimal cost, as a share of it; 1 if unknown
    solve_time: float = field(default=0.0, compare=False)  # [s]
    alternatives: tuple[Alternative, ...] = field(default=(), repr=False)
    risk_sources: tuple[RiskSource, ...] = field(default=(), repr=False)  # largest first
    predictions: tuple[Prediction, ...] = field(default=(), repr=False)
    plan: tuple[PlanBranch, ...] = field(default=(), repr=False)  # most likely first
    trajectory: Trajectory | None = field(default=None, repr=False)  # None unless it is in a lane


def expected_collisions(risks: Iterable[float], period: float, horizon: float) -> float:
    """What the risks of OK cycles add up to: each covers a horizon, of which a period is driven."""
    return sum(risks) * period / horizon


def risk_rates(risk: float, speed: float, horizon: float) -> tuple[float, float]:
    """A horizon's risk as collisions an hour, and for each million km; infinite at rest."""
    per_hour = risk * 3600 / horizon
    return per_hour, per_hour / (3.6 * speed) * 1e6 if speed > 0 else math.inf


def percent(risk: float) -> str:
    """With two significant digits at least, however small it is."""
    if not 1e-8 <= risk < 1e-3:
        return f"{risk:.2%}" if risk >= 1e-3 else "0%"
    return f"{risk:.{-1 - math.floor(math.log10(risk))}%}"


def as_json(decision: Decision) -> dict[str, Any]:
    """The decision without its predictions, plan and trajectory, with enums by name."""
    left_out = ("predictions", "plan", "trajectory")
    return {name: plain(value) for name, value in vars(decision).items() if name not in left_out}


def plain(value: Any) -> Any:
    """Dataclasses as dicts, tuples as lists and enums by name."""
    if isinstance(value, Enum):
        return value.name
    if isinstance(value, tuple):
        return [plain(item) for item in value]
    return {k: plain(v) for k, v in vars(value).items()} if is_dataclass(value) else value
