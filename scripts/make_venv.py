"""`make setup`: a virtual environment with ROS from wheels, the generated interfaces and this
checkout, live.

Each step is skipped while the files that it depends on are unchanged.
"""

from __future__ import annotations

import argparse
import fcntl
import hashlib
import importlib.util
import os
import subprocess
import sys
import sysconfig
import venv
from collections.abc import Callable, Iterable
from pathlib import Path

import interfaces
from interfaces import ROOT

REQUIREMENTS = ROOT / "requirements"
ROS_WHEELS = {"kilted": ("ros.txt", "ros-build.txt"), "jazzy": ("ros-jazzy.txt",)}


class Environment:
    """The virtual environment, and a record of what has been done to it."""

    def __init__(self, folder: Path, distro: str) -> None:
        self.folder = folder
        self.distro = distro
        self.python = folder / "bin" / "python"
        self.site_packages = (
            folder / "lib" / f"python{sysconfig.get_python_version()}" / "site-packages"
        )

    def step(self, name: str, action: Callable[[], None], files: Iterable[Path] = ()) -> None:
        digest = hashlib.sha256(repr((ROOT, self.folder, self.distro, sys.version)).encode())
        for file in sorted(files):
            digest.update(os.fsencode(file) + file.read_bytes())
        stamp = self.folder / f"{name}.stamp"
        if self.python.exists() and stamp.is_file() and stamp.read_text() == digest.hexdigest():
            return
        stamp.unlink(missing_ok=True)
        action()
        stamp.write_text(digest.hexdigest())

    def create(self) -> None:
        ours = self.folder / "made_by_patch_sliding"
        if any(self.folder.glob("*")) and not ours.exists():
            sys.exit(
                f"{self.folder} was not made by make setup, so it is left alone. Remove it, "
                "or give VENV=."
            )
        check_machine(self.folder)
        say(f"Creating {self.folder}")
        try:
            venv.create(self.folder, clear=True, symlinks=True, with_pip=True)
        finally:
            ours.touch()

    def install_packages(self) -> None:
        say(f"Installing ROS 2 {self.distro.title()} and the Python packages")
        arguments = ["--editable", ".[test,view]"]
        arguments += [f"--requirement=requirements/{name}" for name in ROS_WHEELS[self.distro]]
        if self.distro == "kilted":
            arguments.append("--constraint=requirements/constraints.txt")
        self.pip(*arguments)

    def build_interfaces(self) -> None:
        check_machine(self.folder)
        say("Building the ROS interfaces")
        self.run("scripts/interfaces.py")
        # The package in site-packages holds only the generated modules, and takes the others from
        # the checkout. It is imported at start-up, before the current folder is on the path, or
        # working in the checkout would hide it.
        folders = [str(parent / "patch_sliding") for parent in (ROOT, self.site_packages)]
        link = f"import patch_sliding; patch_sliding.__path__[:] = {folders!a}\n"
        (self.site_packages / "patch_sliding_checkout.pth").write_text(link)

    def pip(self, *arguments: str) -> None:
        self.run("-m", "pip", "install", "--quiet", "--disable-pip-version-check", *arguments)

    def run(self, *arguments: str) -> None:
        environment = {**os.environ, "PATCH_SLIDING_INTERFACES": "0"}
        if subprocess.run([str(self.python), *arguments], cwd=ROOT, env=environment).returncode:
            sys.exit("Setup stopped at the error above. Run it again to go on from this step.")


def check_machine(folder: Path) -> None:
    obstacles = interfaces.obstacles()
    if not importlib.util.find_spec("ensurepip"):
        obstacles.append(
            interfaces.missing("Python's venv", f"python{sysconfig.get_python_version()}-venv")
        )
    for path in {ROOT, folder}:
        if set(str(path)) & set(":;"):
            obstacles.append(
                f"{path}: CMake and the library path split it at ':' and ';'. "
                "Move or rename the folder."
            )
    if obstacles:
        sys.exit("\n".join(obstacles))


def say(message: str) -> None:
    print(f"{message} ...", file=sys.stderr, flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--distro", choices=ROS_WHEELS, default="kilted")
    args = parser.parse_args()

    environment = Environment(args.folder.absolute(), args.distro)
    wheels = [REQUIREMENTS / name for name in (*ROS_WHEELS[args.distro], "constraints.txt")]
    recipe = [*interfaces.sources(), Path(interfaces.__file__)]
    with open(__file__) as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)  # a second `make` waits for the first
        environment.step("created", environment.create)
        environment.step(
            "packages",
            environment.install_packages,
            [*wheels, REQUIREMENTS / "test.txt", ROOT / "setup.cfg"],
        )
        environment.step("interfaces", environment.build_interfaces, [*wheels, *recipe])


if __name__ == "__main__":
    main()
