"""The node executables."""

from ccssp_planner.cli.console import exit_code
from ccssp_planner.extras import needs


def planner_node() -> int:
    def run() -> None:
        with needs("ros"):
            from ccssp_planner.ros import planner_node
        planner_node.run()

    return exit_code("planner_node", run)


def simulator_node() -> int:
    def run() -> int:
        with needs("ros"):
            from ccssp_planner.ros import simulator_node
        return simulator_node.run()

    return exit_code("simulator_node", run)
