"""A digest of all that goes into a kernel's machine code.

numba builds a kernel's callees, and the values of the globals that they read, into the kernel
itself. So the digest covers the bytecode, options, defaults and globals of the kernel and of
everything that it reaches. File names, line numbers and comments are left out.
"""

import enum
import hashlib
import sys
from collections.abc import Iterable, Iterator
from types import CodeType, FunctionType, ModuleType
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
from numba import types
from numba.core.dispatcher import Dispatcher

LIBRARIES = {"numba", "numpy", *sys.stdlib_module_names}  # their versions stand for their code
PLAIN = (bool, int, float, complex, str, bytes, type(None), np.dtype)

_first_seen: WeakKeyDictionary[Any, str] = WeakKeyDictionary()


def digest(text: str | bytes) -> str:
    return hashlib.sha256(text.encode() if isinstance(text, str) else text).hexdigest()


def fingerprint(kernel: Dispatcher) -> str | None:
    """None if one of the globals has been given a new value while this process ran.

    Callees that were compiled before then hold the old value, so no digest describes the result.
    """
    reached, parts = [kernel], []
    for function in reached:  # which grows as callees are found
        part = digest(_Description(function, reached).text)
        if _first_seen.setdefault(function, part) != part:
            return None
        parts.append(part)
    return digest(" ".join(parts))


def describe_type(kind: types.Type) -> str:
    """numba's own name for a named tuple leaves out its fields, whose order is compiled in."""
    if isinstance(kind, types.BaseTuple):
        members = ", ".join(map(describe_type, kind))
        record = getattr(kind, "instance_class", None)
        return f"{_name(record)}{record._fields}({members})" if record else f"({members})"
    if isinstance(kind, types.Dispatcher):
        return str(fingerprint(kind.dispatcher))
    return str(kind)


class _Description:
    """One function as text. The functions that it refers to are added to `reached`."""

    def __init__(self, given: Any, reached: list[Any]) -> None:
        function = getattr(given, "py_func", given)
        self._reached = reached
        self._names = sorted(set(_names_in(function.__code__)))
        self._open_modules: set[ModuleType] = set()
        self.text = self._all(
            [
                _name(function),
                function.__code__,
                function.__defaults__,
                repr(sorted(getattr(given, "targetoptions", {}).items())),
                tuple(cell.cell_contents for cell in function.__closure__ or ()),
                self._members(function.__globals__),
            ]
        )

    def _all(self, values: Iterable[Any]) -> str:
        return f"({', '.join(map(self._value, values))})"

    def _members(self, namespace: dict[str, Any]) -> str:
        return self._all((name, namespace[name]) for name in self._names if name in namespace)

    def _value(self, value: Any) -> str:
        if isinstance(value, enum.Enum):
            return repr(value)
        if isinstance(value, np.generic):
            return f"{value.dtype} {value.tobytes().hex()}"
        if isinstance(value, PLAIN):
            return f"{type(value).__name__} {value!r}"
        if isinstance(value, tuple):
            return self._class(type(value)) + self._all(value)
        if isinstance(value, frozenset):
            return str(sorted(map(self._value, value)))
        if isinstance(value, np.ndarray):
            return f"{value.dtype} {value.shape} {value.strides} {digest(value.tobytes())}"
        if isinstance(value, np.dtype):
            return repr(value)
        if isinstance(value, CodeType):
            return self._code(value)
        if isinstance(value, ModuleType):
            return self._module(value)
        if isinstance(value, type):
            return self._class(value)
        if isinstance(value, Dispatcher | FunctionType) and not _is_library(value.__module__):
            if value not in self._reached:
                self._reached.append(value)
            return _name(value)
        return repr(value) if isinstance(value, types.Type) else _name(value)

    def _code(self, code: CodeType) -> str:
        arguments = code.co_argcount, code.co_kwonlyargcount, code.co_flags
        names = code.co_names, code.co_varnames, code.co_freevars
        handlers = getattr(code, "co_exceptiontable", b"")
        return f"{code.co_code.hex()} {arguments} {names} {handlers!r} {self._all(code.co_consts)}"

    def _module(self, module: ModuleType) -> str:
        if _is_library(module.__name__) or module in self._open_modules:
            return module.__name__
        self._open_modules.add(module)
        return module.__name__ + self._members(vars(module))

    def _class(self, kind: type) -> str:
        if issubclass(kind, enum.Enum):
            return _name(kind) + self._all(kind)
        fields, defaults = getattr(kind, "_fields", ()), getattr(kind, "_field_defaults", {})
        return f"{_name(kind)}{fields}{self._all(defaults.values())}"


def _names_in(code: CodeType) -> Iterator[str]:
    """Those of globals and of attributes, in nested functions too."""
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names_in(constant)


def _name(thing: Any) -> str:
    name = getattr(thing, "__qualname__", None) or getattr(thing, "__name__", type(thing).__name__)
    return f"{getattr(thing, '__module__', '')}.{name}"


def _is_library(module: str | None) -> bool:
    return (module or "").partition(".")[0] in LIBRARIES
