"""The UDP sockets to one Motive server."""

import contextlib
import ipaddress
import select
import socket
import struct
import sys
import time

from ...errors import InputError
from .packets import MAX_PACKET

_SO_TIMESTAMP = 29  # Linux's number; the socket module has no name for it
_TIMEVAL = struct.Struct("@ll")
_BURST = 256  # packets from one socket in one call, so that a flood cannot hold the caller


class Sockets:
    """A command socket, which also receives unicast frames, and a multicast socket once a group is
    joined.

    Both use only the network interface that leads to the server.
    """

    def __init__(self, address: str, port: int) -> None:
        self._server = (address, port)
        with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as probe:
            probe.connect(self._server)  # sends nothing: it only looks up the route
            self._interface = probe.getsockname()[0]
        self._command = _listen(self._interface, 0)
        self._multicast: socket.socket | None = None
        self.group: tuple[str, int] | None = None

    def join(self, group: str, port: int) -> None:
        """Listens to this multicast group, in place of any earlier one."""
        if self.group == (group, port):
            return
        if not ipaddress.IPv4Address(group).is_multicast:
            raise InputError(f"{group} is not a multicast address")
        self.leave()
        self._multicast = _listen(group, port)
        membership = socket.inet_aton(group) + socket.inet_aton(self._interface)
        self._multicast.setsockopt(socket.IPPROTO_IP, socket.IP_ADD_MEMBERSHIP, membership)
        self.group = (group, port)

    def leave(self) -> None:
        if self._multicast:
            self._multicast.close()
        self._multicast = self.group = None

    def send(self, packet: bytes) -> None:
        self._command.sendto(packet, self._server)

    def receive(self, timeout: float) -> list[tuple[bytes, float]]:
        """The server's packets, each with the `time.time()` of its arrival.

        Waits `timeout` seconds for the first.
        """
        listening = [self._command, self._multicast] if self._multicast else [self._command]
        packets = []
        for ready in select.select(listening, [], [], timeout)[0]:
            with contextlib.suppress(BlockingIOError):
                for _ in range(_BURST):
                    packet, stamps, _flags, (sender, _port) = ready.recvmsg(MAX_PACKET, 64)
                    if sender == self._server[0]:  # Another Motive may stream to the same group.
                        packets.append((packet, _arrival(stamps)))
        return packets

    def close(self) -> None:
        self.leave()
        self._command.close()


def _listen(address: str, port: int) -> socket.socket:
    listener = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
    try:
        listener.setblocking(False)
        if port:
            # Other clients may want the group too.
            listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        if sys.platform == "linux":
            listener.setsockopt(socket.SOL_SOCKET, _SO_TIMESTAMP, 1)
        listener.bind((address, port))
    except OSError:
        listener.close()
        raise
    return listener


def _arrival(stamps: list[tuple[int, int, bytes]]) -> float:
    """The kernel's stamp, which does not depend on how late the packet is read."""
    for level, kind, data in stamps:
        if (level, kind, len(data)) == (socket.SOL_SOCKET, _SO_TIMESTAMP, _TIMEVAL.size):
            seconds, microseconds = _TIMEVAL.unpack(data)
            return float(seconds + 1e-6 * microseconds)
    return time.time()
