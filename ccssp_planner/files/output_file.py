"""Writes a file whole or not at all."""

import itertools
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ccssp_planner.errors import InputError
from ccssp_planner.files.documents import PathLike


@contextmanager
def output_file(path: PathLike, overwrite: bool = False) -> Iterator[Path]:
    """A temporary place to write to, moved to `path` if the block ends without an error.

    Enter it before the work that makes the content, so that a bad path fails at once.
    """
    target = Path(path)
    if target.is_dir():
        raise InputError(f"{target}: is a folder, which is never replaced")
    if target.exists() and not overwrite:
        raise InputError(f"{target}: exists already; pass --force to replace it")
    try:
        folder = tempfile.mkdtemp(prefix=f".{target.name}.", dir=target.parent)
    except OSError as error:
        raise InputError(f"{target}: cannot write there: {error.strerror}") from None
    try:
        draft = Path(folder, target.name)
        yield draft
        if draft.exists():
            draft.replace(target)
    finally:
        shutil.rmtree(folder, ignore_errors=True)


def free_name(path: PathLike) -> Path:
    """`path`, or the first of NAME-2.EXT, NAME-3.EXT, ... that does not exist."""
    first = Path(path)
    numbered = (first.with_stem(f"{first.stem}-{number}") for number in itertools.count(2))
    return next(name for name in itertools.chain([first], numbered) if not name.exists())
