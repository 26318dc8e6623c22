"""Ctrl-C while a slide's client spins."""

import signal

import pytest

pytest.importorskip("rclpy", reason="needs ROS: run make setup")

from patch_sliding.bringup.slide_client import _interrupt_deferred


def test_ctrl_c_waits_for_the_end_of_a_spin_and_is_not_lost():
    before, done = signal.signal(signal.SIGINT, signal.default_int_handler), []
    try:
        with pytest.raises(KeyboardInterrupt), _interrupt_deferred():
            signal.raise_signal(signal.SIGINT)
            done.append("the spin")
        assert done and signal.getsignal(signal.SIGINT) is signal.default_int_handler
    finally:
        signal.signal(signal.SIGINT, before)
