"""Why a plan or a slide ended as it did.

A reason has a code that programs test, and a text for people.
"""

from __future__ import annotations

from enum import Enum


class ReasonCode(str, Enum):
    """The text of a failure reads ``code: explanation``.

    Messages and JSON carry the code's value.
    """

    NONE = ""
    ARRIVED = "arrived"
    PLANNED = "planned"
    #: a reason of the caller's own, given to `Controller.stop` or `Supervisor.cancel`
    OTHER = "other"

    # The planner's limits.
    GOAL = "goal"
    START = "start"
    FORCE = "force"
    FRICTION = "friction"
    PATCH = "patch"
    REACH = "reach"
    WRIST = "wrist"
    TABLE = "table"
    TOPPLING = "toppling"
    TIPPING = "tipping"
    TURN = "turn"
    OBSTACLE = "obstacle"
    NO_ROUTE = "no_route"  #: none was found, and no limit proves that there is none

    # A slide that lifted the finger and gave up.
    OBJECT_BLOCKED = "object_blocked"
    POSE_DELAYED = "pose_delayed"
    ATTEMPTS = "attempts"
    TRACKING = "tracking"
    STOPPED = "stopped"
    CANCELLED = "cancelled"
    OBJECT_MOVED = "object_moved"
    REPLACED = "replaced"

    # The controller's guards.
    WRENCH_SILENT = "wrench_silent"
    WRENCH_FROZEN = "wrench_frozen"
    WRENCH_NAN = "wrench_nan"
    WRENCH_INVERTED = "wrench_inverted"
    WRENCH_DELAYED = "wrench_delayed"
    WRENCH_DRIFT = "wrench_drift"
    WRENCH_STUCK = "wrench_stuck"
    WRENCH_MISMATCH = "wrench_mismatch"
    WRENCH_MISALIGNED = "wrench_misaligned"
    OVERLOAD = "overload"
    COLLISION = "collision"
    KEEP_IN = "keep_in"
    OBJECT_MISSING = "object_missing"
    POSE_LOST = "pose_lost"
    POSE_JUMP = "pose_jump"
    OBJECT_FELL = "object_fell"
    UNCOMMANDED = "uncommanded"
    JOINTS_SILENT = "joints_silent"
    JOINTS_NAN = "joints_nan"
    JOINTS_FROZEN = "joints_frozen"
    JOINT_LIMIT = "joint_limit"
    ARM_IGNORES = "arm_ignores"
    ARM_ASTRAY = "arm_astray"
    ARM_RUNAWAY = "arm_runaway"
    ARM_TILTED = "arm_tilted"
    POSTURE = "posture"
    LINK_COLLISION = "link_collision"
    OTHER_COMMANDER = "other_commander"
    SERVO_HALTED = "servo_halted"
    BAD_PLAN = "bad_plan"
    TIMEOUT = "timeout"
    INTERNAL = "internal"

    # The nodes.
    BAD_GOAL = "bad_goal"
    ARM_UNKNOWN = "arm_unknown"
    BAD_COMMAND = "bad_command"
    BUSY = "busy"
    STOP_REQUESTED = "stop_requested"
    SHUTDOWN = "shutdown"
    PLANNER_SILENT = "planner_silent"
    PLANNER_RESTARTED = "planner_restarted"
    MODEL_SILENT = "model_silent"
    MODEL_RESTARTED = "model_restarted"
    CONTROLLER_LATE = "controller_late"
    CONTROLLER_SILENT = "controller_silent"
    CONTROLLER_RESTARTED = "controller_restarted"
    CLIENT_SILENT = "client_silent"
    NODE_DIED = "node_died"
    NO_ANSWER = "no_answer"

    def __str__(self) -> str:
        return str(self.value)


class Reason(str):
    """A reason's text, which also carries its `code`.

    It is a string, so it goes wherever the plain text does.
    """

    code: ReasonCode

    def __new__(cls, code: ReasonCode, explanation: str = "", text: str | None = None) -> Reason:
        """The text is ``code: explanation``, unless it is given whole."""
        if text is None:
            text = f"{code.value}: {explanation}" if explanation else code.value
        reason = super().__new__(cls, text)
        reason.code = code
        return reason

    def __getnewargs__(self) -> tuple[ReasonCode, str, str]:  # type: ignore[override]
        return self.code, "", str(self)

    @staticmethod
    def of(text: str, code: str = "") -> Reason:
        """`text` itself if it is a reason.

        Otherwise one with the code of this value, or `OTHER` if there is none.
        """
        if isinstance(text, Reason):
            return text
        known = next(
            (each for each in ReasonCode if each.value == code and (code or not text)),
            ReasonCode.OTHER,
        )
        return Reason(known, text=text)

    @property
    def explanation(self) -> str:
        """The text without its code."""
        return self.removeprefix(f"{self.code.value}: ")

    def followed_by(self, more: str) -> Reason:
        """The same reason with a longer text."""
        return Reason(self.code, text=self + more)


class HasReason:
    """Gives a value with a `reason` its `code`."""

    reason: str

    @property
    def code(self) -> ReasonCode:
        """For programs; `reason` is for people."""
        return Reason.of(self.reason).code


class ReasonError(Exception):
    """An exception whose message is a `Reason`."""

    def __init__(self, code: ReasonCode, explanation: str) -> None:
        self.code, self.reason = code, Reason(code, explanation)
        self.explanation = explanation
        super().__init__(self.reason)


ARRIVED, PLANNED, CANCELLED = map(
    Reason, (ReasonCode.ARRIVED, ReasonCode.PLANNED, ReasonCode.CANCELLED)
)
REPLACED = Reason(ReasonCode.REPLACED, "another goal has taken this one's place")
