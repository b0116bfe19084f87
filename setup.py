"""Lets pip build the ROS messages: runs the CMake project that colcon runs, and packs the result.

Where that cannot work (no ROS wheels for the platform, or no compiler), the package is installed
without messages, and everything but the live nodes runs.
"""

import importlib.util
import os
import runpy
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from setuptools import Distribution, setup
from setuptools.command.build_py import build_py
from setuptools.command.sdist import sdist

NAME = "ccssp_planner"
VERSION = runpy.run_path(f"{NAME}/version.py")["version"]()
AMENT = importlib.util.find_spec("ament_package")
WITH_MESSAGES = AMENT is not None and shutil.which(os.environ.get("CXX", "c++")) is not None

# What a running system needs of the install tree; headers and CMake exports are colcon's business.
RUNTIME_FILES = (
    "lib/*.so",
    f"lib/{NAME}/*",
    f"share/{NAME}/package.xml",
    f"share/{NAME}/launch/*",
    f"share/{NAME}/scripts/*",
    "share/ament_index/resource_index/packages/*",
    "share/ament_index/resource_index/rosidl_interfaces/*",
)


def run_cmake(stage: Path) -> None:
    """Build the project against the ROS wheels of the build environment, into `stage`."""
    site_packages = Path(AMENT.origin).parents[1]
    prefix = site_packages.parents[2]  # PREFIX/lib/python3.X/site-packages
    libraries = [prefix / "lib", *site_packages.glob("ros_*.libs")]
    environment = os.environ | {
        "AMENT_PREFIX_PATH": str(prefix),
        "CMAKE_PREFIX_PATH": str(prefix),
        "LD_LIBRARY_PATH": os.pathsep.join(map(str, libraries)),
    }
    options = [
        f"-DCMAKE_INSTALL_PREFIX={stage}",
        f"-DPython3_EXECUTABLE={sys.executable}",
        "-DCMAKE_BUILD_TYPE=Release",
        "-DBUILD_TESTING=OFF",
        f"-DCCSSP_PYTHON={sys.executable}",
        "-DCCSSP_COMPILE_KERNELS=OFF",  # the stage is thrown away, and the cache would go with it
        "-DUNITY_TYPESUPPORT=ON",
    ]
    with tempfile.TemporaryDirectory() as build:
        for arguments in (
            ["-S", ".", "-B", build, *options],
            ["--build", build, "--parallel", str(os.cpu_count() or 1)],
            ["--install", build, "--strip"],
        ):
            subprocess.run(["cmake", *arguments], check=True, env=environment)


def write_stamp(package: Path) -> None:
    """Outside a checkout, ccssp_planner/version.py reads the version from this file."""
    if package.is_dir():  # an editable install copies nothing
        (package / "VERSION").unlink(missing_ok=True)  # it may be a link to the source's
        (package / "VERSION").write_text(VERSION)


class SourcesWithStamp(sdist):
    def make_release_tree(self, base_dir: str, files: list[str]) -> None:
        super().make_release_tree(base_dir, files)
        write_stamp(Path(base_dir, NAME))


class BuildWithMessages(build_py):
    def run(self) -> None:
        package = Path(self.build_lib, NAME)
        stage = Path(self.build_lib).resolve().with_name("stage")
        for leftover in (package, stage):
            shutil.rmtree(leftover, ignore_errors=True)
        super().run()
        write_stamp(package)
        if not WITH_MESSAGES:
            self.warn("no ROS wheels or no C++ compiler: the messages are not built")
            return
        run_cmake(stage)
        (generated,) = stage.glob(f"**/*-packages/{NAME}")
        shutil.copytree(generated / "msg", package / "msg", ignore=shutil.ignore_patterns("*.c"))
        for extension in generated.glob("*.so"):
            shutil.copy(extension, package)
        self.distribution.data_files += [
            (str(file.parent.relative_to(stage)), [os.path.relpath(file)])
            for pattern in RUNTIME_FILES
            for file in stage.glob(pattern)
        ]


class PlatformDistribution(Distribution):
    def has_ext_modules(self) -> bool:
        return WITH_MESSAGES


setup(
    version=VERSION,
    cmdclass={"build_py": BuildWithMessages, "sdist": SourcesWithStamp},
    distclass=PlatformDistribution,
    data_files=[
        (f"share/{NAME}/{folder}", sorted(map(str, Path(folder).glob("*.*"))))
        for folder in ("config", "examples", "examples/scenarios", "msg")
    ],
)
