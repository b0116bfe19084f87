"""What every command prints, and how it ends."""

import argparse
import json
import os
import sys
from collections.abc import Callable, Iterable, Mapping
from typing import Any

from ccssp_planner.errors import InputError


def exit_code(program: str, run: Callable[[], int | None]) -> int:
    try:
        return run() or 0
    except InputError as error:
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


def labelled(rows: Mapping[str, object]) -> list[str]:
    width = max(map(len, rows))
    return [f"{label:<{width}}  {value}" for label, value in rows.items()]


def bounded(kind: type, low: float, high: float) -> Callable[[str], Any]:
    """An argparse type for numbers from `low` to `high`."""

    def convert(text: str) -> Any:
        if not low <= (value := kind(text)) <= high:
            raise argparse.ArgumentTypeError(f"{text} is outside [{low:g}, {high:g}]")
        return value

    convert.__name__ = kind.__name__
    return convert
