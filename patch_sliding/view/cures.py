"""What the operator should do about each fault that the controller latches."""

from ..reasons import ReasonCode

_CURES = {
    "Check the force sensor, its cable and its driver.": (
        ReasonCode.WRENCH_SILENT,
        ReasonCode.WRENCH_FROZEN,
        ReasonCode.WRENCH_NAN,
        ReasonCode.WRENCH_DELAYED,
        ReasonCode.WRENCH_DRIFT,
        ReasonCode.WRENCH_STUCK,
        ReasonCode.WRENCH_MISMATCH,
    ),
    "Run `patch-sliding calibrate rig`, which finds the sensor's axes and sign.": (
        ReasonCode.WRENCH_INVERTED,
    ),
    "Clear away what is in the way, or list it among the obstacles.": (
        ReasonCode.COLLISION,
        ReasonCode.LINK_COLLISION,
    ),
    "Check that the object is there, and its height in the scenario.": (
        ReasonCode.OVERLOAD,
        ReasonCode.OBJECT_MISSING,
    ),
    "Check that the object lies on the table, where the tracker sees it.": (
        ReasonCode.POSE_LOST,
        ReasonCode.POSE_JUMP,
        ReasonCode.OBJECT_FELL,
    ),
    "Check the arm's driver, its active controller and its pendant.": (
        ReasonCode.JOINTS_SILENT,
        ReasonCode.JOINTS_NAN,
        ReasonCode.JOINTS_FROZEN,
        ReasonCode.ARM_IGNORES,
        ReasonCode.ARM_ASTRAY,
        ReasonCode.ARM_RUNAWAY,
        ReasonCode.SERVO_HALTED,
    ),
    "Jog the finger to face down over the table, with the joints clear of their limits.": (
        ReasonCode.KEEP_IN,
        ReasonCode.JOINT_LIMIT,
        ReasonCode.ARM_TILTED,
        ReasonCode.POSTURE,
    ),
    "Stop whatever else commands the arm.": (ReasonCode.UNCOMMANDED, ReasonCode.OTHER_COMMANDER),
    "Make sure that the arm may move again.": (ReasonCode.STOP_REQUESTED,),
}
_OTHERWISE = "See the nodes' logs, and check that all of them run."


def cure(code: ReasonCode) -> str:
    first = next((text for text, codes in _CURES.items() if code in codes), _OTHERWISE)
    return f"{first} Then Lift, if the finger is down, and Reset."
