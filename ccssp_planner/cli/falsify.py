"""Hunt for scenes in which the planner fails, and shrink each to a short scenario."""

import argparse
import hashlib
import math
from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ccssp_planner.cli.console import add_campaign, add_force, bounded, labelled, note, refuse, show
from ccssp_planner.errors import InputError
from ccssp_planner.judges import NAMES
from ccssp_planner.version import version

if TYPE_CHECKING:
    from ccssp_planner.falsify.grouping import Group
    from ccssp_planner.falsify.search import Brief, Result
    from ccssp_planner.sim.campaign import Campaign

PAGE = "index.html"
NOT_JUDGED = {
    "dismissed": "failures do not count, since things had run into each other before",
    "left_carriageway": "drives were judged only until the ego took another carriageway",
}
LISTED = 15  # groups in the text


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--scenes", type=bounded(int, 1, 1e6), default=200, metavar="N", help="default: 200")
    add("--seed", type=bounded(int, 0, 2**63), default=0, metavar="S", help="default: 0")
    add("--save", metavar="DIR", help=f"shrink each failure to a scenario there, with an {PAGE}")
    add("--junit", metavar="F.xml", help="write a test case for each judge")
    add("--config", metavar="F", help="parameter file, for your car")
    add("--road", metavar="F", help="road file or map; default: the config's, or else random roads")
    add("--scenario", metavar="F", action="append", help="hunt around this one; may be repeated")
    add("--bag", metavar="BAG", help="hunt around a moment of this bag")
    add("--at", type=bounded(float, 0, math.inf), metavar="S", help="seconds into that bag")
    add_campaign(parser)
    add_force(parser)


def run(options: argparse.Namespace) -> int:
    from ccssp_planner.falsify.search import hunt
    from ccssp_planner.files.output_file import output_file
    from ccssp_planner.planning.planner import load_kernels
    from ccssp_planner.sim.campaign import Campaign

    if options.save:
        import ccssp_planner.report.findings_page  # noqa: F401  # it may lack an extra

        _check_folder(Path(options.save), options.force)
    with ExitStack() as stack:
        junit = options.junit and stack.enter_context(output_file(options.junit, options.force))
        brief = _brief(options)
        load_kernels()
        campaign = stack.enter_context(
            Campaign(
                repr((brief, options.scenes)), _files(brief), options.workers, options.scheduler
            )
        )
        campaign.expect(options.scenes, " scenes")
        results = hunt(brief, options.scenes, campaign)
        summary = _summary(options.seed, results)
        groups = _save(Path(options.save), summary, results, campaign) if options.save else []
        if junit:
            _write_junit(results, groups, junit)
    if options.save:
        summary["page"] = str(Path(options.save, PAGE))
        summary["groups"] = [_group_entry(group, Path(options.save)) for group in groups]
    show(options, summary, _lines(summary))
    return int(summary["failing_scenes"] > 0)


def _brief(options: argparse.Namespace) -> "Brief":
    from ccssp_planner.falsify import starts
    from ccssp_planner.falsify.scenes import flaws
    from ccssp_planner.falsify.search import Brief
    from ccssp_planner.files.resources import find
    from ccssp_planner.planning.config import read_settings
    from ccssp_planner.sim.campaign import cache_folder
    from ccssp_planner.world import Road

    if (options.bag is None) != (options.at is None):
        raise InputError("--bag and --at go together: the hunt starts from that moment of the bag")
    if options.scenario and not options.bag:
        refuse(options, "--scenario, which has its own road", road=None)
    settings = starts.user_settings(options.config)
    scenes = [starts.from_scenario(name) for name in options.scenario or ()]
    if options.bag:
        name = hashlib.sha256(bytes(Path(options.bag).absolute())).hexdigest()[:16]
        folder = Path(options.save or cache_folder() / "bags", f"from-{name}")
        scenes.append(
            starts.from_bag(options.bag, options.at, options.road, options.config, folder)
        )
    road = options.road or (options.config and read_settings(options.config).get("road"))
    if scenes or not road:
        own = [scene | {"config": scene["config"] | settings} for scene in scenes]
        excused = sorted({flaw for scene in own for flaw in flaws(scene)})
        for flaw in excused:
            note(f"in the scene to start from, {flaw}; it is driven all the same")
        return Brief(options.seed, settings, None, scenes, excused)
    Road.load(road)
    return Brief(options.seed, settings, str(find(road, "road").absolute()))


def _files(brief: "Brief") -> list[str]:
    """Those that the hunt reads, so that it does not resume once they have changed."""
    configs = [brief.settings, *(scene["config"] for scene in brief.starts)]
    named = [brief.road, *(scene["road"] for scene in brief.starts)]
    named += [config.get("driver_model") for config in configs]
    return [name for name in named if isinstance(name, str)]


def _check_folder(folder: Path, force: bool) -> None:
    if (folder / PAGE).exists() and not force:
        raise InputError(f"{folder}: holds a hunt already; pass --force to write over its files")
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{folder}: cannot write there: {error.strerror}") from None


def _summary(seed: int, results: Sequence["Result"]) -> dict[str, Any]:
    def failures(among: Sequence["Result"]) -> dict[str, int]:
        return {judge: sum(judge in one["faults"] for one in among) for judge in NAMES}

    guided = [one for one in results if one["is_guided"]]
    return {
        "scenes": len(results),
        "failures": failures(results),
        "crashes": sum("crash" in one["faults"] for one in results),
        "failing_scenes": sum(bool(one["faults"]) for one in results),
        "guided": {"scenes": len(guided), "failures": failures(guided)},
        "redrawn": sum(one["redrawn"] for one in results),
        **{key: sum(one.get(key, 0) for one in results) for key in NOT_JUDGED},
        "hours": sum(one["seconds"] for one in results) / 3600,
        "seed": seed,
        "planner_version": version(),
        "failed": [
            {"scene": one["number"], "judge": judge, "time": fault["time"], "words": fault["words"]}
            for one in results
            for judge, fault in one["faults"].items()
        ],
    }


def _save(
    folder: Path, summary: dict[str, Any], results: Sequence["Result"], campaign: "Campaign"
) -> list["Group"]:
    from ccssp_planner.falsify.grouping import grouped
    from ccssp_planner.falsify.saving import scenario_text, shrunk_findings
    from ccssp_planner.report.findings_page import Exhibit, exhibit, findings_page

    findings = shrunk_findings(results, campaign)
    for finding in findings:
        (folder / f"{finding.name}.yaml").write_text(scenario_text(finding, folder), "utf-8")
    groups, fatal = grouped(findings), {one["number"] for one in results if one.get("died")}
    worst = [group.findings[0] for group in groups if group.findings[0].number not in fatal]
    campaign.expect(len(worst), " groups")
    drawn = campaign.run(exhibit, worst, if_killed=lambda _: Exhibit())
    by_name = {finding.name: Exhibit(*one) for finding, one in zip(worst, drawn, strict=True)}
    for name, shown in by_name.items():
        if shown.report:
            (folder / f"{name}.html").write_text(shown.report, "utf-8", "replace")
    exhibits = [by_name.get(group.findings[0].name, Exhibit()) for group in groups]
    (folder / PAGE).write_text(findings_page(summary, groups, exhibits, folder), "utf-8", "replace")
    return groups


def _group_entry(group: "Group", folder: Path) -> dict[str, Any]:
    files = [str(folder / f"{finding.name}.yaml") for finding in group.findings]
    return {"judge": group.judge, "title": group.title, "files": files}


def _write_junit(results: Sequence["Result"], groups: Sequence["Group"], path: Path) -> None:
    from ccssp_planner.replay.junit import Case, write_cases

    titles = {one.name: group.title for group in groups for one in group.findings}
    cases = []
    for judge in (*NAMES, "crash"):
        lines = [
            f"{judge}-{one['number']}: "
            + (titles.get(f"{judge}-{one['number']}") or one["faults"][judge]["words"])
            for one in results
            if judge in one["faults"]
        ]
        fault = (
            "\n".join([f"{len(lines)} of {len(results)} scenes fail", *lines]) if lines else None
        )
        cases.append(Case("falsify", judge, fault, is_error=judge == "crash"))
    write_cases("ccssp falsify", cases, path)


def _lines(summary: dict[str, Any]) -> list[str]:
    driven = f"{summary['scenes']}, in {60 * summary['hours']:.0f} minutes of driving"
    rows = {"scenes": f"{driven}; {summary['redrawn']} that cannot happen were drawn again"}
    lines = labelled(rows | summary["failures"] | {"crashes": summary["crashes"]})
    lines += [f"{summary[key]} {words}" for key, words in NOT_JUDGED.items() if summary[key]]
    if "page" not in summary:
        hint = "Add --save DIR to get each failure as a short scenario, and a page that shows them."
        return [*lines, "", hint] if summary["failing_scenes"] else lines
    groups = summary["groups"]
    listed = [f"{len(g['files']):>4}  {g['judge']:<20} {g['title']}" for g in groups[:LISTED]]
    return [*lines, "", *listed, f"All groups ({len(groups)}): {summary['page']}"]
