"""The pip build: the Python package, its data folders and, where they can be built, the ROS
interfaces.

colcon does not run this file; it uses CMakeLists.txt. PATCH_SLIDING_INTERFACES=0 leaves the
interfaces out, and PATCH_SLIDING_INTERFACES=1 makes it an error when they cannot be built.
"""

import os
import shutil
import sys
from pathlib import Path
from xml.etree import ElementTree

from setuptools import Distribution, setup
from setuptools.command.build_py import build_py

ROOT = Path(__file__).resolve().parent
sys.path.insert(0, str(ROOT / "scripts"))

import interfaces  # noqa: E402

DATA_FOLDERS = ("action", "config", "launch", "msg", "srv")


def wants_interfaces():
    choice = os.environ.get("PATCH_SLIDING_INTERFACES")
    if choice == "0":
        return False
    obstacles = "\n".join(interfaces.obstacles())
    if obstacles and choice == "1":
        sys.exit(f"The ROS interfaces cannot be built.\n{obstacles}")
    if obstacles:
        print(
            f"Building without the ROS interfaces, so the nodes will not run.\n{obstacles}",
            file=sys.stderr,
        )
    return not obstacles


WITH_INTERFACES = wants_interfaces()


class BuildPackage(build_py):
    def run(self):
        super().run()
        if self.editable_mode:
            return
        share = Path(self.build_lib, "patch_sliding", "share")
        shutil.rmtree(share, ignore_errors=True)
        for name in DATA_FOLDERS:
            if (ROOT / name).is_dir():
                shutil.copytree(
                    ROOT / name, share / name, ignore=shutil.ignore_patterns("__pycache__")
                )
        if WITH_INTERFACES:
            interfaces.install(Path(self.build_lib))


class Package(Distribution):
    def has_ext_modules(self):
        """Compiled interfaces tie the wheel to one platform and one Python."""
        return WITH_INTERFACES


def requirements(*names):
    lines = (
        line for name in names for line in (ROOT / "requirements" / name).read_text().splitlines()
    )
    return [line for line in lines if line and not line.startswith("#")]


setup(
    version=ElementTree.parse(ROOT / "package.xml").findtext("version"),
    distclass=Package,
    cmdclass={"build_py": BuildPackage},
    setup_requires=requirements("ros.txt", "ros-build.txt") if WITH_INTERFACES else [],
)
