import json
import os
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]

os.environ["ROS_AUTOMATIC_DISCOVERY_RANGE"] = "LOCALHOST"


@pytest.fixture(scope="session")
def shared():
    """Recorded traffic and reference problems, which are not ours to ship."""
    folder = Path(os.environ.get("CCSSP_TEST_DATA", ROOT.parent / "shared"))
    if not (folder / "problems").is_dir():
        pytest.skip("the reference data is absent; CCSSP_TEST_DATA names its folder")
    return folder


@pytest.fixture
def ccssp(capsys):
    """Run the command in this process: (exit code, JSON or text, standard error)."""
    from ccssp_planner.cli import main

    def run(*arguments):
        try:
            code = main([str(argument) for argument in arguments])
        except SystemExit as stop:
            code = stop.code
        out, err = capsys.readouterr()
        return code, json.loads(out) if out and "--json" in arguments else out, err

    return run


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(config, items):
    """Live tests share /clock, so they take turns, and start first since that takes longest.

    The rest stay with their file's fixtures.
    """

    def is_live(item):
        return item.path.parent.name in ("ros", "launching")

    if config.pluginmanager.hasplugin("xdist"):
        items.sort(key=is_live, reverse=True)
        for item in items:
            item.add_marker(pytest.mark.xdist_group("live" if is_live(item) else item.path.stem))
