"""Compile the planner's kernels now, so that its first start is quick."""

import argparse
import time

from ccssp_planner.cli.console import show


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """It takes none of its own."""


def run(options: argparse.Namespace) -> None:
    from ccssp_planner.planning.planner import load_kernels

    started = time.monotonic()
    load_kernels()
    seconds = time.monotonic() - started
    show(options, {"seconds": seconds}, [f"the kernels are ready, after {seconds:.0f} s"])
