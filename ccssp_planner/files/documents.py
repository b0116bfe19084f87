"""Reads YAML and JSON as people save them, and checks the values found there."""

import json
import math
import numbers
import os
import re
from collections.abc import Collection, Mapping
from typing import Any

import yaml

from ccssp_planner.errors import InputError, unknown
from ccssp_planner.files import pasted
from ccssp_planner.files.text import read_text as read_text

PathLike = str | os.PathLike[str]

MAX_DEPTH = 50
MAX_ALIASED_VALUES = 5_000_000


def read_document(path: PathLike) -> Any:
    """The file's content as dicts, lists and scalars. Keys are always strings."""
    source = read_text(path)
    if source.lstrip().startswith("{"):
        try:
            return json.loads(source, object_pairs_hook=_unique_keys)
        except InputError:
            raise
        except (ValueError, RecursionError):
            pass  # YAML may open with a brace too, and its errors name the line
    pasted.refuse_odd_spaces(source)
    try:
        _check_size(source)
        return yaml.load(source, _Loader)
    except yaml.MarkedYAMLError as error:
        pasted.refuse_fence(source)
        pasted.refuse_tabs(source)
        mark = error.problem_mark
        place = f"line {mark.line + 1}, column {mark.column + 1}: " if mark else ""
        raise InputError(f"{place}{error.problem}") from None
    except (yaml.YAMLError, ValueError, AttributeError, KeyError) as error:
        raise InputError(" ".join(str(error).split())) from None


def mapping(value: Any, place: str) -> Mapping[str, Any]:
    """`value` as a mapping. An empty entry counts as an empty one."""
    if value is None:
        return {}
    if not isinstance(value, Mapping):
        raise InputError(f"{_prefix(place)}expected keys and values, got {describe(value)}")
    return value


def record(
    value: Any, place: str, required: Collection[str] = (), optional: Collection[str] = ()
) -> Mapping[str, Any]:
    """`value` as a mapping that has all `required` keys and none but the `optional` others."""
    entries = mapping(value, place)
    for key in entries:
        if key not in required and key not in optional:
            raise InputError(f"{_prefix(place)}{unknown('key', key, [*required, *optional])}")
    for key in required:
        if key not in entries:
            raise InputError(f"{_prefix(place)}missing key {key!r}")
    return entries


def sequence(value: Any, place: str) -> list[Any]:
    """`value` as a list. An empty entry counts as an empty one."""
    if value is None:
        return []
    if not isinstance(value, list):
        raise InputError(f"{place}: expected a list, got {describe(value)}")
    return value


def number(value: Any, place: str, low: float = -1e100, high: float = 1e100) -> float:
    """`value` as a finite float between `low` and `high`."""
    kind = type(value)
    if kind is not float and (kind is bool or not issubclass(kind, numbers.Real)):
        raise InputError(f"{place}: expected a number, got {describe(value)}")
    if not low <= value <= high:
        if isinstance(value, float) and not math.isfinite(value):
            raise InputError(f"{place}: expected a finite number, got {value}")
        raise InputError(f"{place}: {describe(value)} is outside [{low:g}, {high:g}]")
    return float(value)


def integer(value: Any, place: str, low: float, high: float) -> int:
    """`value` as a whole number between `low` and `high`."""
    result = number(value, place, low, high)
    if not result.is_integer():
        raise InputError(f"{place}: expected a whole number, got {value}")
    return int(result)


def boolean(value: Any, place: str) -> bool:
    if not isinstance(value, bool):
        raise InputError(f"{place}: expected true or false, got {describe(value)}")
    return value


def text(value: Any, place: str) -> str:
    """`value` as text. A number counts, as it was written."""
    if value is None or isinstance(value, Mapping | list):
        raise InputError(f"{place}: expected text, got {describe(value)}")
    return str(value)


def describe(value: Any) -> str:
    """A value in a few words, for an error message."""
    if isinstance(value, Mapping | list):
        return "a list" if isinstance(value, list) else "keys and values"
    words = "nothing" if value is None else repr(value)
    return words if len(words) <= 40 else words[:37] + "..."


def _prefix(place: str) -> str:
    return f"{place}: " if place else ""


def _unique_keys(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    entries = dict(pairs)
    if len(entries) < len(pairs):
        seen = set()
        for key, _ in pairs:
            if key in seen:
                raise InputError(f"repeated key {key!r}")
            seen.add(key)
    return entries


class _Loader(getattr(yaml, "CSafeLoader", yaml.SafeLoader)):  # type: ignore[misc]
    """Safe YAML whose keys stay text: a state may be called `no`, or `1`."""

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict[str, Any]:
        seen = set()
        for key, _ in node.value:
            line = key.start_mark.line + 1
            if not isinstance(key, yaml.ScalarNode):
                raise InputError(f"line {line}: a key must be plain text")
            if key.value in seen:
                raise InputError(f"line {line}: repeated key {key.value!r}")
            seen.add(key.value)
        self.flatten_mapping(node)
        node.value = list({key.value: (key, value) for key, value in node.value}.values())
        return {key.value: self.construct_object(value, deep) for key, value in node.value}


# YAML 1.2's plain scalars. PyYAML's own, from YAML 1.1, read 1e-3 as text, 010 as 8, 1:30 as 90
# and "off" as false.
_Loader.yaml_implicit_resolvers = {}
for _tag, _pattern in {
    "null": r"~|null|Null|NULL|",
    "bool": r"true|True|TRUE|false|False|FALSE",
    "int": r"[-+]?(0|[1-9][0-9]*)",
    "float": r"[-+]?(([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?|\.(?i:inf))|\.(?i:nan)",
    "merge": r"<<",
}.items():
    _Loader.add_implicit_resolver(f"tag:yaml.org,2002:{_tag}", re.compile(f"(?:{_pattern})$"), None)


class _Written(float):
    """A number that can still serve as a name: str() gives 007 or 1.50 as it was written."""

    text: str

    def __str__(self) -> str:
        return self.text


def _written(loader: _Loader, node: yaml.ScalarNode) -> _Written:
    value = _Written(loader.construct_yaml_float(node))
    value.text = node.value
    return value


_Loader.add_constructor("tag:yaml.org,2002:float", _written)


def _check_size(source: str) -> None:
    """Refuse deep nesting, and aliases that multiply, before anything is built from them."""
    sizes: dict[str | None, int] = {}
    open_collections: list[tuple[str | None, int]] = []
    values = aliased = 0
    for event in yaml.parse(source, _Loader):
        values += 1
        if isinstance(event, yaml.CollectionStartEvent):
            open_collections.append((event.anchor, values))
            if len(open_collections) > MAX_DEPTH:
                raise InputError(f"nested deeper than the limit of {MAX_DEPTH} levels")
        elif isinstance(event, yaml.CollectionEndEvent):
            anchor, start = open_collections.pop()
            sizes[anchor] = values - start
        elif isinstance(event, yaml.AliasEvent):
            if any(event.anchor == anchor for anchor, _ in open_collections):
                raise InputError(f"the alias {event.anchor} refers to itself")
            values += sizes.get(event.anchor, 0)
            aliased += sizes.get(event.anchor, 0)
            if aliased > MAX_ALIASED_VALUES:
                raise InputError(f"aliases expand past the limit of {MAX_ALIASED_VALUES:,} values")
