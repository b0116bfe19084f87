"""The arguments that `sim` and `audit` share, and the episodes that they describe."""

import argparse
import dataclasses
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

from ccssp_planner.cli.console import add_campaign, add_goal, bounded, ending_in, note, refuse
from ccssp_planner.cli.traffic_arguments import add_lane_arguments, reading
from ccssp_planner.errors import InputError

if TYPE_CHECKING:
    from ccssp_planner.sim.mistakes.kinds import Mistakes
    from ccssp_planner.sim.simulator import Setup

RECORDED_EPISODES = 20
SENSORS = ("noise", "speed_noise", "dropouts", "delay", "range", "false_tracks")
MISTAKES = {
    "braking": "brakes hard",
    "drift": "drifts, and then cuts in or not",
    "short_gap": "takes too short a gap",
    "pull_out": "pulls out of a queue",
}


def add_sim_arguments(parser: argparse.ArgumentParser, mistakes: float) -> None:
    add = parser.add_argument
    add("simulator", choices=("highway-env", "sumo", "commonroad", "recorded", "scenario"))
    add(
        "scenes", nargs="*", metavar="FILE",
        help="for commonroad, scenes or folders of them; for recorded, whatever fit reads; "
        "for scenario, files or shipped names (default: all that are shipped)",
    )  # fmt: skip
    add(
        "--episodes", type=bounded(int, 1, 1e6), metavar="N",
        help=f"default: 1, for each commonroad scene; {RECORDED_EPISODES} for recorded",
    )  # fmt: skip
    add("--seed", type=bounded(int, 0, 2**30), default=0, metavar="N", help="of the first episode")
    add("--baseline", action="store_true", help="also run the simulator's own driver")
    add("--idm", action="store_true", help="also run our IDM + MOBIL, in that driver's place")
    add("--config", metavar="F", help="parameter file, over the simulator's preset")
    add("--density", type=bounded(float, 0.1, 4), default=1.0, help="of the traffic")
    add("--seconds", type=bounded(float, 0.2, 3600), metavar="S", help="to drive for")
    add(
        "--rate", type=bounded(int, 5, 50), default=5, metavar="HZ", help="of planning (default: 5)"
    )
    add_goal(parser)
    add_lane_arguments(parser)
    add(
        "--sweep", type=ending_in(".png"), metavar="F.png", help="plot speed against the risk bound"
    )
    add("--animation", type=ending_in(".gif"), metavar="F.gif", help="of one episode")
    add("--report", metavar="F.html", help="of one episode")
    add("--record", metavar="BAG", help="one episode, as F.mcap or a rosbag2 folder")
    add_campaign(parser)
    _add_car_and_sensors(parser)
    _add_mistakes(parser, mistakes)


def _add_car_and_sensors(parser: argparse.ArgumentParser) -> None:
    add, up_to_2 = parser.add_argument_group("the car").add_argument, bounded(float, 0, 2)
    add(
        "--steer",
        action="store_true",
        help="a tracker steers a car with tyres along the trajectory",
    )
    add("--car-delay", type=up_to_2, metavar="S", help="before a command acts (default: 0.1)")
    add("--car-lag", type=up_to_2, metavar="S", help="of the acceleration (default: 0.2)")
    add("--car-jerk", type=bounded(float, 1, 1e6), metavar="J", help="in m/s^3 (default: 12)")
    add = parser.add_argument_group("the sensors, which are exact by default").add_argument
    add("--noise", type=up_to_2, default=0.0, metavar="M", help="on tracks' positions")
    add("--speed-noise", type=bounded(float, 0, 5), default=0.0, metavar="M/S", help="likewise")
    add(
        "--dropouts", type=bounded(float, 0, 1), default=0.0, metavar="P",
        help="of each track in each frame",
    )  # fmt: skip
    add("--delay", type=up_to_2, default=0.0, metavar="S", help="of the tracks")
    add("--range", type=bounded(float, 1, 1e4), metavar="M", help="beyond which nothing is seen")
    add("--false-tracks", type=bounded(float, 0, 600), default=0.0, metavar="N", help="a minute")


def _add_mistakes(parser: argparse.ArgumentParser, factor: float) -> None:
    add = parser.add_argument_group("drivers who err, in sumo and recorded").add_argument
    parser.set_defaults(usual_mistakes=factor)
    add(
        "--mistakes", type=bounded(float, 0, 1000), metavar="X",
        help=f"times the usual rates, for kinds without a rate of their own (default: {factor:g})",
    )  # fmt: skip
    for kind, doing in MISTAKES.items():
        flag = f"--{kind.replace('_', '-')}-rate"
        add(flag, type=bounded(float, 0, 3600), metavar="N", help=f"times an hour a driver {doing}")
    add(
        "--braking-range", type=bounded(float, 0.5, 10), nargs=2, metavar=("A", "B"),
        help="of a hard braking, in m/s^2 (default: 4 9)",
    )  # fmt: skip
    add(
        "--gap-range", type=bounded(float, 0, 5), nargs=2, metavar=("A", "B"),
        help="of too short a gap, in seconds (default: 0 1)",
    )  # fmt: skip
    add("--give-way", type=bounded(float, 0, 1), metavar="P", help="share who yield to a signal")


def read_setups(options: argparse.Namespace, just_one: bool = False) -> list["Setup"]:
    from ccssp_planner.planning.config import layered_config
    from ccssp_planner.sim.car import CarModel
    from ccssp_planner.sim.simulator import SIMULATORS, Setup

    _refuse_what_would_be_ignored(options)
    entry, mistakes = SIMULATORS[options.simulator], _mistakes(options)
    is_faultless = entry.faultless_drivers and not mistakes.rates
    drivers = {"driver_model": entry.faultless_drivers} if is_faultless else {}
    shared = Setup(
        config=layered_config(entry.preset_for(options.steer), options.config, **drivers),
        steered=options.steer,
        goal=options.goal,
        car=CarModel(**_given(delay=options.car_delay, lag=options.car_lag, jerk=options.car_jerk)),
        mistakes=mistakes,
        **{name: getattr(options, name) for name in ("simulator", "density", "seconds", "rate")},
        **{name: getattr(options, name) for name in SENSORS},
    )
    usual = RECORDED_EPISODES if options.simulator == "recorded" and not just_one else 1
    seeds = range(options.seed, options.seed + (options.episodes or usual))
    if options.simulator == "scenario":
        return _scenarios(options, shared, seeds)
    return [dataclasses.replace(shared, **own) for own in _episodes(options, seeds)]


def baseline_driver(options: argparse.Namespace, setup: "Setup") -> str | None:
    """SUMO's driver always sees the truth, so it is no fair match for imperfect sensors."""
    from ccssp_planner.sim.simulator import SIMULATORS

    if not (options.baseline or options.idm):
        return None
    is_fair = setup.simulator != "sumo" or setup.sees_the_truth
    return (
        "own" if SIMULATORS[setup.simulator].own_driver and is_fair and not options.idm else "idm"
    )


def run_all(
    options: argparse.Namespace,
    work: Callable[[Any], dict[str, Any]],
    jobs: Sequence[Any],
    setups: Sequence["Setup"],
) -> list[dict[str, Any]]:
    from ccssp_planner.planning.planner import load_kernels
    from ccssp_planner.sim.campaign import run_campaign

    load_kernels()  # once here, rather than in every worker at the same time
    files = {file for setup in setups for file in (setup.scene, setup.config.driver_model)}
    return run_campaign(
        work,
        jobs,
        files=sorted(files | set(options.road or ())),
        workers=options.workers,
        scheduler=options.scheduler,
    )


def report_errors(episodes: Sequence[dict[str, Any]]) -> list[str]:
    errors = sorted({episode["error"] for episode in episodes if "error" in episode})
    for error in errors:
        note(f"ccssp: error: {error}")
    return errors


def _refuse_what_would_be_ignored(options: argparse.Namespace) -> None:
    from ccssp_planner.sim.simulator import SIMULATORS

    name = options.simulator
    if name == "commonroad":
        refuse(options, "commonroad, whose traffic is recorded", density=1.0, rate=5)
    if name == "scenario":
        refuse(options, "a scenario, which sets that itself", density=1.0, rate=5)
    if options.steer:
        refuse(
            options, "--steer: a baseline has no trajectory", baseline=False, idm=False, sweep=None
        )
    if name == "recorded":
        refuse(options, "recorded traffic", density=1.0)
    else:
        refuse(options, name, lane_lines=None, road=None, site=None)
    if not SIMULATORS[name].drivers_err:
        names = ["mistakes", *(f"{kind}_rate" for kind in MISTAKES), "braking_range", "gap_range"]
        refuse(options, f"{name}, whose drivers do not err", give_way=None, **dict.fromkeys(names))
    if name != "scenario" and bool(options.scenes) != (name in ("commonroad", "recorded")):
        raise InputError("commonroad and recorded need files, and highway-env and sumo take none")
    if options.sweep:
        refuse(options, "--sweep", animation=None, report=None, record=None)


def _mistakes(options: argparse.Namespace) -> "Mistakes":
    from ccssp_planner.sim.mistakes.kinds import USUAL_RATES, Mistakes
    from ccssp_planner.sim.simulator import SIMULATORS

    if not SIMULATORS[options.simulator].drivers_err:
        return Mistakes()
    factor = options.usual_mistakes if options.mistakes is None else options.mistakes
    values = {kind: factor * rate for kind, rate in USUAL_RATES.items()}
    values |= _given(**{kind: getattr(options, f"{kind}_rate") for kind in MISTAKES})
    ranges = _given(braking_range=options.braking_range, gap_range=options.gap_range)
    ordered = {name: tuple(sorted(ends)) for name, ends in ranges.items()}
    return Mistakes(**_given(**values, **ordered, give_way=options.give_way))


def _scenarios(options: argparse.Namespace, shared: "Setup", seeds: range) -> list["Setup"]:
    from ccssp_planner.sim.scenario.file import read_scenario, shipped_scenarios
    from ccssp_planner.sim.scenario.running import staged

    return [
        staged(script, dataclasses.replace(shared, seed=seed), options.config)
        for script in map(read_scenario, options.scenes or shipped_scenarios())
        for seed in seeds
    ]


def _episodes(options: argparse.Namespace, seeds: range) -> list[dict[str, Any]]:
    """What sets each episode apart."""
    from ccssp_planner.replay.recorded_traffic import traffic_files

    files = [str(file) for file in traffic_files(options.scenes)]
    if options.simulator != "recorded":
        return [{"scene": file, "seed": seed} for file in files or [""] for seed in seeds]
    from ccssp_planner.sim.recorded.choosing import choose_seats
    from ccssp_planner.sim.recorded.paths import load_paths

    how = reading(options, files)
    seats = choose_seats(files, seeds, options.seconds, how)
    for line in (line for file in files for line in load_paths(file, how).notes):
        note(line)
    return [
        {"scene": file, "seat": seat, "seed": seed}
        for seed, (file, seat) in zip(seeds, seats, strict=True)
    ]


def _given(**values: Any) -> dict[str, Any]:
    return {name: value for name, value in values.items() if value is not None}
