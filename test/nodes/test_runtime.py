import ast
import importlib
import itertools
import runpy
import signal
from pathlib import Path

import pytest

pytest.importorskip("rclpy", reason="needs ROS: run make setup")

from rcl_interfaces.srv import DescribeParameters, GetParameters, SetParameters
from rclpy.parameter import Parameter
from std_msgs.msg import Empty, Int32
from std_srvs.srv import Trigger

from patch_sliding.nodes.common.diagnostics import ERROR, OK

NODE = Path(__file__).with_name("counting_node.py")
EXECUTORS = pytest.mark.parametrize("executor", ["default", "single"])


def running(probe, executor="default", **parameters):
    counts = probe.listen(Int32, "count")
    process = probe.start(NODE, env={"PATCH_SLIDING_EXECUTOR": executor}, **parameters)
    probe.until(lambda: counts)
    return process, counts


@EXECUTORS
def test_signals_however_often_repeated_end_with_the_stop_and_status_0(probe, executor):
    process, counts = running(probe, executor)
    signals = itertools.cycle([signal.SIGINT, signal.SIGTERM, signal.SIGHUP])
    assert probe.exit_status(process, meanwhile=lambda: process.send_signal(next(signals))) == 0
    probe.until(lambda: counts[-1].data == 0)
    assert "Traceback" not in probe.output(process)


@EXECUTORS
def test_an_exception_ends_with_the_stop_a_report_and_status_1(probe, executor):
    statuses = probe.statuses("counting")
    process, counts = running(probe, executor)
    crash = probe.node.create_publisher(Empty, "crash", 1)
    assert probe.exit_status(process, meanwhile=lambda: crash.publish(Empty())) == 1
    probe.until(lambda: counts[-1].data == 0 and statuses and statuses[-1].level == ERROR)
    assert "ZeroDivisionError" in statuses[-1].message
    assert "Traceback" in probe.output(process)


def test_the_chosen_executor_serves_a_coroutine(probe):
    probe.start(NODE)
    assert probe.call(Trigger, "greet", Trigger.Request()).success


def test_a_node_that_never_finishes_winding_down_is_stopped_anyway(probe):
    process, counts = running(probe, farewells=10**9)
    process.terminate()
    assert probe.exit_status(process) == 0
    probe.until(lambda: counts[-1].data == 0)
    assert counts[-2].data == 2


def test_whole_numbers_from_a_file_are_served_as_described_read_only_floats(probe, tmp_path):
    file = tmp_path / "rig.yaml"
    file.write_text(
        "/**:\n  ros__parameters:\n    table_in_base: [0.5, 0, 1, -2]\n    another_nodes: 1\n"
        "/**/counting:\n  ros__parameters:\n    rate: 50\n"
    )
    statuses = probe.statuses("counting")
    probe.start(NODE, "--params-file", file)
    probe.until(lambda: statuses and statuses[-1].level == OK)
    names = ["rate", "table_in_base"]
    rate, table = probe.call(
        GetParameters, "counting/get_parameters", GetParameters.Request(names=names)
    ).values
    assert (rate.double_value, list(table.double_array_value)) == (50.0, [0.5, 0.0, 1.0, -2.0])
    described = probe.call(
        DescribeParameters, "counting/describe_parameters", DescribeParameters.Request(names=names)
    )
    assert described.descriptors[0].description == "Messages a second (Hz)."
    changes = [
        Parameter("rate", value=5.0).to_parameter_msg(),
        Parameter("label", value="x").to_parameter_msg(),
    ]
    answer = probe.call(
        SetParameters, "counting/set_parameters", SetParameters.Request(parameters=changes)
    )
    assert [result.successful for result in answer.results] == [False, False]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["-p", "rate:=.nan"], "parameter rate: must be a finite number from 1 to 1000, not nan"),
        (["-p", "rte:=5"], 'parameter rte: unknown; did you mean "rate"?'),
        (["-p", "table_in_base:=[1, a]"], "table_in_base"),
        (["--no-such-flag"], "--no-such-flag"),
        (["--params-file", "absent.yaml"], "absent.yaml"),
    ],
)
def test_bad_input_is_refused_by_name_with_status_2(refusal, arguments, words):
    message = refusal(runpy.run_path(str(NODE))["CountingNode"], *arguments)
    assert words in message
    assert "Traceback" not in message


def test_no_node_takes_a_name_that_rclpy_uses(probe):
    """A planner that set `_clients` replaced the node's own list of service clients."""
    folder = Path(importlib.import_module("patch_sliding.nodes").__file__).parent
    trees = [ast.parse(path.read_text()) for path in folder.glob("*.py")]
    ours = {
        each.name if isinstance(each, ast.FunctionDef) else each.attr
        for tree in trees
        for each in ast.walk(tree)
        if isinstance(each, ast.FunctionDef)
        or (isinstance(each, ast.Attribute) and isinstance(each.ctx, ast.Store))
    }
    assert ours & set(dir(probe.node)) == {"__init__"}
