"""Turn a bag's messages into arrays in one pass, keeping only their numbers."""

from __future__ import annotations

import struct
from array import array
from collections.abc import Callable, Collection, Sequence
from functools import cache
from typing import Any

import numpy as np
from rosbags.serde import SerdeError
from rosbags.typesys import Stores, get_types_from_msg, get_typestore
from rosbags.typesys.store import Typestore

from ...control import Phase
from ..bag_writer import message_types
from ..progress import progress
from .bag import Bag
from .run import Stream
from .salvage import ZSTD_MAGIC, zstd
from .sources import CONTROLLER_TYPE, JOINTS_TYPE, TF_TYPES, WRENCH_TYPE, Source

Deserialize = Callable[[bytes], Any]
PickJoints = Callable[[Sequence[str]], Sequence[int] | None]  # where the arm's joints are among these, if they are

_UNDECODABLE = (SerdeError, zstd.ZstdError, struct.error, AssertionError, LookupError, OverflowError)


class _Samples:
    """A growing stream, stored as packed numbers: a tenth of the memory that message objects would take."""

    def __init__(self, name: str, width: int) -> None:
        self.name, self.width = name, width
        self.frames: dict[str, None] = {}
        self.stamps, self.numbers, self.received = bytearray(), bytearray(), array("q")
        self._layout = struct.Struct(f"<{width}d")

    def add(self, header: Any, numbers: Sequence[float], received: int) -> None:
        stamp = struct.pack("<iI", header.stamp.sec, header.stamp.nanosec)
        self.numbers += self._layout.pack(*numbers)
        self.stamps += stamp
        self.received.append(received)
        self.frames[header.frame_id.lstrip("/")] = None

    def copy(self, data: bytes, numbers: bytes, received: int) -> None:
        """Add a little-endian message without deserialising it. In both ROS 1 and CDR, the stamp starts at byte 4."""
        self.stamps += data[4:12]
        self.numbers += numbers
        self.received.append(received)

    def stream(self, warnings: list[str]) -> Stream:
        if len(self.frames) > 1:
            warnings.append(f"{self.name} changes its frame ({', '.join(self.frames)}); all was read as in the first.")
        stamps = np.frombuffer(self.stamps, [("sec", "<i4"), ("nanosec", "<u4")])
        values = np.frombuffer(self.numbers, "<f8").reshape(-1, self.width)
        time = stamps["sec"] + 1e-9 * stamps["nanosec"]
        return Stream(self.name, time, values, next(iter(self.frames), ""), 1e-9 * np.asarray(self.received))


class _FixedLayout:
    """Poses and wrenches: a stamp, the frames' names, then doubles.

    The first message is deserialised in full. One that has the same length and the same names must have the same
    layout, so its stamp and its doubles are copied as bytes, which is several times faster.
    """

    def __init__(self, source: Source, deserialize: Deserialize) -> None:
        self.samples = [_Samples(source.name, 6 if source.type == WRENCH_TYPE else 7)]
        self._deserialize = deserialize
        self._length, self._names = -1, b""
        self._tail = -8 * self.samples[0].width

    def add(self, data: bytes, received: int) -> None:
        samples = self.samples[0]
        if len(data) == self._length and data.startswith(self._names, 12):
            samples.copy(data, data[self._tail :], received)
            return
        message = self._deserialize(data)
        samples.add(message.header, _numbers(message), received)
        if data[4:12] == samples.stamps[-8:] and data[self._tail :] == samples.numbers[self._tail :]:
            self._length, self._names = len(data), data[12 : self._tail].rstrip(b"\0")


class _Joints:
    """The arm's joint angles, from among whatever else is on the topic. Repeated layouts are copied as above."""

    def __init__(self, source: Source, deserialize: Deserialize, pick: PickJoints) -> None:
        self.samples: list[_Samples] = []
        self._name, self._deserialize, self._pick = source.name, deserialize, cache(pick)
        self._length, self._names = -1, b""
        self._places: list[slice] = []

    def add(self, data: bytes, received: int) -> None:
        if len(data) == self._length and data.startswith(self._names, 12):
            self.samples[0].copy(data, b"".join([data[place] for place in self._places]), received)
            return
        message = self._deserialize(data)
        if (order := self._pick(tuple(message.name))) is not None:
            self.samples = self.samples or [_Samples(self._name, len(order))]
            positions = message.position.tolist()
            self.samples[0].add(message.header, [positions[index] for index in order], received)
            packed = struct.pack(f"<{len(positions)}d", *positions)
            if data[4:12] == self.samples[0].stamps[-8:] and (start := data.find(packed)) == data.rfind(packed) > 0:
                self._length, self._names = len(data), data[12:start]
                self._places = [slice(start + 8 * index, start + 8 * index + 8) for index in order]


class _Transforms:
    """One stream for each child frame."""

    def __init__(self, deserialize: Deserialize) -> None:
        self._deserialize = deserialize
        self._children: dict[str, _Samples] = {}

    @property
    def samples(self) -> list[_Samples]:
        return list(self._children.values())

    def add(self, data: bytes, received: int) -> None:
        for message in self._deserialize(data).transforms:
            child = message.child_frame_id.lstrip("/")
            if child not in self._children:
                self._children[child] = _Samples(child, 7)
            self._children[child].add(message.header, _numbers(message), received)


class _Reasons:
    """The controller's faults and pauses, each when its code first appears. What it waited for at start-up is none."""

    samples: tuple[_Samples, ...] = ()

    def __init__(self, deserialize: Deserialize, events: list[tuple[float, str]]) -> None:
        self._deserialize, self._events, self._code = deserialize, events, ""
        self._starting = True

    def add(self, data: bytes, received: int) -> None:
        state = self._deserialize(data)
        reason = state.reason
        if self._starting and not reason:
            self._events.clear()
        self._starting &= bool(reason) and state.phase == Phase.IDLE
        last, self._code = self._code, reason.partition(":")[0]
        if reason and self._code != last:
            self._events.append((1e-9 * received, reason))


def decode(bag: Bag, sources: Collection[Source], pick_joints: PickJoints) -> dict[Source, list[Stream]]:
    """The streams of each source: one for a topic, or one for each frame of a TF topic."""
    decoders: dict[tuple[str, str], _FixedLayout | _Joints | _Transforms | _Reasons] = {}
    for source in sources:
        deserialize = _deserializer(source.type, bag.is_ros1)
        if source.type in TF_TYPES:
            decoders[source.name, source.type] = _Transforms(deserialize)
        elif source.type == CONTROLLER_TYPE:
            decoders[source.name, source.type] = _Reasons(deserialize, bag.events)
        elif source.type == JOINTS_TYPE:
            decoders[source.name, source.type] = _Joints(source, deserialize, pick_joints)
        else:
            decoders[source.name, source.type] = _FixedLayout(source, deserialize)
    failures = dict.fromkeys(decoders, 0)
    total = sum(source.count or 0 for source in sources)
    messages = progress(bag.messages(sources), "Reading", total, " messages")
    for topic, type_name, received, data in messages:
        try:
            decoders[topic, type_name].add(zstd.decompress(data) if data[:4] == ZSTD_MAGIC else data, received)
        except _UNDECODABLE:
            failures[topic, type_name] += 1
    for (topic, type_name), count in failures.items():
        if count:
            bag.warnings.append(f"{count} messages on {topic} are not a valid {type_name} and were left out.")
    return {
        source: [samples.stream(bag.warnings) for samples in decoders[source.name, source.type].samples]
        for source in sources
    }


def _deserializer(type_name: str, is_ros1: bool) -> Deserialize:
    """The types read here are the same in every distribution, so a bag need not carry their definitions."""
    types = _types(is_ros1)
    deserialize = types.deserialize_ros1 if is_ros1 else types.deserialize_cdr
    type_name = TF_TYPES[0] if type_name in TF_TYPES else type_name
    return lambda data: deserialize(data, type_name)


@cache
def _types(is_ros1: bool) -> Typestore:
    types = get_typestore(Stores.ROS1_NOETIC) if is_ros1 else message_types()
    if TF_TYPES[0] not in types.types:
        types.register(get_types_from_msg("geometry_msgs/TransformStamped[] transforms", TF_TYPES[0]))
    return types


def _numbers(message: Any) -> tuple[float, ...]:
    if hasattr(message, "wrench"):
        force, torque = message.wrench.force, message.wrench.torque
        return force.x, force.y, force.z, torque.x, torque.y, torque.z
    if hasattr(message, "pose"):
        position, rotation = message.pose.position, message.pose.orientation
    else:
        position, rotation = message.transform.translation, message.transform.rotation
    return position.x, position.y, position.z, rotation.x, rotation.y, rotation.z, rotation.w
