"""Ctrl-C at the worst moment, which is in a finalizer: Python drops what is raised there."""

import signal
from concurrent.futures import ThreadPoolExecutor

import pytest

pytest.importorskip("rclpy", reason="needs ROS: run make setup")

from rclpy.executors import SingleThreadedExecutor

from patch_sliding.bringup import demo
from patch_sliding.bringup.interrupts import interrupts_held, take_interrupts
from patch_sliding.bringup.slide_client import SlideClient
from patch_sliding.cli.main import main


class Litter:
    """Sends a signal as it is collected."""

    def __init__(self, number=signal.SIGINT):
        self.number = number

    def __del__(self):
        signal.raise_signal(self.number)


@pytest.fixture(autouse=True)
def handlers_are_put_back():
    before = signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job has none
    of_sigterm = signal.getsignal(signal.SIGTERM)
    yield
    assert signal.signal(signal.SIGINT, before) is signal.default_int_handler
    assert signal.getsignal(signal.SIGTERM) is of_sigterm


@pytest.fixture
def interrupt(ros_context, monkeypatch):
    """Has a signal come in a finalizer during the next spin."""

    def interrupt(number=signal.SIGINT):
        spin_once, due = SingleThreadedExecutor.spin_once, [number]

        def littering(executor, **arguments):
            spin_once(executor, **arguments)
            if due:
                Litter(due.pop())

        monkeypatch.setattr(SingleThreadedExecutor, "spin_once", littering)

    return interrupt


@pytest.fixture(params=["Ctrl-C", "Ctrl-C in a script's background job", "SIGTERM"])
def end_command(request, interrupt):
    number = signal.SIGTERM if request.param == "SIGTERM" else signal.SIGINT
    inherited = signal.default_int_handler if request.param == "Ctrl-C" else signal.SIG_IGN
    before = signal.signal(number, inherited)  # not SIGTERM's default, which would end pytest
    interrupt(number)
    yield
    assert signal.signal(number, before) is inherited


@pytest.mark.parametrize("command", ["check", "stop", "lift", "reset"])
def test_no_command_loses_ctrl_c(command, interrupt, probe):
    interrupt()
    assert main([command, "--namespace", probe.namespace]) == 130


def test_a_slide_loses_no_signal(end_command, probe):
    assert main(["slide", "--by", "0.01,0,0", "--namespace", probe.namespace]) == 130


def test_the_demo_loses_no_signal(end_command, monkeypatch):
    monkeypatch.setattr(demo.Processes, "start", lambda *_, **__: None)
    monkeypatch.setattr(demo, "_START_TIMEOUT", 5)
    assert main(["demo"]) == 130


@pytest.mark.parametrize("call", ["status", "object_pose", "stop", "reset", "lift"])
def test_no_call_of_a_script_loses_ctrl_c(call, interrupt, probe):
    with SlideClient(probe.namespace) as client, pytest.raises(KeyboardInterrupt):
        interrupt()
        getattr(client, call)()


def test_no_goal_is_sent_after_ctrl_c(probe, monkeypatch):
    def is_ready():
        Litter()
        return True

    with SlideClient(probe.namespace) as client, pytest.raises(KeyboardInterrupt):
        monkeypatch.setattr(client._actions["slide"], "server_is_ready", is_ready)
        monkeypatch.setattr(
            client._actions["slide"], "send_goal_async", lambda *_: pytest.fail("sent")
        )
        client.slide((0.1, 0.0, 0.0))


def test_a_script_can_be_interrupted_between_calls(probe):
    with SlideClient(probe.namespace), pytest.raises(KeyboardInterrupt):
        signal.raise_signal(signal.SIGINT)


def test_ctrl_c_waits_for_the_outermost_block_and_no_thread_takes_it():
    done = []
    with pytest.raises(KeyboardInterrupt), interrupts_held():
        with interrupts_held():
            Litter()
        with ThreadPoolExecutor() as pool:
            done.append(pool.submit(interrupts_held()(take_interrupts)).exception())
    assert done == [None]


def test_ctrl_c_that_was_taken_does_not_come_again():
    with interrupts_held():
        Litter()
        with pytest.raises(KeyboardInterrupt):
            take_interrupts()
        take_interrupts()


def test_a_signal_that_is_ignored_stays_so():
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    with interrupts_held():
        handler = signal.getsignal(signal.SIGINT)
    signal.signal(signal.SIGINT, signal.default_int_handler)
    assert handler is signal.SIG_IGN
