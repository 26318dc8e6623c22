"""Run the planner and the controller around a simulator of your own. It needs no ROS.

    python examples/own_simulator.py

Put your simulator in the place of `Simulator`. Units are SI. The table's frame has z up, and z = 0
on the table's top. The hand's frame is at the fingertip. It has z up too, and is turned from the
table's by the hand's heading. Angles count counter-clockwise from above.
"""

import sys

import numpy as np

from patch_sliding.control import Controller, HandState, Supervisor
from patch_sliding.mechanics import (
    EllipsoidModel,
    compose,
    exp_twist,
    log_pose,
    relative_pose,
)
from patch_sliding.planning import Reach
from patch_sliding.scenario import load_scenario

PERIOD = 0.01  # s. The controller expects about 100 steps a second.
STIFFNESS = 2000.0  # N/m. The finger must be a spring, about as stiff as the scenario says.


class Simulator:
    """A perfect arm with a springy finger, over an object that obeys the paper's model."""

    def __init__(self, scenario):
        self._model = EllipsoidModel(scenario.slider, scenario.setup.finger)
        self._top = scenario.height
        self.time = 0.0
        #: (x, y, theta) in the table's frame
        self.object_pose = np.zeros(3)
        #: Where the fingertip would be if the finger were not squeezed, in the table's frame.
        self.hand = HandState(x=0.0, y=0.0, z=0.1, heading=0.0)
        #: (fx, fy, fz, mx, my, mz) on the finger, in the hand's frame. A press is a positive fz,
        #: and friction points against the drag.
        self.wrench = np.zeros(6)

    def step(self, velocity):
        """Move the fingertip by (vx, vy, vz, wx, wy, wz), which is in the table's axes."""
        dx, dy, dz, _, _, turn = velocity * PERIOD
        old = self.hand
        self.hand = new = HandState(old.x + dx, old.y + dy, old.z + dz, old.heading + turn)
        self.time += PERIOD

        force = STIFFNESS * max(self._top - new.z, 0.0)
        before, after = (old.x, old.y, old.heading), (new.x, new.y, new.heading)
        twist = log_pose(relative_pose(before, after)) / PERIOD
        motion = self._model.motion(relative_pose(self.object_pose, before), twist, force)
        self.object_pose = compose(self.object_pose, exp_twist(motion.object_twist * PERIOD))
        fx, fy, torque = motion.hand_wrench
        self.wrench = np.array([fx, fy, force, 0.0, 0.0, torque])


def slide(simulator, controller, supervisor):
    """The supervisor plans and gives orders. The controller carries out each, and answers."""
    result = None
    while result is None:
        controller.execute(supervisor.order)
        while not controller.status().answers(supervisor.order):
            now = simulator.time
            controller.inputs.hear_hand(now, simulator.hand)
            controller.inputs.hear_wrench(now, simulator.wrench)
            controller.inputs.hear_object(now, simulator.object_pose)
            simulator.step(controller.step(now))
        result = supervisor.decide(controller.status())
    return result


def main():
    scenario = load_scenario("book")
    simulator = Simulator(scenario)
    # The arm can put the finger anywhere in this ring about its base, in the table's frame.
    reach = Reach(base=(0.0, -0.55), inner=0.3, outer=0.85)
    # Keep one controller for all slides, since it holds what has been learnt about the rig.
    controller = Controller(scenario, reach)
    for goal in ((0.1, 0.0, 0.5), (0.0, 0.05, 0.0)):
        # The orders of a slide are numbered on from those of the last.
        supervisor = Supervisor(scenario, goal, reach, first_order=controller.status().order + 1)
        result = slide(simulator, controller, supervisor)
        if not result.success:
            sys.exit(result.reason)
        print("The object is at", *simulator.object_pose.round(4))


if __name__ == "__main__":
    main()
