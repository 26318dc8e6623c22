"""The client's greeting, and Motive's answer."""

import socket
import struct
from dataclasses import dataclass

from .packets import Message, Reader, Version, pack

SENDER = "256s4B4B"  # name, application version, NatNet version


@dataclass(frozen=True)
class ServerInfo:
    """Who is streaming, and how.

    The fields with a default are None before NatNet 3.0, which does not send them.
    """

    application: str
    version: Version
    clock_frequency: int | None = None  # ticks a second
    data_port: int | None = None
    multicast: bool | None = None
    multicast_group: str | None = None


def connect_request() -> bytes:
    """Names no NatNet version, so that the server streams the one that it announces."""
    return pack(Message.CONNECT, struct.pack("<" + SENDER, b"patch_sliding", *bytes(8)))


def decode_server_info(packet: bytes) -> ServerInfo:
    """Raises `InputError` on a malformed packet."""
    reader = Reader(packet, Message.SERVER_INFO)
    name, *numbers = reader.fields(SENDER)
    # What follows the terminator is leftover memory.
    name = name.partition(b"\0")[0].decode(errors="replace")
    application, version = f"{name} {numbers[0]}.{numbers[1]}", (numbers[4], numbers[5])
    if version < (3, 0):
        return ServerInfo(application, version)
    frequency, port, multicast, group = reader.fields("QH?4s")
    return ServerInfo(application, version, frequency, port, multicast, socket.inet_ntoa(group))
