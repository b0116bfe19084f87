"""From audited episodes to rates an hour, with 95% intervals."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ccssp_planner.extras import needs
from ccssp_planner.sim.audit.trials import UNPROVOKED

with needs("sim"):
    from scipy.special import gammaincinv

LEAST_EVENTS = 3.0  # effective ones; with fewer there is only an upper bound
TAIL = 0.025  # of an interval, at each end


def estimate(episodes: Sequence[dict[str, Any]]) -> dict[str, Any]:
    hours = sum(episode["hours"] for episode in episodes)
    tried = [kind for kind in episodes[0]["trials"] if any(e["trials"][kind] for e in episodes)]
    kinds, forces = [*tried, UNPROVOKED], bool(tried)
    counted = [[1.0] * episode["collisions"] for episode in episodes]
    count = rate_of(counted, [one["hours"] for one in episodes], 1.0)
    observed = _weighted(episodes, kinds) if forces else count
    parts = {kind: _weighted(episodes, [kind]) for kind in tried}
    for part in parts.values():  # a part is no more than the whole
        part["interval"][1] = min(part["interval"][1], observed["interval"][1])
    published = sum(one.get("expected_collisions", 0.0) for one in episodes) / hours
    return {
        "published_per_hour": published if "expected_collisions" in episodes[0] else None,
        "observed_per_hour": observed["per_hour"],
        "observed_interval": observed["interval"],
        "observed_events": observed["events"],
        "trials": sum(len(own) for one in episodes for own in one["trials"].values()),
        "by_kind": parts | {UNPROVOKED: _weighted(episodes, [UNPROVOKED])} if forces else {},
        "counted": count,
    }


def _weighted(episodes: Sequence[dict[str, Any]], kinds: Sequence[str]) -> dict[str, Any]:
    tried = [w for one in episodes for kind in kinds for w in one["trials"].get(kind, ())]
    crashes = [[c["weight"] for c in one["crashes"] if c["kind"] in kinds] for one in episodes]
    hours = [episode["hours"] for episode in episodes]
    return rate_of(crashes, hours, float(np.mean(tried)) if tried else 1.0) | {"trials": len(tried)}


def rate_of(
    weights: Sequence[Sequence[float]], hours: Sequence[float], usual_weight: float
) -> dict[str, Any]:
    """The rate of events that have weights[episode], and its gamma interval (Fay and Feuer).

    For weights of 1 that is the exact Poisson interval. Its upper end allows for one more event,
    which weighs as those seen do, or if they are few as a usual trial does. Events of one episode
    may go together, so the variance is at least that between episodes.
    """
    each, time = np.array([w for own in weights for w in own]), np.array(hours)
    total, variance = float(each.sum()), float(each @ each)
    if len(time) > 1:
        residuals = np.array([sum(own) for own in weights]) - total * time / time.sum()
        variance = max(variance, float(residuals @ residuals))
    enough = total > 0 and total**2 >= LEAST_EVENTS * variance * (1 - 1e-9)
    one_more = variance / total if enough else max(usual_weight, each.max(initial=0.0))
    low = _gamma_quantile(total, variance, TAIL) if enough else 0.0
    high = _gamma_quantile(total + one_more, variance + one_more**2, 1 - TAIL)
    return {
        "per_hour": total / float(time.sum()) if enough else None,
        "interval": [low / float(time.sum()), high / float(time.sum())],
        "events": len(each),
    }


def verdict(result: dict[str, Any], factor: float) -> str:
    """What the interval shows of the published rate, if being off by `factor` is allowed."""
    published, (low, high) = result["published_per_hour"], result["observed_interval"]
    if published * factor < low:
        return "understated"
    if published > high * factor:
        return "overstated"
    return "not shown wrong" if result["observed_per_hour"] is None else "consistent"


def _gamma_quantile(mean: float, variance: float, share: float) -> float:
    return float(gammaincinv(mean**2 / variance, share) * variance / mean)
