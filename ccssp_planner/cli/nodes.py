"""The node executables."""

import argparse
import importlib
import os
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NoReturn

from ccssp_planner.cli.console import exit_code
from ccssp_planner.errors import InputError
from ccssp_planner.extras import needs
from ccssp_planner.ros import interrupts


def planner_node() -> int:
    code = _configured("planner_node", "The planner as a ROS 2 lifecycle node.")
    if threading.active_count() > 1:
        # A thread left behind in a solver or the compiler can crash the interpreter's teardown.
        sys.stdout.flush()
        sys.stderr.flush()
        os._exit(code)
    return code


def tracker_node() -> int:
    return _configured("tracker_node", "Steers a car along the planner's trajectory.")


def player_node() -> int:
    return _main("player_node", lambda: _module("player_node").run())


def simulator_node() -> int:
    return _main("simulator_node", lambda: _module("simulator_node").run())


def _configured(name: str, description: str) -> int:
    """Run a node that takes a preset and a config."""

    def run() -> int | None:
        options = _parser(name, description).parse_args(list(_plain_arguments(sys.argv[1:])))
        return _module(name).run(options.preset, options.config)

    return _main(name, run)


def _main(name: str, run: Callable[[], int | None]) -> int:
    interrupts.exit_at_once()
    try:
        return exit_code(name, run)
    finally:
        interrupts.ignore()


def _module(name: str) -> Any:
    with needs("ros"):
        return importlib.import_module(f"ccssp_planner.ros.{name}")


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(message)


def _parser(name: str, description: str) -> argparse.ArgumentParser:
    parser = _Parser(
        prog=name,
        usage="%(prog)s [-h] [--preset NAME] [--config FILE] [--ros-args ...]",
        description=description,
        epilog="ROS's own --params-file and -p, after --ros-args, override both.",
        allow_abbrev=False,
    )
    parser.add_argument("--preset", metavar="NAME", default="", help="shipped config to start from")
    parser.add_argument("--config", metavar="FILE", default="", help="yours, over the preset")
    return parser


def _plain_arguments(words: Sequence[str]) -> Iterator[str]:
    """Those that ROS leaves: it takes all from --ros-args to --, and any bare from:=to."""
    for_ros, previous = False, ""
    for word in words:
        if word == "--ros-args" or for_ros:
            for_ros = word != "--"
        elif ":=" not in word or word.startswith("--") or previous in ("--preset", "--config"):
            yield word
        previous = word
