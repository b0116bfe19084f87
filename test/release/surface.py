"""What programs may rely on, as plain data. Run it in a release's checkout to pin that release."""

import argparse
import dataclasses
import enum
import importlib
import inspect
import json
import pkgutil
from unittest import mock

import ccssp_planner
from ccssp_planner import cli
from ccssp_planner.files.resources import shipped
from ccssp_planner.planning.config import parameters

# The other members of these classes are documented as unsupported.
SUPPORTED_MEMBERS = {
    "Planner": ("__init__", "plan", "reset", "config"),
    "Road": ("straight", "load"),
}


def python_names():
    found = {}
    for entry in pkgutil.iter_modules(ccssp_planner.__path__, "ccssp_planner."):
        if entry.ispkg or entry.name.endswith(".errors"):
            module = importlib.import_module(entry.name)
            for name in getattr(module, "__all__", ()):
                found |= _described(f"{entry.name}.{name}", getattr(module, name))
    return found


def _described(path, thing):
    if not inspect.isclass(thing):
        return {path: _arguments(thing) if callable(thing) else None}
    if issubclass(thing, enum.Enum):
        return {f"{path}.{member.name}": member.value for member in thing}
    own = [name for name in vars(thing) if name == "__init__" or not name.startswith("_")]
    fields = getattr(thing, "_fields", ())
    if dataclasses.is_dataclass(thing):
        fields = [field.name for field in dataclasses.fields(thing)]
    found = {path: _arguments(thing) if hasattr(thing, "_fields") else None}
    for name in SUPPORTED_MEMBERS.get(thing.__name__, own):
        member = getattr(thing, name)
        found[f"{path}.{name}"] = _arguments(member) if inspect.isroutine(member) else None
    return found | {f"{path}.{name}": None for name in fields}


def _arguments(function):
    """Each as `name`, with `*` in front if it is keyword-only and `=` behind if it is optional."""
    return [
        "*" * (one.kind is one.KEYWORD_ONLY) + name + "=" * (one.default is not one.empty)
        for name, one in inspect.signature(function).parameters.items()
    ]


def flags():
    with mock.patch.object(argparse.ArgumentParser, "parse_args", autospec=True) as parse:
        parse.return_value.run.return_value = 0
        cli.main([])
    (commands,) = (a for a in parse.call_args.args[0]._actions if isinstance(a.choices, dict))
    found = {}
    for command, parser in commands.choices.items():
        places = (f"argument {number}" for number in range(1, 9))
        for action in parser._actions:
            for name in action.option_strings or [next(places)]:
                found[f"{command} {name}"] = {
                    "values": action.nargs,
                    "choices": list(action.choices or ()),
                    "required": action.required and action.nargs not in ("*", "?"),
                }
    return found


def parameter_ranges():
    return {
        name: {"type": type(default).__name__, "limits": own.limits, "choices": own.choices}
        for name, default, own in parameters()
    }


def message_lines():
    """Each message's fields and constants, in order and without comments."""
    found = {}
    for file in sorted(shipped("msg/Track.msg").parent.glob("*.msg")):
        lines = (" ".join(line.partition("#")[0].split()) for line in file.read_text().splitlines())
        found[file.stem] = [line for line in lines if line]
    return found


def surface():
    parts = {
        "python": python_names(),
        "flags": flags(),
        "parameters": parameter_ranges(),
        "messages": message_lines(),
    }
    return json.loads(json.dumps(parts))


if __name__ == "__main__":
    sections = (
        f'"{part}": {{\n'
        + ",\n".join(f" {json.dumps(key)}: {json.dumps(value)}" for key, value in entries.items())
        + "\n}"
        for part, entries in surface().items()
    )
    print("{" + ",\n".join(sections) + "}")
