"""Finds the files that ship in config/ and msg/."""

from pathlib import Path


def shipped(path: str) -> Path:
    """The file in a checkout, or under the prefix that pip or colcon installed into."""
    package = Path(__file__).parent
    for root in (package.parent, *(prefix / "share/ccssp_planner" for prefix in package.parents)):
        if (root / path).is_file():
            return root / path
    raise FileNotFoundError(f"{path} is missing from the installation")


def shipped_config(name: str) -> Path:
    return shipped(f"config/{name}")
