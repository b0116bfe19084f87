"""Shrinks a hunt's failures, and writes each as a scenario file."""

import os
from collections.abc import Sequence
from pathlib import Path

import yaml

from ccssp_planner.falsify.driving import judges_for
from ccssp_planner.falsify.grouping import Finding
from ccssp_planner.falsify.scenes import completed
from ccssp_planner.falsify.search import Result
from ccssp_planner.falsify.shrinking import Failure, shrink
from ccssp_planner.sim.campaign import Campaign

KEY_ORDER = ("description", "road", "carriageway", "seconds", "ego", "vehicles")


def shrunk_findings(results: Sequence[Result], campaign: Campaign) -> list[Finding]:
    """One for each judge that failed each scene. A scene that kills its process stays whole."""
    findings = [
        Finding(one["number"], judge, one["scene"] | {"seconds": one["seconds"] or 0.2}, fault)
        for one in results
        for judge, fault in one["faults"].items()
    ]
    fatal = {one["number"] for one in results if one.get("died")}
    failures = [Failure(f.scene, f.judge, f.fault) for f in findings if f.number not in fatal]
    campaign.expect(len(failures), " findings")
    shrunk = iter(campaign.run(shrink, failures, if_killed=Failure._asdict))
    for index, finding in enumerate(findings):
        if finding.number not in fatal:
            small = next(shrunk)
            findings[index] = finding._replace(scene=small["scene"], fault=small["fault"])
    return findings


def scenario_text(finding: Finding, folder: Path) -> str:
    """For a file in `folder`, from which its road and its driver model are named."""
    document = completed(finding.scene, judges_for([finding.judge]))
    document["description"] = f"At {finding.fault['time']:.1f} s: {finding.fault['words']}."
    if isinstance(document["road"], str):
        document["road"] = _seen_from(folder, document["road"])
    if drivers := document.get("config", {}).get("driver_model"):
        document["config"]["driver_model"] = _seen_from(folder, drivers)
    if not document["ego"].get("at"):
        document["ego"].pop("at", None)
    keys = [*(key for key in KEY_ORDER if key in document), *document]
    return "".join(_entry(key, document[key]) for key in dict.fromkeys(keys))


def _seen_from(folder: Path, file: str) -> str:
    return os.path.relpath(Path(file).resolve(), folder.resolve())


def _entry(key: str, value: object) -> str:
    """One line, or one for each vehicle."""
    if key == "vehicles" and isinstance(value, list):
        return f"{key}:\n" + "".join(f"  - {_inline(item)}\n" for item in value)
    return f"{key}: {_inline(value)}\n"


def _inline(value: object) -> str:
    text = yaml.safe_dump([value], default_flow_style=True, sort_keys=False, width=10**9)
    return text.strip()[1:-1]
