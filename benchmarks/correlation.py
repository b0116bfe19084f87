"""How far the published risk is from the risk of one error that persists over the horizon.

The ego follows one leader on a one-lane road. The reference takes the plan as it is, moves the
leader by z times its spread for a fine grid of z, and adds up the z that end in a collision.
"""

import numpy as np

from ccssp_planner.planning import Planner, PlannerConfig
from ccssp_planner.planning.risk.obstacles import END_MARGIN
from ccssp_planner.prediction.driver_model import DriverModel
from ccssp_planner.prediction.forecast import ERROR_RANGE, HARDEST_BRAKING, error_distribution
from ccssp_planner.world import Road, Scene, Vehicle

CONFIG = PlannerConfig(cost_collision=0, cost_headway=0)  # spends its whole budget


def risks(seed: int) -> tuple[float, float, float]:
    """The published risk, the reference, and what independent steps would have given."""
    rng = np.random.default_rng(seed)
    speed = rng.uniform(12, 28)
    leader = Vehicle("leader", rng.uniform(20, 60), 0, speed - rng.uniform(0, 5), 0, 5, 2)
    scene = Scene(0.0, Vehicle("ego", 0, 0, speed, 0, 5, 2), (leader,))
    decision = Planner(Road.straight(lanes=1), CONFIG).plan(scene)
    plan, (predicted,) = decision.plan[0], decision.predictions

    distribution = error_distribution(DriverModel.load().tail)
    z = np.linspace(-ERROR_RANGE, ERROR_RANGE, len(distribution))[:, np.newaxis]
    braking = np.minimum(np.arange(len(plan.x)) * CONFIG.step, leader.vx / HARDEST_BRAKING)
    least = leader.x + leader.vx * braking - HARDEST_BRAKING * braking**2 / 2
    gaps = np.maximum(predicted.x + z * predicted.spread, least) - plan.x - 5 - END_MARGIN
    stopping = max(plan.speed[-1] ** 2 - leader.vx**2, 0) / (2 * CONFIG.full_braking)
    hits = np.column_stack([gaps, gaps[:, -1] - stopping]) < 0
    weights = np.gradient(distribution)
    return decision.risk, weights @ hits.any(axis=1), 1 - (1 - weights @ hits).prod()


if __name__ == "__main__":
    published, reference, independent = np.array([risks(seed) for seed in range(200)]).T
    counted = reference > 0.005
    print(f"{counted.sum()} scenes with a risk above 0.5%; ratio to the reference:")
    for name, values in (("published", published), ("independent steps", independent)):
        low, median, high = np.percentile(values[counted] / reference[counted], [0, 50, 100])
        print(f"  {name}: median {median:.2f}, from {low:.2f} to {high:.2f}")
