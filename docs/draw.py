"""Draws the manual's pictures of the lattice, the risk and a lane change, from the planner."""

from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
from example_cycle import cut_in, worked
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from ccssp_planner.planning import PlannerConfig
from ccssp_planner.planning.lattice.commitment import Phase
from ccssp_planner.planning.lattice.longitudinal import END, FINISH, MAINTAIN, START
from ccssp_planner.sim.episode import Episode
from ccssp_planner.sim.scenario.file import read_scenario
from ccssp_planner.sim.scenario.running import staged
from ccssp_planner.sim.simulator import Setup
from ccssp_planner.world import Road, Scene, Vehicle

FOLDER = Path(__file__).parent
BLUE, ORANGE, GREEN, GREY = "#1f6fb2", "#d9700f", "#2a8a57", "#b9bec4"
PHASES = {Phase.SIGNALLING: "#fbe6b8", Phase.MOVING: "#cfe3f5", Phase.ABORTING: "#f6cfca"}
WIDTH = 3.7  # [m] of a lane
SECONDS_SHOWN = 7.5
STEERED = Setup(steered=True)


def lattice(axes: Axes) -> None:
    """Distances are from a car that holds its speed, or else every line would look the same."""
    scene, model, _, decision = cut_in()
    lon_actions, speed = model.choices.lon, scene.ego.vx
    layers = np.repeat(
        np.arange(len(lon_actions.layer_start) - 1), np.diff(lon_actions.layer_start)
    )
    times = np.column_stack([layers, layers + 1])
    gained = lon_actions.position[:, [START, END]] - speed * times
    lines = np.stack([times, gained], axis=-1)[lon_actions.command != FINISH]
    axes.add_collection(LineCollection(lines, colors=GREY, linewidths=0.5, label="an action"))
    steps = np.arange(len(decision.plan[0].x))
    for branch in decision.plan[1:]:
        axes.plot(steps, branch.x - speed * steps, color=GREEN, label="other branches")
    axes.plot(steps, decision.plan[0].x - speed * steps, "o-", color=BLUE, label="the likeliest")
    axes.plot(
        steps,
        decision.predictions[0].x - speed * steps,
        color=ORANGE,
        label="the drifter, one lane over",
    )
    axes.set(xlabel="seconds from now", ylabel=f"metres gained on a steady {speed:g} m/s")
    handles = dict(zip(*reversed(axes.get_legend_handles_labels()), strict=True))
    axes.legend(handles.values(), handles.keys(), loc="lower left")


def first_step_risk(other: Vehicle) -> float:
    """Of holding 25 m/s for one step."""
    ego = Vehicle("ego", 0, 0, 25, 0, 5, 2)
    model = worked(Road.straight(2), Scene(0, ego, (other,))).model
    first = model.choices.lattice.lon[: model.graph.action_start[1]]
    holding = np.flatnonzero(model.choices.lon.command[first] == MAINTAIN)[0]
    return float(model.graph.risk[0, 0, holding])


def risk(behind: Axes, beside: Axes) -> None:
    gaps, places = np.arange(2.0, 60.0), np.arange(-5.0, 130.0)
    for speed, colour in ((25, BLUE), (22, GREEN), (18, ORANGE)):
        risks = [first_step_risk(Vehicle("a", gap + 5, 0, speed, 0, 5, 2)) for gap in gaps]
        behind.semilogy(gaps, risks, color=colour, label=f"at {speed} m/s")
    for speed, colour in ((22, GREEN), (15, ORANGE), (3, "black")):
        risks = [first_step_risk(Vehicle("a", x, WIDTH, speed, 0, 5, 2)) for x in places]
        beside.semilogy(places, risks, color=colour, label=f"at {speed} m/s")
    behind.set(title="Behind a leader", xlabel="gap [m]", ylabel="risk of one second at 25 m/s")
    beside.set(title="A car in the next lane", xlabel="its centre, ahead of the ego's [m]")
    for axes in (behind, beside):
        axes.axhline(PlannerConfig.risk_bound / 6, color=GREY, linestyle="--")
        axes.set_ylim(1e-8, 1.5)
        axes.legend(loc="upper right")
    behind.annotate("a sixth of the bound", (38, PlannerConfig.risk_bound / 4.5), color="dimgrey")


def lane_change(axes: Axes, scenario: str, title: str) -> None:
    episode, times, laterals, phases = Episode(staged(read_scenario(scenario), STEERED)), [], [], []
    for frame in episode.drive():
        times.append(frame.scene.time)
        laterals.append(frame.scene.ego.y)
        phases.append(episode.planner.memory.commitment.phase)
    began = max(times[phases.index(Phase.SIGNALLING)] - 0.5, 0.0)
    times = np.array(times) - began
    for phase, colour in PHASES.items():
        during = times[(np.array(phases) == phase) & (times < SECONDS_SHOWN)]
        if len(during):
            last = during[np.append(np.diff(during) > 0.5, True)][0]
            axes.axvspan(
                during[0], last + episode.simulator.period, color=colour, label=phase.name.lower()
            )
    axes.axhline(WIDTH / 2, color="dimgrey", linestyle="--", linewidth=1, label="the line")
    axes.plot(times, laterals, color="black")
    axes.set(title=title, xlabel="seconds", xlim=(0, SECONDS_SHOWN), ylim=(-0.4, WIDTH + 0.6))


if __name__ == "__main__":
    plt.rcParams.update({"figure.constrained_layout.use": True, "savefig.dpi": 100})
    figure, axes = plt.subplots(figsize=(8, 4.2))
    lattice(axes)
    figure.savefig(FOLDER / "lattice.png")
    figure, pair = plt.subplots(1, 2, figsize=(9, 3.6), sharey=True)
    risk(*pair)
    figure.savefig(FOLDER / "risk.png")
    figure, (whole, aborted) = plt.subplots(1, 2, figsize=(9, 3.2), sharey=True)
    lane_change(whole, "queue_far_ahead", "A lane change")
    lane_change(aborted, "aborted_change", "A fast car shows up behind")
    aborted.legend(loc="upper right")
    whole.set_ylabel("the car's centre, to the left [m]")
    figure.savefig(FOLDER / "lane_change.png")
