"""The outcome of a replay's checks, for a CI server."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

from ccssp_planner.version import version


def write_junit(runs: Sequence[Mapping[str, Any]], path: Path) -> None:
    """One test case for each check of each bag, and one for reading it."""
    suite = ElementTree.Element("testsuite", name="ccssp replay")
    properties = ElementTree.SubElement(suite, "properties")
    ElementTree.SubElement(properties, "property", name="planner_version", value=version())
    for run in runs:
        for name, fault in {"replays": run.get("error"), **run.get("checks", {})}.items():
            case = ElementTree.SubElement(
                suite, "testcase", classname=_legal(run["bag"]), name=name
            )
            if fault:
                kind, text = "error" if name == "replays" else "failure", _legal(fault)
                ElementTree.SubElement(case, kind, message=text.splitlines()[0]).text = text
    for count, pattern in {
        "tests": "testcase",
        "failures": "*/failure",
        "errors": "*/error",
    }.items():
        suite.set(count, str(len(suite.findall(pattern))))
    ElementTree.ElementTree(suite).write(path, encoding="utf-8", xml_declaration=True)


def _legal(text: str) -> str:
    """XML cannot hold control characters, even escaped."""
    return re.sub(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff]", "?", text)
