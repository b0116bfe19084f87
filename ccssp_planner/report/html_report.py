"""A drive as one self-contained HTML page. page/data.js reads the rows that are packed here."""

import html
import math
from collections.abc import Sequence
from importlib import resources
from pathlib import Path
from typing import Any

from ccssp_planner.planning import Decision, Maneuver, PlannerConfig, Status
from ccssp_planner.planning.decision import risk_rates
from ccssp_planner.planning.explain.wording import Phrase
from ccssp_planner.replay.checks import Cycles
from ccssp_planner.report.expected_run import expected_rows
from ccssp_planner.report.names import ShortNames
from ccssp_planner.report.packing import brief, script_safe
from ccssp_planner.report.pictures import Pictures
from ccssp_planner.report.words import Words
from ccssp_planner.version import version
from ccssp_planner.world import Scene
from ccssp_planner.world.carriageway import Carriageway
from ccssp_planner.world.scene import defect

SCRIPTS = (  # joined in this order
    *("data", "elements", "canvas", "future", "road", "gaps", "timelines"),
    *("tree", "tables", "comparison", "events", "controls"),
)


class Report:
    """Each cycle is packed as it comes, with what cycles share stored once."""

    def __init__(self) -> None:
        self._names = ShortNames()
        self._words = Words(self._names)
        self._pictures = Pictures(self._names, self._words)
        self._rows: list[str] = []
        self._expected: dict[str, Any] | None = None
        self._start: float | None = None

    def add(
        self,
        scene: Scene | None,
        decision: Decision,
        cycle_ms: float,
        road: Carriageway,
        config: PlannerConfig,
    ) -> None:
        self._start = decision.time if self._start is None else self._start
        self._names.meet(scene, decision)
        row: dict[str, Any] = {
            "t": round(decision.time - self._start, 2),
            "m": decision.maneuver.value,
            "s": list(Status).index(decision.status),
            "lane": decision.target_lane,
            "v": round(decision.target_speed, 1),
            "a": round(decision.acceleration, 1),
            "risk": brief(decision.risk),
            "bound": decision.risk_bound,
            "ms": round(cycle_ms, 1),
        } | self._words.about(decision)
        if scene and not defect(scene.ego):
            speed = math.hypot(scene.ego.vx, scene.ego.vy)
            rates = risk_rates(decision.risk, speed, config.horizon)
            row["rates"] = [brief(rate) if math.isfinite(rate) else None for rate in rates]
            row |= self._pictures.of(scene, decision, road, config)
        self._rows.append(script_safe(row))

    def compare(self, cycles: Cycles, expected: Cycles, name: str) -> None:
        """Show the `expected` run beside this one, which `cycles` is the JSON of."""
        rows = expected_rows(cycles, expected, self._words)
        self._expected = {"name": name, "count": len(expected), "cycles": rows}

    def save(self, title: str, notes: Sequence[Phrase], path: Path) -> None:
        path.write_text(self.page(title, notes), encoding="utf-8", errors="replace")

    def page(self, title: str, notes: Sequence[Phrase]) -> str:
        head = {
            "notes": [self._words.place_of(note) for note in notes],
            "phrases": self._words.phrases.entries(),
            "vehicles": [[self._names.name_of(one), one] for one in self._names.numbers],
            "maneuvers": [one.name for one in Maneuver],
            "statuses": [one.name for one in Status],
            "expected": self._expected,
        } | self._pictures.shared()
        values = {
            "title": html.escape(title),
            "version": html.escape(version()),
            "style": _part("page.css"),
            "script": "\n".join(['"use strict";', *(_part(f"{name}.js") for name in SCRIPTS)]),
            "data": f'{script_safe(head).removesuffix("}")},"cycles":[{",".join(self._rows)}]}}',
        }
        return _part("page.html").format_map(values)


def _part(name: str) -> str:
    return (resources.files(__package__) / "page" / name).read_text(encoding="utf-8")
