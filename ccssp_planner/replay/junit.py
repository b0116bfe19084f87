"""The outcome of checks, for a CI server."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple
from xml.etree import ElementTree

from ccssp_planner.version import version


class Case(NamedTuple):
    subject: str
    check: str
    fault: str | None  # its first line is the message
    is_error: bool = False  # or else a failure


def write_junit(runs: Sequence[Mapping[str, Any]], path: Path) -> None:
    """One test case for each check of each bag, and one for reading it."""
    cases = [
        Case(run["bag"], name, fault, is_error=name == "replays")
        for run in runs
        for name, fault in {"replays": run.get("error"), **run.get("checks", {})}.items()
    ]
    write_cases("ccssp replay", cases, path)


def write_cases(title: str, cases: Sequence[Case], path: Path) -> None:
    suite = ElementTree.Element("testsuite", name=title)
    properties = ElementTree.SubElement(suite, "properties")
    ElementTree.SubElement(properties, "property", name="planner_version", value=version())
    for subject, check, fault, is_error in cases:
        case = ElementTree.SubElement(suite, "testcase", classname=_legal(subject), name=check)
        if fault:
            kind, text = "error" if is_error else "failure", _legal(fault)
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
