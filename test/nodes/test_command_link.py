"""How the controller reads a driver's settings, whoever else listens and however late they come."""

from types import SimpleNamespace

import pytest

pytest.importorskip("rclpy", reason="needs ROS: run make setup")

import rclpy

from patch_sliding.hardware.arm.description import Description
from patch_sliding.hardware.findings import Finding
from patch_sliding.nodes.common import parameter_query
from patch_sliding.nodes.common.command_link import CommandLink
from patch_sliding.nodes.common.driver_topics import command_topic
from patch_sliding.nodes.common.messages import message_class

CHAIN = Description.load("iiwa7").chain()
WRONG = {
    "flange_twist": ("inv_jac_ctrl.twist_in_tip_frame", False, "set command_type to base_twist"),
    "joint_trajectory": ("command_interfaces", ["effort"], "commands torques"),
}


@pytest.fixture
def rig(probe, ros_context, monkeypatch):
    """A link, and listeners to its commands. A listener answers once the probe spins it."""
    monkeypatch.setattr(parameter_query, "_ANSWER_TIME", 0.1)
    nodes = []

    def node(name, **options):
        nodes.append(
            rclpy.create_node(name, namespace=probe.namespace, context=ros_context, **options)
        )
        return nodes[-1]

    def rig(kind):
        settings = SimpleNamespace(command_topic="driver/command", command_type=kind)
        probe.executor.add_node(ours := node("force_controller"))
        link, topic = CommandLink(ours, settings, pytest.fail), command_topic(settings)

        def listener(name, **options):
            made = node(name, **options)
            made.create_subscription(message_class(topic.type), topic.name, lambda _: None, 1)
            return made

        def trouble():
            link.inspect(CHAIN.names, CHAIN)
            return str(link.trouble() or "")

        return SimpleNamespace(link=link, node=node, listener=listener, trouble=trouble)

    yield rig
    for each in nodes:
        probe.executor.remove_node(each)
        each.destroy_node()


def has_lost_patience(link):
    return link._queries and all(query.poll() is not None for query in link._queries.values())


@pytest.mark.parametrize("kind", WRONG)
@pytest.mark.parametrize("names", [("bag", "echo", "driver"), ("driver", "bag", "echo")])
def test_the_driver_is_found_among_other_listeners(probe, rig, kind, names):
    rig, (name, value, words) = rig(kind), WRONG[kind]
    listeners = {each: rig.listener(each) for each in names}
    listeners["driver"].declare_parameter(name, value)
    for each in ("bag", "driver"):
        probe.executor.add_node(listeners[each])
    probe.until(lambda: words in rig.trouble())


@pytest.mark.parametrize("kind", WRONG)
def test_a_driver_that_answers_late_is_still_read(probe, rig, kind):
    rig, (name, value, words) = rig(kind), WRONG[kind]
    (driver := rig.listener("driver")).declare_parameter(name, value)
    probe.until(lambda: "waiting for" in rig.trouble())
    probe.until(lambda: has_lost_patience(rig.link))
    probe.executor.add_node(driver)
    probe.until(lambda: words in rig.trouble())


def test_a_joint_controller_that_never_answers_is_never_ready(probe, rig):
    rig = rig("joint_trajectory")
    rig.listener("driver")
    probe.until(lambda: "waiting for" in rig.trouble())
    probe.until(lambda: has_lost_patience(rig.link))
    assert "waiting for" in rig.trouble()


def test_a_listener_without_parameters_is_an_arm_except_beside_a_controller_manager(probe, rig):
    rig = rig("joint_trajectory")
    rig.listener("simulator", start_parameter_services=False)
    probe.until(lambda: not rig.trouble())
    rig.node("controller_manager")
    probe.until(lambda: "waiting for" in rig.trouble())
    probe.until(lambda: rig.link._watch.judge(Finding("command", "")))
    assert "waiting for" in rig.trouble()


def test_a_silent_bystander_does_not_keep_a_twist_driver_from_being_ready(probe, rig):
    rig = rig("flange_twist")
    rig.listener("echo")
    probe.executor.add_node(rig.listener("driver"))
    probe.until(lambda: "echo" in rig.trouble())
    probe.until(lambda: not rig.trouble())
