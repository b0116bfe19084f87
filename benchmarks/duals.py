"""How often the master LP's duals change a decision. Takes the arguments of `ccssp sim`."""

import contextlib
import dataclasses
import io
import sys

from ccssp_planner.cli import main
from ccssp_planner.planning import planner
from ccssp_planner.planning.choice import choose

changed = []


def choose_twice(model, allowed, method, effort):
    """One pass ends before any dual is used, and leaves the planner to its fixed prices."""
    with_duals = choose(model, allowed, method, effort)
    without = choose(model, allowed, method, dataclasses.replace(effort, passes=1))
    changed.append(with_duals.action != without.action)
    return with_duals


if __name__ == "__main__":
    planner.choose = choose_twice
    with contextlib.redirect_stdout(io.StringIO()):
        main(["sim", *sys.argv[1:], "--workers", "1"])
    print(f"the duals changed {sum(changed)} of {len(changed)} first actions")
