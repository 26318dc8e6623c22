"""What the launch files share: their common arguments, and the actions for a set of nodes."""

import os
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

from launch import LaunchContext, LaunchDescription
from launch.actions import DeclareLaunchArgument, OpaqueFunction, Shutdown
from launch_ros.actions import Node

from ..scenario import share_path
from .config_file import check_config
from .node_set import ENVIRONMENT, LOCAL_ONLY, REPLAY_CLOCK, NodeSpec
from .runtime import BAD_INPUT

# Without the planner, the model or the bridge, the controller stops the slide and goes on streaming zeros, which keeps
# the arm's driver alive. Without one of these there is nothing to stay for.
_ESSENTIAL = ("force_controller", "mock_hardware", "player")

Arguments = Mapping[str, str]


def argument(name: str, default: str | None, description: str) -> DeclareLaunchArgument:
    """A launch argument, which is required if it has no default."""
    choices = ["true", "false"] if default in ("true", "false") else None
    return DeclareLaunchArgument(name, default_value=default, description=description, choices=choices)


def scenario_argument(default: str | None) -> DeclareLaunchArgument:
    return argument("scenario", default, "A scenario file, or the name of a shipped example.")


def config_argument(name: str) -> DeclareLaunchArgument:
    return argument("config", str(share_path("config", name)), "The nodes' parameter file.")


def record_argument() -> DeclareLaunchArgument:
    return argument("record", "", "A new folder to record a rosbag2 in. Empty records nothing.")


def number(arguments: Arguments, name: str, kind: Callable[[str], Any]) -> Any:
    try:
        return kind(arguments[name])
    except ValueError:
        words = "a whole number" if kind is int else "a number"
        raise ValueError(f'launch argument {name}: must be {words}, not "{arguments[name]}"') from None


def describe(
    arguments: Sequence[DeclareLaunchArgument],
    nodes: Callable[[Arguments], Sequence[NodeSpec]],
    *,
    local: bool,
    namespace: str = "",
) -> LaunchDescription:
    """A launch file, with `arguments` and the `nodes` for their values. `local` nodes stay on this machine."""

    def actions(context: LaunchContext) -> list[Node]:
        values = context.launch_configurations
        files = [str(Path(values["config"]).expanduser())] if any(each.name == "config" for each in arguments) else []
        for file in files:
            check_config(file)
        specs = nodes(values)
        common = {"namespace": values["namespace"] or None, "additional_env": _environment(local), "output": "screen"}
        found = [_node(spec, files, common) for spec in specs]
        return found + ([_rviz(specs, common)] if values["rviz"] == "true" else [])

    return LaunchDescription(
        [
            *arguments,
            argument("namespace", namespace, "The namespace of every node and relative topic."),
            argument("rviz", "false", "Also start RViz, showing the object, patch, cones, pivot and plan."),
            OpaqueFunction(function=actions),
        ]
    )


def _environment(local: bool) -> dict[str, str]:
    return {**ENVIRONMENT, **(LOCAL_ONLY if local else {})}


def _node(spec: NodeSpec, files: Sequence[str], common: Mapping[str, Any]) -> Node:
    def on_exit(event: Any, context: LaunchContext) -> Shutdown | None:
        ends_all = spec.name in _ESSENTIAL or event.returncode == BAD_INPUT
        return Shutdown(reason=f"{spec.name} has ended") if ends_all and not context.is_shutdown else None

    return Node(
        package="patch_sliding",
        executable=spec.name,
        name=spec.name,
        parameters=[*files, *([dict(spec.parameters)] if spec.parameters else [])],
        remappings=list(spec.remappings.items()),
        on_exit=on_exit,
        **common,
    )


def _rviz(specs: Sequence[NodeSpec], common: Mapping[str, Any]) -> Node:
    replay = any(spec.name == "player" for spec in specs)
    return Node(
        package="rviz2",
        executable="rviz2",
        arguments=["--display-config", os.fspath(share_path("config", "patch_sliding.rviz"))],
        parameters=[{"use_sim_time": replay}],
        remappings=list(REPLAY_CLOCK.items()) if replay else [],
        **common,
    )
