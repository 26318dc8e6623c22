"""Builds patch_sliding.msg, .srv and .action against the ROS wheels, for setup.py and for `make
setup`.

Run as a script, it installs them into the running Python's environment.
"""

from __future__ import annotations

import importlib.util
import os
import platform
import re
import shutil
import subprocess
import sys
import sysconfig
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
KINDS = ("msg", "srv", "action")
# ROS opens type support by bare file name. The wheels put every site-packages/ros_*.libs on the
# library path.
LIBRARY_FOLDER = "ros_patch_sliding.libs"


def obstacles() -> list[str]:
    """What keeps this machine from building the interfaces, each with its cure."""
    library, glibc = platform.libc_ver()
    if (sys.platform, platform.machine(), library) != ("linux", "x86_64", "glibc") or _version(
        glibc
    ) < (2, 28):
        return [
            "The ROS wheels need x86-64 Linux with glibc 2.28 or later. Elsewhere, "
            "install ROS 2 and use colcon."
        ]
    if not (3, 10) <= sys.version_info[:2] <= (3, 13):
        return [
            f"The ROS wheels need Python 3.10 to 3.13, and this is {platform.python_version()}."
        ]
    tools = {
        "cmake": "cmake",
        "make": "make",
        os.environ.get("CC") or "cc": "build-essential",
        os.environ.get("CXX") or "c++": "build-essential",
    }
    found = [
        missing(tool, package)
        for tool, package in tools.items()
        if not shutil.which(tool.split()[0])
    ]
    if shutil.which("cmake"):
        answer = subprocess.run(["cmake", "--version"], capture_output=True, text=True).stdout
        if _version(answer) < (3, 20):
            found.append("cmake is older than 3.20. Get a newer one with: pipx install cmake")
    if not Path(sysconfig.get_path("include"), "Python.h").is_file():
        found.append(missing("Python.h", f"python{sysconfig.get_python_version()}-dev"))
    return found


def missing(tool: str, debian_package: str) -> str:
    return f"{tool} is missing. On Debian or Ubuntu: sudo apt-get install {debian_package}"


def install(site_packages: Path) -> None:
    """Generates and compiles the interfaces, and puts them into `site_packages`."""
    with tempfile.TemporaryDirectory() as scratch:
        staged = _build(Path(scratch))
        generated = next(staged.glob("**/*-packages/patch_sliding"))
        package = site_packages / "patch_sliding"
        for kind in KINDS:
            shutil.rmtree(package / kind, ignore_errors=True)
            if any((ROOT / kind).glob(f"*.{kind}")):
                shutil.copytree(
                    generated / kind,
                    package / kind,
                    ignore=shutil.ignore_patterns("*.c", "__pycache__"),
                )
        _replace([generated / "__init__.py", *generated.glob("*.so")], package)
        _replace(list(staged.glob("lib/*.so")), site_packages / LIBRARY_FOLDER)


def sources() -> list[Path]:
    """Every file that the build reads."""
    definitions = [file for kind in KINDS for file in ROOT.glob(f"{kind}/*.{kind}")]
    return [
        ROOT / name for name in ("CMakeLists.txt", "cmake/interfaces.cmake", "package.xml")
    ] + definitions


def _build(scratch: Path) -> Path:
    """Runs CMake under `scratch`, and returns the prefix that it installed to."""
    source, build_folder, staged = scratch / "source", scratch / "build", scratch / "staged"
    # A copy, because CMake refuses NumPy's headers when they lie inside the source folder, as .venv
    # does.
    for file in sources():
        copy = source / file.relative_to(ROOT)
        copy.parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(file, copy)
    prefix = str(_ros_prefix())
    environment = {**os.environ, "AMENT_PREFIX_PATH": prefix, "CMAKE_PREFIX_PATH": prefix}
    options = {
        "BUILD_TESTING": "OFF",
        "CMAKE_INSTALL_PREFIX": staged,
        "CMAKE_SKIP_RPATH": "ON",
        "PATCH_SLIDING_INTERFACES_ONLY": "ON",
        "Python3_EXECUTABLE": sys.executable,
    }
    for arguments in (
        [
            "-S",
            str(source),
            "-B",
            str(build_folder),
            *(f"-D{key}={value}" for key, value in options.items()),
        ],
        ["--build", str(build_folder), "--parallel", str(os.cpu_count() or 1)],
        ["--install", str(build_folder)],
    ):
        step = subprocess.run(
            ["cmake", *arguments],
            env=environment,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
        )
        if step.returncode:
            sys.exit(f"{step.stdout}\nThe ROS interfaces did not build; CMake's output is above.")
    return staged


def _ros_prefix() -> Path:
    """Where the ROS wheels are: this environment, or the temporary one that pip builds in."""
    spec = importlib.util.find_spec("ament_package")
    for folder in Path(spec.origin).parents if spec and spec.origin else ():
        if (folder / "share" / "ament_cmake").is_dir():
            return folder
    sys.exit(
        "The ROS generators are missing: "
        "pip install -r requirements/ros.txt -r requirements/ros-build.txt"
    )


def _replace(files: list[Path], folder: Path) -> None:
    """Copies to new files, since writing into a library crashes the processes that have
    it loaded.
    """
    folder.mkdir(parents=True, exist_ok=True)
    for file in files:
        Path(shutil.copy(file, folder / f"{file.name}.new")).replace(folder / file.name)


def _version(text: str) -> tuple[int, ...]:
    return tuple(int(number) for number in re.findall(r"\d+", text)[:2])


if __name__ == "__main__":
    install(Path(sysconfig.get_path("platlib")))
