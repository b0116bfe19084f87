"""Seeded random problems, and a plain reference that tries every deterministic policy."""

import dataclasses
import itertools
import random
from collections import defaultdict

from ccssp_planner.ssp import Action, GlobalBound, Problem


def run_step(problem, runs, choose):
    """Advance {(state, totals, failures): probability} one step; also what that adds up."""
    later, ended, gains = defaultdict(float), defaultdict(float), defaultdict(float)
    for (state, totals, failed), flow in runs.items():
        outcomes = {failed: flow}
        for name, r in problem.risk(state).items():
            split = defaultdict(float)
            for names, p in outcomes.items():
                split[names] += p * (1 - r)
                split[names | {name}] += p * r
            outcomes = split
        choice = choose(state, totals) if problem.actions(state) else None
        for names, p in outcomes.items():
            if choice is None:
                ended[totals, names] += p
                continue
            for name, share in (choice if isinstance(choice, dict) else {choice: 1}).items():
                action = problem.actions(state)[name]
                for key, amount in {"value": action.value, **action.costs}.items():
                    gains[key] += p * share * amount
                after = tuple(
                    round(total + action.costs.get(cost, 0), 9)
                    for total, cost in zip(totals, problem.global_bounds, strict=True)
                )
                for to, q in action.next.items():
                    if p * share * q > 0:
                        later[to, after, names] += p * share * q
    for (totals, names), p in ended.items():
        for name in names:
            gains[name] += p
        for total, (name, bound) in zip(totals, problem.global_bounds.items(), strict=True):
            gains["over", name] += p * (total > bound.limit)
    return later, gains


def _start(problem):
    return {(problem.initial, (0.0,) * len(problem.global_bounds), frozenset()): 1.0}


def _report(problem, sums):
    constraints = {name: sums[name] for name in (*problem.risk_bounds, *problem.cost_bounds)}
    return sums["value"], constraints | {name: sums["over", name] for name in problem.global_bounds}


def _added(sums, gains):
    return defaultdict(float, {key: sums[key] + gains[key] for key in {*sums, *gains}})


def simulate(problem, policy):
    """(objective, constraints) of a policy, by following every run forward."""
    runs, sums = _start(problem), defaultdict(float)
    for step in range(problem.horizon + 1):

        def choose(state, totals, step=step):
            if step < problem.horizon:
                return policy[step][(state, totals) if problem.global_bounds else state]

        runs, gains = run_step(problem, runs, choose)
        sums = _added(sums, gains)
    return _report(problem, sums)


def every_policy(problem, step=0, runs=None, sums=None):
    """(objective, constraints) of each deterministic policy."""
    runs, sums = (_start(problem), defaultdict(float)) if step == 0 else (runs, sums)
    if step == problem.horizon:
        yield _report(problem, _added(sums, run_step(problem, runs, lambda *_: None)[1]))
        return
    keys = sorted({(state, totals) for state, totals, _ in runs if problem.actions(state)})
    for names in itertools.product(*(problem.actions(state) for state, _ in keys)):
        chosen = dict(zip(keys, names, strict=True))
        later, gains = run_step(problem, runs, lambda *key, chosen=chosen: chosen[key])
        yield from every_policy(problem, step + 1, later, _added(sums, gains))


def meets_bounds(problem, constraints):
    bounds = {**problem.risk_bounds, **problem.cost_bounds}
    bounds |= {name: bound.probability for name, bound in problem.global_bounds.items()}
    return all(constraints[name] <= bound + 1e-12 * abs(bound) for name, bound in bounds.items())


def optimum(problem):
    values = [value for value, used in every_policy(problem) if meets_bounds(problem, used)]
    return (max if problem.maximize else min)(values, default=None)


def random_problem(
    seed,
    risks=1,
    costs=0,
    totals=0,
    scale=1.0,
    bound=None,
    least_cost=-1,
    odds=(0.1, 0.3, 0.5, 1.0),
):
    """A small problem whose bounds lie near what one of its policies uses, so that they bind."""
    rng = random.Random(seed)
    states = "abcd"[: rng.choice([3, 3, 4])]
    criteria = [f"risk{j}" for j in range(risks)]
    cost_names, total_names = [f"cost{j}" for j in range(costs)], [f"sum{j}" for j in range(totals)]
    risk = {
        state: {name: scale * rng.choice([0, 0, 0, 0.02, 0.1, 0.3, 1]) for name in criteria}
        for state in states
    }
    risk["a"] = dict.fromkeys(criteria, 0.0 if bound is not None else scale * rng.choice([0, 0.1]))

    def action():
        p = rng.choice(odds)
        return Action(
            value=rng.randint(-2, 9),
            next=dict(zip(rng.sample(states, 2), (p, 1 - p), strict=True)),
            costs={name: rng.randint(least_cost, 3) for name in cost_names + total_names},
        )

    actions = {state: {} if state == "d" else {"x": action(), "y": action()} for state in states}
    problem = Problem(
        initial="a",
        horizon=3 if totals else rng.choice([3, 4]),
        actions=actions.__getitem__,
        risk=risk.__getitem__,
        risk_bounds=dict.fromkeys(criteria, 1.0),
        cost_bounds=dict.fromkeys(cost_names, 0.0),
        global_bounds={name: GlobalBound(rng.randint(2, 5), 1.0) for name in total_names},
        maximize=rng.random() < 0.3,
    )
    _, used = rng.choice(list(every_policy(problem)))
    near = {name: amount * rng.choice([0.9, 1.01, 1.01, 1.1]) for name, amount in used.items()}
    return dataclasses.replace(
        problem,
        risk_bounds={name: min(near[name], 1) if bound is None else bound for name in criteria},
        cost_bounds={name: near[name] + 1e-3 for name in cost_names},
        global_bounds={
            name: GlobalBound(total.limit, min(near[name], 1))
            for name, total in problem.global_bounds.items()
        },
    )


KINDS = {
    "unconstrained": {"risks": 0},
    "one risk": {},
    "three risks": {"risks": 3},
    "bound of 0": {"bound": 0.0},
    "two bounds of 0": {"risks": 2, "bound": 0.0, "scale": 1e-12},
    "bound of 1e-8": {"bound": 1e-8, "scale": 1e-7},
    "bound of 1e-8 among large risks": {"bound": 1e-8},
    "rare transitions": {"bound": 1e-8, "odds": (3e-9, 7e-9, 1e-13, 1.0)},
    "rare transitions, bound of 0": {"bound": 0.0, "odds": (3e-9, 1e-13, 1.0)},
    "expected costs": {"risks": 0, "costs": 2},
    "global": {"risks": 0, "totals": 1},
    "mixed": {"risks": 1, "costs": 1, "totals": 1},
}
