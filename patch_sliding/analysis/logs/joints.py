"""From a bag's joint states to the flange's poses, by the arm that the bag or the user
describes.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.spatial.transform import Rotation

from ...errors import InputError
from ...hardware.arm import iiwa
from ...hardware.arm.chain import Chain
from ...hardware.arm.description import Description
from .bag import Bag
from .decode import last_text
from .log import Notes, Stream
from .options import ReadOptions

_TEXT_TYPE = "std_msgs/msg/String"
_DESCRIPTIONS = ("arm_description", "robot_description")  # ours is the one that the controller used
_BLOCK = 20_000  # samples at once, which bounds the memory of the kinematics


def chain_of(bag: Bag, joints_topic: str, options: ReadOptions, notes: Notes) -> Chain:
    """The arm whose joint states are on this topic."""
    if options.description is not None:
        return Description.load(options.description).chain(options.base_frame, options.flange_link)
    texts = [topic for topic in bag.topics if topic.type == _TEXT_TYPE]
    beside = f"{joints_topic.rpartition('/')[0]}/robot_description"
    found = [
        topic for name in _DESCRIPTIONS for topic in texts if topic.name.rpartition("/")[2] == name
    ]
    for topic in sorted(found, key=lambda topic: topic.name != beside):
        if text := last_text(bag, topic):
            try:
                return Description(text, topic.name).chain(options.base_frame, options.flange_link)
            except InputError as error:
                notes.warnings.append(f"{error} (--base-frame, --flange-link).")
    notes.assumptions.append(
        f"{joints_topic} is of an iiwa7; an iiwa14 has the same joint names (--description)."
    )
    return iiwa.CHAIN


def pick_joints(chain: Chain, names: Sequence[str]) -> list[int] | None:
    """Where the arm's joints are among `names`, or None for a message about something else, such as
    a gripper.
    """
    try:
        return chain.joint_order(names)
    except ValueError:
        return None


def flange_stream(chain: Chain, joints: Stream) -> Stream:
    """The flange in the arm's base frame. Joint positions must be finite."""
    poses = np.empty((len(joints.time), 7))
    for start in range(0, len(poses), _BLOCK):
        flange = chain.flange_pose(joints.values[start : start + _BLOCK])
        quaternion = Rotation.from_matrix(flange[:, :3, :3]).as_quat()
        poses[start : start + _BLOCK] = np.hstack([flange[:, :3, 3], quaternion])
    return replace(joints, values=poses, frame=chain.base_link)
