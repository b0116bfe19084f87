"""Whether braking can still avert a collision. reference.py says the same more slowly."""

import math

from ccssp_planner.compiled import kernel

NEVER = 5.5  # standard deviations beyond which a probability counts as 0


@kernel
def chance(excess: float, stddev: float) -> float:
    """That a normal error of that size leaves `excess` above 0."""
    z = excess / stddev
    return 0.0 if z < -NEVER else 1.0 if z > NEVER else math.erfc(-z / math.sqrt(2)) / 2


@kernel
def needed_gap(
    speed: float, delay: float, braking: float, leader: float, slows_at: float, down_to: float
) -> float:
    """[m] that a car loses to its leader, if it brakes after `delay`.

    The leader slows from the speed `leader` to `down_to`, at the rate `slows_at`. The gap is least
    when the two speeds meet, which is while the leader slows or else afterwards.
    """
    slows_for = (leader - down_to) / slows_at if slows_at > 0 else 0.0
    stops_at = delay + speed / braking
    meanwhile = (speed - leader + braking * delay) / max(braking - slows_at, 1e-9)
    afterwards = delay + (speed - (leader - slows_at * slows_for)) / braking
    most = 0.0
    for meets_at in (meanwhile, afterwards):
        time = min(max(meets_at, 0.0), stops_at)
        own = speed * time - braking * max(time - delay, 0.0) ** 2 / 2
        slowing = min(time, slows_for)
        most = max(most, own - leader * time + slows_at * slowing * (time - slowing / 2))
    return most


@kernel
def too_late(seconds: float, response_time: float, doubt: float) -> float:
    """That a driver who has so long fails to respond. Response times are log-normal."""
    return chance(math.log(response_time / seconds), doubt) if seconds > 0 else 1.0
