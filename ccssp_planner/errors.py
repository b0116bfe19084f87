"""The errors for bad input and a failed solver, and the words that go with them."""

import difflib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

__all__ = ["InputError"]


class InputError(ValueError):
    """Input that cannot be used. The message is one line: the file, the place and the cause."""


class SolverError(RuntimeError):
    """HiGHS refused a model, or broke down on it."""


@contextmanager
def within(place: object) -> Iterator[None]:
    """Put `place` in front of any InputError raised inside."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


def unknown(kind: str, name: object, known: Iterable[str]) -> InputError:
    """An error for a name that is not among `known`, with the nearest one that is."""
    names = list(known)
    if nearest := difflib.get_close_matches(str(name).lower(), names, n=1):
        hint = f"; did you mean {nearest[0]!r}?"
    else:
        hint = f"; expected one of {', '.join(names)}" if 0 < len(names) <= 12 else ""
    return InputError(f"unknown {kind} {name!r}{hint}")
