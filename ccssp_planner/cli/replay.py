"""Run bags through the node's own cycle, and check or explain the decisions."""

import argparse
import json
import math
import statistics
from collections import Counter, defaultdict
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ccssp_planner.cli.console import (
    add_campaign,
    add_force,
    add_goal,
    bounded,
    labelled,
    note,
    one_road_each,
    show,
)
from ccssp_planner.errors import InputError
from ccssp_planner.version import version

if TYPE_CHECKING:
    from ccssp_planner.replay.checks import Cycles
    from ccssp_planner.replay.running import Job


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add, seconds = parser.add_argument, bounded(float, 0, math.inf)
    add("bags", nargs="+", metavar="BAG", help="rosbag2 folder or file, or ROS 1 bag")
    add(
        "--road", metavar="F", action="append",
        help="once, or once for each bag; default: the config's, or the recording's own",
    )  # fmt: skip
    add("--config", metavar="F", help="parameter file, over the recording's or the stack's")
    add("--start", type=seconds, default=0.0, metavar="S", help="seconds into the bag")
    add("--end", type=seconds, default=math.inf, metavar="S", help="likewise")
    add("--ego-topic", metavar="T", help="where the bag has several; /tf will do")
    add("--tracks-topic", metavar="T", help="where the bag has several")
    add("--expect", metavar="F.json", help="fail unless the decisions match this earlier --json")
    add("--accept", action="store_true", help="write the new decisions over the --expect file")
    add("--max-risk", type=bounded(float, 0, 1), metavar="P", help="fail on any higher risk")
    add("--no-degraded", action="store_true", help="fail on any status but OK")
    add("--junit", metavar="F.xml", help="write the checks' outcome")
    add("--report", metavar="F.html", help="write a page that explains each decision")
    add("--record", metavar="BAG", help="write inputs and outputs to F.mcap or a rosbag2 folder")
    add("--save-cycle", nargs=2, metavar=("N", "F.json"), help="for ccssp plan; N counts from 0")
    add_goal(parser)
    add_campaign(parser)
    add_force(parser)


def run(options: argparse.Namespace) -> int:
    from ccssp_planner.files.output_file import output_file
    from ccssp_planner.replay import checks
    from ccssp_planner.replay.junit import write_junit

    if options.accept and not options.expect:
        raise InputError("--accept needs the --expect file that it is to replace")
    jobs = _jobs(options)
    if options.accept and set(checks.bags_in(options.expect)) - set(options.bags):
        raise InputError(f"--accept would drop the other bags of {options.expect}; name them all")
    expected = {
        bag: checks.read_expected(options.expect, bag) for bag in options.bags if options.expect
    }
    version_note = checks.version_note(options.expect) if options.expect else ""
    with ExitStack() as stack:
        junit = options.junit and stack.enter_context(output_file(options.junit, options.force))
        if len(jobs) == 1:
            runs = [_one(options, jobs[0], expected.get(options.bags[0]))]
        else:
            runs = _many(options, jobs)
        for bag, own in zip(options.bags, runs, strict=True):
            if cycles := own.get("cycles"):
                found = {}
                if expected and not options.accept:
                    fault = checks.difference(cycles, expected[bag])
                    found["expect"] = fault and "\n".join(filter(None, [fault, version_note]))
                if options.max_risk is not None:
                    found["max-risk"] = checks.above_risk(cycles, options.max_risk)
                own["checks"] = found | (
                    {"no-degraded": checks.degraded(cycles)} if options.no_degraded else {}
                )
        if junit:
            write_junit(runs, junit)
    result = {"version": checks.VERSION, "planner_version": version()}
    result |= runs[0] if len(runs) == 1 else _together(runs)
    show(options, result, [line for own in runs if "cycles" in own for line in _summary(own)])
    code = max(map(_report_faults, runs))
    if options.accept:
        _accept(options.expect, result, code)
    elif version_note and not any(own.get("checks", {}).get("expect") for own in runs):
        note(version_note)
    return code


def _accept(path: str, result: dict[str, Any], exit_code: int) -> None:
    from ccssp_planner.files.output_file import output_file

    if exit_code:
        note(f"{path} is left as it was, since this replay failed")
        return
    with output_file(path, overwrite=True) as draft:
        draft.write_text(json.dumps(result, allow_nan=False) + "\n")
    note(f"{path} now holds these decisions")


def _together(runs: list[dict[str, Any]]) -> dict[str, Any]:
    totals = {
        key: sum(own.get(key, 0.0) for own in runs) for key in ("hours", "expected_collisions")
    }
    return totals | {"bags": runs}


def _jobs(options: argparse.Namespace) -> list["Job"]:
    from ccssp_planner.replay.running import Job

    roads = one_road_each(options.road, len(options.bags))
    rest = options.config, options.start, options.end, options.ego_topic, options.tracks_topic
    return [
        Job(bag, road, *rest, options.goal) for bag, road in zip(options.bags, roads, strict=True)
    ]


def _many(options: argparse.Namespace, jobs: list["Job"]) -> list[dict[str, Any]]:
    from ccssp_planner.planning.planner import load_kernels
    from ccssp_planner.replay.running import run_for_campaign
    from ccssp_planner.sim.campaign import run_campaign

    if options.report or options.record or options.save_cycle:
        raise InputError("--report, --record and --save-cycle take one bag")
    load_kernels()
    files = [*options.bags, *(options.road or ()), options.config]
    return run_campaign(
        run_for_campaign, jobs, files=files, workers=options.workers, scheduler=options.scheduler
    )


def _one(options: argparse.Namespace, job: "Job", expected: "Cycles | None") -> dict[str, Any]:
    from ccssp_planner.files.output_file import output_file
    from ccssp_planner.replay.checks import difference
    from ccssp_planner.replay.cycle_file import CycleSaver
    from ccssp_planner.replay.recorder import recording
    from ccssp_planner.replay.running import Observer, run_job
    from ccssp_planner.report.html_report import Report

    number, name = options.save_cycle or ("0", None)
    if not number.isdecimal():
        raise InputError(f"--save-cycle: expected a cycle's number, got {number!r}")
    with ExitStack() as stack:
        page, bag, saved = (
            given and stack.enter_context(output_file(given, options.force))
            for given in (options.report, options.record, name)
        )
        report, observers = Report(), list[Observer]()
        if page:
            observers.append(
                lambda tick, cycle: report.add(
                    cycle.scene,
                    tick.decision,
                    tick.cycle_ms,
                    cycle.planner.carriageway,
                    cycle.planner.config,
                )
            )
        if saved:  # the draft is one folder below where it will end up
            observers.append(CycleSaver(int(number), job.road, saved, saved.parents[1]))
        result = run_job(job, observers, stack.enter_context(recording(bag)) if bag else None)
        if saved and not saved.exists():
            raise InputError(f"--save-cycle: the replay has cycles 0 to {len(result.cycles) - 1}")
        if page:
            if expected is not None and difference(result.cycles, expected):
                report.compare(result.cycles, expected, Path(options.expect).name)
            title = "/".join(Path(job.bag).absolute().parts[-2:])
            lines = *result.topics, *result.warnings, *(f"assumed: {x}" for x in result.assumed)
            report.save(title, [[line] for line in lines], page)
    return dict(vars(result))


def _summary(run: dict[str, Any]) -> list[str]:
    from ccssp_planner.planning.decision import percent

    cycles = run["cycles"]

    def tally(key: str) -> str:
        return ", ".join(f"{n} {name}" for name, n in Counter(c[key] for c in cycles).most_common())

    times = sorted(cycle["cycle_ms"] for cycle in cycles)
    p99 = times[len(times) * 99 // 100]
    worst = max((cycle["risk"] for cycle in cycles if cycle["status"] == "OK"), default=0.0)
    rows = {
        "bag": run["bag"],
        "inputs": ", ".join(run["topics"]),
        "cycles": f"{len(cycles)} over {cycles[-1]['time'] - cycles[0]['time']:.1f} s",
        "status": tally("status"),
        "maneuvers": tally("maneuver"),
        "risk": f"at most {percent(worst)} while OK (bound {100 * cycles[0]['risk_bound']:g}%)",
        "expected": f"{run['expected_collisions']:.2g} collisions, or "
        f"{run['expected_collisions'] / run['hours']:.2g} an hour",
        "cycle time": f"{statistics.median(times):.1f} ms median, {p99:.1f} ms at p99",
    }
    return labelled(
        rows | {name: "FAILED" if fault else "passed" for name, fault in run["checks"].items()}
    )


def _cycle_warnings(cycles: "Cycles") -> list[str]:
    """Each kind once, with when it began and how often it came."""
    from ccssp_planner.stack.notices import kind_of

    seen = defaultdict(list)
    for cycle in cycles:
        for text in cycle["warnings"]:
            seen[kind_of(text)].append((cycle["time"] - cycles[0]["time"], text))
    return [
        f"{text} (in {1 + len(later)} of {len(cycles)} cycles, from {time:.1f} s)"
        for (time, text), *later in seen.values()
    ]


def _report_faults(run: dict[str, Any]) -> int:
    """Print what went wrong with one bag, and return its exit code."""
    if "error" in run:
        note(f"ccssp: error: {run['error']}")
        return 2
    faults = [f"--{name} failed: {fault}" for name, fault in run["checks"].items() if fault]
    assumed = [f"assumed: {line}" for line in run["assumed"]]
    for line in (*run["warnings"], *assumed, *_cycle_warnings(run["cycles"]), *faults):
        note(f"{run['bag']}: {line}")
    return int(bool(faults))
