"""Decodes the rigid bodies and the times of one frame, and steps over everything else in it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from .packets import Message, Reader, Version, supported

_POINT = 12  # bytes
_TAIL = 54  # bytes, from 4.1
_TRACKED, _MODELS_CHANGED = 0x01, 0x02


@dataclass(frozen=True)
class Body:
    """A rigid body in the cameras' frame, as streamed.

    A lost body still carries a plausible pose: check `tracked`.
    """

    id: int
    position: tuple[float, float, float]  # m
    quaternion: tuple[float, float, float, float]  # x, y, z, w
    tracked: bool


@dataclass(frozen=True)
class Frame:
    """What the cameras saw in one exposure.

    Ticks are on the server's clock, and None before NatNet 3.0.
    """

    number: int
    time: float | None  # s since Motive started; None in NatNet 2.5
    bodies: tuple[Body, ...]
    exposure_ticks: int | None  # at the middle of the exposure
    sent_ticks: int | None
    models_changed: bool  # The bodies' names or ids may no longer be what they were.


def decode_frame(packet: bytes, version: Sequence[int]) -> Frame:
    """One UDP payload, in the NatNet `version` that the server announced, such as (4, 1).

    Raises `InputError` on a malformed packet, and on a version outside 2.5 to 4.x.
    """
    version = supported(version)
    reader = Reader(packet, Message.FRAME)
    (number,) = reader.fields("i")
    bodies = (
        _sized_sections(reader, version) if version >= (4, 1) else _plain_sections(reader, version)
    )

    reader.skip(12 if version < (3, 0) else 8)  # latency before 3.0, and the timecode
    time = reader.fields("d" if version >= (2, 7) else "f")[0] if version >= (2, 6) else None
    exposure, _received, sent = reader.fields("3Q") if version >= (3, 0) else (None, None, None)
    reader.skip(8 if version >= (4, 1) else 0)  # precision time
    flags = reader.fields("H")[0] if version >= (2, 6) else 0
    reader.skip(4)  # end tag
    reader.finish()
    return Frame(number, time, bodies, exposure, sent, bool(flags & _MODELS_CHANGED))


def _sized_sections(reader: Reader, version: Version) -> tuple[Body, ...]:
    """From 4.1 each section states its size, so those that later versions add are stepped over like
    the rest.
    """
    _skip_section(reader)  # marker sets
    _skip_section(reader)  # loose markers
    count, size = reader.count(), reader.count()
    end = reader.offset + size
    bodies = tuple(_body(reader, version) for _ in range(count))
    if reader.offset != end:
        raise reader.error(
            f"{count} rigid bodies do not take the {size} bytes announced; is the version right?"
        )
    for _ in ("skeletons", "assets", "labelled markers", "force plates", "devices"):
        _skip_section(reader)
    while version > (4, 1) and reader.remaining > _TAIL:
        _skip_section(reader)
    return bodies


def _skip_section(reader: Reader) -> None:
    reader.count()
    reader.skip(reader.count())


def _plain_sections(reader: Reader, version: Version) -> tuple[Body, ...]:
    for _ in range(reader.count()):  # marker sets
        reader.text()
        reader.skip(_POINT * reader.count())
    reader.skip(_POINT * reader.count())  # loose markers
    bodies = tuple(_body(reader, version) for _ in range(reader.count()))
    for _ in range(reader.count()):  # skeletons: an id, then bones laid out like bodies
        reader.skip(4)
        for _ in range(reader.count()):
            _body(reader, version)
    labelled_marker = 26 if version >= (3, 0) else 22 if version >= (2, 6) else 20
    reader.skip(labelled_marker * reader.count())
    if version >= (2, 9):
        _skip_analog(reader)  # force plates
    if version >= (2, 11):
        _skip_analog(reader)  # devices
    return bodies


def _skip_analog(reader: Reader) -> None:
    for _ in range(reader.count()):
        reader.skip(4)  # id
        for _ in range(reader.count()):  # channels
            reader.skip(4 * reader.count())


def _body(reader: Reader, version: Version) -> Body:
    identifier, x, y, z, qx, qy, qz, qw = reader.fields("i7f")
    if version < (3, 0):
        reader.skip(20 * reader.count())  # each marker's position, id and size
    reader.skip(4)  # mean error
    # 2.5 has no flag. There, a body that was never seen lies exactly at the origin.
    tracked = bool(reader.fields("H")[0] & _TRACKED) if version >= (2, 6) else any((x, y, z))
    finite = math.isfinite(x + y + z + qx + qy + qz + qw)
    return Body(identifier, (x, y, z), (qx, qy, qz, qw), tracked and finite)
