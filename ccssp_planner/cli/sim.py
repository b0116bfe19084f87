"""Drive in a simulator, in recorded traffic or in a scenario, and measure how it went."""

import argparse
import dataclasses
from contextlib import ExitStack
from typing import TYPE_CHECKING, Any

from ccssp_planner.cli.console import add_force, show
from ccssp_planner.cli.sim_arguments import (
    add_sim_arguments,
    baseline_driver,
    read_setups,
    report_errors,
    run_all,
)
from ccssp_planner.cli.sim_outputs import open_drafts, save_drive
from ccssp_planner.cli.sim_table import comparison, fairness, verdicts
from ccssp_planner.errors import InputError
from ccssp_planner.extras import needs
from ccssp_planner.version import version

if TYPE_CHECKING:
    from ccssp_planner.sim.simulator import Setup

# In recorded tracks these measure the tracker's noise rather than the driver.
NOISY = ("hard_brakings", "hard_braking_share", "hardest_braking", "rms_jerk", "max_jerk")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_sim_arguments(parser, mistakes=0.0)
    add_force(parser)


def run(options: argparse.Namespace) -> int:
    from ccssp_planner.sim.summary import brief, summarize

    saves = bool(options.animation or options.report or options.record)
    setups = read_setups(options, just_one=saves)
    if options.sweep:
        return _sweep(options, setups)
    others = {"baseline": baseline_driver(options, setups[0])}
    if options.simulator == "recorded":
        others = {"baseline": "idm", "driver": "recorded"}
    groups = {
        name: [dataclasses.replace(setup, driver=driver, steered=False) for setup in setups]
        for name, driver in others.items()
        if driver
    }
    if saves:
        if len(setups) > 1:
            raise InputError(
                "saving a drive needs one episode; pick it with --seed, or name one scenario"
            )
        with ExitStack() as stack:
            saved = save_drive(setups[0], open_drafts(stack, options))
        results = {"planner": [saved]} | _campaign(options, groups)
    else:
        results = _campaign(options, {"planner": setups} | groups)
    errors = report_errors([episode for group in results.values() for episode in group])
    driven = {name: [e for e in group if "error" not in e] for name, group in results.items()}
    if planned := driven.pop("planner"):
        result = summarize(planned) | {name: summarize(group) for name, group in driven.items()}
        if "driver" in result:
            result["driver"] |= dict.fromkeys([*NOISY, "command_steps", "command_steps_per_minute"])
        if "baseline" in result:
            result["baseline"]["conditions"] = fairness(groups["baseline"][0])
        runs = list(map(brief, planned))
        show(
            options,
            result | {"runs": runs, "errors": errors, "planner_version": version()},
            comparison(result, runs) + verdicts(runs),
        )
    return 2 if errors else int(any(run.get("failures") for run in planned))


def _campaign(
    options: argparse.Namespace, groups: dict[str, list["Setup"]]
) -> dict[str, list[dict[str, Any]]]:
    from ccssp_planner.sim.episode import measure

    setups = [setup for group in groups.values() for setup in group]
    episodes = iter(run_all(options, measure, setups, setups))
    return {name: [next(episodes) for _ in group] for name, group in groups.items()}


def _sweep(options: argparse.Namespace, setups: list["Setup"]) -> int:
    with needs("plot"):
        from ccssp_planner.report.sweep_plot import save_sweep_plot
    from ccssp_planner.files.output_file import output_file
    from ccssp_planner.sim.summary import summarize
    from ccssp_planner.sim.sweep import variants

    with output_file(options.sweep, options.force) as draft:
        results = _campaign(options, variants(setups, baseline_driver(options, setups[0])))
        for episode in (e for group in results.values() for e in group if "error" in e):
            raise InputError(episode["error"])
        points = {name: summarize(group) for name, group in results.items()}
        save_sweep_plot(points, draft)
    lines = [
        f"{name:<26} {point['mean_speed']:5.2f} m/s, {point['collisions']} collisions"
        + (f", mean risk {point['mean_risk']:.2%}" if "mean_risk" in point else "")
        for name, point in points.items()
    ]
    show(options, {"sweep": points}, lines)
    return 0
