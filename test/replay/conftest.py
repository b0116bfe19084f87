import json
from pathlib import Path

import pytest

from ccssp_planner.cli import main

ROOT = Path(__file__).parents[2]
CONFIG = ROOT / "config/highway_env.yaml"
SETTINGS = "--road", ROOT / "config/highway_env_road.yaml", "--config", CONFIG


@pytest.fixture(scope="package")
def drive(tmp_path_factory):
    """A simulated drive with imperfect sensors, recorded."""
    bag = tmp_path_factory.mktemp("drive") / "drive.mcap"
    faults = ["--noise", "0.2", "--dropouts", "0.05"]
    assert (
        main(["sim", "highway-env", "--seed", "3", "--seconds", "6", *faults, "--record", str(bag)])
        == 0
    )
    return bag


@pytest.fixture
def replayed(ccssp):
    return lambda *arguments: ccssp("replay", *arguments, *SETTINGS, "--json")


@pytest.fixture
def expected(replayed, drive, tmp_path):
    (tmp_path / "expected.json").write_text(json.dumps(replayed(drive)[1]))
    return tmp_path / "expected.json"
