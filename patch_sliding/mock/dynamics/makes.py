"""Each make of arm: its links, its joints, and the law by which they follow a command.

The FR3's links and joints are MuJoCo Menagerie's, and its gains those of franka_ros2's
fr3_ros_controllers.yaml. The UR5e's links are from Universal_Robots_ROS2_Description, and the
iiwa's from lbr_fri_ros2_stack. Those two makers do not publish their servos, so the stiffness, the
rotors and the friction that the servo leaves uncancelled are assumed there.
"""

from dataclasses import dataclass
from typing import NamedTuple

from ...errors import InputError
from ...hardware.arm.chain import Chain

Triple = tuple[float, float, float]


class LinkInertia(NamedTuple):
    """Everything is in the frame of the joint that moves it."""

    mass: float
    center: Triple
    inertia: Triple  #: about the centre, without the products of inertia


class JointDrive(NamedTuple):
    """One joint's motor and gear."""

    p: float  #: N m/rad
    d: float  #: N m s/rad
    rotor: float  #: kg m², as the joint feels it
    friction: float  #: N m, at the top of its range
    torque: float  #: N m, at most


@dataclass(frozen=True)
class Make:
    """The torque is P times the error in position, less D times the velocity, plus gravity."""

    links: tuple[LinkInertia, ...]
    drives: tuple[JointDrive, ...]
    encoder_noise: float  #: rad
    #: D acts on the error in velocity. A position servo is given no velocity, and trails by D / P.
    takes_velocity: bool = False
    #: s over which the driver smooths a joint command, which it then reports as the joints' state
    open_loop_filter: float = 0.0


LEAST_FRICTION = 0.2  #: N m in each joint, as Franka's own description has it
VISCOUS_FRICTION = 0.21  #: N m s/rad

FR3 = Make(
    links=(
        LinkInertia(2.927, (0.0, -0.0181, -0.0386), (0.0239, 0.0225, 0.0064)),
        LinkInertia(2.936, (0.0032, -0.0743, 0.0088), (0.0419, 0.0251, 0.0617)),
        LinkInertia(2.245, (0.0407, -0.0048, -0.0290), (0.0241, 0.0197, 0.0190)),
        LinkInertia(2.616, (-0.0459, 0.0630, -0.0085), (0.0345, 0.0289, 0.0413)),
        LinkInertia(2.327, (-0.0016, 0.0293, -0.0973), (0.0516, 0.0479, 0.0164)),
        LinkInertia(1.817, (0.0597, -0.0410, -0.0102), (0.0054, 0.0141, 0.0161)),
        LinkInertia(0.627, (0.0045, 0.0086, -0.0162), (0.0002, 0.0002, 0.0001)),
    ),
    drives=(
        *[JointDrive(600, 30, 0.195, 1.14, 87)] * 4,
        JointDrive(250, 10, 0.074, 0.76, 12),
        JointDrive(150, 10, 0.074, 0.44, 12),
        JointDrive(50, 5, 0.074, 0.25, 12),
    ),
    encoder_noise=1e-5,  # This is assumed.
    takes_velocity=True,
)

# It trails by the 30 ms for which its driver looks ahead.
UR5E = Make(
    links=(
        LinkInertia(3.761, (0.0, -0.0019, -0.0256), (0.0070, 0.0066, 0.0065)),
        LinkInertia(8.058, (-0.2125, 0.0, 0.1134), (0.0151, 0.3339, 0.3325)),
        LinkInertia(2.846, (-0.2422, 0.0, 0.0265), (0.0040, 0.0788, 0.0785)),
        LinkInertia(1.370, (0.0, -0.0163, -0.0018), (0.0017, 0.0013, 0.0014)),
        LinkInertia(1.300, (0.0, 0.0163, -0.0018), (0.0014, 0.0010, 0.0013)),
        LinkInertia(0.365, (0.0, 0.0, -0.0012), (0.0002, 0.0002, 0.0003)),
    ),
    drives=(
        *[JointDrive(20_000, 600, 2.0, 1.0, 150)] * 3,
        *[JointDrive(4000, 120, 0.3, 0.3, 28)] * 3,
    ),
    encoder_noise=1.7e-5,
)

IIWA = Make(
    links=(
        LinkInertia(3.394, (0.0, -0.0348, 0.1233), (0.0214, 0.0204, 0.0076)),
        LinkInertia(4.032, (0.0, 0.0398, 0.0869), (0.0317, 0.0301, 0.0097)),
        LinkInertia(3.394, (0.0, 0.0348, 0.1233), (0.0214, 0.0204, 0.0076)),
        LinkInertia(4.032, (0.0, -0.0398, 0.0869), (0.0317, 0.0301, 0.0097)),
        LinkInertia(1.529, (0.0, -0.0298, 0.0763), (0.0085, 0.0071, 0.0038)),
        LinkInertia(2.404, (0.0, 0.0710, 0.0050), (0.0071, 0.0068, 0.0046)),
        LinkInertia(0.259, (0.0, 0.0, 0.0138), (0.0002, 0.0002, 0.0003)),
    ),
    drives=(
        *[JointDrive(20_000, 400, 2.0, 1.0, 110)] * 5,
        *[JointDrive(5000, 100, 0.4, 0.3, 40)] * 2,
    ),
    encoder_noise=1e-5,  # This is assumed.
    open_loop_filter=0.04,
)

#: By the name in the arm's description. The iiwa14 borrows the iiwa7's links.
MAKES = {"fr3": FR3, "ur5e": UR5E, "iiwa7": IIWA, "iiwa14": IIWA}


def make_of(chain: Chain) -> Make:
    """Raises `InputError` for an arm whose dynamics are not known."""
    make = MAKES.get(chain.name)
    if make is None or len(make.links) != len(chain.names):
        raise InputError(
            f"the MuJoCo rig has the dynamics of {', '.join(MAKES)}, and not of this "
            f'"{chain.name}" with {len(chain.names)} joints; use one of those, or the plain mock'
        )
    return make
