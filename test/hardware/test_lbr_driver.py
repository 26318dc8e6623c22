import pytest
import yaml

from patch_sliding.hardware import lbr_driver
from patch_sliding.hardware.findings import Finding
from patch_sliding.scenario import share_path

FILE = yaml.safe_load(share_path("config", "lbr_controllers.yaml").read_text())
OURS = FILE["/**/twist_controller"]["ros__parameters"]["inv_jac_ctrl"]


def judged(**changes):
    finding = Finding("command", "/twist")
    values = {f"inv_jac_ctrl.{k}": v for k, v in (OURS | changes).items()}
    lbr_driver.judge(
        {name: values[name] for name in lbr_driver.PARAMETERS}, "flange_twist", finding
    )
    return finding


def test_the_shipped_settings_leave_nothing_to_say():
    assert judged().problems + judged().notes == []


@pytest.mark.parametrize(
    ("changes", "kind", "words"),
    [
        (
            {"max_linear_velocity": 0.1, "max_angular_velocity": 0.1},
            "notes",
            "18 mm/s and 1.0 deg/s",
        ),
        ({"damping": 0.2}, "notes", "damping of 0.2"),
        ({"twist_in_tip_frame": False}, "problems", "base_twist"),
        ({"cartesian_gains": [0.0] * 6}, "problems", "cartesian_gains has zeros"),
    ],
)
def test_a_setting_that_matters_is_named(changes, kind, words):
    (said,) = getattr(judged(**changes), kind)
    assert words in said
