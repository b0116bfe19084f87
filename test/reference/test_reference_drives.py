import runpy

import pytest
from conftest import ROOT
from reference.transcripts import drives, transcript


@pytest.mark.parametrize("drive", drives(), ids=lambda drive: drive.stem)
def test_replaying_gives_the_decisions_that_were_reviewed(drive):
    expected = drive.with_suffix(".txt").read_text()
    assert transcript(drive) == expected, "if that is meant, run test/reference/transcripts.py"


def test_the_worked_cycle_has_todays_numbers(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "docs")
    page = runpy.run_path(str(ROOT / "docs/work_through.py"))["generated"]()
    assert (ROOT / "docs/cycle.md").read_text() == page, "run docs/work_through.py"
