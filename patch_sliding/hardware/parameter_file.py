"""Reads and changes one node's values in a ROS parameter file, and keeps its other values and its
comments.
"""

import io
import json
import os
import shutil
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import yaml
from ruamel.yaml import YAML, YAMLError
from ruamel.yaml.constructor import RoundTripConstructor
from ruamel.yaml.representer import RoundTripRepresenter

from ..errors import InputError
from ..scenario.text import read_text

_PARAMETERS = "ros__parameters"
_LONGEST_LINE = 4096

Keys = tuple[str, ...]
Value = bool | str | float | Sequence[float]


def read_parameters(path: Path, node: str) -> dict[str, Any]:
    """What the file gives `node`, with the sections for all nodes.

    Values are text, or lists of text.
    """
    sections = _sections(_load(read_text(path), path))
    return {
        name: value
        for keys, given in sections
        if _name(keys) in ("*", "**", node)
        for name, value in given.items()
    }


def write_parameters(path: Path, node: str, values: Mapping[str, Value]) -> None:
    """Sets values in the node's own section, which is added if there is none."""
    write_sections(path, {node: values})


def write_sections(path: Path, sections: Mapping[str, Mapping[str, Value]]) -> None:
    """The same for several nodes, of which "**" is all. The file changes whole or not at all."""
    text = read_text(path)
    for node, values in sections.items():
        text = _with_values(text, path, node, values)
    newline = "\r\n" if b"\r" in path.read_bytes() else "\n"
    _replace(path.resolve(), text.replace("\n", newline).encode())


def _with_values(text: str, path: Path, node: str, values: Mapping[str, Value]) -> str:
    expected, usual = _load(text, path), "/**" if node == "**" else f"/**/{node}"
    own = [keys for keys, _ in _sections(expected) if _name(keys) == node] or [(usual,)]
    if len(own) > 1:
        raise InputError(
            f"{path}: {' and '.join('/'.join(keys) for keys in own)} are both for {node}; keep one"
        )
    keys = (*own[0], _PARAMETERS)
    texts = {name: format_value(value) for name, value in values.items()}
    _section(expected, keys).update(
        {name: yaml.load(value, yaml.BaseLoader) for name, value in texts.items()}
    )
    try:
        edited = _edited(text, keys, texts)
    except YAMLError as error:
        raise InputError(f"{path}: cannot be edited: {' '.join(str(error).split())}") from None
    if _load(edited, path) != expected:
        raise InputError(
            f"{path}: its layout cannot be edited safely; use plain `name: value` lines"
        )
    return edited


def format_value(value: Value) -> str:
    """To the micrometre and microradian, and always with a decimal point: ROS refuses a list of
    mixed types.
    """
    if isinstance(value, bool | str):
        return json.dumps(value)
    if isinstance(value, Sequence):
        return f"[{', '.join(map(format_value, value))}]"
    return f"{round(value, 6) + 0.0:.6f}"


def _load(text: str, path: Path) -> dict[str, Any]:
    try:
        if any(isinstance(event, yaml.AliasEvent) for event in yaml.parse(text, yaml.BaseLoader)):
            raise InputError(f"{path}: ROS does not read YAML aliases (*name); write the value out")
        document = yaml.load(text, yaml.BaseLoader)
    except yaml.YAMLError as error:
        raise InputError(f"{path}: not valid YAML: {' '.join(str(error).split())}") from None
    if not any(_sections(document)):
        raise InputError(f"{path}: not a ROS parameter file, since no node in it has {_PARAMETERS}")
    return dict(document)


def _sections(document: Any, keys: Keys = ()) -> Iterator[tuple[Keys, dict[str, Any]]]:
    for key, value in document.items() if isinstance(document, dict) else ():
        if key == _PARAMETERS and keys and (isinstance(value, dict) or not value):
            yield keys, value or {}
        else:
            yield from _sections(value, (*keys, key))


def _name(keys: Keys) -> str:
    return keys[-1].rpartition("/")[2]


def _section(document: Any, keys: Keys) -> Any:
    """The mapping at `keys`, which is added where it is missing or empty."""
    for key in keys:
        if not document.get(key):
            document[key] = type(document)()
        document = document[key]
    return document


def _edited(text: str, keys: Keys, values: Mapping[str, str]) -> str:
    editor = YAML()
    editor.preserve_quotes, editor.width = True, _LONGEST_LINE
    editor.Constructor = _VerbatimConstructor
    editor.Representer = _VerbatimRepresenter
    document = editor.load(text)
    section = _section(document, keys)
    for position, (name, value) in enumerate(values.items()):
        new, old = editor.load(value), section.get(name)
        if isinstance(old, list) and isinstance(new, list):  # The comments among its items stay.
            while len(old) > len(new):
                old.pop(0)
            for index, item in enumerate(new[: len(old)]):
                old[index] = item
            old.extend(new[len(old) :])
        elif name in section or not _ends_in_comment(section):
            section[name] = new
        else:  # at the end, it would part that comment from the section that it may be about
            section.insert(position, name, new)
    output = io.StringIO()
    editor.dump(document, output)
    return output.getvalue()


def _ends_in_comment(value: Any) -> bool:
    if not (isinstance(value, dict | list) and value):
        return False
    last = list(value)[-1] if isinstance(value, dict) else len(value) - 1
    return last in value.ca.items or _ends_in_comment(value[last])  # type: ignore[union-attr]


class _Verbatim(NamedTuple):
    tag: str
    text: str


class _VerbatimConstructor(RoundTripConstructor):
    """Keeps the spelling of numbers and booleans, which ruamel.yaml would round or recase."""


class _VerbatimRepresenter(RoundTripRepresenter):
    """Writes that spelling back."""


for _kind in ("int", "float", "bool"):
    _VerbatimConstructor.add_constructor(
        f"tag:yaml.org,2002:{_kind}", lambda _, node: _Verbatim(node.tag, node.value)
    )
_VerbatimRepresenter.add_representer(
    _Verbatim, lambda representer, value: representer.represent_scalar(*value)
)


def _replace(path: Path, data: bytes) -> None:
    if not os.access(path, os.W_OK):
        raise PermissionError(f"{path}: is read-only; work on a copy of your own")
    with tempfile.TemporaryDirectory(dir=path.parent) as folder:
        draft = Path(folder, path.name)
        draft.write_bytes(data)
        shutil.copymode(path, draft)
        draft.replace(path)
