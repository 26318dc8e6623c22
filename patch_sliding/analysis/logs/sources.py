"""Decide which topic, frame or rigid body is the object, the hand and the wrench."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from ...errors import InputError

PLAIN_POSE_TYPES = ("geometry_msgs/msg/PoseStamped", "geometry_msgs/msg/TransformStamped")
POSE_TYPES = (
    *PLAIN_POSE_TYPES,
    "geometry_msgs/msg/PoseWithCovarianceStamped",
    "nav_msgs/msg/Odometry",
)
BODIES_TYPES = (
    "mocap4r2_msgs/msg/RigidBodies",
    "mocap_msgs/msg/RigidBodies",
    "patch_sliding/msg/ObjectPoses",
)
TF_TYPES = ("tf2_msgs/msg/TFMessage", "tf/msg/tfMessage")
JOINTS_TYPE = "sensor_msgs/msg/JointState"
WRENCH_TYPE = "geometry_msgs/msg/WrenchStamped"
CONTROLLER_TYPE = "patch_sliding/msg/ControllerState"
_MOST_LISTED = 40  # A message names at most this many sources.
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
# A rank below this rests on the name or the type. Any other rests only on there being nothing else.
BY_NAME = 4


@dataclass(frozen=True)
class Source:
    """Something in a log that gives poses, joint angles or wrenches."""

    name: str
    type: str
    count: int | None = None
    topic: str = ""  #: that a rigid body is on

    def __str__(self) -> str:
        count = "" if self.count is None else f", {self.count} messages"
        return f"{self.name} ({self.type.rpartition('/')[2]}{count})"

    @property
    def is_ours(self) -> bool:
        """Whether it is one of this package's topics, which need no conversion."""
        return self.name.rpartition("/")[2] in _OURS.values()


def rank(source: Source, role: str) -> float | None:
    """How likely `source` is to be the `role`: lower is likelier, and None is out of the
    question.
    """
    value = _rank(source, role)
    # A tracker's plain pose is likelier than an estimate with a covariance, or one body of many.
    is_plain = source.type not in POSE_TYPES[len(PLAIN_POSE_TYPES) :] and not source.topic
    if value is None or is_plain:
        return value
    return None if value >= BY_NAME and role == "hand" and not source.topic else value + 0.5


def _rank(source: Source, role: str) -> int | None:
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
    return (
        exact
        or [
            source
            for source in fitting
            if source.name.strip("/").lower() == name.strip("/").lower()
        ]
        or [
            source
            for source in fitting
            if source.topic and source.topic.strip("/") == name.strip("/")
        ]
    )


def readable_types(role: str) -> str:
    """For a message."""
    kinds = [*_TYPES[role], *(BODIES_TYPES[:1] if BODY in _TYPES[role] else ())]
    return ", ".join(kind.replace("/msg/", "/") for kind in kinds if kind != BODY)


def _check_type(sources: Sequence[Source], role: str, given: str, place: str) -> None:
    """A topic of that very name must not be passed over for a frame of a like one."""
    same = [each for each in sources if each.name.strip("/") == given.strip("/")]
    usable = [each for each in same if each.type in (*_TYPES[role], *BODIES_TYPES)]
    exact = [each for each in same if each.name == given]
    if same and not (set(exact) & set(usable) if exact else usable):
        raise InputError(
            f'{place}: --{role} "{given}" is of the type {(exact or same)[0].type}, '
            "which cannot be "
            f"read as the {role}; those that can: {readable_types(role)}"
        )


def choose(
    sources: Sequence[Source], role: str, given: str | None, place: str, assumed: list[str]
) -> Source | None:
    """The source for `role`, or None if there is none.

    Raises `InputError`, with the candidates, when unsure.
    """
    if given == NONE and role != "object":
        return None
    if given is not None:
        _check_type(sources, role, given, place)
        if not (found := named(sources, role, given)):
            fitting = [source for source in sources if source.type in _TYPES[role]]
            raise InputError(
                f'{place}: --{role} "{given}" is not in this log; the candidates: '
                f"{listing(fitting)}"
            )
        if len({each.name for each in found}) > 1 and all(each.topic for each in found):
            raise InputError(
                f'{place}: "{given}" has several bodies; give --{role} one of {listing(found)}'
            )
        if found[0].count == 0:
            raise InputError(f'{place}: --{role} "{given}" has no messages; name another')
        return found[0]
    ranks = {source: value for source in sources if (value := rank(source, role)) is not None}
    if not ranks:
        return None
    best = [source for source, value in ranks.items() if value == min(ranks.values())]
    if len(best) > 1:
        raise InputError(
            f"{place}: unsure which is the {role}; give --{role} with one of {listing(list(ranks))}"
        )
    if ranks[best[0]] >= BY_NAME and role != "wrench":
        assumed.append(f"The {role} is {best[0].name}, since nothing else could be (--{role}).")
    return best[0]


def is_same_body(first: Source, second: Source) -> bool:
    """Whether one is a topic that is named after the other, as VRPN's are after their frames."""
    return any(
        frame.type in (FRAME, BODY) and frame.name in topic.name.split("/")
        for frame, topic in ((first, second), (second, first))
    )


def listing(sources: Sequence[object]) -> str:
    """Sources as text, for a message."""
    more = [f"and {len(sources) - _MOST_LISTED} more"] if len(sources) > _MOST_LISTED else []
    return ", ".join([*map(str, sources[:_MOST_LISTED]), *more]) or "none"
