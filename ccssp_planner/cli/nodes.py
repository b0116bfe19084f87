"""The node executables."""

import functools
import importlib

from ccssp_planner.cli.console import exit_code
from ccssp_planner.extras import needs


def _main(name: str) -> int:
    def run() -> int | None:
        with needs("ros"):
            node = importlib.import_module(f"ccssp_planner.ros.{name}")
        return node.run()

    return exit_code(name, run)


planner_node = functools.partial(_main, "planner_node")
player_node = functools.partial(_main, "player_node")
simulator_node = functools.partial(_main, "simulator_node")
