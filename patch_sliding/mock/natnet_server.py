"""Stands in for Motive: a NatNet server on loopback that streams rigid bodies."""

import contextlib
import socket
import struct
import time
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from ..hardware.natnet.axes import from_z_up
from ..hardware.natnet.handshake import SENDER
from ..hardware.natnet.packets import MAX_PACKET, Message, Version, message_id, pack, supported

LOOPBACK = "127.0.0.1"
_CLOCK_FREQUENCY = 10_000_000  # ticks a second
_BURST = 64  # requests answered in one poll


class StreamedBody(NamedTuple):
    """One rigid body in a frame. The pose has z up (m; x, y, z, w)."""

    name: str
    position: Iterable[float]
    quaternion: Iterable[float]
    tracked: bool = True


class NatNetServer:
    """It never blocks and has no thread: its owner calls `poll` now and then, and `send` for each
    frame.

    Port 0 picks a free port; read it from `port`. Frames go to each client that has been heard from
    in the last `client_timeout` seconds or, given a `multicast` group and port, to that group on
    the loopback interface.
    """

    def __init__(
        self,
        port: int = 0,
        *,
        version: Version = (4, 1),
        body_name: str = "object",
        body_id: int = 1,
        up_axis: str = "y",
        multicast: tuple[str, int] | None = None,
        client_timeout: float = 5.0,
    ) -> None:
        self.version = supported(version)
        self.body_name, self.body_id = body_name, body_id
        self._up_axis, self._multicast, self._client_timeout = up_axis, multicast, client_timeout
        self._heard_at: dict[tuple[str, int], float] = {}
        self._started = time.monotonic()
        self._number = 0
        self._ids: dict[str, int] = {}  # A body keeps its id when another one goes.
        self._announced = {body_id: body_name}
        self._poses: dict[int, tuple[float, ...]] = {}

        self._socket = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
        self._socket.setblocking(False)
        self._socket.setsockopt(
            socket.IPPROTO_IP, socket.IP_MULTICAST_IF, socket.inet_aton(LOOPBACK)
        )
        self._socket.setsockopt(socket.IPPROTO_IP, socket.IP_MULTICAST_TTL, 0)
        try:
            self._socket.bind((LOOPBACK, port))
        except OSError as error:
            self._socket.close()
            raise OSError(
                f"the mock's NatNet server cannot use port {port}: {error.strerror}; choose another"
            ) from None
        self.port: int = self._socket.getsockname()[1]

    def poll(self) -> None:
        """Answers the requests that are waiting."""
        for _ in range(_BURST):
            try:
                request, client = self._socket.recvfrom(MAX_PACKET)
                message = message_id(request)
            except BlockingIOError:
                break
            except ValueError:
                continue
            if message == Message.CONNECT or client in self._heard_at:
                self._heard_at[client] = time.monotonic()
            if message == Message.CONNECT:
                self._send(self._server_info(), [client])
            elif message == Message.REQUEST_DESCRIPTIONS:
                self._send(self._descriptions(), [client])
        oldest = time.monotonic() - self._client_timeout
        self._heard_at = {
            client: heard for client, heard in self._heard_at.items() if heard >= oldest
        }

    def send(
        self,
        position: Iterable[float],
        quaternion: Iterable[float],
        tracked: bool = True,
        age: float = 0,
    ) -> None:
        """Streams one frame, with the one body of `body_name` and `body_id`.

        The pose has z up (m; x, y, z, w), and was exposed `age` seconds ago.
        """
        self._send_frame(
            {self.body_id: StreamedBody(self.body_name, position, quaternion, tracked)}, age
        )

    def send_bodies(self, bodies: Iterable[StreamedBody], age: float = 0) -> None:
        """Streams one frame with several bodies."""
        ids = self._ids
        self._send_frame({ids.setdefault(each.name, len(ids) + 1): each for each in bodies}, age)

    def _send_frame(self, bodies: Mapping[int, StreamedBody], age: float) -> None:
        self._number += 1
        before, self._announced = self._announced, {key: each.name for key, each in bodies.items()}
        tail = self._tail(age, models_changed=self._announced != before)
        number = struct.pack("<i", self._number)
        self.send_packet(pack(Message.FRAME, number + self._sections(bodies) + tail))

    def send_packet(self, packet: bytes) -> None:
        """Streams any bytes, such as a capture or a damaged frame."""
        self._send(packet, [self._multicast] if self._multicast else self._heard_at)

    def close(self) -> None:
        self._socket.close()

    def __enter__(self) -> "NatNetServer":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _send(self, packet: bytes, clients: Iterable[tuple[str, int]]) -> None:
        for client in clients:
            # A full buffer drops the packet, as a network would.
            with contextlib.suppress(BlockingIOError):
                self._socket.sendto(packet, client)

    def _server_info(self) -> bytes:
        payload = struct.pack("<" + SENDER, b"mock Motive", 1, 0, 0, 0, *self.version, 0, 0)
        if self.version >= (3, 0):
            group, port = self._multicast or (LOOPBACK, self.port)
            payload += struct.pack(
                "<QH?4s", _CLOCK_FREQUENCY, port, bool(self._multicast), socket.inet_aton(group)
            )
        return pack(Message.SERVER_INFO, payload)

    def _descriptions(self) -> bytes:
        payload = struct.pack("<i", len(self._announced))
        for identifier, name in self._announced.items():
            # It has no parent, no offset, no turn and no markers.
            body = name.encode() + struct.pack("<xii3f", identifier, -1, 0, 0, 0)
            body += self._since((4, 2), "4f", 0, 0, 0, 1) + self._since((3, 0), "i", 0)
            payload += struct.pack("<i", 1) + self._since((4, 1), "i", len(body)) + body
        return pack(Message.DESCRIPTIONS, payload)

    def _body(self, identifier: int, body: StreamedBody) -> bytes:
        # Version 2.5 has no flag, and repeats a lost body's last pose.
        if body.tracked or self.version >= (2, 6):
            parts = (from_z_up(part, self._up_axis) for part in (body.position, body.quaternion))
            self._poses[identifier] = tuple(value for part in parts for value in part)
        pose = self._poses.get(identifier, (0, 0, 0, 0, 0, 0, 1))
        no_markers = bytes(4 if self.version < (3, 0) else 0)
        packed = struct.pack("<i7f", identifier, *pose) + no_markers + struct.pack("<f", 2e-4)
        return packed + self._since((2, 6), "H", bool(body.tracked))

    def _sections(self, bodies: Mapping[int, StreamedBody]) -> bytes:
        body = b"".join(self._body(identifier, each) for identifier, each in bodies.items())
        empty = bytes(8 if self.version >= (4, 1) else 4)
        # Skeletons and labelled markers; then force plates, devices and assets as each was added.
        later = 2 + sum(self.version >= added for added in ((2, 9), (2, 11), (4, 1)))
        return (
            2 * empty
            + struct.pack("<i", len(bodies))
            + self._since((4, 1), "i", len(body))
            + body
            + later * empty
        )

    def _tail(self, age: float, models_changed: bool) -> bytes:
        now = time.monotonic()
        exposed, sent = (max(round(moment * _CLOCK_FREQUENCY), 0) for moment in (now - age, now))
        return (
            bytes(12 if self.version < (3, 0) else 8)  # latency before 3.0, and the timecode
            + self._since((2, 6), "d" if self.version >= (2, 7) else "f", now - age - self._started)
            + self._since((3, 0), "3Q", exposed, sent, sent)
            + self._since((4, 1), "2I", 0, 0)
            + self._since((2, 6), "H", 0x02 * models_changed)
            + bytes(4)
        )

    def _since(self, version: Version, layout: str, *values: float) -> bytes:
        """Fields that exist from `version` on."""
        return struct.pack("<" + layout, *values) if self.version >= version else b""
