"""One cycle as a scene file that also holds the config and what the planner remembered."""

import dataclasses
import json
import os
import tempfile
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from ccssp_planner.arrays import Floats
from ccssp_planner.errors import InputError, within
from ccssp_planner.files.documents import PathLike, integer, number, read_document, read_text
from ccssp_planner.files.resources import find
from ccssp_planner.planning import Decision, Planner, PlannerConfig, Status
from ccssp_planner.planning.config import known_settings, read_settings
from ccssp_planner.planning.decision import LANE_UNKNOWN, plain
from ccssp_planner.planning.ego.commitment import Commitment
from ccssp_planner.planning.memory import Memory
from ccssp_planner.planning.risk.account import Account
from ccssp_planner.prediction import track_filter
from ccssp_planner.prediction.tracking import ROUGHNESS, Tracks
from ccssp_planner.stack.cycle import Cycle
from ccssp_planner.world import Road, Scene, Vehicle
from ccssp_planner.world.formats.road_document import as_document
from ccssp_planner.world.formats.scene_file import road_of
from ccssp_planner.world.scene import defect

if TYPE_CHECKING:  # ccssp plan reads these files, and must work without the replay extra
    from ccssp_planner.replay.playback import Tick

KEY, VERSION = "saved_cycle", 2
FIRST_COLUMNS = 13  # of a track's row in version 1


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
    config = plain(cycle.planner.config) | {"road": "", "driver_model": ""}
    drivers = cycle.planner.config.driver_model
    if not road:
        road_entry: Any = as_document(cycle.planner.road.carriageways)
    elif Path(road).suffix.lower() in (".osm", ".xml"):
        road_entry = os.path.relpath(road, folder)
    else:
        road_entry = read_document(find(road, "road"))
    tracks = {"vehicles": plain(before.tracks.vehicles), "rows": before.tracks.rows.tolist()}
    tracks["has_looked"] = before.tracks.has_looked
    document = {
        KEY: VERSION,
        "road": road_entry,
        "time": decision.time,
        "ego": plain(
            cycle.scene.ego if cycle.scene else next(iter(cycle.ego.at(decision.time)), None)
        ),
        "agents": plain(cycle.scene.agents if cycle.scene else ()),
        "fault": None if cycle.scene else [decision.status.name, decision.reason],
        "ego_is_usable": not cycle.ego.fault(decision.time, cycle.planner.config.input_timeout),
        "input_warnings": cycle.ego.warnings(decision.time) + cycle.tracks.warnings(decision.time),
        "config": config,
        "driver_model": drivers and read_text(find(drivers, "driver_model")),
        "memory": before._asdict()
        | {
            "tracks": tracks,
            "commitment": plain(before.commitment),
            "account": plain(before.account),
        },
    }
    return json.dumps(document, indent=1) + "\n"


def answer_saved_cycle(path: PathLike, document: Any, config_path: PathLike | None) -> Decision:
    """The decision for a saved cycle, with the keys of the config file over its own."""
    changes = known_settings(read_settings(config_path)) if config_path else {}
    with within(path):
        if document[KEY] not in (1, VERSION):
            raise InputError(f"{KEY}: this release reads 1 and {VERSION}, not {document[KEY]}")
        try:
            planner = _planner(path, document, changes)
            planner.memory = _memory(document["memory"], planner.road)
            time = number(document["time"], "time")
            ego = _vehicle(document["ego"]) if document["ego_is_usable"] else None
            if document["fault"] or ego is None:
                status, reason = document["fault"]
                decision = planner.fall_back(time, Status[status], reason, ego)
            else:
                decision = planner.plan(Scene(time, ego, tuple(map(_vehicle, document["agents"]))))
            return dataclasses.replace(
                decision, warnings=(*decision.warnings, *document["input_warnings"])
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


def _memory(fields: dict[str, Any], road: Road) -> Memory:
    """Checked, since the planner trusts its memory and the road may have been edited since."""
    vehicles = tuple(map(_vehicle, fields["tracks"]["vehicles"]))
    rows = _rows(fields["tracks"]["rows"]).reshape(len(vehicles), track_filter.COLUMNS)
    tracks = Tracks(vehicles, rows, bool(fields["tracks"].get("has_looked")))
    if any(map(defect, vehicles)) or not (np.abs(rows) < 1e12).all():
        raise InputError("memory.tracks: a value that no track can have")
    commitment, account = Commitment(**fields["commitment"]), Account(**fields.get("account", {}))
    for name, value in vars(account).items():
        number(value, f"memory.account.{name}", 0)
    memory = Memory(**fields)._replace(tracks=tracks, commitment=commitment, account=account)
    for name in ("station", "speed", "acceleration"):
        number(getattr(memory, name), f"memory.{name}", -1e12, 1e12)
    index = integer(memory.carriageway or 0, "memory.carriageway", 0, len(road.carriageways) - 1)
    last = road.carriageways[index].lanes - 1
    integer(memory.lane, "memory.lane", LANE_UNKNOWN, last)
    integer(commitment.side, "memory.commitment.side", -1, 1)
    if commitment.target is not None:
        for lane in (commitment.target, commitment.target - commitment.side):
            integer(lane, "memory.commitment.target", 0, last)
    return memory


def _rows(entry: Any) -> Floats:
    """Version 1 took every track to be real, and as noisy as its driver model's."""
    rows = np.array(entry, dtype=float)
    if rows.shape[-1] == FIRST_COLUMNS:
        rows = np.pad(rows, ((0, 0), (0, track_filter.COLUMNS - FIRST_COLUMNS)))
        rows[:, track_filter.REPORTED_LATERAL] = rows[:, track_filter.LATERAL]
        rows[:, track_filter.REPORTED_LATERAL_SPEED] = rows[:, track_filter.LATERAL_SPEED]
        rows[:, track_filter.ROUGHNESS], rows[:, track_filter.FIRST_TRUST] = ROUGHNESS[1], 1.0
    return rows


def _vehicle(fields: dict[str, Any]) -> Vehicle:
    """Unchecked: a cycle is saved with whatever was wrong with its tracks."""
    destinations = tuple(map(tuple, fields["destinations"]))
    return dataclasses.replace(Vehicle(**fields), destinations=destinations)
