import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from patch_sliding.hardware import quaternions

ROTATIONS = [
    *(
        Rotation.from_quat(quaternion)
        for quaternion in np.random.default_rng(0).normal(size=(30, 4))
    ),
    *(Rotation.from_rotvec(np.pi * axis) for axis in np.eye(3)),
]


@pytest.fixture(params=["transforms3d", "tf_transformations"], autouse=True)
def library(request, monkeypatch):
    if request.param == "transforms3d":
        monkeypatch.setattr(quaternions, "tf_transformations", None)
    elif quaternions.tf_transformations is None:
        pytest.skip("tf_transformations comes with a ROS installation")


def test_a_quaternion_of_any_length_gives_scipys_matrix():
    for rotation in ROTATIONS:
        assert quaternions.matrix_from_quaternion(3 * rotation.as_quat()) == pytest.approx(
            rotation.as_matrix()
        )


def test_a_matrix_gives_scipys_quaternion_with_w_not_negative():
    for rotation in ROTATIONS:
        quaternion = quaternions.quaternion_from_matrix(rotation.as_matrix())
        assert abs(np.dot(quaternion, rotation.as_quat())) == pytest.approx(1)
        assert quaternion[3] >= 0


def test_roll_pitch_and_yaw_turn_about_fixed_axes():
    angles = (0.3, -0.7, 2.1)
    matrix = Rotation.from_euler("xyz", angles).as_matrix()
    assert quaternions.matrix_from_rpy(*angles) == pytest.approx(matrix)
    assert quaternions.rpy_from_matrix(matrix) == pytest.approx(angles)


def test_a_yaw_is_a_turn_about_z():
    assert quaternions.quaternion_from_yaw(-2.5) == pytest.approx(
        Rotation.from_euler("z", -2.5).as_quat()
    )


def test_what_is_no_quaternion_is_not_read_as_no_rotation():
    for quaternion in [(0, 0, 0, 0), (0, 0, np.nan, 1), (np.inf, 0, 0, 1), (0, 0, 1), 1.0]:
        for convert in (quaternions.matrix_from_quaternion, quaternions.twist_about_z):
            with pytest.raises(ValueError, match="four finite numbers"):
                convert(quaternion)
