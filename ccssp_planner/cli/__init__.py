"""`ccssp`. Each command's file has `add_arguments` and `run`, and imports the heavy parts late."""

import argparse
from collections.abc import Sequence
from typing import NoReturn

from ccssp_planner.cli import (
    audit,
    bench,
    check,
    compile,
    demo,
    falsify,
    fit,
    plan,
    replay,
    score,
    sim,
    solve,
)
from ccssp_planner.cli.console import exit_code
from ccssp_planner.version import version

__all__ = ["main"]

COMMANDS = (demo, check, plan, solve, replay, sim, falsify, audit, fit, score, bench, compile)


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: error: {message}\n")


def main(arguments: Sequence[str] | None = None) -> int:
    """Exit codes: 0 done, 1 a requested check failed, 2 bad input or usage."""
    parser = _Parser(prog="ccssp", description="Highway behaviour planning within a risk bound.")
    parser.add_argument("--version", action="version", version=f"ccssp {version()}")
    commands = parser.add_subparsers(metavar="COMMAND", required=True)
    for module in COMMANDS:
        name = module.__name__.rpartition(".")[2]
        command = commands.add_parser(name, help=module.__doc__, description=module.__doc__)
        module.add_arguments(command)
        command.add_argument("--json", action="store_true", help="print one JSON object instead")
        command.set_defaults(run=module.run)
    options = parser.parse_args(arguments)
    return exit_code("ccssp", lambda: options.run(options))
