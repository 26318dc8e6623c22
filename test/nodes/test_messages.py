"""What is sent is what is received, whether ROS or the bag's writer serialises it."""

import math
import re
from dataclasses import asdict, replace

import numpy as np
import pytest

from patch_sliding.errors import InputError

pytest.importorskip("rclpy", reason="needs ROS: run make setup")

from rclpy.serialization import deserialize_message, serialize_message
from rosbags.highlevel import AnyReader

from patch_sliding import action, msg
from patch_sliding.control import Controller, Order, Phase
from patch_sliding.control.state import Ending, Sliding
from patch_sliding.mechanics import Box, Disc, Mode, Polygon
from patch_sliding.nodes.common import messages
from patch_sliding.nodes.common.goals import with_goal
from patch_sliding.planning import Reach, plan_slide
from patch_sliding.planning.plan import LegKind
from patch_sliding.reasons import Reason, ReasonCode
from patch_sliding.scenario import EdgeGoal, Obstacle, TrackingGoal, load_scenario
from patch_sliding.scenario.setup import Table
from patch_sliding.wire import contents, readings
from patch_sliding.wire.bag_writer import BagWriter
from patch_sliding.wire.obstacles import obstacle_contents

BOOK = load_scenario("book").with_setup(table=Table(x=(-0.4, 0.4)))


def sent(kind, content):
    return deserialize_message(serialize_message(messages.fill(kind(), content)), kind)


@pytest.mark.parametrize(
    ("kind", "prefix", "enum"),
    [
        (msg.ControllerState, "", Phase),
        (msg.ControllerState, "ENDING_", Ending),
        (msg.ControllerState, "SLIDING_", Sliding),
        (msg.SlidingState, "", Mode),
        (msg.Leg, "", LegKind),
    ],
)
def test_a_messages_constants_are_the_enums(kind, prefix, enum):
    assert [getattr(kind, prefix + member.name) for member in enum] == list(enum)


def test_a_plan_arrives_unchanged_and_a_bag_holds_the_same_message(tmp_path):
    plan = plan_slide(BOOK, (0.1, 0.02, 2.0))
    message = sent(msg.Plan, contents.plan(1.5, plan))
    for before, after in zip(plan.legs, messages.legs(message), strict=True):
        assert all(np.array_equal(value, vars(after)[name]) for name, value in vars(before).items())
    with BagWriter(tmp_path / "bag") as bag:
        bag.write("plan", "patch_sliding/msg/Plan", 1, contents.plan(1.5, plan))
    with AnyReader([tmp_path / "bag"]) as reader:
        assert [deserialize_message(bytes(data), msg.Plan) for *_, data in reader.messages()] == [
            message
        ]


@pytest.mark.parametrize("pose", [None, np.array([0.1, 0.2, 7.0])])
def test_a_status_arrives_unchanged(pose):
    status = replace(
        Controller(BOOK, Reach()).status(),
        object_pose=pose,
        phase=Phase.HOLD,
        order=3,
        why=Reason(ReasonCode.BUSY, "why"),
    )
    np.testing.assert_equal(
        asdict(
            messages.status(
                sent(msg.ControllerState, contents.controller_state(0, status, 2**62, Reach()))
            )
        ),
        asdict(status),
    )


@pytest.mark.parametrize(
    "goal",
    [
        (0, 0, 0),
        (0.1, -0.2, 3.0),
        EdgeGoal("+x", 0.03, 0.5),
        EdgeGoal("+x", 0.03),
        EdgeGoal("-x", 0.0, 0.0, along=0.0),
        TrackingGoal((0.01, 0.05), (0.01, 0.0), ((0.0, 0.0), (5.0, -0.2))),
    ],
)
def test_a_goal_arrives_unchanged(goal):
    assert with_goal(BOOK, sent(action.Slide.Goal, contents.goal(goal))) == BOOK.with_task(
        goal=goal
    )


OBSTACLES = (
    Obstacle(Box(0.05, 0.06), (0.3, -0.2, 0.3), 0.03, "clamp"),
    Obstacle(Disc(0.02), (-0.3, 0.2, 0.0), name="post"),
    Obstacle(Polygon([(0, 0), (0.05, 0), (0, 0.04)]), (0.3, 0.2, -1.0), 0.2, "wedge"),
)


def test_obstacles_and_detours_arrive_unchanged():
    request = sent(
        action.Slide.Goal, {"to_origin": True, "obstacles": obstacle_contents(OBSTACLES)}
    )
    assert with_goal(BOOK, request).setup.table.obstacles == OBSTACLES
    assert with_goal(BOOK.with_obstacles(OBSTACLES), request).setup.table.obstacles == OBSTACLES
    plan = plan_slide(BOOK, (0.01, 0.0, 0.0), obstacles=OBSTACLES, hover=(-0.4, 0.2, 0.0))
    received = messages.plan(sent(msg.Plan, contents.plan(1.5, plan)))
    assert (received.obstacles, received.margins) == (OBSTACLES, plan.margins)
    leg = replace(plan.legs[0], detour=np.array([[0.1, 0.05], [0.0, 0.1]]))
    order = messages.order(sent(msg.Order, contents.order(1, Order(2, (leg,), False, OBSTACLES))))
    assert order.obstacles == OBSTACLES and np.array_equal(order.legs[0].detour, leg.detour)


@pytest.mark.parametrize(
    ("obstacles", "words"),
    [
        ([{}], "give exactly one of box, disc, polygon"),
        ([{"disc": 0.01, "box": [0.1, 0.1]}], "give exactly one of"),
        ([{"box": [0.1]}], "expected [length, width]"),
        ([{"disc": math.nan}], "finite"),
        ([{"disc": 0.01, "pose": {"x": math.inf}}], "finite"),
        ([{"disc": 0.01, "height": -1}], "height"),
        ([{"disc": 0.01}] * 33, "0 to 32 items"),
        ([{"disc": 0.01}] * 30, "more than the limit of 32"),
    ],
)
def test_a_bad_obstacle_makes_a_bad_goal(obstacles, words):
    with pytest.raises(InputError, match=re.escape(words)):
        with_goal(
            BOOK.with_obstacles(OBSTACLES),
            sent(action.Slide.Goal, {"to_origin": True, "obstacles": obstacles}),
        )


def test_a_goal_may_set_either_tolerance():
    tolerance = with_goal(
        BOOK, sent(action.Slide.Goal, {"to_origin": True, "angle_tolerance": 0.1})
    ).task.tolerance
    assert (tolerance.position, tolerance.angle) == (BOOK.task.tolerance.position, 0.1)


def test_an_empty_quaternion_is_no_heading():
    pose = sent(
        messages.message_class("geometry_msgs/PoseStamped"),
        contents.pose_stamped(0, (1, 2, 3), [0] * 4, ""),
    )
    assert math.isnan(readings.level_pose(pose)[3])
