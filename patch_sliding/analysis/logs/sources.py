"""Decide which topic, frame or rigid body is the object, the hand and the wrench."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass

POSE_TYPES = ("geometry_msgs/msg/PoseStamped", "geometry_msgs/msg/TransformStamped")
TF_TYPES = ("tf2_msgs/msg/TFMessage", "tf/msg/tfMessage")
JOINTS_TYPE = "sensor_msgs/msg/JointState"
WRENCH_TYPE = "geometry_msgs/msg/WrenchStamped"
CONTROLLER_TYPE = "patch_sliding/msg/ControllerState"
FRAME, BODY = "TF frame", "rigid body"
NONE = "none"

_TYPES = {
    "object": (*POSE_TYPES, FRAME, BODY),
    "hand": (*POSE_TYPES, FRAME, BODY, JOINTS_TYPE),
    "wrench": (WRENCH_TYPE,),
}
_OURS = {"object": "object_pose", "hand": "hand_pose", "wrench": "hand_wrench"}
_WORDS = {
    "object": {"object", "obj", "book", "box", "slider", "puck"},
    "hand": {
        "hand",
        "finger",
        "fingertip",
        "tip",
        "probe",
        "tool",
        "tcp",
        "ee",
        "eef",
        "effector",
        "flange",
    },
    "wrench": {"ati", "netft", "ft", "sensor"},
}
_NOT_MEASURED = {
    "goal",
    "target",
    "desired",
    "command",
    "cmd",
    "reference",
    "predicted",
    "plan",
    "truth",
    "table",
}
# ranks below this rest on the name or the type; from here on, only on there being nothing else
BY_NAME = 4


@dataclass(frozen=True)
class Source:
    """Something in a log that gives poses, joint angles or wrenches."""

    name: str
    type: str
    count: int | None = None

    def __str__(self) -> str:
        count = "" if self.count is None else f", {self.count} messages"
        return f"{self.name} ({self.type.rpartition('/')[2]}{count})"

    @property
    def is_ours(self) -> bool:
        """Whether it is one of this package's topics, which need no conversion."""
        return self.name.rpartition("/")[2] in _OURS.values()


def rank(source: Source, role: str) -> int | None:
    """How likely `source` is to be the `role`: lower is likelier, and None is out of the
    question.
    """
    words = {word.lower() for word in re.findall(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+", source.name)}
    if source.type not in _TYPES[role] or source.count == 0:
        return None
    if source.name.rpartition("/")[2] == _OURS[role]:
        return 0
    if words & _NOT_MEASURED:
        return None
    if source.type == JOINTS_TYPE:
        return 2
    if words & _WORDS[role]:
        return 3 if source.type == FRAME else 1
    if role == "wrench":
        return BY_NAME + is_arm_estimate(source)
    if words & _WORDS["hand" if role == "object" else "object"] or (
        source.type == FRAME and "link" in words
    ):
        return None
    return BY_NAME + (source.type == FRAME)


def is_arm_estimate(source: Source) -> bool:
    """Whether this is the wrench that the iiwa's driver estimates from its joint torques."""
    return source.name.endswith("/force_torque_broadcaster/wrench")


def named(sources: Sequence[Source], role: str, name: str) -> list[Source]:
    """The sources for `role` that `name` stands for.

    A leading slash and letter case matter only to tell two apart.
    """
    fitting = [source for source in sources if source.type in _TYPES[role]]
    exact = [source for source in fitting if source.name == name]
    return exact or [
        source for source in fitting if source.name.strip("/").lower() == name.strip("/").lower()
    ]


def choose(
    sources: Sequence[Source], role: str, given: str | None, place: str, assumed: list[str]
) -> Source | None:
    """The source for `role`, or None if there is none.

    Raises `ValueError`, with the candidates, when unsure.
    """
    if given == NONE and role != "object":
        return None
    if given is not None:
        if not (found := named(sources, role, given)):
            fitting = [source for source in sources if source.type in _TYPES[role]]
            raise ValueError(
                f'{place}: --{role} "{given}" is not in this log; the candidates: '
                f"{listing(fitting)}"
            )
        if found[0].count == 0:
            raise ValueError(f'{place}: --{role} "{given}" has no messages; name another')
        return found[0]
    ranks = {source: value for source in sources if (value := rank(source, role)) is not None}
    if not ranks:
        return None
    best = [source for source, value in ranks.items() if value == min(ranks.values())]
    if len(best) > 1:
        raise ValueError(
            f"{place}: unsure which is the {role}; give --{role} with one of {listing(list(ranks))}"
        )
    if ranks[best[0]] >= BY_NAME and role != "wrench":
        assumed.append(f"The {role} is {best[0].name}, since nothing else could be (--{role}).")
    return best[0]


def listing(sources: Sequence[object], most: int = 40) -> str:
    """Sources as text, for a message."""
    more = [f"and {len(sources) - most} more"] if len(sources) > most else []
    return ", ".join([*map(str, sources[:most]), *more]) or "none"
