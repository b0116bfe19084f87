"""Fits the lane-change chain: the weights that give its state now, and the rates that follow.

The likelihood is that of being over each line 1 to 6 s later. The states stay hidden.
"""

import numpy as np

from ccssp_planner.arrays import Floats
from ccssp_planner.extras import needs
from ccssp_planner.fitting.samples import AHEAD, Samples, at_most
from ccssp_planner.prediction.driver_model import NUMBERS, Pairs
from ccssp_planner.prediction.features import FEATURES, FIRST_CONTEXT, OFFSET
from ccssp_planner.prediction.intention import Rates, log_odds, over_the_line, run_chain

with needs("fit"):
    from scipy import optimize

FREE_RATES = ("deviate_rate", "clean_deviate_share", "change_rate", "finish_rate")
FIRST_RATES = (0.02, 0.9, 0.3, 1.0)
FIRST_WEIGHTS = {"constant": (-4, -7), "offset": (3, 5), "lateral_speed": (2, 5)}
PRIOR_WEIGHTS = {"lane_ends": (2, 3)}  # drivers leave a lane that ends, though the data has none
DRAWN = 6000  # samples near a line, and as many of the others; they are weighted up
NEAR_LINE = 0.8  # [m]
HORIZON_WEIGHTS = np.array([0.15, 0.2, 0.45, 0.1, 0.05, 0.05])  # of AHEAD; their outcomes overlap
# Where the data says little, weights are pulled to their priors or to 0, and those for noisy and
# for clean tracks to each other. Each is for features of the motion, then of the context.
RIDGE, KINSHIP = (0.002, 0.04), (0.001, 0.1)
RATE_PULL = 1.0  # likewise each log-rate to its first value, since they can stand in for each other
DEVIATION = 0.45  # of the way from a lane's centre to its line
LEAST_SIZE = 0.05  # of a feature, for scaling
NUDGE = 1e-5  # for finite differences
BOUNDED = ("constant", "offset", "leftwards", "blocked", "lane_ends")  # by what they mean
SUPPORT = (1, 99)  # percentiles, among samples that were followed by a crossing


def supported_ranges(samples: Samples) -> Pairs:
    """A weight is only known where lane changes were seen. Each range holds 0."""
    before_crossing = samples.evidence.features[(samples.crossed == 1).any(axis=1)]
    ends = np.percentile(before_crossing, SUPPORT, axis=0).T.round(3).tolist()
    return {
        name: (min(least, 0.0), max(most, 0.0))
        for name, (least, most) in zip(FEATURES, ends, strict=True)
        if name not in BOUNDED
    }


def fit_chain(samples: Samples, support: Pairs, rng: np.random.Generator) -> tuple[Floats, Rates]:
    """The weights [(noisy, clean), feature, (deviating, changing)], and the rates."""
    returns = _returns_per_change(samples.originals())
    used, counts = _drawn(samples, rng)
    evidence, crossed = used.evidence, used.crossed == 1
    limits = np.array([support.get(name, (-np.inf, np.inf)) for name in FEATURES]).T
    features = evidence.features.clip(*limits)
    shares = np.array([1 - evidence.clean, evidence.clean])[..., np.newaxis, np.newaxis]
    by_kind = (shares * features).reshape(2, -1, len(FEATURES)).transpose(0, 2, 1).copy()
    prior, start = _table(PRIOR_WEIGHTS), _table(PRIOR_WEIGHTS | FIRST_WEIGHTS)
    is_context = (np.arange(len(FEATURES)) >= FIRST_CONTEXT)[:, np.newaxis].astype(int)
    pulled, akin = np.array(RIDGE)[is_context], np.array(KINSHIP)[is_context]

    def all_rates(log_rates: Floats) -> Rates:
        free = dict(zip(FREE_RATES, np.exp(log_rates).tolist(), strict=True))
        comes_back = np.clip(returns * free["change_rate"], *NUMBERS["return_rate"][:2])
        return Rates(return_rate=float(comes_back), **free)

    def losses(scores: Floats, log_rates: Floats) -> Floats:
        """[sample]"""
        state, _ = run_chain(scores, evidence, all_rates(log_rates), 1.0, len(AHEAD))
        p = over_the_line(state[:, 1:])
        return -np.einsum("oks,oks->o", counts, np.log(np.where(crossed, p, 1 - p) + 1e-9))

    def objective(values: Floats) -> tuple[float, Floats]:
        weights, log_rates = values[: start.size].reshape(start.shape), values[start.size :]
        scores = log_odds(features, evidence.clean, weights)
        base = losses(scores, log_rates)
        # A sample's loss depends on its own six scores only, so one nudge serves all samples.
        slopes = np.array(
            [losses(scores + n.reshape(2, 3), log_rates) - base for n in NUDGE * np.eye(6)]
        )
        by_weight = by_kind @ slopes.T.reshape(-1, 3) / NUDGE
        by_weight[:, FIRST_CONTEXT:, 0] += by_weight[:, FIRST_CONTEXT:, 2]
        by_rate = [
            (losses(scores, log_rates + n) - base).sum() / NUDGE
            for n in NUDGE * np.eye(len(FREE_RATES))
        ]
        off, apart = weights - prior, weights - weights[::-1]
        penalty = (pulled * off**2).sum() + (akin * apart[0] ** 2).sum()
        gradient = by_weight[..., :2] + 2 * pulled * off + 2 * akin * apart
        strayed = log_rates - np.log(FIRST_RATES)
        penalty += RATE_PULL * (strayed**2).sum()
        return base.sum() + penalty, np.append(gradient, by_rate + 2 * RATE_PULL * strayed)

    # The optimiser's units: a feature that varies little needs a large weight.
    sizes = np.sqrt((by_kind**2).mean(axis=2, keepdims=True)).repeat(2, axis=2) + LEAST_SIZE
    unit = np.append(1 / sizes, np.ones(len(FREE_RATES)))
    ends = [(-40, 40)] * start.size + [np.log(NUMBERS[name][:2]) for name in FREE_RATES]

    def in_units(values: Floats) -> tuple[float, Floats]:
        loss, gradient = objective(values * unit)
        return loss, gradient * unit

    result = optimize.minimize(
        in_units,
        np.append(start, np.log(FIRST_RATES)) / unit,
        jac=True,
        method="L-BFGS-B",
        bounds=np.array(ends) / unit[:, np.newaxis],
        options={"maxiter": 150, "maxcor": 40, "ftol": 2e-8},
    )
    best = result.x * unit
    return best[: start.size].reshape(start.shape), all_rates(best[start.size :])


def _table(weights: Pairs) -> Floats:
    return np.array([[weights.get(name, (0, 0)) for name in FEATURES]] * 2, dtype=float)


def _drawn(samples: Samples, rng: np.random.Generator) -> tuple[Samples, Floats]:
    """A bounded number of samples, and how much each outcome [sample, ahead, side] counts."""
    eventful = (samples.crossed == 1).any(axis=(1, 2)) | (samples.to_line < NEAR_LINE).any(axis=1)
    groups = [np.flatnonzero(eventful), np.flatnonzero(~eventful)]
    drawn = [at_most(group, DRAWN, rng) for group in groups]
    share = np.concatenate(
        [np.full(len(d), len(g) / max(len(d), 1)) for g, d in zip(groups, drawn, strict=True)]
    )
    used = samples.subset(np.concatenate(drawn))
    asked = ~np.isnan(used.crossed) & (used.evidence.able > 0)[:, np.newaxis]
    return used, share[:, np.newaxis, np.newaxis] * HORIZON_WEIGHTS[:, np.newaxis] * asked


def _returns_per_change(samples: Samples) -> float:
    """How many excursions beyond DEVIATION come back for each one that crosses the line.

    Crossings alone cannot tell a driver who deviates and returns from one who never deviated.
    """
    returns = changes = 1  # one of each keeps the ratio finite
    offsets = samples.evidence.features[..., OFFSET]
    for offset, until in zip(offsets.T.tolist(), samples.until_crossing.T.tolist(), strict=True):
        centred = deviating = False
        for row, is_new in enumerate(np.diff(samples.track, prepend=-1).tolist()):
            centred, deviating = centred and not is_new, deviating and not is_new
            if offset[row] < DEVIATION / 2:
                returns += deviating
                centred, deviating = True, False
            deviating |= centred and offset[row] > DEVIATION
            if deviating and until[row] <= 1.01:
                changes += 1
                centred = deviating = False
    return returns / changes
