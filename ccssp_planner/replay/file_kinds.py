"""Tells what kind of file a user has given, by its first bytes and its name."""

import enum
import json
import re
from pathlib import Path

from ccssp_planner.errors import InputError

FORMATS = (
    "maps (Lanelet2 .osm, OpenDRIVE .xodr, a road in YAML or JSON), "
    "bags (rosbag2 as a folder, .mcap or .db3; ROS 1 .bag) "
    "and tracks (NGSIM .csv or .txt, CommonRoad .xml or .pb)"
)
BAG_STARTS = (b"\x89MCAP", b"SQLite f", b"#ROSBAG")
HEAD = 8192  # [bytes]


class Kind(enum.Enum):
    MAP = (".osm", ".xodr", ".yaml", ".yml", ".json")
    BAG = (".mcap", ".db3", ".zstd", ".bag")
    SCENE = (".xml", ".pb")
    TABLE = (".csv", ".txt", ".tsv")


def kind_of(path: Path) -> Kind:
    try:
        kind = _of_folder(path) if path.is_dir() else _of_file(path)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None
    if kind is None:
        raise InputError(f"{path}: unknown format; the formats that are read are {FORMATS}")
    return kind


def scene_files(folder: Path) -> list[Path]:
    """A scene in protobuf is three files. The one with its traffic stands for it."""
    traffic = [one for one in folder.glob("*_[TSPI]-*.pb") if not one.stem.endswith("-SC")]
    return [*folder.glob("*.xml"), *traffic]


def _of_folder(folder: Path) -> Kind | None:
    if any(one.suffix in Kind.BAG.value for one in folder.iterdir()):
        return Kind.BAG
    return Kind.MAP if any(folder.glob("*.osm")) or any(folder.glob("*/*.osm")) else None


def _of_file(path: Path) -> Kind | None:
    with path.open("rb") as file:
        head = file.read(HEAD)
    if head.startswith(BAG_STARTS) or path.name == "metadata.yaml":
        return Kind.BAG
    if by_name := next((kind for kind in Kind if path.suffix.lower() in kind.value), None):
        return by_name
    text = head.decode(json.detect_encoding(head), "replace")
    is_table = re.search(r"vehicle[_ ]id", text, re.IGNORECASE) or re.fullmatch(r"[-\d\s.,]+", text)
    return Kind.TABLE if is_table else None
