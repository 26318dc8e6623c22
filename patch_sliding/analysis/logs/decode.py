"""Turn a bag's messages into arrays in one pass, keeping only their numbers."""

import contextlib
import struct
from array import array
from collections import Counter
from collections.abc import Callable, Collection, Iterator, Sequence
from functools import cache
from itertools import islice, repeat
from types import SimpleNamespace
from typing import Any, NamedTuple

import numpy as np
from rosbags.serde import SerdeError
from rosbags.typesys import Stores, get_types_from_msg, get_typestore
from rosbags.typesys.store import Typestore

from ...control import Phase
from ...wire.bag_writer import message_types
from ..progress import progress
from .bag import Bag
from .layouts import Layout
from .log import Stream
from .salvage import ZSTD_MAGIC, zstd
from .sources import (
    BODIES_TYPES,
    CONTROLLER_TYPE,
    JOINTS_TYPE,
    PLAIN_POSE_TYPES,
    TF_TYPES,
    WRENCH_TYPE,
    Source,
)

Deserialize = Callable[[bytes], Any]
# It gives the places of the arm's joints among a message's names, or None if they are not there.
PickJoints = Callable[[Sequence[str]], Sequence[int] | None]

_STAMP = slice(4, 12)  # the bytes of a header's stamp, in both ROS 1 and CDR
_DOUBLE = 8  # bytes
_UNDECODABLE = (
    SerdeError,
    zstd.ZstdError,
    struct.error,
    AssertionError,
    LookupError,
    OverflowError,
)


class _Samples:
    """A growing stream, stored as packed numbers: a tenth of the memory that message objects would
    take.
    """

    def __init__(self, name: str, width: int) -> None:
        self.name, self.width = name, width
        self.frames: dict[str, None] = {}
        self.stamps, self.numbers, self.received = bytearray(), bytearray(), array("q")
        self._layout = struct.Struct(f"<{width}d")

    def add(self, header: Any, numbers: Sequence[float], received: int) -> None:
        stamp = struct.pack("<iI", header.stamp.sec, header.stamp.nanosec)
        packed = self._layout.pack(*numbers)
        self.received.append(received)  # A damaged time raises here, before the rest has grown.
        self.numbers += packed
        self.stamps += stamp
        self.frames[header.frame_id.lstrip("/")] = None

    def copy(self, data: bytes, numbers: bytes, received: int) -> None:
        """Add a little-endian message without deserialising it."""
        self.received.append(received)
        self.stamps += data[_STAMP]
        self.numbers += numbers

    def has_stamp_of(self, data: bytes) -> bool:
        """Whether the last sample's stamp stands in `data` byte for byte, which shows that `copy`
        would work.
        """
        return self.stamps.endswith(data[_STAMP])

    def stream(self, warnings: list[str]) -> Stream:
        if len(self.frames) > 1:
            warnings.append(
                f"{self.name} changes its frame ({', '.join(self.frames)}); "
                "all was read as in the first."
            )
        stamps = np.frombuffer(self.stamps, [("sec", "<i4"), ("nanosec", "<u4")])
        values = np.frombuffer(self.numbers, "<f8").reshape(-1, self.width)
        time = stamps["sec"] + 1e-9 * stamps["nanosec"]
        return Stream(
            self.name, time, values, next(iter(self.frames), ""), 1e-9 * np.asarray(self.received)
        )


class _Layout(NamedTuple):
    """A message with this length, and these bytes after its stamp, has its numbers at the same
    places.
    """

    length: int
    names: bytes
    places: list[slice]

    def fits(self, data: bytes) -> bool:
        return len(data) == self.length and data.startswith(self.names, _STAMP.stop)

    def numbers(self, data: bytes) -> bytes:
        return b"".join([data[place] for place in self.places])


_NO_LAYOUT = _Layout(-1, b"", [])


class _PosesOrWrenches:
    """A stamp, the frames' names, then doubles.

    The first message is deserialised in full. The next ones usually have its layout, so their
    stamps and doubles are copied as bytes, which is several times faster.
    """

    def __init__(self, source: Source, deserialize: Deserialize) -> None:
        self._own = _Samples(source.name, 6 if source.type == WRENCH_TYPE else 7)
        self.samples = [self._own]
        self._deserialize, self._layout = deserialize, _NO_LAYOUT
        self._ends_in_numbers = source.type in (*PLAIN_POSE_TYPES, WRENCH_TYPE)
        self._tail = slice(-_DOUBLE * self._own.width, None)

    def add(self, data: bytes, received: int) -> None:
        samples, tail = self._own, self._tail
        if self._layout.fits(data):
            samples.copy(data, data[tail], received)
            return
        message = self._deserialize(data)
        samples.add(message.header, _numbers(message), received)
        if (
            self._ends_in_numbers
            and samples.has_stamp_of(data)
            and data[tail] == samples.numbers[tail]
        ):
            names = data[_STAMP.stop : tail.start].rstrip(b"\0")
            self._layout = _Layout(len(data), names, [tail])


class _Joints:
    """The joint angles of each arm that fits the chain, from among whatever else is on the topic.

    Repeated layouts are copied as above.
    """

    def __init__(self, source: Source, deserialize: Deserialize, pick: PickJoints) -> None:
        self._name, self._deserialize, self._pick = source.name, deserialize, cache(pick)
        self._arms: dict[str, _Samples] = {}  # They go by the name of their first joint.
        self._layout, self._last = _NO_LAYOUT, _Samples(source.name, 0)

    @property
    def samples(self) -> list[_Samples]:
        for joint, each in self._arms.items() if len(self._arms) > 1 else ():
            each.name = f"{self._name} ({joint} ...)"
        return list(self._arms.values())

    def add(self, data: bytes, received: int) -> None:
        if self._layout.fits(data):
            self._last.copy(data, self._layout.numbers(data), received)
            return
        message = self._deserialize(data)
        order = self._pick(tuple(message.name))
        if order is None:
            return
        arm = self._arms.setdefault(message.name[order[0]], _Samples(self._name, len(order)))
        self._last, self._layout, positions = arm, _NO_LAYOUT, message.position.tolist()
        arm.add(message.header, [positions[index] for index in order], received)
        if arm.has_stamp_of(data):
            self._learn_layout(data, positions, order)

    def _learn_layout(self, data: bytes, positions: list[float], order: Sequence[int]) -> None:
        packed = struct.pack(f"<{len(positions)}d", *positions)
        start = data.find(packed)
        # The bytes must occur only once. Zeros, for one, may also stand among the velocities.
        if start > 0 and start == data.rfind(packed):
            places = [
                slice(start + _DOUBLE * index, start + _DOUBLE * (index + 1)) for index in order
            ]
            self._layout = _Layout(len(data), data[_STAMP.stop : start], places)


class _Transforms:
    """One stream for each child frame of TF, or for each rigid body."""

    def __init__(self, deserialize: Deserialize) -> None:
        self._deserialize = deserialize
        self._children: dict[str, _Samples] = {}

    @property
    def samples(self) -> list[_Samples]:
        return list(self._children.values())

    def add(self, data: bytes, received: int) -> None:
        message = self._deserialize(data)
        if hasattr(message, "transforms"):
            parts = [(each.child_frame_id, each.header, each) for each in message.transforms]
        elif hasattr(message, "names"):
            poses = (SimpleNamespace(pose=pose) for pose in message.poses)
            parts = list(zip(message.names, repeat(message.header), poses, strict=False))
        else:
            parts = [(each.rigid_body_name, message.header, each) for each in message.rigidbodies]
        for name, header, part in parts:
            if (child := name.lstrip("/")) not in self._children:
                self._children[child] = _Samples(child, 7)
            self._children[child].add(header, _numbers(part), received)


class _Reasons:
    """The controller's faults and pauses, each when its code first appears, and when it drags.

    What it waited for at start-up is none.
    """

    samples: tuple[_Samples, ...] = ()

    def __init__(self, events: list[tuple[float, str]], dragging: list[float]) -> None:
        self._events, self._dragging, self._code, self._starting = events, dragging, "", True

    def add(self, data: bytes, received: int) -> None:
        phase, reason = _phase_and_reason(data)
        if phase == Phase.DRAG:
            self._dragging.append(1e-9 * received)
        if self._starting and not reason:
            self._events.clear()
        if not reason or phase != Phase.IDLE:
            self._starting = False
        code = reason.partition(":")[0]  # The first bags have no field for it.
        if reason and code != self._code:
            self._events.append((1e-9 * received, reason))
        self._code = code


def _phase_and_reason(data: bytes) -> tuple[int, str]:
    """Of a ControllerState from any release.

    Fields are only ever added at its end, so its beginning is read alone.
    """
    order, body = "<" if data[1] else ">", data[4:]
    (frame_length,) = struct.unpack_from(f"{order}I", body, 8)
    session_at = -(-(12 + frame_length) // 8) * 8  # CDR aligns it to its own size
    # These are the session, the phase, the order, the leg, the ending and the reason's length.
    head = struct.Struct(f"{order}Q B3x I I B3x I")
    _, phase, _, _, _, length = head.unpack_from(body, session_at)
    (reason,) = struct.unpack_from(f"{length}s", body, session_at + head.size)
    return phase, reason.rstrip(b"\0").decode(errors="replace")


_Decoder = _PosesOrWrenches | _Joints | _Transforms | _Reasons


def decode(
    bag: Bag, sources: Collection[Source], pick_joints: PickJoints
) -> dict[Source, list[Stream]]:
    """The streams of each source: one for a topic, or one for each frame of a TF topic."""
    decoders = {
        (source.name, source.type): _decoder(bag, source, pick_joints) for source in sources
    }
    failures: Counter[tuple[str, str]] = Counter()
    total = sum(source.count or 0 for source in sources)
    for topic, type_name, received, data in progress(
        bag.messages(sources), "Reading", total, " messages"
    ):
        try:
            decoders[topic, type_name].add(unpacked(data), received)
        except _UNDECODABLE:
            failures[topic, type_name] += 1
    for (topic, type_name), count in failures.items():
        bag.warnings.append(
            f"{count} messages on {topic} are not a valid {type_name} and were left out."
        )
    return {
        source: [
            samples.stream(bag.warnings) for samples in decoders[source.name, source.type].samples
        ]
        for source in sources
    }


def last_text(bag: Bag, source: Source) -> str:
    """The last valid message of a std_msgs/String topic, or nothing."""
    deserialize, text = _deserializer(source.type, bag.is_ros1), ""
    for *_, data in bag.messages([source]):
        with contextlib.suppress(*_UNDECODABLE, UnicodeDecodeError):
            text = deserialize(unpacked(data)).data
    return text


def first_messages(bag: Bag, source: Source, count: int) -> Iterator[Any]:
    """The valid ones among the first few of a topic of a standard type."""
    return (message for _, message in valid_messages(bag, [source], count))


def valid_messages(
    bag: Bag, sources: Collection[Source], count: int | None = None
) -> Iterator[tuple[str, Any]]:
    """Each with its topic, which must be of a standard type."""
    for topic, type_name, _, data in islice(bag.messages(sources), count):
        try:
            message = _deserializer(type_name, bag.is_ros1)(unpacked(data))
        except (*_UNDECODABLE, UnicodeDecodeError):
            warning = f"Messages on {topic} that are not a valid {type_name} were left out."
            bag.warnings += [warning] * (warning not in bag.warnings)
            continue
        yield topic, message


def unpacked(data: bytes) -> bytes:
    """A message that was compressed by itself, or any other as it is."""
    return zstd.decompress(data) if data[:4] == ZSTD_MAGIC else data


def _decoder(bag: Bag, source: Source, pick_joints: PickJoints) -> _Decoder:
    if source.type == CONTROLLER_TYPE:
        return _Reasons(bag.events, bag.dragging)
    if source.type in BODIES_TYPES:
        return _Transforms(Layout(bag, source).read)
    deserialize = _deserializer(source.type, bag.is_ros1)
    if source.type in TF_TYPES:
        return _Transforms(deserialize)
    if source.type == JOINTS_TYPE:
        return _Joints(source, deserialize, pick_joints)
    return _PosesOrWrenches(source, deserialize)


def _deserializer(type_name: str, is_ros1: bool) -> Deserialize:
    """The types read here are the same in every distribution, so a bag need not carry their
    definitions.
    """
    types = _types(is_ros1)
    deserialize = types.deserialize_ros1 if is_ros1 else types.deserialize_cdr
    type_name = TF_TYPES[0] if type_name in TF_TYPES else type_name
    return lambda data: deserialize(data, type_name)


@cache
def _types(is_ros1: bool) -> Typestore:
    types = get_typestore(Stores.ROS1_NOETIC) if is_ros1 else message_types()
    if TF_TYPES[0] not in types.types:
        types.register(
            get_types_from_msg("geometry_msgs/TransformStamped[] transforms", TF_TYPES[0])
        )
    return types


def _numbers(message: Any) -> tuple[float, ...]:
    if hasattr(message, "wrench"):
        force, torque = message.wrench.force, message.wrench.torque
        return force.x, force.y, force.z, torque.x, torque.y, torque.z
    if hasattr(message, "pose"):
        pose = getattr(message.pose, "pose", message.pose)  # beside a covariance
        position, rotation = pose.position, pose.orientation
    else:
        position, rotation = message.transform.translation, message.transform.rotation
    return position.x, position.y, position.z, rotation.x, rotation.y, rotation.z, rotation.w
