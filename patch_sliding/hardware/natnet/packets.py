"""The header that every NatNet packet has, and a reader that never runs past a packet's end."""

import struct
from collections.abc import Sequence
from enum import IntEnum
from typing import Any

from ...errors import InputError

Version = tuple[int, int]

HEADER = struct.Struct("<HH")  # message id, payload length
MAX_PACKET = 65535


class Message(IntEnum):
    CONNECT = 0
    SERVER_INFO = 1
    REQUEST_DESCRIPTIONS = 4
    DESCRIPTIONS = 5
    FRAME = 7
    KEEP_ALIVE = 10


def pack(message: Message, payload: bytes = b"") -> bytes:
    return HEADER.pack(message, len(payload)) + payload


def message_id(packet: bytes) -> int:
    if len(packet) < HEADER.size:
        raise InputError(f"NatNet packet: {len(packet)} bytes are too few for a header")
    return int(HEADER.unpack_from(packet)[0])


def supported(version: Sequence[int]) -> Version:
    """The major and minor number of a version whose layout is known."""
    major, minor = (*version, 0, 0)[:2]
    if not (2, 5) <= (major, minor) < (5, 0):
        raise InputError(f"NatNet {major}.{minor} is not supported; versions 2.5 to 4.x are")
    return major, minor


class Reader:
    """Takes little-endian fields from one packet, in order.

    Whatever does not fit is an `InputError`.
    """

    def __init__(self, packet: bytes, expected: Message) -> None:
        self._packet = bytes(packet)
        self._kind = expected.name.lower().replace("_", " ")
        self.offset = 0
        message, length = self.fields("HH")
        if message != expected:
            raise self.error(f"the message id is {message}, not {expected.value}")
        if length != self.remaining:
            raise self.error(f"the header announces {length} bytes, and {self.remaining} follow")

    @property
    def remaining(self) -> int:
        return len(self._packet) - self.offset

    def error(self, cause: str) -> ValueError:
        return ValueError(f"NatNet {self._kind}, byte {self.offset}: {cause}")

    def skip(self, size: int) -> None:
        if not 0 <= size <= self.remaining:
            raise self.error(
                f"a field of {size} bytes does not fit in the {self.remaining} that are left"
            )
        self.offset += size

    def fields(self, layout: str) -> tuple[Any, ...]:
        """The next fields, by their `struct` codes."""
        start, layout = self.offset, "<" + layout
        self.skip(struct.calcsize(layout))
        return struct.unpack_from(layout, self._packet, start)

    def count(self) -> int:
        """A number of items or of bytes.

        No item is shorter than a byte, which bounds every loop over a packet.
        """
        (count,) = self.fields("i")
        if not 0 <= count <= self.remaining:
            raise self.error(
                f"a count of {count} does not fit in the {self.remaining} bytes that are left"
            )
        return int(count)

    def text(self) -> str:
        start, end = self.offset, self._packet.find(b"\0", self.offset)
        if end < 0:
            raise self.error("a name has no end")
        self.offset = end + 1
        try:
            return self._packet[start:end].decode()
        except UnicodeDecodeError:
            # Motive runs on Windows
            return self._packet[start:end].decode("cp1252", errors="replace")

    def finish(self) -> None:
        if self.remaining:
            raise self.error(f"{self.remaining} bytes are left over; is the version right?")
