"""Run a rosbag2 through the node's own cycle."""

import argparse
from collections import Counter

from ccssp_planner.cli.console import labelled, show


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("bag", help="rosbag2 folder or file")
    parser.add_argument("--road", metavar="F", required=True, help="road file")
    parser.add_argument("--config", metavar="F", help="parameter file, over the stack's preset")
    parser.add_argument("--ego-topic", metavar="T", help="where the bag has several")
    parser.add_argument("--tracks-topic", metavar="T", help="where the bag has several")


def run(options: argparse.Namespace) -> None:
    import numpy as np

    from ccssp_planner.planning.config import layered_config
    from ccssp_planner.planning.decision import as_json
    from ccssp_planner.planning.planner import load_kernels
    from ccssp_planner.replay.bag import open_bag
    from ccssp_planner.replay.playback import play
    from ccssp_planner.stack.cycle import Cycle
    from ccssp_planner.world import Road

    road = Road.load(options.road)
    with open_bag(options.bag, options.ego_topic, options.tracks_topic) as bag:
        cycle = Cycle(road, layered_config(bag.adapter.preset, options.config), bag.adapter)
        cycle.ego.topic, cycle.tracks.topic = bag.topics
        load_kernels()
        ticks = play(bag.arrivals(), cycle)
        cycles = [as_json(tick.decision) | {"cycle_ms": tick.cycle_ms} for tick in ticks]

    def tally(key: str) -> str:
        return ", ".join(f"{n} {name}" for name, n in Counter(c[key] for c in cycles).most_common())

    p50, p99 = np.percentile([c["cycle_ms"] for c in cycles], [50, 99])
    worst = max((c["risk"] for c in cycles if c["status"] == "OK"), default=0.0)
    rows = {
        "inputs": ", ".join(bag.topics),
        "cycles": f"{len(cycles)} over {cycles[-1]['time'] - cycles[0]['time']:.1f} s",
        "status": tally("status"),
        "maneuvers": tally("maneuver"),
        "risk": f"at most {worst:.2%} while OK (bound {100 * cycles[0]['risk_bound']:g}%)",
        "cycle time": f"{p50:.1f} ms median, {p99:.1f} ms at p99",
    }
    show(options, {"cycles": cycles}, labelled(rows))
