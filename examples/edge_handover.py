"""Slide an object over the table's edge, and hand the arm to another planner for the grasp.

With the nodes running, give it their scenario, which has an edge goal:

    python examples/edge_handover.py edge

It then latches the pose at which to grasp on `grasp_pose`, until Ctrl-C. Through joint commands the
nodes publish nothing while they are idle, so MoveIt can use the same controller at once.
"""

import argparse
import contextlib
import signal
import sys

import numpy as np
import rclpy
from geometry_msgs.msg import Point, PoseStamped, Quaternion
from rclpy.qos import DurabilityPolicy, QoSProfile
from rclpy.signals import SignalHandlerOptions
from scipy.spatial.transform import Rotation

from patch_sliding.bringup import SlideClient
from patch_sliding.mechanics import transform_points
from patch_sliding.scenario import EdgeGoal, load_scenario

OUTWARD = {"+x": (1, 0), "-x": (-1, 0), "+y": (0, 1), "-y": (0, -1)}


def grasp_pose(scenario, object_pose):
    """The middle of the overhang. Its z axis is the way of approach, and its y axis points up."""
    outward = np.array(OUTWARD[scenario.goal.side], dtype=float)
    outline = transform_points(object_pose, scenario.slider.shape.outline())
    reach = outline @ outward
    outermost = outline[reach > reach.max() - scenario.goal.overhang / 4].mean(axis=0)
    x, y = outermost + (reach.max() - scenario.goal.overhang / 2 - outermost @ outward) * outward
    approach, up = np.append(-outward, 0.0), np.array([0.0, 0.0, 1.0])
    turn = Rotation.from_matrix(np.column_stack([np.cross(up, approach), up, approach]))

    message = PoseStamped()
    message.header.frame_id = "table"
    message.pose.position = Point(x=x, y=y, z=scenario.height / 2)
    message.pose.orientation = Quaternion(**dict(zip("xyzw", turn.as_quat(), strict=True)))
    return message


def main():
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("scenario")
    parser.add_argument("--namespace", default="")
    args = parser.parse_args()
    scenario = load_scenario(args.scenario)
    if not isinstance(scenario.goal, EdgeGoal):
        parser.error(f"{args.scenario} has no edge goal")

    # The hand goes back to where it began, which leaves the object free for the gripper.
    with SlideClient(args.namespace) as client:
        result = client.slide(scenario.goal, scenario=scenario, return_hand=True)
    if not result.success:
        sys.exit(f"There is nothing to grasp. {result.reason}")

    # rclpy's own handlers can miss a signal that comes as the spin begins, and then wait forever.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    rclpy.init(args=[], signal_handler_options=SignalHandlerOptions.NO)
    node = rclpy.create_node("edge_handover", namespace=args.namespace)
    latched = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
    grasp = grasp_pose(scenario, result.object_pose)
    with contextlib.suppress(KeyboardInterrupt):
        node.create_publisher(PoseStamped, "grasp_pose", latched).publish(grasp)
        print(f"The arm is free. Grasp at {grasp.pose.position}.", flush=True)
        while True:
            rclpy.spin_once(node, timeout_sec=0.1)


if __name__ == "__main__":
    main()
