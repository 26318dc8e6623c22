"""Follows rigid bodies on a Motive server, through lost tracking, renumbered bodies and
restarts.
"""

import ipaddress
import math
import time
from collections.abc import Collection, Mapping
from dataclasses import dataclass

from ...errors import InputError
from .descriptions import decode_descriptions
from .frames import Body, Frame, decode_frame
from .handshake import ServerInfo, connect_request, decode_server_info
from .packets import Message, message_id, pack, supported
from .sockets import Sockets

COMMAND_PORT, DATA_PORT, MULTICAST_GROUP = 1510, 1511, "239.255.42.99"  # Motive's defaults

_REORDERED = 30  # frames; a longer step back is a restart
_LONGEST_LATENCY = 1.0  # s; ticks that say more, as in a replayed take, are not believed


@dataclass(frozen=True)
class Sighting:
    """The tracked body in the cameras' frame, as streamed."""

    position: tuple[float, float, float]
    quaternion: tuple[float, float, float, float]
    exposed_at: float  # the middle of the exposure, by this machine's `time.time()`
    name: str = ""  # of the object, as given to `follow`


class Client:
    """A NatNet client with no thread of its own: call `poll` in a loop.

    The body is chosen by name or by id; with neither, the server must have exactly one. From NatNet
    3.0 the server says whether it uses unicast or multicast, and how old each frame is. An older
    one is listened to both ways, on `multicast_group` and `data_port`, and its frames are taken to
    be `latency` seconds old. After `timeout` seconds without a readable frame the client connects
    again. `follow` names several bodies.
    """

    def __init__(
        self,
        address: str,
        port: int = COMMAND_PORT,
        *,
        body_name: str | None = None,
        body_id: int | None = None,
        multicast_group: str = MULTICAST_GROUP,
        data_port: int = DATA_PORT,
        latency: float = 0.0,
        timeout: float = 1.0,
    ) -> None:
        if body_name is not None and body_id is not None:
            raise InputError("body_name and body_id are both set; choose the body by one of them")
        self._address, self._port = str(ipaddress.IPv4Address(address)), port
        self._body_name, self._body_id = body_name, body_id
        self._followed: Mapping[str, str] = {"": ""}
        self._group, self._latency, self._timeout = (multicast_group, data_port), latency, timeout

        self.server: ServerInfo | None = None
        # It says why nothing is sighted, and the cure.
        self.problem: str | None = f"waiting for Motive at {address}:{port}"
        self.frames = self.malformed = 0

        self._sockets: Sockets | None = None
        self._names: dict[int, str] | None = None
        self._names_wanted = True
        self._last_frame: Frame | None = None
        self._heard_at = time.monotonic()
        self._next_request = -math.inf
        self._silence = self._no_answer()

    def follow(self, bodies: Mapping[str, str]) -> None:
        """Follow the body of each of these objects, by name. It may be called from another thread.

        An empty name of a body stands for `body_name` or `body_id`, or else for the only other one.
        """
        self._followed = dict(bodies)

    def poll(self, timeout: float = 0.0) -> list[Sighting]:
        """Sightings since the last call, oldest first.

        Waits at most `timeout` seconds for a packet.

        Neither a bad packet nor a network error raises; they show in `problem` and `malformed`.
        """
        try:
            self._sockets = self._sockets or Sockets(self._address, self._port)
            self._keep_in_touch(self._sockets)
            received = self._sockets.receive(timeout)
            sightings = [self._take(self._sockets, packet, arrival) for packet, arrival in received]
        except OSError as error:
            self.close()
            self.problem = f"cannot reach Motive at {self._address}: {error}; check the network"
            time.sleep(timeout)
            return []
        return [sighting for in_frame in sightings for sighting in in_frame]

    def close(self) -> None:
        if self._sockets:
            self._sockets.close()
        self._sockets = self.server = None

    def __enter__(self) -> "Client":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _keep_in_touch(self, sockets: Sockets) -> None:
        now = time.monotonic()
        if now - self._heard_at > self._timeout:
            self.problem, self._silence = self._silence, self._no_answer()
            self.server, self._heard_at, self._next_request = None, now, now
        if now < self._next_request:
            return
        self._next_request = now + min(self._timeout / 2, 1.0)
        if self.server is None:
            sockets.send(connect_request())
            return
        if not self.server.multicast:
            sockets.send(pack(Message.KEEP_ALIVE))
        if self._names_wanted:
            sockets.send(pack(Message.REQUEST_DESCRIPTIONS))

    def _take(self, sockets: Sockets, packet: bytes, arrival: float) -> list[Sighting]:
        try:
            message = message_id(packet)
            if message == Message.SERVER_INFO and self.server is None:
                self._connect(sockets, decode_server_info(packet))
            elif message == Message.DESCRIPTIONS and self.server:
                self._names = decode_descriptions(packet, self.server.version)
                self._names_wanted = False
            elif message == Message.FRAME and self.server:
                return self._sight(decode_frame(packet, self.server.version), self.server, arrival)
        except ValueError as error:
            self.malformed += 1
            self._silence = f"Motive at {self._address} sends what cannot be read: {error}"
        return []

    def _connect(self, sockets: Sockets, server: ServerInfo) -> None:
        supported(server.version)
        if server.multicast is None:
            sockets.join(*self._group)
        elif server.multicast and server.multicast_group and server.data_port:
            sockets.join(server.multicast_group, server.data_port)
        else:
            sockets.leave()
        self.server, self._last_frame, self._heard_at = server, None, time.monotonic()
        self._forget_names()
        self._silence = (
            f"Motive at {self._address} answers but sends no frames; "
            "enable streaming in live mode, "
            "and try unicast if a switch or firewall may be dropping multicast"
        )

    def _forget_names(self) -> None:
        self._names, self._names_wanted, self._next_request = None, True, -math.inf

    def _sight(self, frame: Frame, server: ServerInfo, arrival: float) -> list[Sighting]:
        previous = self._last_frame
        if previous and 0 <= previous.number - frame.number < _REORDERED:
            return []
        self.frames += 1
        self._last_frame, self._heard_at = frame, time.monotonic()
        if frame.models_changed and not (previous and previous.models_changed):
            self._forget_names()

        exposed_at, followed = arrival - self._age_when_sent(frame, server), self._followed
        sightings, problems = [], []
        for name, body_name in followed.items():
            body = self._find(frame, body_name, followed.values())
            if isinstance(body, str):
                self._names_wanted = True
                problems.append(body)
            elif _is_tracked(body, previous, server):
                sightings.append(Sighting(body.position, body.quaternion, exposed_at, name))
            else:
                which = f'"{body_name}"' if body_name else "the body"
                problems.append(f"{which} is not tracked; are its markers hidden from the cameras?")
        self.problem = next(iter(problems), None)
        return sightings

    def _find(self, frame: Frame, body_name: str, claimed: Collection[str]) -> Body | str:
        """The body, or why it is not there."""
        names, cure = self._names or {}, "tracked_as" if body_name else "body_name or body_id"
        if self._body_id is not None and not body_name:
            wanted, ids = f"with id {self._body_id}", [self._body_id]
        elif self._names is None:
            return "waiting for Motive to list its rigid bodies; if this lasts, set body_id"
        elif name := body_name or self._body_name:
            wanted, ids = f'named "{name}"', [key for key in names if names[key] == name]
        else:
            wanted, ids = (
                "at all",
                [key for key in names if not names[key] or names[key] not in claimed],
            )
        found = [body for body in frame.bodies if body.id in ids]
        if len(ids) == len(found) == 1:
            return found[0]
        streamed = ", ".join(f'"{names.get(body.id, "?")}" (id {body.id})' for body in frame.bodies)
        cause = f"no rigid body {wanted} is streamed"
        if ids[1:] or found:
            cause = "several rigid bodies match"
        return f"{cause}; Motive streams {streamed or 'none'}; set {cure} to one of them"

    def _age_when_sent(self, frame: Frame, server: ServerInfo) -> float:
        if frame.exposure_ticks and frame.sent_ticks and server.clock_frequency:
            age = (frame.sent_ticks - frame.exposure_ticks) / server.clock_frequency
            if 0 <= age <= _LONGEST_LATENCY:
                return age
        return self._latency

    def _no_answer(self) -> str:
        return (
            f"no answer from Motive at {self._address}:{self._port}; "
            "check the address, that streaming is on at that interface, and the firewall"
        )


def _is_tracked(body: Body, previous: Frame | None, server: ServerInfo) -> bool:
    # NatNet 2.5 cannot flag a lost body, and repeats its last pose. Cameras never see exactly the
    # same one twice.
    repeated = server.version < (2, 6) and (previous is None or body in previous.bodies)
    return body.tracked and not repeated and abs(math.hypot(*body.quaternion) - 1) <= 0.01
