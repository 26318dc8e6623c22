"""Reads the parameters on a node's command line before ROS does, to make up for two habits of its
parser.

It refuses a list that mixes whole numbers with others, such as [0.58, 0, 0], and it ignores a
misspelt name.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import yaml

from ...errors import InputError
from ...scenario.text import read_text

_WHOLE = re.compile(r"[-+]?\d+")
_NUMBER = re.compile(r"[-+]?((\d+\.?\d*|\.\d+)(e[-+]?\d+)?|\.?inf|\.?nan)", re.IGNORECASE)
# Stored rig files may have these parameters, which no node takes any more.
_RETIRED = ("refuse_empty_goal",)


@dataclass
class Arguments:
    """The command line for `rclpy.init`, and the parameters that it addresses to a node by name."""

    for_ros: list[str] = field(default_factory=list)
    # Each entry is a node and a parameter. The node is "" for a bare -p.
    named: list[tuple[str, str]] = field(default_factory=list)

    def meant_for(self, node_name: str) -> list[str]:
        """Leaves out sections such as /**, which also hold other nodes' parameters."""
        return [name for node, name in self.named if node in ("", node_name)]


def read_arguments(argv: Sequence[str], scratch: Path) -> Arguments:
    """Parameter files are replaced by copies in `scratch`, which must last until ROS has
    read them.
    """
    arguments = Arguments()
    for index, (flag, argument) in enumerate(zip(["", *argv], argv, strict=False)):
        if flag == "--params-file":
            text = read_text(argument)
            root = _compose(text, argument)
            arguments.named += (each for each in _names(root) if each[1] not in _RETIRED)
            if not any(_names(root)):
                raise InputError(
                    f"{argument}: no parameters; "
                    "they go under a node's name and then ros__parameters"
                )
            copy = scratch / f"{index}_{Path(argument).name}"
            copy.write_text(_with_decimal_points(text, root), encoding="utf-8")
            argument = str(copy)
        elif flag in ("-p", "--param") and ":=" in argument:
            target, _, text = argument.partition(":=")
            node, _, name = target.rpartition(":")
            arguments.named.append((node, name))
            argument = (
                f"{target}:={_with_decimal_points(text, _compose(text, f'parameter {name}'))}"
            )
        arguments.for_ros.append(argument)
    return arguments


def _compose(text: str, place: str) -> yaml.Node | None:
    try:
        if any(isinstance(event, yaml.AliasEvent) for event in yaml.parse(text, yaml.BaseLoader)):
            raise InputError(
                f"{place}: ROS does not read YAML aliases (*name); write the value out"
            )
        return yaml.compose(text, yaml.BaseLoader)
    except yaml.YAMLError as error:
        raise InputError(f"{place}: not valid YAML: {' '.join(str(error).split())}") from None


def _leaves(
    node: yaml.Node | None, path: tuple[str, ...] = ()
) -> Iterator[tuple[tuple[str, ...], yaml.Node | None]]:
    if isinstance(node, yaml.MappingNode):
        for key, value in node.value:
            yield from _leaves(value, (*path, str(key.value)))
    else:
        yield path, node


def _names(root: yaml.Node | None) -> Iterator[tuple[str, str]]:
    for path, _ in _leaves(root):
        if "ros__parameters" in path[1:-1]:
            split = path.index("ros__parameters", 1)
            yield path[split - 1].rpartition("/")[2], ".".join(path[split + 1 :])


def _with_decimal_points(text: str, root: yaml.Node | None) -> str:
    ends = []
    for _, node in _leaves(root):
        entries = node.value if isinstance(node, yaml.SequenceNode) else []
        if all(_is_number(entry) for entry in entries):
            whole = [entry.end_mark.index for entry in entries if _WHOLE.fullmatch(entry.value)]
            ends += whole if len(whole) < len(entries) else []
    for end in reversed(ends):
        text = f"{text[:end]}.0{text[end:]}"
    return text


def _is_number(node: yaml.Node) -> bool:
    return (
        isinstance(node, yaml.ScalarNode)
        and node.style is None
        and bool(_NUMBER.fullmatch(node.value))
    )
