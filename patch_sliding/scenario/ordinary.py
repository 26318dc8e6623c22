"""Drawing a whole ordinary rig from a seed: the one that a lab has when it follows the manual and
measures nothing.
"""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from ..mechanics import DiscPatch
from ..mechanics.compliant.rubber import RATED_FORCE
from .setup import Setup
from .truth import Mock

Range = tuple[float, float]
Keys = dict[str, Any]

STIFFNESS = (RATED_FORCE / 0.008, RATED_FORCE / 0.002)  #: N/m
PATCH_RADIUS = (0.008, 0.016)  #: m
FINGER_FRICTION = (0.8, 1.3)
PAD_STIFFNESS = (5000.0, 12_000.0)  #: N/m, sideways, of a plunger's pad and frame
GUIDE_FRICTION = (0.004, 0.012)
GUIDE_DRAG = (0.05, 0.3)  #: N
TABLE_FRICTION = (0.1, 0.3)
TOOL_MASS = (0.1, 0.3)  #: kg
PAYLOAD = (0.0, 0.3)  #: kg that the robot was not told of

# What the user writes, over the truth.
TOLD_PATCH = (0.5, 2.0)
TOLD_MASS = (0.75, 1.25)
TOLD_FRICTION = (0.7, 1.3)
TOLD_HEIGHT = 0.003  #: m, either way

# These keep the draws apart from the sensors' noise, which has the same seed.
_STREAM, _WRENCH_STREAM = 10, 12


def draw_own_wrench(named: Mock) -> Mock:
    """The mock section with `sensor.like` spelt out, from published recordings of those arms."""
    if "like" not in named.sensor:
        return named
    random, sensor = np.random.default_rng([named.seed, _WRENCH_STREAM]), dict(named.sensor)
    arm: Keys = {}
    if sensor.pop("like") == "franka":
        drawn = {"noise": 0.02, "wander": 0.9, "side_wander": random.uniform(1.2, 2.7)}
        drawn["reversal"] = random.uniform(0.35, 0.7)
    else:
        drawn = {"noise": 0.18, "wander": random.uniform(4, 4.5), "reversal": 0.0}
        arm["encoder_noise"] = random.uniform(13e-6, 21e-6)
    return replace(named, sensor=drawn | sensor, arm={**arm, **named.arm})


def draw_rig(setup: Setup, named: Mock, object_name: str = "") -> Mock:
    """The mock section `named` with every flaw drawn, but for those that it names itself.

    Objects of different names have flaws of their own, on one and the same rig.
    """
    random = np.random.default_rng([named.seed, _STREAM])
    drawn = {
        "object": _object(setup, random),
        "finger": (_plunger if setup.is_plunger else _rubber)(setup, named.finger, random),
        "table": _table(random),
        "sensor": _sensor(random),
        "arm": _arm(random),
        "cameras": _cameras(random),
    }
    tracking = {"pose_noise": random.uniform(0.0001, 0.0002)}
    # A new flaw is drawn last, so that a seed keeps its other flaws.
    drawn["sensor"]["tool_mass"] = random.uniform(*TOOL_MASS)
    if object_name:
        own = np.random.default_rng([named.seed, _STREAM, *object_name.encode()])
        drawn["object"] = _object(setup, own)
    if named.rig == "ordinary_tags":
        tracking = {"pose_noise": 0.0007, "pose_delay": 0.08}
        drawn["cameras"] |= {"rate": 30.0, "angle_noise": math.radians(0.4)}
    if named.rgbd:
        del drawn["cameras"]["markers"]
    default = Mock()
    if named.arm_gain != default.arm_gain:
        drawn["arm"] = {}
    if named.simulator == "mujoco":
        drawn["arm"] |= {"joint_friction": random.random(), "payload": random.uniform(*PAYLOAD)}
    changes: Keys = {
        key: value
        for key, value in tracking.items()
        if getattr(named, key) == getattr(default, key)
    }
    changes |= {section: {**keys, **getattr(named, section)} for section, keys in drawn.items()}
    return replace(named, rig="ideal", **changes)


def _truth(told: float, error: Range, ordinary: Range, random: np.random.Generator) -> float:
    """A value that the user could have written as `told`, and an ordinary one if any of
    those is.
    """
    low, high = told / error[1], told / error[0]
    if low <= ordinary[1] and high >= ordinary[0]:
        low, high = max(low, ordinary[0]), min(high, ordinary[1])
    return random.uniform(low, high)


def _within(radius: float, random: np.random.Generator) -> tuple[float, float]:
    size, direction = random.uniform(0, radius), random.uniform(0, math.tau)
    return size * math.cos(direction), size * math.sin(direction)


def _object(setup: Setup, random: np.random.Generator) -> Keys:
    slider, height = setup.slider, setup.height
    height_error = min(TOLD_HEIGHT, setup.height_tolerance)
    return {
        "mass": slider.mass / random.uniform(*TOLD_MASS),
        "friction": _truth(slider.friction, TOLD_FRICTION, TABLE_FRICTION, random),
        "height": random.uniform(max(height - height_error, height / 2), height + height_error),
        "corner_load": random.uniform(0, 1),
        "friction_at_top": True,
    }


def _rubber(setup: Setup, named: Mapping[str, Any], random: np.random.Generator) -> Keys:
    finger = setup.finger
    doubt = 1 + setup.stiffness_tolerance
    drawn = _truth(setup.stiffness, (1 / doubt, doubt), STIFFNESS, random)
    stiffness = named.get("stiffness", drawn)
    radius = _truth(float(finger.patch.outer_radius(RATED_FORCE)), TOLD_PATCH, PATCH_RADIUS, random)
    patch = named.get("patch", DiscPatch(radius))
    side_stiffness = stiffness * random.uniform(0.9, 1.1)
    return {
        "stiffness": stiffness,
        "patch": patch,
        "friction": _truth(finger.friction, TOLD_FRICTION, FINGER_FRICTION, random),
        "exponent": random.uniform(1, 2),
        "hysteresis": random.uniform(0, 0.1),
        "relaxation": random.uniform(0, 0.1),
        "side_stiffness": side_stiffness,
        "torsion_stiffness": min(
            max(side_stiffness * float(patch.outer_radius(RATED_FORCE)) ** 2, 0.2), 1.0
        ),
        "patch_exponent": random.uniform(0, 1 / 3) if isinstance(patch, DiscPatch) else 0.0,
        "friction_exponent": random.uniform(-0.3, 0),
    }


def _plunger(setup: Setup, named: Mapping[str, Any], random: np.random.Generator) -> Keys:
    """A flat pad of sponge rubber, on a ball rail that may be a cheap or a dirty one."""
    finger = setup.finger
    radius = float(finger.patch.outer_radius(RATED_FORCE)) * random.uniform(0.75, 1.1)
    side_stiffness = named.get("side_stiffness", random.uniform(*PAD_STIFFNESS))
    return {
        "stiffness": setup.stiffness * (1 + setup.stiffness_tolerance) ** random.uniform(-1, 1),
        "preload": setup.preload * random.uniform(0.5, 1.5),
        "guide_friction": random.uniform(*GUIDE_FRICTION),
        "guide_drag": random.uniform(*GUIDE_DRAG),
        "patch": DiscPatch(radius),
        "friction": _truth(finger.friction, TOLD_FRICTION, FINGER_FRICTION, random),
        "side_stiffness": side_stiffness,
        "torsion_stiffness": max(side_stiffness * radius**2 / 2, 0.2),
        "patch_exponent": 0.0 if "patch" in named else random.uniform(0, 0.15),
        "friction_exponent": random.uniform(-0.3, 0),
    }


def _table(random: np.random.Generator) -> Keys:
    return {
        "slope": _within(math.radians(0.5), random),
        "friction_variation": random.uniform(0, 0.15),
        "stiction": random.uniform(0, 0.2),
    }


def _sensor(random: np.random.Generator) -> Keys:
    return {
        "noise": random.uniform(0.03, 0.1),
        "moving_noise": random.uniform(0, 0.5),
        "crosstalk": 0.01,
        "misalignment": math.radians(2),
        "resolution": 1 / 40,
    }


def _arm(random: np.random.Generator) -> Keys:
    kind, dead_time = random.integers(3), random.uniform(0, 0.1)
    return (
        {"dead_time": dead_time} if kind == 2 else {"driver": "lbr", "damping": (0.02, 0.2)[kind]}
    )


def _cameras(random: np.random.Generator) -> Keys:
    return {
        "offset": (*_within(0.002, random), math.radians(random.uniform(-0.3, 0.3))),
        "markers": (*_within(0.001, random), math.radians(random.uniform(-0.5, 0.5))),
    }
