"""The client against the mock's server, over real sockets on loopback."""

import contextlib
import itertools
import random
import socket
import struct
import time

import pytest
from scipy.spatial.transform import Rotation

from patch_sliding.hardware.natnet import sockets
from patch_sliding.hardware.natnet.axes import from_z_up, to_z_up
from patch_sliding.hardware.natnet.client import Client
from patch_sliding.mock.natnet_server import LOOPBACK, NatNetServer

GROUP = "239.255.42.98"
FLAT = (0, 0, 0, 1)
JITTER = itertools.cycle([0, 1e-6, 2e-6])


def free_port():
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as probe:
        probe.bind((LOOPBACK, 0))
        return probe.getsockname()[1]


@pytest.fixture
def connect():
    with contextlib.ExitStack() as stack:

        def connect(server_options=None, **options):
            server = stack.enter_context(NatNetServer(**server_options or {}))
            options = {"data_port": free_port(), "multicast_group": GROUP, "timeout": 5, **options}
            return server, stack.enter_context(Client(LOOPBACK, server.port, **options))

        yield connect


def step(server, client, x=0.1, **frame):
    server.poll()
    server.send((x + next(JITTER), 0.2, 0.3), FLAT, **frame)
    return client.poll(0.005)


def until(condition):
    deadline = time.monotonic() + 10
    while not (result := condition()):
        assert time.monotonic() < deadline
    return result


def first_sighting(server, client, **frame):
    return until(lambda: step(server, client, **frame))[-1]


def problem_with(words, server, client):
    until(lambda: not step(server, client) and words in (client.problem or ""))
    return client.problem


@pytest.mark.parametrize("multicast", [False, True], ids=["unicast", "multicast"])
@pytest.mark.parametrize(
    "version", [(2, 5), (2, 6), (2, 7), (2, 10), (2, 11), (3, 0), (4, 0), (4, 1), (4, 2)], ids=str
)
def test_a_body_is_found_by_name_and_streamed_y_up(connect, version, multicast):
    port = free_port()
    options = {
        "version": version,
        "body_name": "book",
        "body_id": 5,
        "multicast": (GROUP, port) if multicast else None,
    }
    server, client = connect(options, body_name="book", data_port=port if version < (3, 0) else 1)
    assert first_sighting(server, client).position == pytest.approx((0.1, 0.3, -0.2), abs=1e-5)
    assert (client.problem, client.malformed, client.server.version) == (None, 0, version)


@pytest.mark.parametrize("version", [(2, 5), (2, 6), (3, 0), (4, 1)], ids=str)
def test_a_lost_body_is_never_sighted(connect, version):
    server, client = connect({"version": version}, body_id=1)
    first_sighting(server, client)
    client.poll()
    assert not any(step(server, client, tracked=False) for _ in range(5))
    assert "not tracked" in client.problem
    assert first_sighting(server, client, x=0.4).position[0] == pytest.approx(0.4, abs=1e-5)


def test_a_quaternion_that_is_no_rotation_is_never_sighted(connect):
    server, client = connect()
    first_sighting(server, client)
    server.send((0, 0, 0), (0, 0, 0, 0))
    assert client.poll(1) == []


@pytest.mark.parametrize(
    ("version", "age", "expected"),
    [((4, 1), 0.25, 0.25), ((2, 10), 0.25, 0.125), ((3, 0), 5, 0.125)],
)
def test_the_stamp_is_the_exposure_however_late_the_packet_is_read(connect, version, age, expected):
    server, client = connect({"version": version}, latency=0.125)
    first_sighting(server, client)

    def stamped_on_arrival():  # the kernel takes a moment to begin stamping
        before = time.time()
        server.send((1, 1, 1), FLAT, age=age)
        after = time.time()
        time.sleep(0.02)
        return before - 1e-3 <= client.poll()[-1].exposed_at + expected <= after + 1e-3

    until(stamped_on_arrival)


@pytest.mark.parametrize("choice", [{"body_name": "bok"}, {"body_id": 9}], ids=str)
def test_a_wrong_body_is_answered_with_the_right_ones(connect, choice):
    server, client = connect({"body_name": "book", "body_id": 5}, **choice)
    assert "no rigid body" in problem_with('"book" (id 5)', server, client)


def test_a_name_is_followed_to_its_new_id(connect):
    server, client = connect(body_name="object")
    first_sighting(server, client)
    server.body_id = 8
    assert first_sighting(server, client, x=0.4).position[0] == pytest.approx(0.4, abs=1e-5)


def test_another_body_that_takes_over_the_id_is_not_sighted(connect):
    server, client = connect(body_name="object")
    first_sighting(server, client)
    server.body_name = "wand"
    assert not any(step(server, client) for _ in range(10))
    assert '"wand" (id 1)' in client.problem


def test_keep_alives_hold_a_unicast_stream_open(connect, monkeypatch):
    now = time.monotonic()
    monkeypatch.setattr(time, "monotonic", lambda: now)
    server, client = connect({"client_timeout": 2.0})
    assert any(step(server, client) for _ in range(10))
    for _ in range(100):
        now += 0.1
        assert step(server, client)


def test_the_client_outlasts_a_restart_into_another_version(connect):
    server, client = connect({"version": (3, 0)}, timeout=0.1)
    first_sighting(server, client)
    server.close()
    until(lambda: not client.poll(0.01) and "no answer from Motive" in (client.problem or ""))
    with NatNetServer(server.port, version=(4, 1), body_id=3) as restarted:
        first_sighting(restarted, client)
    assert client.server.version == (4, 1)


def test_a_server_that_answers_but_does_not_stream_is_told_apart(connect):
    server, client = connect(timeout=0.1)
    until(lambda: server.poll() or client.poll(0.01) or "sends no frames" in client.problem)
    assert client.frames == 0


def test_a_network_error_is_reported_and_outlasted(connect, monkeypatch):
    server, client = connect(timeout=0.1)

    def unplugged(*_):
        raise OSError("Network is unreachable")

    with monkeypatch.context() as patch:
        patch.setattr(sockets.Sockets, "send", unplugged)
        assert "unreachable" in problem_with("cannot reach", server, client)
    first_sighting(server, client)


def test_damaged_packets_are_counted_and_the_stream_goes_on(connect):
    server, client = connect()
    first_sighting(server, client)
    rng = random.Random(1)
    for size in range(200):
        server.send_packet(struct.pack("<HH", rng.choice([5, 7]), size) + rng.randbytes(size))
        server.send_packet(rng.randbytes(size % 4))
        assert client.poll() == []
    assert client.malformed == 400
    assert step(server, client)


def test_a_captured_frame_is_sighted_once_however_often_it_is_repeated(connect, reference_data):
    server, client = connect({"version": (3, 0), "body_id": 2}, body_id=2)
    first_sighting(server, client)
    for _ in range(3):
        server.send_packet((reference_data / "natnet/mje-nz/mocapframe_packet_v3.bin").read_bytes())
    (sighting,) = client.poll(1)
    assert sighting.position == pytest.approx((0.1744466, 1.4471314, -0.7343040))


@pytest.mark.parametrize("version", [(2, 10), (3, 0), (4, 0), (4, 1), (4, 2)], ids=str)
def test_the_natnet_package_understands_the_mock(version):
    natnet = pytest.importorskip("natnet")
    with (
        NatNetServer(version=version, body_id=4) as server,
        socket.socket(type=socket.SOCK_DGRAM) as peer,
    ):
        peer.bind((LOOPBACK, 0))
        peer.settimeout(5)
        for request in (b"\0\0\5\0Ping\0", b"\4\0\0\0"):
            peer.sendto(request, (LOOPBACK, server.port))
        server.poll()
        server.send((1, 2, 3), FLAT, tracked=False)
        info, descriptions, frame = (
            kind.read_from_buffer(
                natnet.packet_buffer.PacketBuffer(peer.recv(2000)[4:]), natnet.Version(*version)
            )
            for kind in (natnet.server_info.ServerInfo, natnet.DataDescriptions, natnet.DataFrame)
        )
    assert info.nat_net_protocol_version == natnet.Version(*version, 0, 0)
    assert [(body.name, body.id_num) for body in descriptions.rigid_bodies] == [("object", 4)]
    assert [(body.id_num, body.pos, body.tracking_valid) for body in frame.rigid_bodies] == [
        (4, (1, 3, -2), False)
    ]


def test_z_up_is_a_quarter_turn_about_x_for_the_orientation_too():
    quarter = Rotation.from_euler("x", 90, degrees=True)
    turn = Rotation.from_rotvec([0.3, -1.1, 0.7])
    assert to_z_up((1, 2, 3), "y") == pytest.approx(quarter.apply((1, 2, 3)))
    assert to_z_up(turn.as_quat(), "y") == pytest.approx((quarter * turn * quarter.inv()).as_quat())
    assert from_z_up(to_z_up((1, 2, 3), "y"), "y") == to_z_up((1, 2, 3), "z") == (1, 2, 3)
