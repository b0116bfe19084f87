"""A hunt's findings as one HTML page, with a picture and a report for each group."""

import base64
import html
import shlex
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from ccssp_planner.extras import needs
from ccssp_planner.falsify.driving import judges_for
from ccssp_planner.falsify.grouping import GRAVITY_ORDER, Finding, Group
from ccssp_planner.falsify.scenes import setup_of
from ccssp_planner.report.html_report import Report
from ccssp_planner.sim.episode import Episode
from ccssp_planner.sim.judging.trial import Trial

with needs("plot"):
    from ccssp_planner.report.finding_picture import finding_picture

STYLE = """
body { font: 15px/1.45 system-ui, sans-serif; color: #1c2330;
  max-width: 1000px; margin: 0 auto; padding: 16px; }
h1 { font-size: 22px; } h2 { font-size: 19px; margin-top: 32px; } h3 { font-size: 16px; margin: 0; }
section { border: 1px solid #d5dae2; border-radius: 8px; padding: 12px; margin: 12px 0; }
img { max-width: 100%; } p { margin: 6px 0; } small, .faint { color: #5b6778; }
pre { background: #f3f5f8; padding: 8px; border-radius: 6px;
  white-space: pre-wrap; font-size: 13px; margin: 6px 0; }
th, td { padding: 2px 18px 2px 0; text-align: left; } td + td, th + th { text-align: right; }
"""


class Exhibit(NamedTuple):
    """A group's worst finding, driven once more."""

    picture: str = ""  # PNG, in base 64
    report: str = ""  # HTML


def exhibit(finding: Finding) -> Exhibit:
    """Empty where the planner crashes even in its fallback."""
    episode, report = Episode(setup_of(finding.scene, judges_for([finding.judge]))), Report()
    try:
        for frame in episode.drive():
            report.add(*frame, episode.planner.carriageway, episode.planner.config)
    except Exception:  # that is the finding
        return Exhibit()
    picture = finding_picture(Trial(episode).drive, finding.fault["time"], finding.fault["culprit"])
    page = report.page(finding.name, [[f"{finding.fault['time']:.1f} s: {finding.fault['words']}"]])
    return Exhibit(base64.b64encode(picture).decode(), page)


def findings_page(
    summary: Mapping[str, Any], groups: Sequence[Group], exhibits: Sequence[Exhibit], folder: Path
) -> str:
    """For the `folder` that holds the findings' files already."""
    title = (
        f"{summary['failing_scenes']} of {summary['scenes']} scenes fail, seed {summary['seed']}"
    )
    rows, body = [], []
    for judge in GRAVITY_ORDER:
        own = [pair for pair in zip(groups, exhibits, strict=True) if pair[0].judge == judge]
        count = sum(len(group.findings) for group, _ in own)
        name = f'<a href="#{judge}">{judge}</a>' if own else judge
        rows.append(f"<tr><td>{name}</td><td>{count}</td><td>{len(own)}</td></tr>")
        body += [f'<h2 id="{judge}">{judge}</h2>'] if own else []
        body += [_section(group, shown, folder) for group, shown in own]
    return "\n".join(
        [
            '<!doctype html><html lang="en"><head><meta charset="utf-8">',
            '<meta name="viewport" content="width=device-width, initial-scale=1">',
            f'<link rel="icon" href="data:,"><title>{title}</title><style>{STYLE}</style></head>',
            f"<body><h1>{title}</h1>",
            f"<p class=faint>ccssp_planner {html.escape(summary['planner_version'])}. In the "
            "pictures the ego is blue, its trajectory green, and the thing at issue red. "
            "Pale boxes are one and two seconds earlier.</p>",
            f"<table><tr><th>Judge</th><th>Findings</th><th>Groups</th></tr>{''.join(rows)}</table>",
            *body,
            "</body></html>",
        ]
    )


def _section(group: Group, shown: Exhibit, folder: Path) -> str:
    worst, *others = group.findings
    file = folder / f"{worst.name}.yaml"
    title = html.escape(group.title[:1].upper() + group.title[1:])
    command = f"ccssp sim scenario {shlex.quote(str(file))} --report drive.html"
    report = (
        f'<a href="{worst.name}.html">Open its report</a>, or drive' if shown.report else "Drive"
    )
    alike = ", ".join(f'<a href="{one.name}.yaml">{one.number}</a>' for one in others)
    return "".join(
        [
            f"<section><h3>{title} <small>({len(group.findings)})</small></h3>",
            f"<p>At {worst.fault['time']:.1f} s: {html.escape(worst.fault['words'])}.</p>",
            shown.picture and f'<img alt="{title}" src="data:image/png;base64,{shown.picture}">',
            f"<pre>{html.escape(file.read_text(encoding='utf-8'))}</pre>",
            f"<p>{report} it again: <code>{html.escape(command)}</code></p>",
            f"<p class=faint>Alike: {alike}</p>" if others else "",
            "</section>",
        ]
    )
