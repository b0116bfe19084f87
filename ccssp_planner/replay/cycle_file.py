"""One cycle as a scene file that also holds the config and what the planner remembered."""

import dataclasses
import json
import os
import tempfile
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ccssp_planner.errors import InputError, within
from ccssp_planner.files.documents import PathLike, number, read_document, read_text
from ccssp_planner.files.resources import find
from ccssp_planner.planning import Decision, Planner, PlannerConfig, Status
from ccssp_planner.planning.config import known_settings, read_settings, without_paths
from ccssp_planner.planning.decision import plain
from ccssp_planner.planning.memory import Memory
from ccssp_planner.replay.saved_memory import memory_entry, parse_memory
from ccssp_planner.replay.saved_tracks import saved_vehicle
from ccssp_planner.stack.cycle import Cycle
from ccssp_planner.version import version
from ccssp_planner.world import Scene
from ccssp_planner.world.formats.road_document import as_document
from ccssp_planner.world.formats.scene_file import road_of
from ccssp_planner.world.road import READERS

if TYPE_CHECKING:  # ccssp plan reads these files, and must work without the replay extra
    from ccssp_planner.replay.playback import Tick

KEY, VERSION = "saved_cycle", 4


class CycleSaver:
    """Observes a replay, and writes the cycle of that `number` to `draft`, for use in `folder`."""

    def __init__(self, number: int, road: PathLike | None, draft: Path, folder: Path) -> None:
        self._left, self._road, self._draft, self._folder = number, road, draft, folder
        self._before = Memory()

    def __call__(self, tick: "Tick", cycle: Cycle) -> None:
        if self._left == 0:
            text = _as_json(cycle, tick.decision, self._before, self._road, self._folder)
            self._draft.write_text(text)
        self._left, self._before = self._left - 1, cycle.planner.memory


def _as_json(
    cycle: Cycle, decision: Decision, before: Memory, road: PathLike | None, folder: Path
) -> str:
    """For a file in `folder`. A map is named from there, and all else is copied."""
    config = without_paths(cycle.planner.config)
    drivers = cycle.planner.config.driver_model
    if not road:
        road_entry: Any = as_document(cycle.planner.road.carriageways, cycle.planner.road.graph)
    elif Path(road).suffix.lower() in READERS or Path(road).is_dir():
        road_entry = os.path.relpath(road, folder)
    else:
        road_entry = read_document(find(road, "road"))
    document = {
        KEY: VERSION,
        "planner_version": version(),
        "road": road_entry,
        "time": decision.time,
        "ego": plain(
            cycle.scene.ego if cycle.scene else next(iter(cycle.ego.at(decision.time)), None)
        ),
        "agents": plain(cycle.scene.agents if cycle.scene else ()),
        "measured": cycle.scene and cycle.scene.measured,
        "fault": None if cycle.scene else [decision.status.name, decision.reason],
        "ego_is_usable": not cycle.ego.fault(decision.time, cycle.planner.config.input_timeout),
        "input_warnings": cycle.input_warnings(decision.time),
        "config": config,
        "goal": cycle.planner.goal,
        "via": sorted(cycle.planner.via),
        "driver_model": drivers and read_text(find(drivers, "driver_model")),
        "memory": memory_entry(before),
    }
    return json.dumps(document, indent=1) + "\n"


def answer_saved_cycle(path: PathLike, document: Any, config_path: PathLike | None) -> Decision:
    """The decision for a saved cycle, with the keys of the config file over its own."""
    changes = known_settings(read_settings(config_path)) if config_path else {}
    with within(path):
        if document[KEY] not in range(1, VERSION + 1):
            raise InputError(f"{KEY}: this release reads 1 to {VERSION}, not {document[KEY]}")
        try:
            planner = _planner(path, document, changes)
            planner.memory = parse_memory(document["memory"], planner.road)
            planner.goal, planner.via = document.get("goal"), frozenset(document.get("via", ()))
            time = number(document["time"], "time")
            ego = saved_vehicle(document["ego"]) if document["ego_is_usable"] else None
            if document["fault"] or ego is None:
                status, reason = document["fault"]
                decision = planner.fall_back(time, Status[status], reason, ego)
            else:
                agents = tuple(map(saved_vehicle, document["agents"]))
                decision = planner.plan(Scene(time, ego, agents, document.get("measured")))
            return dataclasses.replace(
                decision, warnings=(*document["input_warnings"], *decision.warnings)
            )
        except InputError:
            raise
        except (KeyError, IndexError, TypeError, ValueError) as error:
            raise InputError(f"a damaged saved cycle: {type(error).__name__}: {error}") from None


def _planner(path: PathLike, document: Any, changes: dict[str, Any]) -> Planner:
    """The driver model is in the document, or else its config names the file."""
    settings = dict(document["config"])
    with tempfile.TemporaryDirectory() as folder:
        if document.get("driver_model"):
            settings["driver_model"] = Path(folder, "driver_model")
            settings["driver_model"].write_text(document["driver_model"], "utf-8")
        elif settings["driver_model"]:
            settings["driver_model"] = Path(path).parent / settings["driver_model"]
        return Planner(road_of(document["road"], path), PlannerConfig(**settings | changes))
