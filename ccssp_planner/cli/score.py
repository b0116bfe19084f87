"""Check a driver model's probabilities against recorded traffic."""

import argparse
from contextlib import nullcontext
from typing import Any

from ccssp_planner.cli.console import add_output, refuse, show, show_figures
from ccssp_planner.cli.traffic_arguments import add_traffic_arguments, read_observed
from ccssp_planner.extras import needs

ROWS = {
    "brier_skill": ("Brier skill", ".3f"),
    "calibration_error": ("calibration error", ".4f"),
    "predicted_crossings": ("samples predicted to cross", ".0f"),
    "crossings": ("samples that crossed", "d"),
    "warning_time": ("mean warning time [s]", ".2f"),
    "coverage_99": ("inside the 99% interval", ".2%"),
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_traffic_arguments(parser)
    parser.add_argument("--model", metavar="F.yaml", help="default: the shipped US-101 model")
    parser.add_argument(
        "--held-out", action="store_true",
        help="fit to three quarters of the vehicles at a time, and score on the rest",
    )  # fmt: skip
    add_output(parser, "reliability.png")


def run(options: argparse.Namespace) -> None:
    if options.held_out:
        from ccssp_planner.bench.held_out import score_held_out

        refuse(options, "--held-out", model=None, output=None)
        show_figures(options, score_held_out(read_observed(options, clean_copies=True).samples))
        return
    with needs("plot"):
        from ccssp_planner.report.reliability_plot import save_reliability_plot
    from ccssp_planner.files.output_file import free_name, output_file
    from ccssp_planner.fitting.scoring import score
    from ccssp_planner.prediction.driver_model import DriverModel

    model = DriverModel.load(options.model)
    plot = options.output or (None if options.json else free_name("reliability.png"))
    with output_file(plot, options.force) if plot else nullcontext() as draft:
        scores = score(read_observed(options), model)
        if draft:
            save_reliability_plot(scores, draft)
    both = scores, scores["constant_velocity"]
    lines = [f"{scores['samples']:,} samples".ljust(28) + "    model  constant velocity"]
    lines += [
        _line(label, [own.get(key) for own in both], style) for key, (label, style) in ROWS.items()
    ]
    for ahead in scores["position_rms"]:
        errors = [own["position_rms"][ahead] for own in both]
        lines.append(_line(f"position error at {ahead} s [m]", errors, ".2f"))
    lines += ["", "speed [m/s]      samples  predicted  crossed  calibration error"]
    lines += [
        "{speeds[0]:>3} to {speeds[1]:<8}{samples:>9,}{predicted_crossings:>11.0f}{crossings:>9}"
        "{calibration_error:>19.4f}".format(**band)
        for band in scores["by_speed"]
    ]
    lines += ["", "surprise           hours   expected     seen"]
    lines += [
        f"{name.replace('_', ' '):<15}{own['hours']:>9.2f}{own['expected']:>11.1f}{own['seen']:>9}"
        for name, own in scores["surprises"].items()
    ]
    show(
        options, scores | {"plot": plot and str(plot)}, [*lines, "", f"reliability diagram: {plot}"]
    )


def _line(label: str, values: list[Any], style: str) -> str:
    model, baseline = ("-" if value is None else format(value, style) for value in values)
    return f"{label:<28}{model:>9}{baseline:>19}"
