"""Everything that a rig file says about the arm, the sensor and the controller's limits."""

from dataclasses import dataclass, field

from ..control import Limits
from ..planning import Reach
from .arm import iiwa
from .arm.chain import Chain
from .arm.description import Description
from .mounting import Mounting
from .wrench import SensorMounting

TWIST_COMMANDS = ("flange_twist", "base_twist", "servo")
JOINT_COMMANDS = ("joint_trajectory", "joint_positions")


@dataclass(frozen=True, eq=False)
class Workcell:
    """The defaults are those of the mock. docs/nodes.md explains the parameters of these names."""

    mounting: Mounting = field(default_factory=Mounting)
    sensor: SensorMounting = field(default_factory=SensorMounting)
    chain: Chain = iiwa.CHAIN
    description: Description | None = None  #: That of `chain`, if there is one.
    ring: tuple[float, float] | None = None  #: The parameter `reach`.
    command_type: str = "flange_twist"
    joint_lead: float = 0.002
    link_radius: float = 0.0
    tool_capsules: tuple[tuple[float, ...], ...] = ()
    limits: Limits = field(default_factory=Limits)
    prove_sensor: bool = True

    def reach(self, height: float) -> Reach:
        """Where the finger can work on an object of this height."""
        return self.mounting.reach(height, self.ring, self.chain)
