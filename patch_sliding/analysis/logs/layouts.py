"""Messages whose layout is not the same in every bag: this package's own, and mocap4r2's.

Ours gain fields only at their ends. But one that holds others, as a plan holds legs, changes in its
middle when those grow. So the bag's own definitions say how to read it, and a field that it lacks
gets the value that stands for "none". A bag without definitions is tried in each known layout.
"""

import math
from dataclasses import fields, is_dataclass
from typing import Any

from rosbags.typesys import Stores, TypesysError, get_types_from_msg, get_typestore

from ...scenario.share import share_path
from .bag import Bag
from .sources import Source

# The first bags lack these fields, and zero would be the wrong value for them.
_ABSENT = {"patch_sliding/msg/Margins": {"obstacle": math.inf, "finger": math.inf}}
# For each known layout, newest first: how many of today's fields it lacks at each message's end.
_LAYOUTS: tuple[dict[str, int], ...] = (
    {},
    {"SlideRecord": 3, "Leg": 1},
    {"SlideRecord": 9, "Plan": 2, "Leg": 1},
    {"Plan": 3, "Leg": 2, "Margins": 2},
)
_MOCAP = {
    "Marker": "int8 id_type\nint32 marker_index\nstring marker_name\ngeometry_msgs/Point "
    "translation",
    "RigidBody": "string rigid_body_name\nMarker[] markers\ngeometry_msgs/Pose pose",
    "RigidBodies": "std_msgs/Header header\nuint32 frame_number\nRigidBody[] rigidbodies",
}


class Layout:
    """Reads the messages of one topic."""

    def __init__(self, bag: Bag, source: Source) -> None:
        self._type, self._is_ros1 = source.type, bag.is_ros1
        try:
            own = get_types_from_msg(text, source.type) if (text := bag.definition(source)) else {}
        except TypesysError:
            own = {}
        self._stores = [self._store(each) for each in ([own] if own else _known(source.type))]

    def read(self, data: bytes) -> Any:
        """The message as `rosbags` gives it. Raises `LookupError` if it fits no layout."""
        for store in self._stores:
            try:
                read = store.deserialize_ros1 if self._is_ros1 else store.deserialize_cdr
                return read(data, self._type)
            except Exception:  # Damage surfaces as almost any kind of error.
                continue
        raise LookupError(f"not a valid {self._type}")

    def content(self, data: bytes) -> dict[str, Any]:
        """The same as nested dicts and lists."""
        return _plain(self.read(data))

    def _store(self, definitions: dict[str, Any]) -> Any:
        store = get_typestore(Stores.ROS1_NOETIC if self._is_ros1 else Stores.ROS2_JAZZY)
        store.register(
            {name: each for name, each in definitions.items() if name not in store.types}
        )
        return store


def _known(type_name: str) -> list[dict[str, Any]]:
    package = type_name.partition("/")[0]
    if package != "patch_sliding":
        return [_parsed(package, _MOCAP, {})]
    texts = {file.stem: file.read_text("utf-8") for file in share_path("msg").glob("*.msg")}
    return [_parsed(package, texts, lacking) for lacking in _LAYOUTS]


def _parsed(package: str, texts: dict[str, str], left_out: dict[str, int]) -> dict[str, Any]:
    found = {}
    for short, text in texts.items():
        name = f"{package}/msg/{short}"
        constants, members = get_types_from_msg(text, name)[name]
        found[name] = constants, members[: len(members) - left_out.get(short, 0)]
    return found


def _plain(value: Any) -> Any:
    kind = getattr(value, "__msgtype__", "")
    if kind == "builtin_interfaces/msg/Time":
        return value.sec + 1e-9 * value.nanosec
    if isinstance(value, list):
        return [_plain(each) for each in value]
    if not is_dataclass(value):
        return value
    names = (field.name for field in fields(value) if field.name.islower() and field.name[0] != "_")
    return _ABSENT.get(kind, {}) | {name: _plain(getattr(value, name)) for name in names}
