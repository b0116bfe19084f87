"""Reads columns of numbers from a CSV file, as spreadsheets and people save it."""

import csv
import io
import itertools
import math
import re
from array import array
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from ccssp_planner.arrays import Floats
from ccssp_planner.errors import InputError
from ccssp_planner.files.documents import PathLike, read_text

MAX_BYTES = 1_000_000_000
LARGEST = 1e14  # room for a date in milliseconds
SPACED = re.compile(
    r"[-+]?\d{1,3}([ \u00a0\u202f']\d{3})+([.,]\d*)?"
)  # as in France or Switzerland
HEADER_WITHIN = 20  # lines, some of which may be a title
GROUPED = {
    ",": re.compile(r"[-+]?\d{1,3}(\.\d{3})+(,\d*)?"),
    ".": re.compile(r"[-+]?\d{1,3}(,\d{3})+(\.\d*)?"),
}


class Table(NamedTuple):
    columns: dict[str, Floats]
    labels: dict[str, list[str]]  # by column: the text that each of its numbers stands for


def read_columns(
    path: PathLike,
    required: Sequence[str],
    optional: Sequence[str] = (),
    labels: Sequence[str] = (),
    lenient: Sequence[str] = (),
    headerless: Sequence[str] = (),
) -> Table:
    """Columns by name, in any letter case, and the `line` of each row.

    Those in `labels` may hold text, which is numbered in order of appearance. In those that
    are `lenient`, a cell that is no number is NaN. A file of nothing but numbers is taken to begin
    with the `headerless` columns.
    """
    text = read_text(path, MAX_BYTES, is_numeric=True)
    lines = io.StringIO(text, newline="")
    first_lines = list(itertools.islice(lines, HEADER_WITHIN))
    skipped, delimiter, header = _without_header(first_lines, headerless) or _header(
        first_lines, required
    )
    places = {}
    for name in (*required, *optional):
        if header.count(_key(name)) > 1:
            raise InputError(f"line {skipped}: two columns are called {name}")
        if _key(name) in header:
            places[name] = header.index(_key(name))
    lines.seek(0)
    body: Iterable[str] = itertools.islice(lines, skipped, None)
    if delimiter == " ":
        body = (" ".join(line.split()) for line in body)
    rows = csv.reader(body, delimiter=delimiter, skipinitialspace=True)
    columns = {name: array("d") for name in (*places, "line")}
    numbers: dict[str, dict[str, int]] = {name: {} for name in labels}
    mark = _decimal_mark(text, delimiter)
    try:
        for row in rows:
            if not "".join(row).strip() or _key(
                row[min(places[required[0]], len(row) - 1)]
            ) == _key(required[0]):
                continue  # blank, or the header again where files were joined
            if not columns["line"] and _is_units(row):
                continue
            columns["line"].append(line := rows.line_num + skipped)
            for name, place in places.items():
                cell = row[place].strip() if place < len(row) else ""
                if name in labels and cell:
                    columns[name].append(numbers[name].setdefault(cell, len(numbers[name])))
                elif name in lenient:
                    columns[name].append(_parsed(cell, mark))
                else:
                    columns[name].append(_number(cell, mark, line, name))
    except csv.Error as error:
        raise InputError(f"line {rows.line_num + skipped}: {error}") from None
    if not columns["line"]:
        raise InputError("no rows below the header")
    found = {name: np.frombuffer(values) for name, values in columns.items()}
    return Table(found, {name: list(texts) for name, texts in numbers.items()})


def _is_units(row: list[str]) -> bool:
    """Such as `ms` and `ft/s2`, where numbers would be."""
    return not any(re.match(r"\s*[-+.]?\d", cell) for cell in row)


def _without_header(lines: list[str], names: Sequence[str]) -> tuple[int, str, list[str]] | None:
    first = next((line for line in lines if line.strip()), "")
    for delimiter, cells in ((" ", first.split()), (",", first.split(","))):
        if (
            names
            and len(cells) >= len(names)
            and not math.isnan(sum(_parsed(c, ".") for c in cells))
        ):
            return 0, delimiter, list(map(_key, names))
    return None


def _key(name: str) -> str:
    return name.strip().lower().replace(" ", "_")


def _header(lines: list[str], required: Sequence[str]) -> tuple[int, str, list[str]]:
    """The header's line number, the delimiter and the names: where most required ones are."""
    best: tuple[int, str, list[str]] = (0, ",", [])
    wanted = {_key(name) for name in required}
    for (number, line), delimiter in itertools.product(enumerate(lines, 1), ",;\t|"):
        names = [_key(name.strip().strip('"')) for name in line[:100_000].split(delimiter)]
        if len(wanted & set(names)) > len(wanted & set(best[2])):
            best = number, delimiter, names
    if missing := [name for name in required if _key(name) not in best[2]]:
        raise InputError(
            f"missing column {', '.join(missing)}; the header needs {', '.join(required)}"
        )
    return best


def _decimal_mark(text: str, delimiter: str) -> str:
    """Whichever mark is followed, somewhere, by other than the three digits of a group."""
    sample = text[:1_000_000]
    if delimiter == ",":  # only a quoted cell can hold a comma
        sample = " ".join(re.findall(r'"[^"\n]*"', sample)) + " " + sample.replace(",", " ")
    counts = {
        mark: len(re.findall(rf"\d[{mark}](?:\d{{1,2}}|\d{{4,}})(?![\d.,])", sample))
        for mark in ".,"
    }
    if not any(counts.values()):  # three decimals everywhere: then the one in use is decimal
        counts = {
            mark: len(re.findall(rf"(?<![\d.,])\d+[{mark}]\d+(?![\d.,])", sample)) for mark in ".,"
        }
    return max(counts, key=counts.__getitem__)


def _parsed(cell: str, mark: str) -> float:
    plain, other = cell, "." if mark == "," else ","
    if other in cell:
        plain = cell.replace(other, "") if GROUPED[mark].fullmatch(cell) else ""
    try:
        return float(plain.replace(",", "."))
    except ValueError:
        return _parsed(re.sub(r"[^-\d.,]", "", cell), mark) if SPACED.fullmatch(cell) else math.nan


def _number(cell: str, mark: str, line: int, name: str) -> float:
    if not abs(value := _parsed(cell, mark)) < LARGEST:
        size = f" below {LARGEST:g}" if math.isfinite(value) else ""
        raise InputError(f"line {line}, {name}: expected a number{size}, got {cell[:40]!r}")
    return value
