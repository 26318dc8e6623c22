"""Decodes the names of the rigid bodies from Motive's list of everything that it streams."""

from collections.abc import Sequence

from .packets import Message, Reader, Version, supported

_MARKER_SET, _RIGID_BODY, _SKELETON, _FORCE_PLATE, _DEVICE, _CAMERA = range(6)


def decode_descriptions(packet: bytes, version: Sequence[int]) -> dict[int, str]:
    """Each rigid body's name by its id.

    Bones of skeletons are left out. Raises `InputError` on a malformed packet.
    """
    version = supported(version)
    reader = Reader(packet, Message.DESCRIPTIONS)
    names = {}
    for _ in range(reader.count()):
        (kind,) = reader.fields("i")
        end = reader.count() + reader.offset if version >= (4, 1) else None
        if kind == _RIGID_BODY:
            name, (identifier,) = reader.text(), reader.fields("i")
            names[identifier] = name
        if end is None:
            _skip_rest(reader, kind, version)
        else:
            reader.skip(end - reader.offset)
    reader.finish()
    return names


def _skip_rest(reader: Reader, kind: int, version: Version) -> None:
    """Before 4.1 a description does not state its size, so the only way past it is through it."""
    if kind == _MARKER_SET:
        reader.text()
        _skip_names(reader, reader.count())
    elif kind == _RIGID_BODY:
        _skip_body_geometry(reader, version)
    elif kind == _SKELETON:
        reader.text()
        reader.skip(4)  # id
        for _ in range(reader.count()):
            reader.text()
            reader.skip(4)  # id
            _skip_body_geometry(reader, version)
    elif kind == _FORCE_PLATE:
        reader.skip(4)  # id
        reader.text()  # serial number
        # This skips the size, the origin, the calibration matrix, the corners and two types.
        reader.skip(4 * (2 + 3 + 12 * 12 + 4 * 3 + 2))
        _skip_names(reader, reader.count())
    elif kind == _DEVICE:
        reader.skip(4)  # id
        _skip_names(reader, 2)  # name, serial number
        reader.skip(8)  # two types
        _skip_names(reader, reader.count())
    elif kind == _CAMERA:
        reader.text()
        reader.skip(28)  # pose
    else:
        raise reader.error(f"unknown kind of description, {kind}")


def _skip_body_geometry(reader: Reader, version: Version) -> None:
    reader.skip(16)  # parent id and offset
    if version >= (3, 0):
        markers = reader.count()
        reader.skip(16 * markers)  # positions and labels
        _skip_names(reader, markers if version >= (4, 0) else 0)


def _skip_names(reader: Reader, count: int) -> None:
    for _ in range(count):
        reader.text()
