"""Names what a chat, a web page or a word processor leaves in YAML, since its parser cannot."""

import re

from ccssp_planner.errors import InputError
from ccssp_planner.files.text import without_comments

_ODD_SPACE = "[\u00a0\u2000-\u200b\u202f\u3000]"
# Between two words it may be part of a name. Anywhere else it passes for a space, and is none.
_AS_SPACE = re.compile(rf"(?<![\w.]){_ODD_SPACE}|{_ODD_SPACE}(?!\w)")
_FENCE = re.compile(r"^ *(```)", re.MULTILINE)
_TAB = re.compile(r"^ *(- *)?\t[ \t]*\S", re.MULTILINE)


def refuse_odd_spaces(source: str) -> None:
    """Before parsing, since they often parse, as part of a key or a value."""
    if source.isascii():
        return
    content = without_comments(source, keep_quoted=False)
    if found := _AS_SPACE.search(content):
        name = "a non-breaking space" if found[0] in "\u00a0\u202f" else "an unusual space"
        raise InputError(
            f"line {_line(content, found)}: {name} (U+{ord(found[0]):04X}); type a plain space"
        )


def refuse_fence(source: str) -> None:
    if found := _FENCE.search(source):
        raise InputError(
            f"line {_line(source, found)}: a Markdown code fence; "
            f"keep only what is between the {found[1]} lines"
        )


def refuse_tabs(source: str) -> None:
    """For a source that has failed to parse: inside brackets, tabs are fine."""
    if found := _TAB.search(content := without_comments(source)):
        raise InputError(f"line {_line(content, found)}: indented with a tab; YAML needs spaces")


def _line(source: str, found: re.Match[str]) -> int:
    return source.count("\n", 0, found.start()) + 1
