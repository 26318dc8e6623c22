"""Reads and changes one node's values in a ROS parameter file, and leaves every other character as it was."""

import os
import shutil
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import yaml

from ..scenario.files import detect_encoding, read_text

_PARAMETERS = "ros__parameters"

Keys = tuple[str, ...]


def read_parameters(path: Path, node: str) -> dict[str, Any]:
    """What the file gives `node`, with the sections for all nodes. Values are text, or lists of text."""
    sections = _sections(_load(read_text(path), path))
    return {
        name: value for keys, given in sections if _name(keys) in ("*", "**", node) for name, value in given.items()
    }


def write_parameters(path: Path, node: str, values: Mapping[str, float | Sequence[float]]) -> None:
    """Sets numbers in the node's own section, which is added if there is none. The file changes whole or not at all."""
    expected = _load(read_text(path), path)
    own = [keys for keys, _ in _sections(expected) if _name(keys) == node] or [(f"/**/{node}",)]
    if len(own) > 1:
        raise ValueError(f"{path}: {' and '.join('/'.join(keys) for keys in own)} are both for {node}; keep one")
    data = path.read_bytes()
    encoding = detect_encoding(data)
    text = data.decode(encoding)

    section = expected
    for key in (*own[0], _PARAMETERS):
        section[key] = section.get(key) or {}
        section = section[key]
    for name, value in values.items():
        text = _set(text, (*own[0], _PARAMETERS, name), format_value(value))
        section[name] = yaml.load(format_value(value), yaml.BaseLoader)
    if _load(text, path) != expected:
        raise ValueError(f"{path}: its layout cannot be edited safely; use plain `name: value` lines")
    _replace(path.resolve(), text.encode(encoding))


def format_value(value: float | Sequence[float]) -> str:
    """To the micrometre and microradian, and always with a decimal point: ROS refuses a list of mixed types."""
    if isinstance(value, Sequence):
        return f"[{', '.join(map(format_value, value))}]"
    return f"{round(value, 6) + 0.0:.6f}"


def _load(text: str, path: Path) -> dict[str, Any]:
    try:
        if any(isinstance(event, yaml.AliasEvent) for event in yaml.parse(text, yaml.BaseLoader)):
            raise ValueError(f"{path}: ROS does not read YAML aliases (*name); write the value out")
        document = yaml.load(text, yaml.BaseLoader)
    except yaml.YAMLError as error:
        raise ValueError(f"{path}: not valid YAML: {' '.join(str(error).split())}") from None
    if not any(_sections(document)):
        raise ValueError(f"{path}: not a ROS parameter file, since no node in it has {_PARAMETERS}")
    return dict(document)


def _sections(document: Any, keys: Keys = ()) -> Iterator[tuple[Keys, dict[str, Any]]]:
    for key, value in document.items() if isinstance(document, dict) else ():
        if key == _PARAMETERS and keys and (isinstance(value, dict) or not value):
            yield keys, value or {}
        else:
            yield from _sections(value, (*keys, key))


def _name(keys: Keys) -> str:
    return keys[-1].rpartition("/")[2]


def _set(text: str, keys: Keys, value: str) -> str:
    """`text` with the value at `keys` replaced, or added along with whichever of the keys are missing."""
    node: Any = yaml.compose(text, yaml.BaseLoader)
    indent = 0
    while keys and isinstance(node, yaml.MappingNode):
        matches = [(key, child) for key, child in node.value if key.value == keys[0]]
        if not matches:
            break
        (key, node), keys = matches[-1], keys[1:]
        indent = key.start_mark.column + 2
    start, end = node.start_mark.index, _end(node)
    if not keys:
        block = isinstance(node, yaml.SequenceNode) and not node.flow_style
        padding = " " * (start == end) + "  " * (block and node.start_mark.column < indent)
        return text[:start] + padding + value + text[end:]
    if isinstance(node, yaml.MappingNode) and node.flow_style:
        entry = ": {".join(keys) + f": {value}" + "}" * (len(keys) - 1)
        return f"{text[: start + 1]}{entry}{', ' * bool(node.value)}{text[start + 1 :]}"

    newline = "\r\n" if "\r\n" in text else "\n"
    indent = node.start_mark.column if isinstance(node, yaml.MappingNode) else indent
    lines = "".join(f"{newline}{' ' * (indent + 2 * depth)}{key}:" for depth, key in enumerate(keys))
    line_end = (text + newline).index(newline, len(text[:end].rstrip()))
    return f"{text[:line_end]}{lines} {value}{text[line_end:]}"


def _end(node: yaml.Node) -> int:
    """Where the node's own text ends. The end mark of a block lies beyond the comments that follow it."""
    if isinstance(node, yaml.MappingNode) and not node.flow_style:
        return _end(node.value[-1][1])
    if isinstance(node, yaml.SequenceNode) and not node.flow_style:
        return _end(node.value[-1])
    return int(node.end_mark.index)


def _replace(path: Path, data: bytes) -> None:
    if not os.access(path, os.W_OK):
        raise PermissionError(f"{path}: is read-only; work on a copy of your own")
    with tempfile.TemporaryDirectory(dir=path.parent) as folder:
        draft = Path(folder, path.name)
        draft.write_bytes(data)
        shutil.copymode(path, draft)
        draft.replace(path)
