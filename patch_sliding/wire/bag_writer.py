"""Write a rosbag2 without ROS: MCAP, with the message definitions inside."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, Final

import numpy as np
from rosbags.interfaces import (
    Connection,
    Nodetype,
    Qos,
    QosDurability,
    QosHistory,
    QosLiveliness,
    QosReliability,
    QosTime,
)
from rosbags.rosbag2 import StoragePlugin, Writer
from rosbags.typesys import Stores, get_types_from_msg, get_typestore
from rosbags.typesys.store import Typestore

from ..errors import InputError
from ..scenario import Scenario
from ..scenario.share import share_path
from ..scenario.writing import dump_scenario
from .mcap_storage import McapStorage
from .topics import LATCHED, SCENARIO, SCENARIO_KEY

METADATA_VERSION: Final = 8  # Humble does not parse version 9
_TIMES = ("builtin_interfaces/msg/Time", "builtin_interfaces/msg/Duration")
_LATCHED_NAMES = {topic.name for topic in (*LATCHED, SCENARIO)} | {"tf_static", "robot_description"}
_DTYPES = {"byte": "uint8", "char": "uint8"}

# It turns a plain value, or None for the default, into what rosbags serialises.
_Builder = Callable[[Any], Any]


def message_types() -> Typestore:
    """The standard ROS 2 messages and this package's own."""
    store = get_typestore(Stores.ROS2_JAZZY)
    own = {}
    for file in sorted(share_path("msg").glob("*.msg")):
        own.update(
            get_types_from_msg(file.read_text(encoding="utf-8"), f"patch_sliding/msg/{file.stem}")
        )
    store.register(own)
    return store


def _quality(topic: str) -> Qos:
    """What `ros2 bag play` offers. A reliable publisher suits every subscriber."""
    is_latched = topic.rpartition("/")[2] in _LATCHED_NAMES
    durability = QosDurability.TRANSIENT_LOCAL if is_latched else QosDurability.VOLATILE
    forever = QosTime(9223372036, 854775807)  # as rmw spells it
    return Qos(
        QosHistory.KEEP_LAST,
        1 if is_latched else 10,
        QosReliability.RELIABLE,
        durability,
        forever,
        forever,
        QosLiveliness.AUTOMATIC,
        forever,
        False,
    )


class BagWriter:
    """A new bag, as a context manager.

    It is finished properly even when the block raises. Not thread-safe.

    >>> with BagWriter("run/bag") as bag:
    ...     bag.write("hand_wrench", "geometry_msgs/msg/WrenchStamped", 1_500_000_000,
    ...               {"header": {"stamp": 1.5}, "wrench": {"force": {"z": 4.0}}})
    """

    def __init__(self, path: str | Path, scenario: Scenario | None = None) -> None:
        """The `scenario`, without the mock's truth, is kept in the bag's metadata, where `analyze`
        finds it. It is also the first message, for a bag that is never finished.
        """
        self.path = Path(path)
        if self.path.exists():
            raise FileExistsError(
                f"{self.path}: exists already and is not overwritten; "
                "move it or name another folder"
            )
        self._types = message_types()
        self._writer = Writer(
            self.path, version=METADATA_VERSION, storage_plugin=StoragePlugin.MCAP
        )
        self._scenario = (
            dump_scenario(scenario.as_told()) if scenario else ""
        )  # until it is written
        self._writer.STORAGE_PLUGINS = {StoragePlugin.MCAP: McapStorage}
        if self._scenario:
            self._writer.set_custom_data(SCENARIO_KEY, self._scenario)
        self._connections: dict[tuple[str, str], Connection] = {}
        self._builders: dict[str, _Builder] = {}

    def __enter__(self) -> BagWriter:
        self._writer.open()
        return self

    def __exit__(self, *exception: object) -> None:
        self._writer.close()

    def begin(self, nanoseconds: int) -> None:
        """Write the scenario now, and not just before the first message."""
        if text := self._scenario:
            self._scenario = ""
            self.write(*SCENARIO, nanoseconds, {"data": text})

    def flush(self) -> None:
        """Put all that was written on the disk, where it outlasts a crash."""
        assert isinstance(self._writer.storage, McapStorage)
        self._writer.storage.flush()

    def write(
        self, topic: str, type_name: str, nanoseconds: int, message: bytes | Mapping[str, Any]
    ) -> None:
        """Add a message that was received at `nanoseconds`.

        A relative topic is put in the root namespace.

        `message` is serialised CDR, or nested dicts and lists. In a dict, a field that is left out
        is zero or empty (a quaternion is the identity), and a `Time` or `Duration` may be given as
        seconds.
        """
        self.begin(nanoseconds)
        key = (topic if topic.startswith("/") else f"/{topic}", type_name)
        if key not in self._connections:
            if type_name not in self._types.types:
                raise InputError(
                    f'{topic}: unknown type "{type_name}"; write it as in "geometry_msgs/msg/Twist"'
                )
            self._connections[key] = self._writer.add_connection(
                *key, typestore=self._types, offered_qos_profiles=[_quality(key[0])]
            )
        data = self.serialize(type_name, message) if isinstance(message, Mapping) else message
        self._writer.write(self._connections[key], int(nanoseconds), data)

    def serialize(self, type_name: str, message: Mapping[str, Any]) -> bytes:
        """A message of nested dicts as CDR."""
        return bytes(self._types.serialize_cdr(self._builder(type_name)(message), type_name))

    def _builder(self, type_name: str) -> _Builder:
        if type_name in self._builders:
            return self._builders[type_name]
        message_class = self._types.types[type_name]
        fields = {
            name: self._field_builder(field) for name, field in self._types.fielddefs[type_name][1]
        }
        default = {"w": 1.0} if type_name == "geometry_msgs/msg/Quaternion" else {}

        def build(value: Any) -> Any:
            if value is None:
                value = default
            elif type_name in _TIMES and not isinstance(value, Mapping):
                return message_class(*divmod(round(value * 1e9), 10**9))
            elif unknown := value.keys() - fields.keys():
                raise InputError(
                    f'{type_name} has no field "{min(unknown)}"; it has {", ".join(fields)}'
                )
            return message_class(*[field(value.get(name)) for name, field in fields.items()])

        self._builders[type_name] = build
        return build

    def _field_builder(self, field: Any) -> _Builder:
        kind, detail = field
        if kind == Nodetype.NAME:
            return self._builder(detail)
        if kind == Nodetype.BASE:
            plain = {"string": str, "bool": bool, "float32": float, "float64": float}.get(
                detail[0], int
            )
            return lambda value: plain() if value is None else plain(value)
        item, length = detail
        length = length if kind == Nodetype.ARRAY else 0
        if item[0] == Nodetype.BASE and item[1][0] != "string":
            dtype = np.dtype(_DTYPES.get(item[1][0], item[1][0]))
            return lambda value: (
                np.zeros(length, dtype) if value is None else np.ascontiguousarray(value, dtype)
            )
        build = self._field_builder(item)
        return lambda value: [build(each) for each in ([None] * length if value is None else value)]
