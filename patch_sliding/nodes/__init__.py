"""The ROS 2 executables, one a file.

They are only wiring. This module itself does not import ROS.
"""

import importlib.util


def require_ros() -> None:
    """Raises `OSError`, saying what to install, where the nodes cannot run."""
    if not importlib.util.find_spec("rclpy"):
        raise OSError(
            "this needs ROS 2, and rclpy is not installed; "
            'run pip install ".[ros]" or make setup in the checkout, '
            "or source a ROS 2 workspace that has patch_sliding"
        )
    if not importlib.util.find_spec("patch_sliding.msg"):
        raise OSError(
            "patch_sliding's ROS messages are not here; leave the source folder if you are in it, "
            "or install CMake, a C++ compiler and Python's headers and then patch_sliding again"
        )
