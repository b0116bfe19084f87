"""The risk of the next step, slowly and plainly, from the scene alone.

This is docs/model.md with real turned boxes, fine steps of time and random draws. It knows the
driver model and its table of hazards, and nothing else of the planner. The road runs along x, the
ego holds its speed and its place across the road, and it never swerves.
"""

import numpy as np

from ccssp_planner.judges.boxes import Boxes, half_extents, separation
from ccssp_planner.planning.risk import hazards
from ccssp_planner.prediction.driver_model import SPEEDS
from ccssp_planner.prediction.surprises import SLOW

TICK = 0.04  # [s]
TIMES = np.arange(0, 10, TICK)[:, np.newaxis]  # [time, draw]
DRAWS = 1500
POSITION_NOISE = 0.1  # [m]


def path_risk(ego, other, model, config):
    """That after one step the ego cannot avoid an `other` who goes on as they are moving."""
    along, across = other.vx * TIMES, other.vy * TIMES
    return _chance_of_failing(ego, other, along, across, config.step, model, config)


def hazard_risk(ego, other, model, config):
    """That within one step the `other` does something from the table which it cannot avoid."""
    table = hazards.hazard_table(model.surprises, model.crossing_speed, model.assumptions)
    total = 0.0
    for onset in 0.0, config.step:
        is_ahead = other.x - ego.x + (other.vx - ego.vx) * onset > (ego.length + other.length) / 2
        for hazard in table:
            if rate := hazard.rates[not is_ahead] * _how_much(hazard, ego, other) / 3600:
                along, across = _motion(hazard, ego, other, onset, model)
                answers = onset + hazard.notice + 0.5 / config.rate
                fails = _chance_of_failing(ego, other, along, across, answers, model, config)
                total += rate * fails * config.step / 2
    return total


def _how_much(hazard, ego, other):
    """The figure by which the hazard's `who` multiplies its rate."""
    is_beside, is_person = abs(other.y - ego.y) > 2, other.object_class == "pedestrian"
    if bool(hazard.lateral_speed) != is_beside:
        return 0.0
    return {
        hazards.MOVING: min(other.vx / SLOW, 1.0),
        hazards.EACH_KM: 3.6 * other.vx,
        hazards.FLOWING: not is_person and other.vx > SLOW,
        hazards.QUEUEING: not is_person and other.vx <= SLOW,
        hazards.ON_FOOT: is_person,
        hazards.UNAWARE: 0.0,
    }[hazard.who]


def _motion(hazard, ego, other, onset, model):
    """[time, draw] [m] that the other has moved, along the road and across it."""
    rng, assumed = np.random.default_rng(1), model.assumptions
    shares, braking, shed, uncovers = np.array(hazard.severities).T
    drawn = rng.choice(len(shares), DRAWS, p=shares / shares.sum())
    braking = braking[drawn] * np.exp(rng.normal(0, assumed.severity_spread, DRAWS))
    lost = np.minimum(braking * np.maximum(TIMES - onset, 0), shed[drawn] * other.vx)
    along = other.vx * TIMES - lost.cumsum(axis=0) * TICK
    standing = other.vx * (onset + uncovers[drawn]) + other.length
    along = np.where(uncovers[drawn] > 0, standing, along)
    sets_off = onset + assumed.steering_delay + rng.normal(0, assumed.arrival_spread, DRAWS)
    come = np.minimum(hazard.lateral_speed * np.maximum(TIMES - sets_off, 0), abs(ego.y - other.y))
    return along, np.sign(ego.y - other.y) * come


def _chance_of_failing(ego, other, along, across, answers, model, config):
    """The share of the errors in the other's position with which the ego collides both if it
    brakes fully from the time `answers` on, and if it holds its speed."""
    rng, assumed = np.random.default_rng(0), model.assumptions
    sigma_s = np.hypot(np.interp(abs(other.vx), SPEEDS, model.spread), POSITION_NOISE)
    sigma_s = min(sigma_s, POSITION_NOISE + abs(other.vx) / 3)
    sigma_d = assumed.sigma_d + assumed.sigma_d_per_speed * ego.vx
    error = sigma_s * rng.standard_t(model.tail, DRAWS) * np.sqrt(1 - 2 / model.tail)
    place = other.x + error + along + 1j * (other.y + rng.normal(0, sigma_d, DRAWS) + across)
    theirs = Boxes(place, 0j, other.heading or 0.0, other.length, other.width)

    since = np.maximum(TIMES - answers - config.reaction_time, 0)
    deceleration = np.minimum(config.jerk_limit * since, config.full_braking)
    braked = np.maximum(ego.vx - deceleration.cumsum(axis=0) * TICK, 0).cumsum(axis=0) * TICK
    braked = braked - ego.vx * TICK
    return float(np.mean(_collides(ego, braked, theirs) & _collides(ego, ego.vx * TIMES, theirs)))


def _collides(ego, travel, theirs):
    """[draw]"""
    own = Boxes(ego.x + travel + 1j * ego.y, 0j, ego.heading or 0.0, ego.length, ego.width)
    reach = half_extents(own, 0.0)[0] + half_extents(theirs, 0.0)[0]
    near = (np.abs((theirs.position - own.position).real) < reach).any(axis=1)
    own, theirs = (one._replace(position=one.position[near]) for one in (own, theirs))
    return (separation(own, theirs) < 0).any(axis=0)
