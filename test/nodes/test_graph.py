"""What ``check`` learns of nodes that show up late, or answer late."""

import itertools
from types import SimpleNamespace

import pytest

pytest.importorskip("rclpy", reason="needs ROS: run make setup")

import rclpy
from geometry_msgs.msg import Twist
from rcl_interfaces.msg import ParameterType, ParameterValue
from rcl_interfaces.srv import GetParameters
from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.task import Future

from patch_sliding.bringup import check, graph
from patch_sliding.nodes.common import parameter_query


@pytest.fixture
def discover(probe, monkeypatch):
    """How many of the endpoints that come every 2.5 s of a made-up time are waited for."""

    def discover(makers):
        clock, made = SimpleNamespace(now=0.0), []

        def spin(node, duration):
            clock.now += duration
            if clock.now > 2.5 * (len(made) + 1) and (make := next(makers, None)):
                made.append(make())

        monkeypatch.setattr(graph, "time", SimpleNamespace(monotonic=lambda: clock.now))
        monkeypatch.setattr(graph, "spin", spin)
        graph.await_discovery(probe.node)
        return len(made)

    return discover


def test_discovery_waits_for_late_publishers_and_subscribers(probe, discover):
    def commander():
        return probe.node.create_publisher(Twist, "command", 1)

    def taker():
        return probe.listen(Twist, "command")

    assert discover(iter([commander, taker, commander, taker])) == 4


def test_discovery_ends_in_a_graph_that_never_rests(probe, discover):
    assert discover(itertools.repeat(lambda: probe.listen(Twist, "command"))) >= 5


def serve(probe, lost):
    """A driver whose first `lost` answers never arrive."""
    count = itertools.count()

    async def answer(request, response):
        if next(count) < lost:
            await Future()
        if request.names == ["damping"]:
            response.values = [
                ParameterValue(type=ParameterType.PARAMETER_DOUBLE, double_value=0.2)
            ]
        return response

    probe.node.create_service(
        GetParameters, "driver/get_parameters", answer, callback_group=ReentrantCallbackGroup()
    )
    return f"{probe.namespace}/driver"


def test_a_lost_answer_is_asked_for_again(probe):
    owner = serve(probe, lost=2)
    assert graph.ask_parameters(probe.node, owner, ["damping", "unknown"]) == {"damping": 0.2}


def test_patience_outlasts_a_node_that_is_slow_to_start(probe, monkeypatch):
    monkeypatch.setattr(parameter_query, "_ANSWER_TIME", 0.05)
    owner = serve(probe, lost=2 * parameter_query._ATTEMPTS)
    assert graph.ask_parameters(probe.node, owner, ["damping"], patience=60) == {"damping": 0.2}


def test_a_node_that_does_not_answer_gets_one_request_an_attempt(probe, monkeypatch):
    """Each answer that it later fails to deliver would block it for 0.1 s."""
    monkeypatch.setattr(parameter_query, "_ATTEMPTS", 1)
    query = parameter_query.ParameterQuery(probe.node, "starting", "abcdefgh")
    asked = []
    monkeypatch.setattr(query.client, "service_is_ready", lambda: True)
    monkeypatch.setattr(query.client, "call_async", lambda each: asked.append(each) or Future())
    graph.spin(probe.node, 60, until=lambda: query.poll() is not None)
    assert query.is_unanswered and [each.names for each in asked] == [["a"], ["a"]]


def test_check_tells_of_a_driver_that_never_answers(probe, ros_context, monkeypatch):
    monkeypatch.setattr(parameter_query, "_ATTEMPTS", 1)
    driver = rclpy.create_node("driver", namespace=probe.namespace, context=ros_context)
    try:
        driver.create_subscription(Twist, "command", lambda _: None, 1)
        settings = SimpleNamespace(command_topic="command", command_type="flange_twist")
        (note,) = check._of_command(probe.node, settings, SimpleNamespace(command_joints=[])).notes
    finally:
        driver.destroy_node()
    assert "driver does not give its parameters" in note and "unchecked" in note
