"""Finds the files that ship in config/, examples/ and msg/."""

import logging
import os
from pathlib import Path

# Where a short name may lead, by what is asked for. `sumo` names a config, a road and a model.
PATTERNS = {
    "config": ("config/{}.yaml",),
    "road": ("config/{}_road.yaml", "config/{}.yaml"),
    "driver_model": ("config/drivers_{}.yaml", "config/{}.yaml"),
    "vehicle_info": (),
    "scenario": ("examples/scenarios/{}.yaml",),
    "example": ("examples/{}.yaml",),
}


def shipped(path: str) -> Path:
    """The file in a checkout, or under the prefix that pip or colcon installed into."""
    package = Path(__file__).parents[1]
    for root in (package.parent, *(prefix / "share/ccssp_planner" for prefix in package.parents)):
        if (root / path).is_file():
            return root / path
    raise FileNotFoundError(f"{path} is missing from the installation")


def shipped_config(name: str) -> Path:
    return shipped(f"config/{name.removesuffix('.yaml')}.yaml")


def find(name: str | os.PathLike[str], kind: str = "config", folder: Path = Path()) -> Path:
    """The user's file of that name, from `folder`, unless only a shipped one has the name."""
    path = folder / os.path.expanduser(name)  # noqa: PTH111  # Path's own raises for an unknown user
    if os.path.isfile(path):  # noqa: PTH113  # and for a name that is too long
        return path
    return _by_short_name(str(name), kind) or path


def _by_short_name(name: str, kind: str) -> Path | None:
    """`cut_in`, `cut_in.yaml` and `examples/cut_in.yaml` all name the same shipped file."""
    folder, _, file = name.rpartition("/")
    stem = file.removesuffix(".yaml").replace("-", "_")
    if folder not in ("", "config", "examples") or not stem.isidentifier() or len(stem) > 100:
        return None
    for pattern in PATTERNS[kind]:
        try:
            found = shipped(pattern.format(stem))
        except FileNotFoundError:
            continue
        if file.endswith(".yaml"):  # this may have been meant for a file of the user's own
            logging.getLogger(__name__).warning("there is no %s here, so using %s", name, found)
        return found
    return None
