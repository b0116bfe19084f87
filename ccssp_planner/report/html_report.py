"""A drive as one self-contained HTML page. page.js reads the rows that are packed here."""

import html
import json
import math
from importlib import resources
from pathlib import Path
from typing import Any

import numpy as np

from ccssp_planner.planning import Decision, Maneuver, PlannerConfig, Status
from ccssp_planner.planning.decision import risk_rates
from ccssp_planner.world import Scene
from ccssp_planner.world.carriageway import Carriageway
from ccssp_planner.world.scene import defect

VIEW = (-60.0, 200.0)  # [m] from the ego
MAX_VEHICLES = 48  # a cycle; the nearest


class Report:
    """Each cycle is packed as it comes, with its texts and roads stored once."""

    def __init__(self) -> None:
        self._rows: list[str] = []
        self._texts: dict[str, int] = {"": 0}
        self._roads: dict[Carriageway, int] = {}
        self._start: float | None = None

    def add(
        self,
        scene: Scene | None,
        decision: Decision,
        cycle_ms: float,
        road: Carriageway,
        horizon: float = PlannerConfig.horizon,
    ) -> None:
        self._start = decision.time if self._start is None else self._start
        row: dict[str, object] = {
            "t": round(decision.time - self._start, 2),
            "m": decision.maneuver.value,
            "s": list(Status).index(decision.status),
            "lane": decision.target_lane,
            "v": round(decision.target_speed, 1),
            "a": round(decision.acceleration, 1),
            "risk": _brief(decision.risk),
            "bound": decision.risk_bound,
            "ms": round(cycle_ms, 1),
            "why": self._text("; ".join(filter(None, [decision.reason, *decision.warnings]))),
            "alt": [
                [a.maneuver.value, round(a.cost, 1), _brief(a.risk)] for a in decision.alternatives
            ],
            "src": [[self._text(one.id), _brief(one.risk)] for one in decision.risk_sources],
        }
        if scene and not defect(scene.ego):
            rates = risk_rates(decision.risk, math.hypot(scene.ego.vx, scene.ego.vy), horizon)
            row["rates"] = [_brief(rate) if math.isfinite(rate) else None for rate in rates]
            row |= self._picture(scene, decision, road)
        self._rows.append(_script_safe(row))

    def save(self, title: str, notes: list[str], path: Path) -> None:
        def part(name: str) -> str:
            return resources.files(__package__).joinpath(name).read_text(encoding="utf-8")

        roads = [
            {
                "lines": road.lines.round(2).tolist(),
                "gaps": [road.gaps(i).clip(-1e9, 1e9).tolist() for i in range(road.lanes)],
            }
            for road in self._roads
        ]
        names = {
            "maneuvers": [one.name for one in Maneuver],
            "statuses": [one.name for one in Status],
        }
        head = _script_safe({"notes": notes, "texts": list(self._texts), "roads": roads} | names)
        values = {
            "title": html.escape(title),
            "style": part("page.css"),
            "script": part("page.js"),
            "data": f'{head[:-1]},"cycles":[{",".join(self._rows)}]}}',
        }
        path.write_text(part("page.html").format_map(values), encoding="utf-8", errors="replace")

    def _text(self, text: str) -> int:
        return self._texts.setdefault(text, len(self._texts))

    def _picture(self, scene: Scene, decision: Decision, road: Carriageway) -> dict[str, Any]:
        """In lane coordinates, along the road from the ego."""
        vehicles = [scene.ego, *(agent for agent in scene.agents if not defect(agent))]
        located = road.locate(vehicles)
        here, predicted = float(located.station[0]), {one.id: one for one in decision.predictions}
        ahead, cars = located.station - here, []
        shown = (
            (ahead > VIEW[0])
            & (ahead < VIEW[1])
            & (np.abs(located.lateral - road.lines.mean()) < 25)
        )
        shown[0] = True
        for index in [i for i in np.argsort(np.abs(ahead), kind="stable") if shown[i]][
            :MAX_VEHICLES
        ]:
            one, guess = vehicles[index], predicted.get(vehicles[index].id) if index else None
            numbers = (
                ahead[index],
                located.lateral[index],
                located.speed[index],
                one.length,
                one.width,
            )
            odds = (guess.left_probability, guess.right_probability) if guess else (0, 0)
            marks = [
                *(math.floor(100 * p + 0.5) for p in odds),
                int(bool(guess and guess.branching)),
            ]
            cars.append(
                [self._text(one.id), *(round(float(value), 1) for value in numbers), *marks]
            )
        plan = []
        for branch in decision.plan:
            path = road.locate_states(
                np.column_stack([branch.x, branch.y, np.zeros((len(branch.x), 2))])
            )
            points = np.column_stack([path.station - here, path.lateral]).round(1).ravel().tolist()
            steps = [maneuver.value for maneuver in branch.maneuvers]
            plan.append([round(branch.probability, 3), self._text(branch.condition), steps, points])
        return {
            "road": self._roads.setdefault(road, len(self._roads)),
            "at": round(here, 1),
            "cars": cars,
            "plan": plan,
        }


def _brief(risk: float) -> float:
    return float(f"{risk:.3g}")


def _script_safe(value: Any) -> str:
    """JSON in which no text can close the script element around it."""
    return json.dumps(value, separators=(",", ":")).replace("<", "\\u003c")
