import os
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]


@pytest.fixture(scope="session")
def shared():
    """Recorded traffic and reference problems, which are not ours to ship."""
    folder = Path(os.environ.get("CCSSP_TEST_DATA", ROOT.parent / "shared"))
    if not (folder / "problems").is_dir():
        pytest.skip("the reference data is absent; CCSSP_TEST_DATA names its folder")
    return folder
