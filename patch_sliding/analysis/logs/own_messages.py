"""This package's messages from a bag of any release, in today's layout.

A message gains fields only at its end. But one that holds others, as a plan holds legs, changes in
its middle when those grow. So a bag's own definitions say how to read it, and a field that it lacks
gets the value that stands for "none".
"""

import math
from dataclasses import fields, is_dataclass
from typing import Any

from rosbags.typesys import Stores, get_types_from_msg, get_typestore

from ...scenario import share_path
from .bag import Bag
from .sources import Source

# of the fields that the first bags lack, those for which zero or nothing is not right
_ABSENT = {"patch_sliding/msg/Margins": {"obstacle": math.inf, "finger": math.inf}}
# For a bag without definitions, as Humble's recorder writes: what the first release lacks.
_ADDED = {"Plan": 1, "Leg": 1, "Margins": 2}  # fields at the end of each


class OwnMessages:
    """Reads those of one topic."""

    def __init__(self, bag: Bag, source: Source) -> None:
        self._type = source.type
        definition = bag.definition(source)
        self._layouts = [_types(get_types_from_msg(definition, source.type))] if definition else []
        if not definition:
            self._layouts = [_types(_shipped({})), _types(_shipped(_ADDED))]

    def read(self, data: bytes) -> Any:
        """The message as `rosbags` gives it. Raises `ValueError` if it fits no layout."""
        for types in self._layouts:
            try:
                return types.deserialize_cdr(data, self._type)
            except Exception:  # damage surfaces as almost any kind of error
                continue
        raise ValueError(f"not a valid {self._type}")

    def content(self, data: bytes) -> dict[str, Any]:
        """The same as nested dicts and lists."""
        return _plain(self.read(data))


def _types(definitions: dict[str, Any]) -> Any:
    store = get_typestore(Stores.ROS2_JAZZY)
    store.register({name: each for name, each in definitions.items() if name not in store.types})
    return store


def _shipped(left_out: dict[str, int]) -> dict[str, Any]:
    found = {}
    for file in share_path("msg").glob("*.msg"):
        name = f"patch_sliding/msg/{file.stem}"
        constants, members = get_types_from_msg(file.read_text(encoding="utf-8"), name)[name]
        found[name] = constants, members[: len(members) - left_out.get(file.stem, 0)]
    return found


def _plain(value: Any) -> Any:
    if isinstance(value, list):
        return [_plain(each) for each in value]
    if not is_dataclass(value):
        return value
    kind = value.__msgtype__  # type: ignore[attr-defined,union-attr]
    if kind == "builtin_interfaces/msg/Time":
        return value.sec + 1e-9 * value.nanosec  # type: ignore[attr-defined,union-attr]
    names = (field.name for field in fields(value) if field.name.islower() and field.name[0] != "_")
    return _ABSENT.get(kind, {}) | {name: _plain(getattr(value, name)) for name in names}
