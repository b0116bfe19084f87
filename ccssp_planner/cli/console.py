"""What every command prints, and how it ends."""

import argparse
import json
import os
import sys
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

from ccssp_planner.errors import InputError, SolverError
from ccssp_planner.extras import needs


def exit_code(program: str, run: Callable[[], int | None]) -> int:
    try:
        with needs():
            return run() or 0
    except (InputError, SolverError) as error:
        note(f"{program}: error: {' '.join(str(error).splitlines())}")
        return 2
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:  # piped into `head`, say
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141


def note(text: str) -> None:
    """Progress and warnings go to standard error, so that --json stays parseable."""
    print(text, file=sys.stderr, flush=True)


def show(options: argparse.Namespace, result: Mapping[str, Any], lines: Iterable[str]) -> None:
    print(json.dumps(result, allow_nan=False) if options.json else "\n".join(lines))


def show_figures(options: argparse.Namespace, result: Mapping[str, Any]) -> None:
    """For a result whose keys say enough."""
    rows = {
        key.replace("_", " "): f"{value:.4g}" if isinstance(value, float) else value
        for key, value in result.items()
    }
    show(options, result, labelled(rows))


def labelled(rows: Mapping[str, object]) -> list[str]:
    width = max(map(len, rows))
    return [f"{label:<{width}}  {value}" for label, value in rows.items()]


def refuse(options: argparse.Namespace, case: str, /, **defaults: object) -> None:
    """Raise for an option that was given, but that this case would ignore."""
    for name, default in defaults.items():
        if getattr(options, name) != default:
            raise InputError(f"--{name.replace('_', '-')} does not apply to {case}")


def one_road_each(roads: Sequence[str] | None, bags: int) -> list[str | None]:
    """--road may be left out, given once for all bags, or given once for each."""
    given: list[str | None] = [*roads] if roads else [None]
    if len(given) not in (1, bags):
        raise InputError("give --road once, or once for each bag")
    return given * bags if len(given) == 1 else given


def add_force(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--force", action="store_true", help="replace an existing output")


def add_goal(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--goal", type=_coordinates, nargs="+", action=_Goal, metavar=("X", "Y"),
        help="a map position to route to (default: stay on the main road)",
    )  # fmt: skip


def _coordinates(text: str) -> list[float]:
    try:
        return [float(part) for part in text.split(",") if part]
    except ValueError:
        raise argparse.ArgumentTypeError(f"expected X Y or X,Y in metres, got {text}") from None


class _Goal(argparse.Action):
    def __call__(self, parser: Any, options: Any, values: Any, option: Any = None) -> None:
        numbers = tuple(number for value in values for number in value)
        if len(numbers) != 2:
            parser.error("argument --goal: expected X Y or X,Y in metres")
        options.goal = numbers


def add_campaign(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--workers", type=bounded(int, 1, 1024), metavar="N", help="default: all cores"
    )
    parser.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask cluster instead")


def add_output(parser: argparse.ArgumentParser, default: str) -> None:
    """-o for a picture that a command always makes. Its format follows from the default's name."""
    suffix = "." + default.rpartition(".")[2]
    parser.add_argument(
        "-o", "--output", type=ending_in(suffix), metavar=f"F{suffix}",
        help=f"default: {default}, or the next free name",
    )  # fmt: skip
    add_force(parser)


def ending_in(*suffixes: str) -> Callable[[str], str]:
    """An argparse type for the name of a file whose format follows from it."""

    def check(name: str) -> str:
        if not name.endswith(suffixes):
            raise argparse.ArgumentTypeError(f"{name} must end in {' or '.join(suffixes)}")
        return name

    return check


def bounded(kind: type, low: float, high: float) -> Callable[[str], Any]:
    """An argparse type for numbers from `low` to `high`."""

    def convert(text: str) -> Any:
        if not low <= (value := kind(text)) <= high:
            raise argparse.ArgumentTypeError(f"{text} is outside [{low:g}, {high:g}]")
        return value

    convert.__name__ = kind.__name__
    return convert
