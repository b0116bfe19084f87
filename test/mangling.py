"""Seeded damage to files. CCSSP_FUZZ multiplies the number of rounds."""

import os
import random
import re

from ccssp_planner.errors import InputError

NUMBERS = ["", "0", "-1", "0.001", "7", "1e9", "-1e15", "1e308", "1e999", "nan", "x", "9" * 30]


def swapped_value(data, rng, junk=NUMBERS):
    """One number becomes junk, or another of the file's numbers."""
    text = data.decode()
    found = list(re.finditer(r"-?\d[\d.e+-]*", text))
    start, end = rng.choice(found).span()
    other = rng.choice([*junk, *(match[0] for match in rng.choices(found, k=4))])
    return (text[:start] + other + text[end:]).encode()


def moved_line(data, rng):
    lines = data.splitlines(keepends=True)
    line = lines.pop(rng.randrange(len(lines)))
    for _ in range(rng.randrange(3)):
        lines.insert(rng.randrange(len(lines)), line)
    return b"".join(lines)


def flipped_bytes(data, rng):
    """Mostly near the ends, where a container keeps its structure."""
    data = bytearray(data)
    for _ in range(rng.choice([1, 4])):
        place = rng.randrange(min(rng.choice([300, 3000, len(data)]), len(data)))
        data[rng.choice([place, -1 - place])] = rng.choice([0, 255, rng.randrange(256)])
    return bytes(data)


def cut_short(data, rng):
    return data[: rng.randrange(len(data))]


def refusals(path, read, damages, rounds):
    """Read damaged copies of the file. Anything but an InputError that names it fails the test."""
    whole, rng, refused = path.read_bytes(), random.Random(0), 0
    read(path)
    for _ in range(rounds * int(os.environ.get("CCSSP_FUZZ", "1"))):
        path.write_bytes(rng.choice(damages)(whole, rng))
        try:
            read(path)
        except InputError as error:
            assert path.name in str(error)  # noqa: PT017
            refused += 1
    return refused
