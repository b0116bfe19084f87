"""Writes docs/cycle.md, with the numbers of today's planner."""

from pathlib import Path

import numpy as np
from example_cycle import Worked, cut_in

from ccssp_planner.planning import PlannerConfig
from ccssp_planner.planning.decision import percent
from ccssp_planner.prediction.driver_model import DriverModel
from ccssp_planner.prediction.intention import CHANGED, CHANGING, DEVIATING, KEEPING

PAGE = Path(__file__).with_name("cycle.md")
DRIFTER, RIGHT = 0, 1  # among the vehicles, and among the sides

TEMPLATE = """\
# One cycle, worked through

<!-- Written by docs/work_through.py. -->

This is what happens in `ccssp plan cut_in`. The ego drives at {speed:g} m/s in the right lane of
three, and would like 30 m/s. In the next lane, a car {ahead:g} m ahead does {other:g} m/s. It is
0.6 m off its lane's centre, and drifting towards the ego's lane. A truck is far ahead.

## 1. Predict

The drifter's offset and sideways speed give a belief about what its driver is doing. A Markov chain
carries that belief forward.

| The drifter | Now | In {horizon:g} s |
|---|---|---|
{beliefs}

Most drivers who drift go back to their lane's centre. So the plan does not treat this one as a
leader. It branches on what the driver turns out to do.

## 2. Unroll the ego's choices

In each of {steps} steps the ego may speed up, hold its speed, slow down or brake, and it may begin
a lane change once it has signalled. Paths that arrive at about the same place and speed are merged.
That leaves a lattice of {nodes:,} nodes and {actions:,} actions. Each of {drivers} branching
drivers may be seen in three modes, so every node is {modes} states of the CC-SSP.

![The lattice, and the plan through it](lattice.png)

## 3. Give each action a risk

Suppose that the ego speeds up to 30 m/s, and the drifter then cuts in. The ego closes at
{closing:g} m/s. It notices after {notices:g} s, its car responds {latency:.2f} s later, and it then
brakes at {braking:g} m/s². By the time the speeds match, it has lost {lost:.1f} m of the gap, and a
little more while the brakes build up.

So a cut-in is harmless while the gap is much longer than that, and also once the ego is past. In
between, it is a collision. The risk of a step is the rate at which drivers take so short a gap,
times the chance that the ego is in that stretch and cannot steer clear.
[model.md](model.md#hazards) lists every such hazard.

## 4. Solve

The solver finds the cheapest policy whose risk is within {bound}. A cost of 1 is about a metre of
lost progress, and it includes a price on the risk. These are the ways to begin, each followed by
the best policy after it:

| First manoeuvre | Cost | Risk |
|---|---|---|
{alternatives}

`{maneuver}` wins. Its policy reacts to the drifter:

| Probability | If | Steps |
|---|---|---|
{branches}

The policy is then evaluated exactly, and its risk of {risk} is what is published. Most of it
is that the {source} {surprise}.

## 5. Commit

Only the first step is driven. The command is {acceleration:+.1f} m/s², towards {target:.1f} m/s.
The most likely branch becomes a [trajectory](trajectory.md) of {points} points, the [trip's
account](model.md#the-bound-for-a-trip) pays for the first step's risk, and a tenth of a second
later it all begins again.
"""


def generated() -> str:
    (scene, model, _, decision), config = (cycle := cut_in()), PlannerConfig()
    drifter, notices = scene.agents[DRIFTER], DriverModel.load().assumptions.notice_sideways
    closing, latency = 30 - drifter.vx, config.reaction_time + 0.5 / config.rate
    alternatives = sorted(decision.alternatives, key=lambda one: one.cost)
    return TEMPLATE.format(
        speed=scene.ego.vx,
        ahead=drifter.x,
        other=drifter.vx,
        horizon=config.horizon,
        beliefs=_beliefs(cycle),
        steps=config.steps,
        nodes=model.choices.lattice.layer_start[-1],
        actions=len(model.choices.lattice.lon),
        drivers=len(model.drivers),
        modes=len(model.graph.value),
        closing=closing,
        notices=notices,
        latency=latency,
        braking=config.full_braking,
        lost=closing * (notices + latency) + closing**2 / (2 * config.full_braking),
        bound=percent(config.risk_bound),
        alternatives="\n".join(
            f"| `{one.maneuver.name}` | {one.cost:.0f} | {one.risk:.3%} |" for one in alternatives
        ),
        maneuver=decision.maneuver.name,
        branches="\n".join(
            f"| {branch.probability:.0%} | {branch.condition or 'Nothing else happens'} | "
            f"{', '.join(one.name.lower().replace('_', ' ') for one in branch.maneuvers)} |"
            for branch in decision.plan[:4]
        ),
        risk=f"{decision.risk:.3%}",
        source=decision.risk_sources[0].id,
        surprise=decision.risk_sources[0].surprise,
        acceleration=decision.acceleration,
        target=decision.target_speed,
        points=len(decision.trajectory.time),
    )


def _beliefs(cycle: Worked) -> str:
    now_and_later = cycle.model.surroundings.chains[DRIFTER, [0, -1]].T
    rows = {
        "Keeps its lane": now_and_later[KEEPING],
        "Drifts to the right": now_and_later[DEVIATING[RIGHT]],
        "Changes to the right": now_and_later[CHANGING[RIGHT]] + now_and_later[CHANGED[RIGHT]],
    }
    rows["Drifts or changes to the left"] = 1 - np.sum(list(rows.values()), axis=0)
    return "\n".join(f"| {name} | {now:.0%} | {later:.0%} |" for name, (now, later) in rows.items())


if __name__ == "__main__":
    PAGE.write_text(generated())
