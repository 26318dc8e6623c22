"""Read storage files that `rosbags` refuses, front to back and as far as they go.

A recorder that crashes never writes the index at the end of its file, but the messages before that
are intact. Each scanner yields them in file order and, if it had to stop early or skip something,
raises `DamageError` at the end.
"""

import bz2
import sqlite3
import struct
import sys
import zlib
from collections.abc import Iterator
from contextlib import closing
from io import SEEK_END, BytesIO
from pathlib import Path
from typing import BinaryIO

import lz4.frame

if sys.version_info >= (3, 14):
    from compression import zstd
else:
    from backports import zstd

Message = tuple[str, str, int, bytes]  # topic, type, nanoseconds at reception, serialised data

MCAP_MAGIC = b"\x89MCAP0\r\n"
ROS1_MAGIC = b"#ROSBAG V2.0\n"
SQLITE_MAGIC = b"SQLite format 3\0"
ZSTD_MAGIC = b"\x28\xb5\x2f\xfd"

_LARGEST_CHUNK = 1 << 29  # bytes after decompression; recorders write about a megabyte
_DECOMPRESSORS = {
    b"zstd": zstd.ZstdDecompressor,
    b"lz4": lz4.frame.LZ4FrameDecompressor,
    b"bz2": bz2.BZ2Decompressor,
}
_GARBLED = (
    EOFError,
    KeyError,
    OSError,
    RuntimeError,
    UnicodeDecodeError,
    struct.error,
    zstd.ZstdError,
)
_MCAP_FOOTER, _MCAP_SCHEMA, _MCAP_CHANNEL, _MCAP_MESSAGE, _MCAP_CHUNK = 2, 3, 4, 5, 6
_ROS1_MESSAGE, _ROS1_CHUNK, _ROS1_CHUNK_INFO, _ROS1_CONNECTION = b"\2", b"\5", b"\6", b"\7"


class DamageError(Exception):
    """Part of a file could not be read."""


class _Bytes:
    """Reads from a file without trusting a length that it found there."""

    def __init__(self, source: BinaryIO | bytes) -> None:
        self._file = BytesIO(source) if isinstance(source, bytes) else source
        self.left = self._file.seek(0, SEEK_END)
        self._file.seek(0)

    def up_to(self, size: int) -> bytes:
        size = min(size, self.left)
        self.left -= size
        return self._file.read(size)

    def exactly(self, size: int) -> bytes:
        if size > self.left:
            raise EOFError
        return self.up_to(size)

    def numbers(self, layout: str) -> tuple[int, ...]:
        return struct.unpack(layout, self.exactly(struct.calcsize(layout)))

    def sized(self) -> bytes:
        return self.exactly(*self.numbers("<I"))


def _expand(compression: bytes, data: bytes) -> bytes:
    """As much of a chunk as can be decompressed."""
    return _DECOMPRESSORS[compression]().decompress(data, _LARGEST_CHUNK) if compression else data


def scan_mcap(path: Path) -> Iterator[Message]:
    """The messages of an MCAP file, the whole ones in a chunk that is cut short included."""
    schemas: dict[int, str] = {0: ""}
    channels: dict[int, tuple[str, str]] = {}

    def record(opcode: int, content: bytes) -> Iterator[Message]:
        if opcode == _MCAP_MESSAGE:
            channel, _, received = struct.unpack_from("<HIQ", content)
            # An unknown channel was declared in a chunk that has already been counted as lost.
            if channel in channels:
                yield (*channels[channel], received, content[22:])
        elif opcode == _MCAP_SCHEMA:
            fields = _Bytes(content)
            (schema,) = fields.numbers("<H")
            schemas[schema] = fields.sized().decode()
        elif opcode == _MCAP_CHANNEL:
            fields = _Bytes(content)
            channel, schema = fields.numbers("<HH")
            channels[channel] = (fields.sized().decode(), schemas.get(schema, ""))

    def chunk(fields: _Bytes) -> Iterator[Message]:
        _, _, size, checksum = fields.numbers("<QQQI")
        content = _expand(fields.sized(), fields.up_to(*fields.numbers("<Q")))
        if len(content) == size and checksum and zlib.crc32(content) != checksum:
            raise RuntimeError
        inner = _Bytes(content)
        while inner.left:
            opcode, length = inner.numbers("<BQ")
            yield from record(opcode, inner.exactly(length))

    lost = 0
    with path.open("rb") as file:
        outer = _Bytes(file)
        outer.up_to(len(MCAP_MAGIC))
        try:
            while (header := outer.numbers("<BQ"))[0] != _MCAP_FOOTER:
                opcode, length = header
                if opcode != _MCAP_CHUNK:
                    yield from record(opcode, outer.exactly(length))
                    continue
                try:
                    yield from chunk(_Bytes(outer.up_to(min(length, _LARGEST_CHUNK))))
                except _GARBLED:
                    lost += 1
        except _GARBLED:
            raise DamageError("is cut off") from None
    if lost:
        raise DamageError(f"has damage in {lost} of its chunks")


def scan_ros1(path: Path) -> Iterator[Message]:
    """The messages of a ROS 1 bag, indexed or not."""
    connections: dict[bytes, tuple[str, str]] = {}
    indexed = False

    def header(content: bytes) -> dict[bytes, bytes]:
        fields, found = _Bytes(content), {}
        while fields.left:
            name, _, value = fields.sized().partition(b"=")
            found[name] = value
        return found

    def records(source: _Bytes) -> Iterator[Message]:
        nonlocal indexed
        while source.left:
            fields = header(source.sized())
            operation = fields[b"op"]
            indexed |= operation == _ROS1_CHUNK_INFO
            if operation == _ROS1_CHUNK:
                (size,) = source.numbers("<I")
                # Plain records simply follow. That also covers a chunk left open, whose size is
                # still zero.
                if fields[b"compression"] != b"none":
                    yield from records(_Bytes(_expand(fields[b"compression"], source.up_to(size))))
                continue
            content = source.sized()
            if operation == _ROS1_CONNECTION:
                type_name = header(content)[b"type"].decode().replace("/", "/msg/")
                connections[fields[b"conn"]] = (fields[b"topic"].decode(), type_name)
            elif operation == _ROS1_MESSAGE:
                seconds, nanoseconds = struct.unpack("<II", fields[b"time"])
                yield (*connections[fields[b"conn"]], seconds * 10**9 + nanoseconds, content)

    with path.open("rb") as file:
        source = _Bytes(file)
        source.up_to(len(ROS1_MAGIC))
        try:
            yield from records(source)
        except _GARBLED:
            indexed = False
    if not indexed:
        raise DamageError("is cut off")


def scan_sqlite(path: Path) -> Iterator[Message]:
    """The messages of a rosbag2 database, up to the first page that is missing."""
    try:
        with closing(
            sqlite3.connect(f"{path.resolve().as_uri()}?immutable=1", uri=True)
        ) as database:
            # This makes SQLite accept a file that is shorter than its header says.
            database.execute("PRAGMA writable_schema = ON")
            topics = {
                row[0]: row[1:] for row in database.execute("SELECT id, name, type FROM topics")
            }
            for topic, received, data in database.execute(
                "SELECT topic_id, timestamp, data FROM messages"
            ):
                yield (*topics[topic], received, data)
    except (sqlite3.Error, KeyError, UnicodeDecodeError):
        raise DamageError("is cut off or damaged") from None
