"""A program written against a release keeps working. Things may be added, and defaults change."""

import json
import runpy
from pathlib import Path

import pytest

HERE = Path(__file__).parent


@pytest.fixture(scope="module")
def today():
    return runpy.run_path(str(HERE / "surface.py"))["surface"]()


@pytest.fixture(params=sorted(HERE.glob("*/surface.json")), ids=lambda file: file.parent.name)
def released(request):
    return json.loads(request.param.read_text())


def takes_the_same_calls(old, new):
    def names(arguments):
        return [argument.strip("*=") for argument in arguments]

    def required(arguments):
        return set(names(a for a in arguments if not a.endswith("=")))

    old_order, new_order = (names(a for a in own if not a.startswith("*")) for own in (old, new))
    return (
        new_order[: len(old_order)] == old_order
        and set(names(old)) <= set(names(new))
        and required(new) <= required(old)
    )


@pytest.mark.parametrize(
    ("new", "compatible"),
    [
        (["a", "b=", "c=", "*d=", "*e="], True),
        (["a=", "b=", "d="], True),
        (["b=", "a=", "*d="], False),
        (["a", "b", "*d="], False),
        (["a", "*b=", "*d="], False),
        (["a", "b="], False),
        (["a", "b=", "*d=", "*e"], False),
    ],
)
def test_what_counts_as_a_compatible_signature(new, compatible):
    assert takes_the_same_calls(["a", "b=", "*d="], new) == compatible


def test_python_names_keep_their_signatures_and_values(released, today):
    for name, old in released["python"].items():
        new = today["python"][name]
        assert takes_the_same_calls(old, new) if isinstance(old, list) else new == old, name


def test_every_flag_is_still_accepted(released, today):
    for name, old in released["flags"].items():
        new = today["flags"][name]
        assert new["values"] == old["values"], name
        assert set(old["choices"]) <= set(new["choices"] or old["choices"]), name
    commands = {name.split()[0] for name in released["flags"]}
    for name, new in today["flags"].items():
        if new["required"] and name.split()[0] in commands:
            assert released["flags"].get(name, {}).get("required"), f"{name} is newly required"


def test_every_parameter_takes_the_values_that_it_took(released, today):
    for name, old in released["parameters"].items():
        new = today["parameters"][name]
        assert new["type"] == old["type"], name
        assert set(old["choices"]) <= set(new["choices"]), name
        if old["limits"]:
            assert new["limits"][0] <= old["limits"][0] <= old["limits"][1] <= new["limits"][1], (
                name
            )


def test_message_layouts_are_frozen_but_for_new_constants(released, today):
    for name, old in released["messages"].items():
        new = today["messages"][name]
        assert [line for line in new if "=" not in line] == [x for x in old if "=" not in x], name
        assert set(old) <= set(new), name
