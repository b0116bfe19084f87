"""Finds the files that ship in config/."""

from pathlib import Path


def shipped_config(name: str) -> Path:
    """The file in a checkout, or under the prefix that pip or colcon installed into."""
    package = Path(__file__).parent
    checkout = package.parent / "config"
    for folder in (
        checkout,
        *(prefix / "share/ccssp_planner/config" for prefix in package.parents),
    ):
        if (folder / name).is_file():
            return folder / name
    raise FileNotFoundError(f"config/{name} is missing from the installation")
