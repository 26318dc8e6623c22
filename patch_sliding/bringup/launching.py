"""What the launch files share: the actions for their arguments and for a set of nodes."""

import os
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from launch.actions import DeclareLaunchArgument, OpaqueFunction, Shutdown
from launch.launch_context import LaunchContext
from launch.launch_description import LaunchDescription
from launch.logging import get_logger
from launch_ros.actions import Node

from ..errors import InputError
from ..nodes.common.runtime import BAD_INPUT
from ..scenario.share import share_path
from .config_file import check_config
from .launch_arguments import Argument
from .node_set import ENVIRONMENT, LOCAL_ONLY, REPLAY_CLOCK, NodeSpec

# Without the planner, the model or the bridge, the controller stops the slide and goes on streaming
# zeros, which keeps the arm's driver alive. Without one of these there is nothing to stay for.
_ESSENTIAL = ("force_controller", "mock_hardware", "player")

Values = Mapping[str, str]


def number(values: Values, name: str, kind: Callable[[str], Any]) -> Any:
    try:
        return kind(values[name])
    except ValueError:
        words = "a whole number" if kind is int else "a number"
        raise InputError(f'launch argument {name}: must be {words}, not "{values[name]}"') from None


def describe(
    arguments: Sequence[Argument], nodes: Callable[[Values], Sequence[NodeSpec]], *, local: bool
) -> LaunchDescription:
    """A launch file, with `arguments` and the `nodes` for their values.

    `local` nodes stay on this machine.
    """

    def actions(context: LaunchContext) -> list[Node]:
        values = {
            argument.name: context.launch_configurations[argument.name] for argument in arguments
        }
        files = [os.path.expanduser(values["config"])] if "config" in values else []
        for file in files:
            check_config(file)
        specs, environment = nodes(values), {**ENVIRONMENT, **(LOCAL_ONLY if local else {})}
        common = {
            "namespace": values["namespace"] or None,
            "additional_env": environment,
            "output": "screen",
        }
        clock = [{"use_sim_time": True}] if values.get("use_sim_time") == "true" else []
        started = [_node(spec, [*files, *clock], common) for spec in specs]
        return [*started, _rviz(specs, common)] if values["rviz"] == "true" else started

    return LaunchDescription([*map(_declare, arguments), OpaqueFunction(function=actions)])


def _declare(argument: Argument) -> DeclareLaunchArgument:
    name, default, description = argument
    choices = ["true", "false"] if default in ("true", "false") else None
    default = str(share_path("config", default)) if name == "config" and default else default
    return DeclareLaunchArgument(
        name, default_value=default, description=description, choices=choices
    )


def _node(spec: NodeSpec, given: Sequence[Any], common: Mapping[str, Any]) -> Node:
    def on_exit(event: Any, context: LaunchContext) -> Shutdown | None:
        if spec.name == "recorder" and not context.is_shutdown:
            get_logger("patch_sliding").error("The recorder has ended: nothing more is recorded.")
        ends_all = spec.name in _ESSENTIAL or event.returncode == BAD_INPUT
        return (
            Shutdown(reason=f"{spec.name} has ended")
            if ends_all and not context.is_shutdown
            else None
        )

    return Node(
        package="patch_sliding",
        executable=spec.name,
        name=spec.name,
        parameters=[*given, *([dict(spec.parameters)] if spec.parameters else [])],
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
