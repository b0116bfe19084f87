"""From counted surprises and stated priors to the model's figures."""

import math
from collections.abc import Sequence

import numpy as np

from ccssp_planner.fitting.surprise_counts import Tally
from ccssp_planner.prediction.surprises import (
    FIGURES,
    GAP_RATES,
    HARDNESS,
    PRIOR_SHARES,
    SHED,
    Surprises,
)

RATE_DOUBT = math.log(10)  # standard deviation of a rate's logarithm, before any data
PRIOR_EVENTS = 5.0  # what the prior of a share, a time or a severity weighs
ENOUGH = 3  # events, seen or expected by the prior; with fewer, the prior is kept
UNEXPECTED = 0.03  # events by the prior, against which even two are too many for chance
WORSE_THAN_SHORT = ("critical_gap_rate", "sideswipe_rate")


def fit_surprises(tally: Tally) -> Surprises:
    values: dict[str, float] = {}
    grounds = dict.fromkeys(
        ("step_out_rate", "obstacle_rate"), "the prior, since tracks do not show it"
    )
    for name in ("braking_rate", *GAP_RATES.values()):
        events, hours, prior = tally.events[name], tally.hours.get(name, 0.0), FIGURES[name].prior
        rarer = _rarity_of_short_gaps(values) if name in WORSE_THAN_SHORT else 1.0
        prior *= rarer
        belies_prior = events > 1 and prior * hours < UNEXPECTED
        is_enough = max(events, prior * hours) >= ENOUGH or belies_prior
        values[name] = likeliest_rate(events, hours, prior) if is_enough else prior
        grounds[name] = _grounds(f"{events} events in {hours:.2g} h", is_enough)
        grounds[name] += "; lowered with short_gap_rate" if rarer < 1 and not is_enough else ""
    seen: dict[str, Sequence[float]] = {
        "give_way_share": tally.gave_way,
        "response_time": [one.time for one in tally.responses],
        "response_braking": [one.braking for one in tally.responses],
    }
    for name, own in seen.items():
        figure, is_enough = FIGURES[name], len(own) >= ENOUGH
        mean = (sum(own) + PRIOR_EVENTS * figure.prior) / (len(own) + PRIOR_EVENTS)
        values[name] = mean if is_enough else figure.prior
        grounds[name] = _grounds(f"{len(own)} events", is_enough)
    within = {
        name: min(max(v, FIGURES[name].least), FIGURES[name].most) for name, v in values.items()
    }
    return Surprises(**within, braking_shares=_braking_shares(tally), grounds=grounds)


def likeliest_rate(events: int, hours: float, prior: float) -> float:
    """The mode of its logarithm, under a log-normal prior: wide, so that data soon outweighs it."""
    log_rate = math.log(max(events / max(hours, 1e-9), prior))
    for _ in range(50):  # Newton's method, which from above cannot overshoot
        expected = hours * math.exp(log_rate)
        slope = events - expected - (log_rate - math.log(prior)) / RATE_DOUBT**2
        log_rate += slope / (expected + 1 / RATE_DOUBT**2)
    return math.exp(log_rate)


def _rarity_of_short_gaps(fitted: dict[str, float]) -> float:
    """Drivers who take a short gap more rarely than expected take worse ones more rarely too."""
    return min(fitted["short_gap_rate"] / FIGURES["short_gap_rate"].prior, 1.0)


def _braking_shares(tally: Tally) -> tuple[tuple[float, ...], ...]:
    counts = PRIOR_EVENTS * np.array(PRIOR_SHARES)
    for one in tally.brakings if len(tally.brakings) >= ENOUGH else ():
        row = np.abs(np.array(HARDNESS) - one.hardness).argmin()
        counts[row, np.abs(np.array(SHED) - one.shed).argmin()] += 1
    return tuple(map(tuple, (counts / counts.sum()).tolist()))


def _grounds(data: str, is_enough: bool) -> str:
    return data if is_enough else f"the prior, since {data} are too few"
