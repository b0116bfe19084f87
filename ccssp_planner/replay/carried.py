"""The road, the config and the driver model that a recording carries, as one JSON message."""

import json
from pathlib import Path

from ccssp_planner.errors import InputError, within
from ccssp_planner.files.documents import mapping, read_text, record
from ccssp_planner.files.resources import find
from ccssp_planner.planning import Planner
from ccssp_planner.planning.config import without_paths
from ccssp_planner.version import UNNAMED, version
from ccssp_planner.world.formats.road_document import as_document

TOPIC, TYPE = "/ccssp_planner/setup", "std_msgs/msg/String"
VERSION = 1


def pack(planner: Planner) -> str:
    """It names no file, so the recording can be moved to another machine."""
    drivers = planner.config.driver_model
    return json.dumps(
        {
            "version": VERSION,
            "planner_version": version(),
            "road": as_document(planner.road.carriageways, planner.road.graph),
            "config": without_paths(planner.config),
            "driver_model": drivers and read_text(find(drivers, "driver_model")),
        }
    )


def unpack(text: str, folder: Path) -> tuple[Path, str]:
    """Write the files into `folder`. Returns the config, which names them, and who recorded it."""
    with within(TOPIC):
        try:
            document = mapping(json.loads(text), "")
        except (ValueError, RecursionError) as error:
            raise InputError(f"not the JSON that a recording holds: {error}") from None
        if document.get("version") != VERSION:
            raise InputError(f"this release reads version {VERSION}, not {document.get('version')}")
        required = "version", "road", "config", "driver_model"
        top = record(document, "", required, ("planner_version",))
        config = {**mapping(top["config"], "config"), "road": "road.json", "driver_model": ""}
    (folder / "road.json").write_text(json.dumps(top["road"]))
    if top["driver_model"]:
        config["driver_model"] = "drivers.yaml"
        (folder / "drivers.yaml").write_text(str(top["driver_model"]), "utf-8", "replace")
    (folder / "config.json").write_text(json.dumps(config))
    return folder / "config.json", str(top.get("planner_version", UNNAMED))
