"""Set the published rate of collisions beside the true one, in closed loop."""

import argparse
import dataclasses
from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ccssp_planner.cli.console import add_output, bounded, note, refuse, show
from ccssp_planner.cli.sim_arguments import (
    add_sim_arguments,
    baseline_driver,
    read_setups,
    report_errors,
    run_all,
)
from ccssp_planner.cli.sim_outputs import Drafts, open_drafts, save_drive
from ccssp_planner.cli.sim_table import fairness
from ccssp_planner.errors import InputError
from ccssp_planner.extras import needs

if TYPE_CHECKING:
    from ccssp_planner.sim.simulator import Setup

FACTOR = 3.0
WORST = 3
LEAD_IN = 15.0  # [s] before a collision, from which a report or an animation shows the drive

Episodes = Sequence[dict[str, Any]]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_sim_arguments(parser, mistakes=1.0)
    add = parser.add_argument_group(
        "the audit", "--report, --animation and --record save the worst drive"
    ).add_argument
    add(
        "--trials", type=bounded(float, 0, 1000), default=30.0, metavar="N",
        help="mistakes to force for each minute driven (default: 30); 0 only counts",
    )  # fmt: skip
    add(
        "--within", type=bounded(float, 1, 1e6), metavar="X",
        help="fail if the published rate is shown to be off by more than X times",
    )  # fmt: skip
    add("--save", metavar="FOLDER", help=f"for the {WORST} worst drives, as bags for ccssp replay")
    add_output(parser, "audit.png")


def run(options: argparse.Namespace) -> int:
    with needs("plot"):
        from ccssp_planner.report.audit_plot import save_audit_plot
    from ccssp_planner.files.output_file import free_name, output_file
    from ccssp_planner.sim.audit.estimate import verdict

    setups, factor = read_setups(options), options.within or FACTOR
    if options.sweep:
        refuse(options, "--sweep", output=None, save=None, within=None)
        return _sweep(options, setups)
    plot = options.output or (None if options.json else free_name("audit.png"))
    with ExitStack() as stack:
        picture = plot and stack.enter_context(output_file(plot, options.force))
        drafts, folder = open_drafts(stack, options), _folder(options.save)
        episodes, baseline = _audited(options, setups)
        if errors := report_errors(episodes):
            return 2
        result = _summary(episodes)
        result |= {"verdict": verdict(result, factor), "errors": errors}
        if baseline:
            result["baseline"] = baseline
        result["worst"] = _worst(episodes, setups, drafts, folder)
        if picture:
            title = f"{options.simulator}: {_extent(result)}"
            save_audit_plot(_rows(result), result["published_per_hour"], factor, title, picture)
    show(options, result | {"plot": plot and str(plot)}, _lines(result, factor, plot))
    return int(bool(options.within) and result["verdict"] in ("understated", "overstated"))


def _audited(
    options: argparse.Namespace, setups: list["Setup"]
) -> tuple[Episodes, dict[str, Any] | None]:
    """The planner's episodes, and the summary of the baseline's."""
    from ccssp_planner.sim.audit.trials import Job, audit_episode

    driver = baseline_driver(options, setups[0])
    others = [dataclasses.replace(setup, driver=driver) for setup in setups if driver]
    jobs = [Job(setup, options.trials) for setup in setups + others]
    episodes = run_all(options, audit_episode, jobs, setups)
    if not others or any("error" in episode for episode in episodes):
        return episodes, None
    baseline = _summary(episodes[len(setups) :]) | {"conditions": fairness(others[0])}
    return episodes[: len(setups)], baseline


def _sweep(options: argparse.Namespace, setups: list["Setup"]) -> int:
    from ccssp_planner.files.output_file import output_file
    from ccssp_planner.report.audit_plot import save_audit_sweep
    from ccssp_planner.sim.audit.trials import Job, audit_episode
    from ccssp_planner.sim.sweep import AUDITED, variants

    groups = variants(setups, baseline_driver(options, setups[0]), AUDITED)
    jobs = [Job(setup, options.trials) for group in groups.values() for setup in group]
    with output_file(options.sweep, options.force) as draft:
        episodes = run_all(options, audit_episode, jobs, setups)
        if report_errors(episodes):
            return 2
        starts = range(0, len(jobs), len(setups))
        points = {
            name: _summary(episodes[i : i + len(setups)])
            for name, i in zip(groups, starts, strict=True)
        }
        save_audit_sweep(points, draft)
    lines = [f"{'':<26}{'speed':<8}{'OK':<8}{'published':<11}observed, an hour"]
    for name, point in points.items():
        published = f"{point['published_per_hour']:.3g}" if "ok_share" in point else "-"
        ok = f"{point['ok_share']:.1%}" if "ok_share" in point else "-"
        rate, interval = _rate_cells(point["observed_per_hour"], point["observed_interval"])
        lines.append(
            f"{name:<26}{point['mean_speed']:<8.1f}{ok:<8}{published:<11}{rate:<8}{interval}"
        )
    show(options, {"sweep": points}, lines)
    return 0


def _rate_cells(rate: float | None, interval: Sequence[float]) -> tuple[str, str]:
    low, high = interval
    return (
        ("-", f"at most {high:.3g}")
        if rate is None
        else (f"{rate:.3g}", f"{low:.3g} to {high:.3g}")
    )


def _summary(episodes: Episodes) -> dict[str, Any]:
    from ccssp_planner.sim.audit.estimate import estimate
    from ccssp_planner.sim.summary import summarize

    summary = summarize(episodes)
    if not summary["hours"]:
        raise InputError("the episodes were too short to drive at all")
    return summary | estimate(episodes)


def _folder(name: str | None) -> Path | None:
    try:
        if name:
            Path(name).mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{name}: cannot make that folder: {error.strerror}") from None
    return Path(name) if name else None


def _worst(
    episodes: Episodes, setups: Sequence["Setup"], drafts: Drafts, folder: Path | None
) -> list[dict[str, Any]]:
    """The hardest collision of each episode, for the worst episodes. Saves what was asked for."""
    from ccssp_planner.files.output_file import free_name, output_file
    from ccssp_planner.sim.audit.trials import setup_of

    hardest = [
        (max(episode["crashes"], key=lambda crash: crash["impact_speed"]), setup)
        for episode, setup in zip(episodes, setups, strict=True)
        if episode["crashes"]
    ]
    hardest.sort(key=lambda pair: -pair[0]["impact_speed"])
    if not hardest and (any(drafts) or folder):
        note("no drive ended in a collision, so none is saved")
    worst = []
    for rank, (crash, setup) in enumerate(hardest[:WORST]):
        drive, bag = setup_of(crash, setup), None
        if rank == 0 and any(drafts):
            save_drive(drive, drafts, crash["time"] - LEAD_IN)
        if folder:
            bag = free_name(folder / f"seed-{setup.seed}-{crash['kind']}.mcap")
            with output_file(bag) as draft:
                save_drive(drive, Drafts(bag=draft))
        worst.append(crash | {"seed": setup.seed, "scene": setup.scene, "bag": bag and str(bag)})
    return worst


def _rows(result: Mapping[str, Any]) -> dict[str, Mapping[str, Any]]:
    def observed(own: Mapping[str, Any]) -> dict[str, Any]:
        return {key: own[f"observed_{key}"] for key in ("per_hour", "interval", "events")}

    rows: dict[str, Mapping[str, Any]] = {"observed": observed(result)}
    rows |= {f"  {kind.replace('_', ' ')}": own for kind, own in result["by_kind"].items()}
    if result["trials"]:
        rows["counted, without forcing"] = result["counted"]
    return rows | ({"baseline": observed(result["baseline"])} if "baseline" in result else {})


def _extent(result: Mapping[str, Any]) -> str:
    return (
        f"{result['hours']:.2g} h at {result['mean_speed']:.1f} m/s, "
        f"{result['ok_share']:.1%} of cycles OK, {result['trials']:,} mistakes forced"
    )


def _lines(result: Mapping[str, Any], factor: float, plot: object) -> list[str]:
    lines = [_extent(result), "", f"{'collisions':<26}{'an hour':<10}{'95% interval':<22}seen"]
    lines.append(f"{'published':<26}{result['published_per_hour']:.3g}")
    for name, row in _rows(result).items():
        shown, interval = _rate_cells(row["per_hour"], row["interval"])
        lines.append(f"{name:<26}{shown:<10}{interval:<22}{row['events']}")
    lines += ["", f"the published rate is {result['verdict']}, allowing a factor of {factor:g}"]
    if baseline := result.get("baseline"):
        lines.append(f"baseline: {baseline['conditions']}; {baseline['mean_speed']:.1f} m/s")
    for crash in result["worst"]:
        lines.append(
            f"worst: seed {crash['seed']} at {crash['time']:.1f} s, "
            f"{crash['kind'].replace('_', ' ')}, {crash['impact_speed']:.1f} m/s"
            + (f": {crash['bag']}" if crash["bag"] else "")
        )
    return lines + ([f"plot: {plot}"] if plot else [])
