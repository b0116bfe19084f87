"""A file's bytes as text, in whichever encoding an editor or a spreadsheet left it."""

import json
import os
import re
from pathlib import Path

from ccssp_planner.errors import InputError

MAX_BYTES = 100_000_000
LEGACY = "cp1252"  # Windows' own, in western Europe and America

_DECLARED = re.compile(rb"<\?xml[^>]{0,100}encoding=[\"'](?!utf)([-\w]{1,30})[\"']", re.I)
_QUOTED_OR_COMMENT = re.compile(r"""("[^"\n]*"|'[^'\n]*')|(?<!\S)#[^\r\n]*""")
_UNDECODED = re.compile("[\udc80-\udcff]")


def read_text(
    path: str | os.PathLike[str], max_bytes: int = MAX_BYTES, is_numeric: bool = False
) -> str:
    """Decode UTF-8, UTF-16 or UTF-32, with or without a byte-order mark, or what XML declares.

    Another code page can only be guessed at, so it is accepted only where a wrong guess changes
    nothing: in comments, and in a file that `is_numeric`.
    """
    try:
        with Path(path).open("rb") as file:
            data = bytearray()
            while len(data) <= max_bytes and (chunk := file.read(1 << 20)):
                data += chunk
    except OSError as error:
        raise InputError(error.strerror) from None
    if len(data) > max_bytes:
        raise InputError(f"larger than the limit of {max_bytes // 10**6} MB")
    try:
        return data.decode(json.detect_encoding(bytes(data[:4])))
    except UnicodeDecodeError:
        return _legacy(bytes(data), is_numeric)


def without_comments(source: str, keep_quoted: bool = True) -> str:
    """YAML with each line left in its place."""
    return _QUOTED_OR_COMMENT.sub(lambda m: (m[1] if keep_quoted else '""') if m[1] else "", source)


def _legacy(data: bytes, is_numeric: bool) -> str:
    if b"\0" in data[:1000]:
        raise InputError("not a text file, or one in UTF-16 that is damaged")
    if declared := _DECLARED.match(data):
        try:
            return data.decode(declared[1].decode(), "replace")
        except (LookupError, UnicodeError):
            raise InputError(f"unknown encoding {declared[1].decode()!r}") from None
    if is_numeric:
        return data.decode(LEGACY, "replace")
    source = data.decode("utf-8-sig", "surrogateescape")
    content = _without_xml_comments(source) if source[:1] == "<" else without_comments(source)
    if found := _UNDECODED.search(content):
        line = content.count("\n", 0, found.start()) + 1
        raise InputError(f"line {line}: not UTF-8 or UTF-16 text; save it as UTF-8")
    return _UNDECODED.sub("?", source)


def _without_xml_comments(source: str) -> str:
    first, *parts = source.split("<!--")
    cut = (part.partition("-->") for part in parts)
    return first + "".join("\n" * comment.count("\n") + rest for comment, _, rest in cut)
