"""Whatever is done to a file, its reader gives a value or a one-line InputError."""

import random

import pytest
from conftest import ROOT

from ccssp_planner.errors import InputError
from ccssp_planner.files.documents import read_document
from ccssp_planner.planning import PlannerConfig
from ccssp_planner.prediction.driver_model import DriverModel
from ccssp_planner.ssp import Problem
from ccssp_planner.world import Road
from ccssp_planner.world.formats.scene_file import load_scene

READERS = {
    "examples/cut_in.yaml": load_scene,
    "examples/ferry.yaml": Problem.load,
    "config/sumo_road.yaml": Road.load,
    "config/highway_env.yaml": PlannerConfig.from_yaml,
    "config/drivers_sumo.yaml": DriverModel.load,
}
JUNK = [
    "",
    "[]",
    "{}",
    "~",
    "true",
    "-1",
    "1e999",
    "9" * 400,
    ".nan",
    "'a\\nb'",
    "[[1]]",
    "*x",
    "&x [*x]",
    "!!set {a}",
    "\0",
    "? [a]",
    "<<",
]


@pytest.mark.parametrize("name", READERS)
def test_a_mangled_file_never_gives_a_traceback(tmp_path, name):
    rng, refused = random.Random(0), 0
    lines = [line for line in (ROOT / name).read_text().splitlines() if not line.startswith("#")]
    for _ in range(200):
        words = "\n".join(lines).replace(",", " ,").replace("}", " }").replace("]", " ]").split(" ")
        words[rng.choice([i for i, word in enumerate(words) if word])] = rng.choice(JUNK)
        (tmp_path / "file.yaml").write_text(" ".join(words))
        try:
            READERS[name](tmp_path / "file.yaml")
        except InputError as error:
            refused += "file.yaml" in str(error) and "\n" not in str(error)
    assert refused > 50


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (
            "a0: &a0 [1]\n"
            + "".join(f"a{i + 1}: &a{i + 1} [{f'*a{i}, ' * 9}]\n" for i in range(30)),
            "aliases expand",
        ),
        ("[" * 100_000, "nest"),
        ('{"a":' * 100_000, "nested deeper"),
        ("a: &a {b: *a}", "refers to itself"),
        ('{"a": 1, "a": 2}', "repeated key 'a'"),
    ],
    ids=["alias bomb", "deep YAML", "deep JSON", "cycle", "repeated key"],
)
def test_refuses_what_would_exhaust_memory_or_is_ambiguous(tmp_path, text, words):
    (tmp_path / "file").write_text(text)
    with pytest.raises(InputError, match=words):
        read_document(tmp_path / "file")


def test_a_legacy_code_page_is_named_rather_than_guessed(tmp_path):
    (tmp_path / "file").write_bytes("a: 1\nb: Straße".encode("cp1252"))
    with pytest.raises(InputError, match="line 2: not UTF-8"):
        read_document(tmp_path / "file")


@pytest.mark.parametrize("name", ["00", "007", "1.50", "1e3"])
def test_a_name_that_looks_like_a_number_stays_as_written(tmp_path, name):
    (tmp_path / "file").write_text(f"horizon: 1\ninitial: {name}\nstates:\n  {name}: {{}}")
    assert Problem.load(tmp_path / "file").initial == name


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("a:\n\tb: 1", "line 2: indented with a tab"),
        ("a:\n\u00a0\u00a0b: 1", "line 2: a non-breaking space"),
        ("a: 1\nb:\u00a02", "line 2: a non-breaking space"),
        ("```yaml\na: 1\n```", "line 1: a Markdown code fence"),
        ("Try this:\n\n```\na: 1\n```", "line 3: a Markdown code fence"),
    ],
)
def test_names_what_pasting_has_done_to_yaml(tmp_path, text, words):
    (tmp_path / "file").write_text(text, "utf-8")
    with pytest.raises(InputError, match=words):
        read_document(tmp_path / "file")


def test_reads_a_legacy_comment_and_a_keyword_in_capitals(tmp_path):
    text = "# für 3\u00a0m/s²\ntracks_type: CARLA  # Straße\n"
    (tmp_path / "file").write_bytes(text.encode("cp1252"))
    assert PlannerConfig.from_yaml(tmp_path / "file").tracks_type == "carla"
