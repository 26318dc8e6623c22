import pytest
import yaml

from patch_sliding.hardware.arm import drivers
from patch_sliding.hardware.arm.description import Description
from patch_sliding.hardware.findings import Finding
from patch_sliding.scenario.share import share_path

FR3 = Description.load("fr3").chain()
FILE = yaml.safe_load(share_path("config", "lbr_twist.yaml").read_text())
OURS = FILE["/**/twist_controller"]["ros__parameters"]["inv_jac_ctrl"]


def judged(**changes):
    finding = Finding("command", "/twist")
    values = {f"inv_jac_ctrl.{k}": v for k, v in (OURS | changes).items()}
    asked = {name: values[name] for name in drivers.parameter_names("flange_twist", ())}
    drivers.judge(asked, "flange_twist", (), FR3, finding)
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


def test_our_file_for_the_iiwa_names_no_controller_but_the_one_that_it_tunes():
    assert list(FILE) == ["/**/twist_controller"]


@pytest.mark.parametrize(
    ("theirs", "command_type", "words"),
    [
        (["b", "a"], "joint_trajectory", ""),
        (["b", "a"], "joint_positions", "set command_joints to [b, a]"),
        (["a", "c"], "joint_trajectory", "has the joints a, c"),
    ],
)
def test_the_controllers_joints_must_be_the_arms(theirs, command_type, words):
    finding = Finding("command", "/arm")
    drivers.judge({"joints": theirs}, command_type, ["a", "b"], FR3, finding)
    assert words in "".join(finding.problems) and bool(words) == bool(finding.problems)


@pytest.mark.parametrize(
    ("interfaces", "damping", "arm", "words"),
    [
        (["position"], 0.0, "ur5e", ""),
        (["position", "effort"], 0.0, "ur5e", ""),
        (["effort"], 30.0, "fr3", ""),
        (["effort"], 0.0, "fr3", "set its gains"),
        (["effort"], 30.0, "ur5e", "<inertial>"),
    ],
)
def test_a_controller_of_torques_needs_gains_and_masses(interfaces, damping, arm, words):
    chain, finding = Description.load(arm).chain(), Finding("command", "/arm")
    values = {"command_interfaces": interfaces}
    for name in chain.names:
        values |= {f"gains.{name}.p": 600.0, f"gains.{name}.d": damping}
    assert values.keys() <= set(drivers.parameter_names("joint_trajectory", chain.names))
    drivers.judge(values, "joint_trajectory", chain.names, chain, finding)
    assert words in "".join(finding.problems) and bool(words) == bool(finding.problems)
    assert (drivers.gains(values, chain.names) is None) == ("position" in interfaces)


def test_servos_stock_scales_are_noted():
    finding, stock = Finding("command", "/servo"), ("unitless", 0.6, 0.3)
    values = dict(zip(drivers.parameter_names("servo", ()), stock, strict=True))
    drivers.judge(values, "servo", (), FR3, finding)
    assert "turns by 0.3" in finding.notes[0] and "speed_units" in finding.notes[0]


@pytest.mark.parametrize(
    ("kind", "code"), list(zip(drivers.SERVO_STATUS_TYPES, (4, 5), strict=True))
)
def test_servos_codes_are_read_by_their_release(kind, code):
    assert drivers.servo_status(kind, 0) == ("", False)
    assert drivers.servo_status(kind, code) == (
        "MoveIt Servo has halted the arm at a collision",
        True,
    )
