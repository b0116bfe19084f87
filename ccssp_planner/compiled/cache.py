"""Keeps compiled kernels on disk, in place of numba's own cache.

numba's cache checks only the date of a kernel's own file, so it goes on running old callees and old
constants. It also ignores a folder that it cannot write to.

Here each kernel has one file for each signature and platform: a line with the fingerprint of its
sources, a line with a checksum, and numba's pickle. A file is replaced in one step and there is no
index, so processes may share a folder.
"""

import glob
import logging
import os
import pickle
import sys
import uuid
from contextlib import suppress
from pathlib import Path
from typing import Any

import llvmlite
import numba
import numpy as np
from numba.core import compiler, serialize, sigutils
from numba.core.caching import NullCache
from numba.core.dispatcher import Dispatcher

from ccssp_planner.compiled.fingerprint import describe_type, digest, fingerprint

NEW = "they have not been compiled here yet"
CHANGED = "their source has changed"
DAMAGED = "a cached one is damaged"
FOREIGN = "the cached ones are for another processor, Python, numpy or numba"
OUTDATED = "the cached ones are from an earlier release"

logger = logging.getLogger(__name__)
_said: set[str] = set()


class KernelCache(NullCache):
    """The cache of one kernel. numba's dispatcher calls `load_overload` and `save_overload`."""

    def __init__(self, kernel: Dispatcher) -> None:
        self._kernel, self._source = kernel, Path(kernel.py_func.__code__.co_filename)
        self._stem = f"{self._source.stem}.{kernel.py_func.__qualname__}"

    def load_overload(self, signature: Any, target: Any) -> Any:
        target.refresh()
        wanted, name, cause = fingerprint(self._kernel), self._file_name(signature, target), ""
        for folder in self._folders():
            try:
                built_from, checksum, payload = (folder / name).read_bytes().split(b"\n", 2)
                if checksum.decode() != digest(built_from + payload):
                    cause = DAMAGED
                elif built_from.decode() == wanted:
                    return compiler.CompileResult._rebuild(target, *pickle.loads(payload))
                else:
                    cause = CHANGED
            except OSError:  # there is no such file, or it is not ours to read
                continue
            except Exception:  # bad bytes fail in the pickle's and in LLVM's own ways
                cause = DAMAGED
        _announce(cause or self._why_absent(target))
        return None

    def save_overload(self, signature: Any, result: Any) -> None:
        built_from, folders = fingerprint(self._kernel), self._folders()
        if built_from is None or not folders or result.library.has_dynamic_globals:
            return
        head, payload = built_from.encode(), serialize.dumps(result._reduce())
        content = b"\n".join([head, digest(head + payload).encode(), payload])
        for folder in folders:
            with suppress(OSError):
                _replace(folder / self._file_name(signature, result.target_context), content)
                for outdated in self._matching(folder, "-*.nb[ic]"):
                    outdated.unlink()
                return
        _say_once(
            f"the kernels cannot be cached in {folders[-1]}, so every start compiles them; "
            "set NUMBA_CACHE_DIR to a folder that can be written"
        )

    def _folders(self) -> list[Path]:
        """All are read, and the first that allows it is written."""
        if not os.path.isfile(self._source):  # noqa: PTH113  # this one never raises
            return []
        own = self._source.parent.absolute()
        name = f"{own.name}_{digest(os.fsencode(own))[:16]}"
        if numba.config.CACHE_DIR:
            return [Path(numba.config.CACHE_DIR, name)]
        user = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")  # noqa: PTH111
        return [own / "__pycache__", Path(user, "ccssp_planner", "kernels", name)]

    def _file_name(self, signature: Any, target: Any) -> str:
        arguments, _ = sigutils.normalize_signature(signature)
        kinds = digest(" ".join(map(describe_type, arguments)))[:16]
        return f"{self._stem}.{_platform(target)}.{kinds}.kernel"

    def _why_absent(self, target: Any) -> str:
        folders = self._folders()
        platforms = {
            file.name.split(".")[-3]
            for folder in folders
            for file in self._matching(folder, ".*.*.kernel")
        }
        if platforms and _platform(target) not in platforms:
            return FOREIGN
        return OUTDATED if any(self._matching(one, "-*.nbi") for one in folders) else NEW

    def _matching(self, folder: Path, ending: str) -> list[Path]:
        try:
            return list(folder.glob(glob.escape(self._stem) + ending))
        except OSError:
            return []


def _platform(target: Any) -> str:
    """A digest of the processor, of the compiler and of its settings."""
    versions = sys.version_info[:2], np.__version__, numba.__version__, llvmlite.__version__
    settings = numba.config.BOUNDSCHECK, int(numba.config.OPT)
    return digest(repr((target.codegen().magic_tuple(), versions, settings)))[:12]


def _replace(path: Path, content: bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f"{uuid.uuid4().hex}.draft")
    try:
        draft.write_bytes(content)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def _announce(cause: str) -> None:
    """Say why nothing seems to happen, once for each cause."""
    if cause != NEW or not _said:
        _say_once(f"compiling kernels, which can take a minute or two, since {cause}")


def _say_once(text: str) -> None:
    if text not in _said:
        _said.add(text)
        logger.warning(text)
