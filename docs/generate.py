"""Writes docs/parameters.md and config/planner.yaml from the parameters' declarations."""

import json
import textwrap
from pathlib import Path

from ccssp_planner.planning.config import parameters

ROOT = Path(__file__).parents[1]
FIRST_NODE_PARAMETER = "road"

PAGE = """\
# Parameters

<!-- Written by docs/generate.py. -->

The node, `--config` and `PlannerConfig` take the same parameters; [formats.md](formats.md#config)
describes the file. With the default `cost_progress`, a cost of 1 is one metre of lost progress.

| Parameter | Default | Unit | Range | Meaning |
|---|---|---|---|---|
"""
CONFIG = """\
# The default parameters, written by docs/generate.py. Copy this file and keep what you change.
# Those of the vehicle and its stack are commented out, so the Autoware and CARLA presets apply.
/**:
  ros__parameters:
"""


def generated() -> dict[str, str]:
    page, config, prefix = PAGE, CONFIG, "    "
    for name, default, declared in parameters():
        value, limits = json.dumps(default), declared.limits
        allowed = f"{limits[0]:g} to {limits[1]:g}" if limits else ", ".join(declared.choices)
        page += f"| `{name}` | {value} | {declared.unit} | {allowed} | {declared.meaning} |\n"
        prefix += "# " * (name == FIRST_NODE_PARAMETER)
        comment = declared.meaning + (f" [{declared.unit}]" if declared.unit else "")
        config += "".join(f"    # {line}\n" for line in textwrap.wrap(comment, 94))
        config += f"{prefix}{name}: {value}\n"
    return {"docs/parameters.md": page, "config/planner.yaml": config}


if __name__ == "__main__":
    for path, text in generated().items():
        (ROOT / path).write_text(text)
