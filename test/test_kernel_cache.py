"""A cached kernel is valid only for the sources and constants that it was built from."""

import json
import os
import subprocess
import sys

import pytest
from conftest import ROOT

from ccssp_planner.compiled import kernel

SOURCES = {
    "settings.py": """
import numpy as np
from typing import NamedTuple
GAIN, OFFSET, TABLE = 2.0, 100.0, np.array([1.0, 5.0])
class Span(NamedTuple):
    low: float
    high: float
""",
    "inner.py": """
import settings
from settings import GAIN, TABLE
from ccssp_planner.compiled import inlined, kernel
@inlined
def scaled(x):
    return GAIN * x + TABLE[1]
@kernel
def shifted(x, by=0.25):
    return scaled(x) + settings.OFFSET + by
""",
    "outer.py": """
from inner import shifted
from ccssp_planner.compiled import kernel
@kernel
def total(span):
    return shifted(span.high) - span.low
@kernel
def apart(x):
    return x + 1
""",
    "main.py": """
import json
from outer import apart, total
from settings import Span
value = total(Span(low=1.0, high=10.0)) + apart(0.0)
compiled = [k.__name__ for k in (total, apart) if hasattr(k, "stats") and k.stats.cache_misses]
print(json.dumps([value, compiled]))
""",
}
FIRST_VALUE = 125.25


class Project:
    def __init__(self, folder):
        self.folder, self.home = folder / "project", folder / "home"
        self.prefix = []  # of the command
        self.folder.mkdir()
        for name, text in SOURCES.items():
            (self.folder / name).write_text(text)

    def start(self, *first_lines, **more):
        environment = {name: v for name, v in os.environ.items() if name != "NUMBA_CACHE_DIR"}
        environment |= {"PYTHONPATH": str(ROOT), "XDG_CACHE_HOME": str(self.home), **more}
        program = "\n".join([*first_lines, "import main"])
        command = [*self.prefix, sys.executable, "-B", "-c", program]
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
        return subprocess.Popen(command, cwd=self.folder, env=environment, text=True, **pipes)

    def run(self, *first_lines, **more):
        """The result, the kernels that were compiled for it, and what was said."""
        out, said = self.start(*first_lines, **more).communicate()
        assert out, said
        return *json.loads(out), said

    def edit(self, name, old, new):
        """The file keeps its date, as it may when it is installed."""
        file = self.folder / name
        before = file.stat()
        assert old in file.read_text()
        file.write_text(file.read_text().replace(old, new))
        os.utime(file, ns=(before.st_atime_ns, before.st_mtime_ns))


@pytest.fixture
def project(tmp_path):
    project = Project(tmp_path)
    value, compiled, said = project.run()
    assert (value, compiled) == (FIRST_VALUE, ["total", "apart"])
    assert said.count("compiling kernels") == 1
    return project


def test_an_edit_recompiles_what_it_touches_and_gives_the_interpreted_result(project):
    before = FIRST_VALUE
    for edit in [
        ("inner.py", "GAIN * x + TABLE", "GAIN * x - TABLE"),  # a callee's callee
        ("settings.py", "2.0, 100.0", "3.0, 100.0"),  # a constant that is imported by name
        ("settings.py", "100.0", "200.0"),  # one that is read from its module
        ("settings.py", "5.0]", "7.0]"),  # an array
        ("inner.py", "by=0.25", "by=0.75"),  # a default
    ]:
        project.edit(*edit)
        value, compiled, said = project.run()
        assert value == project.run(NUMBA_DISABLE_JIT="1")[0] != before, edit
        assert compiled == ["total"]
        assert "their source has changed" in said
        before = value


def test_a_record_whose_fields_change_places_is_read_by_name(project):
    project.edit("settings.py", "low: float\n    high: float", "high: float\n    low: float")
    assert project.run()[:2] == (FIRST_VALUE, ["total"])


def test_a_record_layout_that_changes_is_compiled_in_again(project):
    project.edit("settings.py", "class Span", 'ROW = np.dtype([("low", float)])\nclass Span')
    project.edit("inner.py", "+ by", "+ by + np.zeros(1, settings.ROW).itemsize")
    project.edit("inner.py", "import settings", "import numpy as np\nimport settings")
    assert project.run()[0] == FIRST_VALUE + 8
    project.edit("settings.py", '("low", float)', '("low", float), ("high", float)')
    assert project.run()[0] == FIRST_VALUE + 16


def test_comments_and_moved_lines_recompile_nothing(project):
    project.edit("inner.py", "@inlined", "# A remark.\n\n@inlined")
    project.edit("settings.py", "GAIN,", "UNUSED = 1\nGAIN,")
    assert project.run() == (FIRST_VALUE, [], "")


def test_a_constant_that_is_changed_while_running_leaves_nothing_stale(project):
    project.edit("settings.py", "2.0, 100.0", "3.0, 100.0")
    project.run("import inner", "inner.shifted(1.0)", "inner.GAIN = 4.0")
    project.edit("settings.py", "3.0, 100.0", "4.0, 100.0")
    assert project.run()[0] == FIRST_VALUE + 20


@pytest.mark.parametrize(
    "damage", [lambda data: b"", lambda data: data[:-900] + bytes(20) + data[-880:]]
)
def test_a_damaged_cache_is_rebuilt_with_a_word_why(project, damage):
    (file,) = project.folder.glob("__pycache__/outer.total.*")
    file.write_bytes(damage(file.read_bytes()))
    value, compiled, said = project.run()
    assert (value, compiled) == (FIRST_VALUE, ["total"])
    assert "is damaged" in said
    assert project.run() == (FIRST_VALUE, [], "")


def test_another_processors_cache_is_neither_used_nor_spoilt(project):
    value, compiled, said = project.run(NUMBA_CPU_NAME="generic")
    assert (value, compiled) == (FIRST_VALUE, ["total", "apart"])
    assert "for another processor" in said
    assert project.run() == (FIRST_VALUE, [], "")


def test_an_install_that_cannot_be_written_to_is_read_and_the_rest_goes_to_the_user(project):
    if os.geteuid() == 0:  # root may write anywhere, until it gives that right up
        project.prefix = ["setpriv", "--bounding-set=-dac_override", "--inh-caps=-dac_override"]
    (project.folder / "__pycache__").chmod(0o555)
    assert project.run() == (FIRST_VALUE, [], "")
    project.edit("outer.py", "x + 1", "x + 2")
    assert project.run()[:2] == (FIRST_VALUE + 1, ["apart"])
    assert project.run() == (FIRST_VALUE + 1, [], "")
    assert len(list(project.home.rglob("*.kernel"))) == 1


def test_two_processes_may_start_at_once(tmp_path):
    project = Project(tmp_path)
    both = [project.start(), project.start()]
    assert [json.loads(one.communicate()[0])[0] for one in both] == [FIRST_VALUE] * 2
    assert project.run() == (FIRST_VALUE, [], "")


def test_where_nothing_can_be_cached_it_runs_and_says_so(tmp_path):
    (tmp_path / "a file").touch()
    value, _, said = Project(tmp_path).run(NUMBA_CACHE_DIR=str(tmp_path / "a file"))
    assert value == FIRST_VALUE
    assert said.count("cannot be cached") == 1


def test_a_kernel_that_has_no_file_works():
    namespace = {}
    exec("def double(x): return 2 * x", namespace)
    assert kernel(namespace["double"])(4) == 8
