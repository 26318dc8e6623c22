"""Why a plan or a slide ended as it did.

A reason has a code that programs test, and a text for people.
"""

from __future__ import annotations

from dataclasses import dataclass
from enum import Enum
from typing import Any


class ReasonCode(str, Enum):
    """The text of a failure reads ``code: explanation``.

    Messages and JSON carry the code's value.
    """

    NONE = ""
    ARRIVED = "arrived"
    PLANNED = "planned"
    #: A reason of the caller's own, or one from a later release.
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
    ATTEMPTS = "attempts"
    TRACKING = "tracking"
    STOPPED = "stopped"
    CANCELLED = "cancelled"
    FENCE_MISSING = "fence_missing"
    FENCE_GAVE_WAY = "fence_gave_way"
    NOT_SEATED = "not_seated"
    OBJECT_MOVED = "object_moved"
    NAMES_SWAPPED = "names_swapped"
    REPLACED = "replaced"

    # The controller's monitors.
    WRENCH_SILENT = "wrench_silent"
    WRENCH_FROZEN = "wrench_frozen"
    WRENCH_NAN = "wrench_nan"
    WRENCH_INVERTED = "wrench_inverted"
    WRENCH_DELAYED = "wrench_delayed"
    WRENCH_DRIFT = "wrench_drift"
    WRENCH_STUCK = "wrench_stuck"
    WRENCH_MISMATCH = "wrench_mismatch"
    OVERLOAD = "overload"
    FINGER_STIFF = "finger_stiff"
    FORCE_BOUND = "force_bound"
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
    WRONG_CLOCK = "wrong_clock"
    CONTROLLER_SILENT = "controller_silent"
    CONTROLLER_RESTARTED = "controller_restarted"
    CLIENT_SILENT = "client_silent"
    NODE_DIED = "node_died"
    NO_ANSWER = "no_answer"

    def __str__(self) -> str:
        return str(self.value)


@dataclass(frozen=True)
class Reason:
    """A code for programs, and an explanation for people. Where there is no reason, use None."""

    code: ReasonCode
    explanation: str = ""

    def __str__(self) -> str:
        return f"{self.code}: {self.explanation}" if self.explanation else str(self.code)

    @staticmethod
    def parse(text: str) -> Reason | None:
        """The reason whose text a message holds. A code that this release lacks becomes `OTHER`."""
        if not text:
            return None
        code, _, explanation = text.partition(": ")
        try:
            return Reason(ReasonCode(code), explanation)
        except ValueError:
            return Reason(ReasonCode.OTHER, text)

    def followed_by(self, more: str) -> Reason:
        """The same reason with a longer explanation. `more` begins with its own punctuation."""
        return Reason(self.code, (self.explanation + more).lstrip(" .,"))


class HasReason:
    """Shows a value's `why` as the text and the code that messages, JSON and scripts get."""

    why: Reason | None

    @property
    def reason(self) -> str:
        """For people. It is empty if there is no reason."""
        return str(self.why or "")

    @property
    def code(self) -> ReasonCode:
        """For programs."""
        return self.why.code if self.why else ReasonCode.NONE

    def as_fields(self) -> dict[str, Any]:
        """Its fields for a message or for JSON, with `reason` and `code` in place of `why`."""
        others = {name: value for name, value in vars(self).items() if name != "why"}
        return others | {"reason": self.reason, "code": self.code.value}


class ReasonError(Exception):
    """An exception whose message is a `Reason`."""

    def __init__(self, code: ReasonCode, explanation: str) -> None:
        self.code, self.reason = code, Reason(code, explanation)
        self.explanation = explanation
        super().__init__(str(self.reason))


ARRIVED, PLANNED, CANCELLED = map(
    Reason, (ReasonCode.ARRIVED, ReasonCode.PLANNED, ReasonCode.CANCELLED)
)
REPLACED = Reason(ReasonCode.REPLACED, "another goal has taken this one's place")


def arrival(has_angle: bool) -> Reason:
    """The reason of a success, which says so if only the position was judged."""
    return ARRIVED if has_angle else ARRIVED.followed_by("the disc's angle was not judged")
