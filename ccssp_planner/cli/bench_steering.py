"""`ccssp bench steering`: a steered car's trajectories, and how well it follows them."""

import argparse
import math

from ccssp_planner.cli.console import labelled, show

KM = 100.0
LEAST_KM_A_DRIVE = 2.2

ROWS = {
    "drove": "{km:.1f} km in {cycles} cycles",
    "with": "{lane_changes} lane changes, {aborts} aborts, {stops} drives that stopped, "
    "{fallbacks} fallbacks",
    "collisions": "{collisions}, {at_fault_collisions} at fault",
    "validator": "{failed} checks failed {violations}",
    "its jerk estimate": "above 7 in {over_its_jerk_estimate} cycles",
    "fresh starts": "{fresh_starts}",
    "lateral error": "{lateral_error_p99:.2f} m at p99, {lateral_error_most:.2f} at most",
    "speed error": "{speed_error_p99:.2f} m/s at p99, {speed_error_most:.2f} at most",
    "emergencies": "{emergencies} cycles; outside them:",
    "jerk": "{most_jerk:.2f} m/s^3 at most",
    "added sideways": "{most_added_sideways:.2f} m/s^2 at most",
}


def run(options: argparse.Namespace) -> None:
    from ccssp_planner.bench.steering import SECONDS, drive_course, summarize
    from ccssp_planner.planning.planner import load_kernels
    from ccssp_planner.sim.campaign import run_campaign

    load_kernels()
    drives = math.ceil((options.km or KM) / LEAST_KM_A_DRIVE)
    jobs = [(options.seed + index, SECONDS) for index in range(drives)]
    result = summarize(
        run_campaign(drive_course, jobs, workers=options.workers, scheduler=options.scheduler)
    )
    values = result | {"failed": sum(result["violations"].values())}
    values["violations"] = result["violations"] or ""
    show(options, result, labelled({name: text.format(**values) for name, text in ROWS.items()}))
