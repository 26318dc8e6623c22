import random
import struct

import pytest

from patch_sliding.hardware.natnet.descriptions import decode_descriptions
from patch_sliding.hardware.natnet.frames import decode_frame
from patch_sliding.hardware.natnet.handshake import decode_server_info

VERSIONS = [
    (2, 5),
    (2, 6),
    (2, 7),
    (2, 9),
    (2, 10),
    (2, 11),
    (3, 0),
    (3, 1),
    (4, 0),
    (4, 1),
    (4, 2),
    (4, 5),
]
POSE = (0.25, 1.5, -0.75, 0.5, -0.5, 0.5, 0.5)
FRAME_CAPTURES = {
    "mje-nz/mocapframe_packet_v3.bin": (3, 0),
    "mje-nz/mocapframe_packet_occluded_v3.bin": (3, 0),
    "leoscholl/mocapframe_packet_v2.bin": (2, 10),
}
DESCRIPTION_CAPTURES = {
    "mje-nz/modeldef_packet_v3.bin": ((3, 0), {2: "RaceQuad"}),
    "leoscholl/modeldef_packet_v2.bin": ((2, 10), {1: "RigidBody 1"}),
    "leoscholl/modeldef_packet_v3_2.bin": ((3, 1), {54: "crossbow"}),
    "leoscholl/modeldef_packet_skeleton_v3.bin": ((3, 0), {}),
}


@pytest.fixture
def capture(reference_data):
    return lambda name: (reference_data / "natnet" / name).read_bytes()


def ints(*values):
    return struct.pack(f"<{len(values)}i", *values)


def packet(message, payload):
    return struct.pack("<HH", message, len(payload)) + payload


def filler(size):
    return b"\x41" * size


def busy_frame(version, pose=POSE):
    """A frame with something in every section. Body 7 is tracked, and body 8 is lost."""

    def section(*items):
        return (
            ints(len(items))
            + (ints(sum(map(len, items))) if version >= (4, 1) else b"")
            + b"".join(items)
        )

    def body(identifier, flags):
        markers = ints(3) + filler(60) if version < (3, 0) else b""
        return (
            struct.pack("<i7f", identifier, *pose)
            + markers
            + filler(4)
            + (flags if version >= (2, 6) else b"")
        )

    analog = section(ints(1, 2, 1) + filler(4) + ints(3) + filler(12))
    parts = [
        (True, ints(4242) + section(b"book\0" + ints(2) + filler(24)) + section(filler(12))),
        (
            True,
            section(body(7, b"\1\0"), body(8, b"\2\0")) + section(ints(3, 1) + body(9, b"\1\0")),
        ),
        (version >= (4, 1), section(ints(5, 0, 1) + filler(26))),
        (True, section(filler(26 if version >= (3, 0) else 22 if version >= (2, 6) else 20))),
        (version >= (2, 9), analog),
        (version >= (2, 11), analog),
        (version >= (4, 5), section(filler(37)) + section()),
        (version < (3, 0), filler(4)),
        (True, filler(8)),
        (version >= (2, 6), struct.pack("<d" if version >= (2, 7) else "<f", 12.5)),
        (version >= (3, 0), struct.pack("<3Q", 100, 150, 170)),
        (version >= (4, 1), filler(8)),
        (version >= (2, 6), b"\2\0"),
        (True, ints(0)),
    ]
    return packet(7, b"".join(part for present, part in parts if present))


def busy_descriptions(version):
    """One of every kind, and the rigid body last, where a wrong step over any other would
    miss it.
    """

    def body(name, identifier):
        markers = (
            ints(2) + filler(32) + (b"m1\0m2\0" if version >= (4, 0) else b"")
            if version >= (3, 0)
            else b""
        )
        return (
            name + b"\0" + ints(identifier, -1) + filler(28 if version >= (4, 2) else 12) + markers
        )

    kinds = [
        (0, b"all\0" + ints(2) + b"a\0b\0"),
        (2, b"skeleton\0" + ints(3, 1) + body(b"hip", 1)),
        (3, ints(1) + b"serial\0" + filler(4 * 163) + ints(1) + b"Fx\0"),
        (4, ints(1) + b"daq\0serial\0" + filler(8) + ints(1) + b"ai0\0"),
        (5, b"camera\0" + filler(28)),
        *([(6, filler(50)), (9, filler(11))] if version >= (4, 1) else []),
        (1, body("Bücher".encode(), 7)),
    ]
    items = (
        ints(kind) + (ints(len(item)) if version >= (4, 1) else b"") + item for kind, item in kinds
    )
    return packet(5, ints(len(kinds)) + b"".join(items))


def test_a_captured_frame_gives_the_published_values(capture):
    frame = decode_frame(capture("mje-nz/mocapframe_packet_v3.bin"), version=(3, 0))
    (body,) = frame.bodies
    assert (frame.number, body.id, body.tracked) == (162734, 2, True)
    assert frame.time == pytest.approx(1356.117, abs=1e-3)
    assert (frame.exposure_ticks, frame.sent_ticks) == (1416497730518, 1416497748722)
    assert body.position == pytest.approx((0.1744466, 1.4471314, -0.7343040))
    assert body.quaternion == pytest.approx((-0.05459423, 0.5099482, 0.04370357, -0.8573577))


def test_a_body_with_one_hidden_marker_is_still_tracked(capture):
    frame = decode_frame(capture("mje-nz/mocapframe_packet_occluded_v3.bin"), (3, 0))
    assert (frame.number, [(body.id, body.tracked) for body in frame.bodies]) == (
        269007,
        [(7, True)],
    )


def test_a_captured_lost_body_is_flagged_in_spite_of_its_pose(capture):
    frame = decode_frame(capture("leoscholl/mocapframe_packet_v2.bin"), (2, 10, 0, 0))
    (body,) = frame.bodies
    assert (frame.number, body.id, body.tracked, any(body.position)) == (109238, 1, False, True)
    assert frame.time == pytest.approx(910.32, abs=0.01)


@pytest.mark.parametrize("name", DESCRIPTION_CAPTURES)
def test_captured_descriptions_name_their_bodies(capture, name):
    version, names = DESCRIPTION_CAPTURES[name]
    assert decode_descriptions(capture(name), version) == names


def test_captured_server_info_says_how_it_streams(capture):
    new = decode_server_info(capture("mje-nz/serverinfo_packet_v3.bin"))
    assert (new.application, new.version, new.clock_frequency) == ("Motive 2.1", (3, 0), 3312787)
    assert (new.multicast, new.multicast_group, new.data_port) == (True, "239.255.42.99", 1511)
    old = decode_server_info(capture("leoscholl/serverinfo_packet_v2.bin"))
    assert (old.application, old.version, old.multicast) == ("Motive 1.10", (2, 10), None)


def test_no_other_capture_passes_for_a_frame(reference_data):
    others = [
        path for path in reference_data.glob("natnet/*/*.bin") if "mocapframe" not in path.name
    ]
    assert others
    for path in others:
        with pytest.raises(ValueError, match="message id"):
            decode_frame(path.read_bytes(), (3, 0))


@pytest.mark.parametrize("version", VERSIONS, ids=str)
def test_every_version_is_read_past_every_section(version):
    frame = decode_frame(busy_frame(version), version)
    flagged = version >= (2, 6)
    assert (frame.number, frame.time, frame.models_changed) == (
        4242,
        12.5 if flagged else None,
        flagged,
    )
    assert [(body.id, body.tracked) for body in frame.bodies] == [(7, True), (8, not flagged)]
    assert frame.bodies[0].position + frame.bodies[0].quaternion == POSE
    assert (frame.exposure_ticks, frame.sent_ticks) == (
        (100, 170) if version >= (3, 0) else (None, None)
    )
    assert decode_descriptions(busy_descriptions(version), version) == {7: "Bücher"}


def assert_natnet_agrees(data, version):
    natnet = pytest.importorskip("natnet")
    theirs = natnet.DataFrame.read_from_buffer(
        natnet.packet_buffer.PacketBuffer(data[4:]), natnet.Version(*version)
    )
    ours = decode_frame(data, version)
    assert ours.number == theirs.prefix.frame_number
    assert [(body.id, body.position, body.quaternion, body.tracked) for body in ours.bodies] == [
        (body.id_num, body.pos, body.rot, body.tracking_valid) for body in theirs.rigid_bodies
    ]
    if version >= (3, 0):  # natnet misreads the times of 2.x
        assert (ours.time, ours.exposure_ticks) == (
            theirs.suffix.timestamp,
            theirs.suffix.stamp_camera_mid_exposure,
        )


@pytest.mark.parametrize("name", FRAME_CAPTURES)
def test_the_natnet_package_agrees_on_the_captures(capture, name):
    assert_natnet_agrees(capture(name), FRAME_CAPTURES[name])


@pytest.mark.parametrize("version", VERSIONS[1:-1], ids=str)
def test_the_natnet_package_agrees_on_every_version_that_it_knows(version):
    assert_natnet_agrees(busy_frame(version), version)


@pytest.mark.parametrize("bad", [float("nan"), float("inf")])
def test_a_pose_that_is_not_finite_is_not_tracked(bad):
    for index in range(7):
        pose = (*POSE[:index], bad, *POSE[index + 1 :])
        assert not decode_frame(busy_frame((4, 1), pose), (4, 1)).bodies[0].tracked


def test_a_frame_of_another_layout_is_refused_and_not_misread():
    layouts = [(2, 5), (2, 6), (2, 7), (2, 9), (2, 11), (3, 0), (4, 1)]
    for written in layouts:
        for read in set(layouts) - {written}:
            with pytest.raises(ValueError, match="NatNet frame, byte"):
                decode_frame(busy_frame(written), read)


@pytest.mark.parametrize("version", [(2, 4), (5, 0), (0, 0), ()], ids=str)
def test_an_unknown_version_is_refused_with_the_known_ones(version):
    with pytest.raises(ValueError, match=r"2\.5 to 4\.x"):
        decode_frame(busy_frame((3, 0)), version)


@pytest.mark.parametrize("version", [(2, 5), (2, 11), (4, 0), (4, 1)], ids=str)
def test_every_truncation_is_refused_even_with_a_matching_header(version):
    for decode, data in (
        (decode_frame, busy_frame(version)),
        (decode_descriptions, busy_descriptions(version)),
    ):
        for size in range(len(data)):
            with pytest.raises(ValueError):
                decode(data[:size], version)
            with pytest.raises(ValueError):
                decode(packet(data[0], data[4:size]), version)


def damaged(data, rng):
    payload = bytearray(data[4:])
    for _ in range(rng.randint(1, 4)):
        start = rng.randrange(len(payload))
        extreme = ints(rng.choice([-1, -(2**31), 2**31 - 1, 0, 1, 255, len(payload)]))
        payload[start : start + rng.choice([0, 1, 4, 4, 4, 9])] = rng.choice(
            [extreme, rng.randbytes(1), b""]
        )
    return packet(data[0], bytes(payload))


@pytest.mark.parametrize("version", VERSIONS, ids=str)
def test_any_bytes_give_a_result_or_a_value_error(version):
    rng = random.Random(100 * version[0] + version[1])
    info = packet(1, b"Motive".ljust(260, b"\0") + bytes([*version, 0, 0]) + filler(15))
    for decode, data in (
        (lambda data: decode_frame(data, version), busy_frame(version)),
        (lambda data: decode_descriptions(data, version), busy_descriptions(version)),
        (decode_server_info, info),
    ):
        refused = 0
        noise = [packet(data[0], rng.randbytes(size)) for size in (*range(60), 65000)]
        for attempt in (
            *(damaged(data, rng) for _ in range(600)),
            *noise,
            packet(data[0], bytes(65000)),
        ):
            try:
                decode(attempt)
            except ValueError as error:
                assert str(error).startswith("NatNet")
                refused += 1
        assert 60 < refused < 660


def test_a_huge_count_is_refused_before_anything_is_looped_over():
    with pytest.raises(ValueError, match="byte 12: a count of 2147483647"):
        decode_frame(packet(7, ints(1, 2**31 - 1) + bytes(1000)), (3, 0))
