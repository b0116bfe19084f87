"""Which code this is. The builds run this file on its own, so it imports nothing of the package."""

import functools
import subprocess
from contextlib import suppress
from pathlib import Path

RELEASE = "0.2.0"  # as in package.xml
UNNAMED = "0.1.0"  # the version that wrote the files which name none


@functools.cache
def version() -> str:
    """The release, and where they are known, the number of commits and the last one.

    For example 0.2.0+412.g1a2b3c4, with .dirty behind it if files had been edited. So every commit
    is a new version to pip.
    """
    package = Path(__file__).resolve().parent
    if (package.parent / ".git").exists() and (package.parent / "package.xml").exists():
        with suppress(OSError, subprocess.SubprocessError):  # no git, or someone else's checkout
            return _of_checkout(package.parent)
    with suppress(OSError):
        return Path(__file__).with_name("VERSION").read_text().strip() or RELEASE
    return RELEASE


def _of_checkout(folder: Path) -> str:
    def git(*arguments: str) -> str:
        command = ["git", "--no-optional-locks", "-C", str(folder), *arguments]
        done = subprocess.run(command, capture_output=True, text=True, check=True, timeout=10)
        return done.stdout.strip()

    count, commit = git("rev-list", "--count", "HEAD"), git("rev-parse", "--short=7", "HEAD")
    is_edited = bool(git("status", "--porcelain", "--untracked-files=no"))
    return f"{RELEASE}+{count}.g{commit}" + (".dirty" if is_edited else "")


if __name__ == "__main__":
    print(version())
