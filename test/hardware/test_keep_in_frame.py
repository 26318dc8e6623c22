"""The keep-in box stays where it is in the room, wherever a calibration puts the table's frame."""

import itertools

import numpy as np
import pytest

from patch_sliding.hardware.mounting import Mounting
from patch_sliding.hardware.parameter_file import write_sections
from patch_sliding.wire import rig_settings
from patch_sliding.wire.parameters import read_settings

BOX = [-0.4, 0.3, -0.2, 0.1, -0.01, 0.3]
CORNERS = np.array([(*each, 1) for each in itertools.product(BOX[:2], BOX[2:4], BOX[4:])]).T


def in_room(path):
    """The corners in the arm's base frame, by what the controller is given."""
    cell = rig_settings.workcell(
        read_settings(path, "force_controller", rig_settings.CONTROL), None
    )
    assert list(cell.limits.keep_in) == BOX
    frame = Mounting(cell.limits.keep_in_frame or (0, 0, 0, 0)).table_pose
    return cell.mounting.table_pose @ frame @ CORNERS


@pytest.mark.parametrize(
    ("given", "origin"),
    [
        ("", Mounting.table_in_base),
        (", table_in_base: [0.5, 0.1, 0.2, 0.3]", (0.5, 0.1, 0.2, 0.3)),
        (", keep_in_frame: [0, 0, 0, 0]", (0, 0, 0, 0)),
    ],
)
def test_no_calibration_moves_the_box(tmp_path, given, origin):
    (path := tmp_path / "rig.yaml").write_text(
        f"/**:\n  ros__parameters: {{keep_in: {BOX}{given}}}\n"
    )
    meant = Mounting(origin).table_pose @ CORNERS
    assert in_room(path) == pytest.approx(meant)
    for table in np.random.default_rng(0).uniform(-3, 3, (3, 4)).tolist():
        pinned = rig_settings.pinned_keep_in(
            read_settings(path, "force_controller", rig_settings.CONTROL)
        )
        write_sections(path, {"**": {"table_in_base": table}, "force_controller": pinned})
        assert in_room(path) == pytest.approx(meant, abs=1e-5)
