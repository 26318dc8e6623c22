"""The scenario file's keys, and reading them into a `Scenario`."""

import logging
import math
import os
from collections.abc import Mapping
from dataclasses import replace
from itertools import pairwise
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
from shapely import geometry

from ..errors import InputError, ScenarioError, located
from ..mechanics import (
    Box,
    CopShift,
    Disc,
    DiscPatch,
    Finger,
    Polygon,
    Slider,
    SpherePatch,
    SquarePatch,
)
from ..mechanics.compliant.rubber import RubberFinger
from ..mechanics.compliant.support import MAX_FEET
from ..mechanics.contacts.shapes import Area, Holed, solid_of
from .document import parse_document
from .fit import MAX_NODES, FittedTerms, FrictionMap
from .objects import MAX_OBJECTS, TableObject, check_layout
from .obstacles import MAX_OBSTACLES, Obstacle
from .reference import REFERENCE_FINGER
from .rgbd import LOOKS, Rgbd
from .scenario import Scenario
from .setup import MODELS, Control, Pair, Setup, Table
from .shape_files import read_shape_files
from .share import share_path
from .task import SIDES, ContactGoal, Drag, EdgeGoal, Goal, Task, Tolerance, TrackingGoal
from .text import read_text
from .truth import (
    FAULT_KINDS,
    MISHAP_KINDS,
    OWN_WRENCHES,
    RIGS,
    SIMULATORS,
    Fault,
    FenceFlaws,
    Mock,
    keys_of,
)
from .values import (
    choice,
    flag,
    interval,
    many,
    one_of,
    positive,
    quantity,
    row,
    section,
    then,
    whole,
    words,
)

MAX_VERTICES = 1000
MAX_AREAS = 100  #: of an object's holes, and of its areas to keep off

_Part = TypeVar("_Part")
_FOOT_BEYOND = 0.4  # of the mean radius, by which a fitted foot may be outside the outline
_coordinate = quantity("length", -100, 100)
_size = quantity("length", 1e-5, 10)
_angle = quantity("angle", -4 * math.pi, 4 * math.pi)
_speed = quantity("speed", -10, 10)
_time = quantity("time", 0, 86400)
_friction = quantity("number", 1e-4, 100)
_corner_load = quantity("share", 0, 1)
_point = row(x=_coordinate, y=_coordinate)
_pose = row(x=_coordinate, y=_coordinate, theta=_angle)
_spatial_pose = row(
    x=_coordinate, y=_coordinate, z=_coordinate, roll=_angle, pitch=_angle, yaw=_angle
)


def _box(raw: Any, key: str) -> Box:
    if isinstance(raw, list | tuple) and len(raw) == 3:
        raise ScenarioError(f"{key}: expected [length, width]; give the third side as height")
    return Box(*row(length=_size, width=_size)(raw, key))


_OBJECT = {
    "shape": one_of(
        {
            "box": _box,
            "disc": then(_size, Disc),
            "polygon": then(many(_point, 3, MAX_VERTICES), Polygon),
        }
    ),
    "mass": quantity("mass", 1e-6, 1000),
    "friction": _friction,
    "cop_shift": section(
        {"c": quantity("number", 0, 1e6), "delta": quantity("number", 0, 1e6)}, CopShift
    ),
    "center_of_mass": _point,
    "support_scale": positive("share", 100),
    "height": positive("length", 1),
}
_obstacles = many(
    section(
        {"shape": _OBJECT["shape"], "pose": _pose, "height": positive("length", 10), "name": words},
        Obstacle,
        ("shape", "pose"),
    ),
    0,
    MAX_OBSTACLES,
)
_FRICTION_MAP = {
    "x": interval(_coordinate),
    "y": interval(_coordinate),
    "factors": many(many(quantity("share", 0.01, 100), 2, MAX_NODES), 2, MAX_NODES),
}
_rise = quantity("angle", -0.1, 0.1)
_slope = row(x=_rise, y=_rise)
_TABLE = {
    "slope": _slope,
    "x": interval(_coordinate),
    "y": interval(_coordinate),
    "obstacles": _obstacles,
    "clearance": quantity("length", 0.001, 0.05),
    "friction_map": section(
        {**_FRICTION_MAP, "locality": quantity("share", 0, 1)}, FrictionMap, _FRICTION_MAP
    ),
}
_FINGER = {
    "patch": one_of(
        {
            "disc": then(_size, DiscPatch),
            "square": then(_size, SquarePatch),
            "sphere": section(
                {"radius": _size, "modulus": positive("pressure")},
                SpherePatch,
                ("radius", "modulus"),
            ),
        }
    ),
    "friction": _friction,
    "stiffness": quantity("stiffness", 10, 1e6),
    "stiffness_tolerance": quantity("share", 0, 1),
    "stroke": quantity("length", 0.001, 0.2),
    "preload": quantity("force", 0, 10),
    "side_stiffness": quantity("stiffness", 100, 1e7),
    "torsion_stiffness": quantity("torsion stiffness", 0.01, 1e4),
    "patch_exponent": quantity("number", 0, 0.5),
    "friction_exponent": quantity("number", -0.5, 0),
}


def _reference(points: tuple[Pair, ...]) -> tuple[Pair, ...]:
    if any(later[0] <= earlier[0] for earlier, later in pairwise(points)):
        raise InputError("the times must rise")
    return points


_EDGE = {
    "side": choice(SIDES),
    "overhang": quantity("length", 0, 10),
    "angle": _angle,
    "along": _coordinate,
}
_TRACK = {
    "place": _point,
    "velocity": row(x=_speed, y=_speed),
    "reference": then(many(row(time=_time, turn=_angle), 2, 10_000), _reference),
}


def _fence_names(raw: Any, key: str) -> tuple[str, ...]:
    names = many(words, 1, 2)([raw] if isinstance(raw, str) and raw else raw, key)
    return tuple(dict.fromkeys(names))


def _one_goal(against: tuple[str, ...] = (), **places: Any) -> Goal:
    if len(places) != 1 or (against and "pose" not in places):
        raise InputError("give exactly one of pose, edge and track; against goes with a pose")
    (place,) = places.values()
    return ContactGoal(place, against) if against else place


_GOAL = {
    "pose": _pose,
    "against": _fence_names,
    "edge": section(_EDGE, EdgeGoal, ("side", "overhang")),
    "track": section(_TRACK, TrackingGoal, _TRACK),
}
_DRAG = {
    "place": _point,
    "twist": row(vx=_speed, vy=_speed, omega=quantity("turn rate", -100, 100)),
    "force": positive("force", 1e5),
    "duration": positive("time", 86400),
}
_fault = section(
    {
        "kind": choice((*FAULT_KINDS, *MISHAP_KINDS)),
        "at": _time,
        "for": positive("time"),
        "since": choice(("touch", "start")),
        "by": quantity("length", -0.1, 0.1),
    },
    lambda **keys: Fault(duration=keys.pop("for", math.inf), **keys),
    ("kind", "at"),
)
_small_pose = row(
    x=quantity("length", -0.1, 0.1),
    y=quantity("length", -0.1, 0.1),
    theta=quantity("angle", -0.2, 0.2),
)
_FENCE = {
    "name": words,
    "offset": _small_pose,
    "missing": flag,
    "friction": _friction,
    "stiffness": quantity("stiffness", 10, 1e5),
    "holds": positive("force", 1000),
}
_MOCK = {
    "rig": choice(RIGS),
    "simulator": choice(SIMULATORS),
    "object": section({**_OBJECT, "corner_load": _corner_load, "friction_at_top": flag}),
    "finger": section(
        {
            **_FINGER,
            "exponent": quantity("number", 1, 3),
            "hysteresis": quantity("share", 0, 0.5),
            "relaxation": quantity("share", 0, 0.5),
            "guide_friction": quantity("number", 0, 0.5),
            "guide_drag": quantity("force", 0, 5),
        }
    ),
    "table": section(
        {
            "slope": _slope,
            "friction_variation": quantity("share", 0, 0.9),
            "stiction": quantity("share", 0, 1),
        }
    ),
    "cameras": section(
        {
            "offset": _small_pose,
            "markers": _small_pose,
            "rate": quantity("frequency", 1, 1000),
            "angle_noise": quantity("angle", 0, 0.1),
            "tag": _point,
            "mount": _spatial_pose,
            "shadow": quantity("length", 0, 1),
            "tilt_flip": quantity("angle", 0, 0.5),
        }
    ),
    "sensor": section(
        {
            "noise": quantity("force", 0, 1),
            "moving_noise": quantity("share", 0, 10),
            "crosstalk": quantity("share", 0, 0.2),
            "misalignment": quantity("angle", 0, 0.5),
            "resolution": quantity("force", 0, 1),
            "like": choice(OWN_WRENCHES),
            "wander": quantity("force", 0, 10),
            "side_wander": quantity("force", 0, 10),
            "reversal": quantity("force", 0, 10),
            "wrist_offset": quantity("force", 0, 50),
            "cable": quantity("stiffness", 0, 100),
            "tool_mass": quantity("mass", 0, 10),
            "turn": row(roll=_angle, pitch=_angle, yaw=_angle),
            "inverted": flag,
        }
    ),
    "arm": section(
        {
            "driver": choice(("servo", "lbr")),
            "dead_time": quantity("time", 0, 0.5),
            "damping": quantity("number", 0.001, 1),
            "max_linear_velocity": positive("speed"),
            "max_angular_velocity": positive("turn rate"),
            "speed_slider": positive("share", 1),
            "joint_friction": quantity("share", 0, 1),
            "payload": quantity("mass", 0, 3),
            "encoder_noise": quantity("angle", 0, 0.001),
        }
    ),
    "rgbd": section(
        {
            "mount": _spatial_pose,
            "looks": many(choice(LOOKS), 1, MAX_OBJECTS),
            "rate": quantity("frequency", 1, 100),
            "delay": quantity("time", 0, 1),
            "depth_noise": quantity("length", 0, 0.01),
        },
        Rgbd,
    ),
    "hover": quantity("length", 0.001, 0.2),
    "arm_gain": positive("share", 1),
    "pose_noise": quantity("length", 0, 0.01),
    "pose_delay": quantity("time", 0, 1),
    "seed": whole(0, 2**53),
    "faults": many(_fault, 0, 100),
    "obstacles": _obstacles,
    "fences": many(section(_FENCE, FenceFlaws, ("name",)), 0, MAX_OBSTACLES),
}
_areas = many(section({"shape": _OBJECT["shape"], "pose": _pose}, Area, ("shape",)), 0, MAX_AREAS)
_OWN_OBJECT = {
    **_OBJECT,
    "holes": _areas,
    "keep_off": _areas,
    "height_tolerance": quantity("length", 0, 0.05),
    "has_angle": flag,
    "corner_load": _corner_load,
    "pull_height": quantity("length", 0, 1.1),
    "feet": many(_point, 3, MAX_FEET),
    "bearing": many(quantity("number"), 5, 5),
}
_NEEDED = ("shape", "mass", "friction")
_OWN_FINGER = {
    "like": choice(("reference",)),
    **_FINGER,
    "force_range": interval(positive("force", 1000)),
    "body_radius": positive("length", 0.2),
    "side_creep": quantity("number", 0, 0.01),
    "torsion_creep": quantity("number", 0, 100),
}


def _finger(raw: Any, key: str) -> dict[str, Any]:
    """Its keys or its name. Under `like`, the name stands for the keys that are left out."""
    if isinstance(raw, str) and raw:
        raw = {"like": _OWN_FINGER["like"](raw, key)}
    if isinstance(raw, Mapping) and "like" in raw:
        raw = {**REFERENCE_FINGER, **raw}
    keys: dict[str, Any] = section(_OWN_FINGER, needs=("patch", "friction"))(raw, key)
    if "preload" in keys and "stroke" not in keys:
        raise ScenarioError(f"{key}.preload: only a spring in a guide has one; give its stroke too")
    return keys


def _goal(raw: Any, key: str) -> Goal:
    return (section(_GOAL, _one_goal) if isinstance(raw, Mapping) else _pose)(raw, key)


def _name(raw: Any, key: str) -> str:
    if not (name := words(raw, key)):
        raise ScenarioError(f"{key}: must not be empty")
    return name


def _slider(keys: Mapping[str, Any]) -> Slider:
    shape, holes = keys["shape"], keys.get("holes", ())
    if not keys.get("has_angle", True) and not isinstance(shape, Disc):
        raise InputError("has_angle: only a disc can be without one")
    whole = geometry.Polygon(shape.outline())
    for index, hole in enumerate(holes):
        if not whole.contains(geometry.Polygon(hole.outline())):
            raise InputError(f"holes[{index}]: reaches past the outline; draw a notch in the shape")
    for index, area in enumerate(keys.get("keep_off", ())):
        if not whole.intersects(geometry.Polygon(area.outline())):
            raise InputError(
                f"keep_off[{index}]: is not on the object; its pose is in the object's frame"
            )
    if holes and (shape := Holed(shape, holes)).region.geom_type != "Polygon":
        raise InputError("holes: they cut the object apart")
    return _part(Slider, {**keys, "shape": shape})


def _table_object(name: str = "", **keys: Any) -> TableObject:
    if isinstance(keys.get("goal"), TrackingGoal):
        raise InputError("goal: among several objects it is a pose or an edge, and no track")
    return TableObject(name, _slider(keys), keys.get("height"), **keys_of(TableObject, keys))


_ENTRY = {
    **_OWN_OBJECT,
    "start": _pose,
    "goal": _goal,
    "tracked_as": words,
    "markers": _spatial_pose,
}
_SCENARIO = {
    "model": choice(MODELS),
    "object": section(_OWN_OBJECT, needs=_NEEDED),
    "objects": many(
        section({"name": _name, **_ENTRY}, _table_object, ("name", *_NEEDED, "start")),
        1,
        MAX_OBJECTS,
    ),
    "finger": _finger,
    "friction_uncertainty": quantity("share", 0, 0.9),
    "table": section(_TABLE),
    "camera_offset": _small_pose,
    "camera_delay": quantity("time", -1, 1),
    "start": _pose,
    "goal": _goal,
    "tolerance": section(
        {"position": positive("length", 1), "angle": positive("angle", math.pi)}, Tolerance
    ),
    "drag": section(_DRAG, Drag, _DRAG),
    "control": section(
        {
            "speed": quantity("speed", 0.001, 0.1),
            "attempts": whole(1, 100),
            "turn_hand": flag,
            "gain": positive("force per angle"),
            "integral_gain": quantity("number", 0),
            "feedforward": flag,
        },
        Control,
    ),
    "mock": section(_MOCK, Mock),
}


def _part(kind: type[_Part], keys: Mapping[str, Any], place: str = "") -> _Part:
    """The dataclass `kind`, from those of `keys` that are its fields."""
    with located(place):
        return kind(**keys_of(kind, keys))


def _scenario(**keys: Any) -> Scenario:
    objects = keys.pop("objects", ())
    if objects and (single := [key for key in ("object", "start", "goal") if key in keys]):
        raise InputError(f"{single[0]}: `objects` takes its place; move it into an entry there")
    body, finger, table = (keys.pop(name, {}) for name in ("object", "finger", "table"))
    with located("object"):
        slider = _slider(body) if body else None
    keys |= {
        "object_section": slider,
        "stated_height": body.get("height"),
        "finger_section": _part(Finger, finger, "finger") if finger else None,
        "stated_stiffness": finger.get("stiffness"),
        "stiffness_tolerance": finger.get("stiffness_tolerance", Setup.stiffness_tolerance),
        "rubber": _part(RubberFinger, finger, "finger"),
        "table": _part(Table, table, "table"),
    }
    scenario = Scenario(
        _part(Setup, keys | body | finger),
        _part(Task, keys),
        _part(FittedTerms, keys | body | table),
        keys.get("mock", Mock()),
    )
    if not objects:
        return _checked(scenario)
    with located("objects"):
        scenario = scenario.with_objects(objects)
        check_layout(objects)
    for each in objects:
        with located(each.name):
            _checked(scenario.with_object(each))
    return scenario


def _checked(scenario: Scenario) -> Scenario:
    if scenario.setup.object_section and scenario.setup.finger_section:
        with located("mock"):
            scenario.truth()
    if scenario.setup.finger_section and scenario.setup.finger_radius < (
        patch := float(scenario.setup.finger.patch.outer_radius(scenario.setup.force_range[1]))
    ):
        raise InputError(f"finger.body_radius: must be at least the patch's, {1000 * patch:.1f} mm")
    for fence in scenario.mock.fences:
        if fence.name not in scenario.setup.table.obstacle_names:
            raise InputError(f'mock.fences: table.obstacles has none named "{fence.name}"')
    for index, foot in enumerate(scenario.fit.feet):
        shape = solid_of(scenario.slider.shape)
        if (beyond := -float(shape.clearance(np.array(foot)))) > _FOOT_BEYOND * shape.mean_radius:
            raise InputError(f"object.feet[{index}]: is {1000 * beyond:.0f} mm outside the object")
    if isinstance(goal := scenario.goal, EdgeGoal) and math.isinf(
        getattr(scenario.setup.table, goal.side[1])[0]
    ):
        raise InputError(
            f"goal.edge: the table has no edge at {goal.side}; give table.{goal.side[1]}"
        )
    return scenario


def parse_scenario(mapping: Any, source: str = "scenario") -> Scenario:
    """The scenario in a mapping laid out like the file. `source` names it in errors."""
    with located(source, ScenarioError):
        return replace(section(_SCENARIO, _scenario)(mapping, ""), source=source)


def load_scenario(path: str | os.PathLike[str]) -> Scenario:
    """The scenario in a YAML file, or the shipped example of that name. Raises `ScenarioError`."""
    try:
        text = read_text(file := find_scenario(path))
    except OSError as error:
        raise ScenarioError(f"{path}: {error.strerror or error}") from None
    except InputError as error:
        raise ScenarioError(str(error)) from None
    with located(path, ScenarioError):
        document = parse_document(text, _SCENARIO)
        read_shape_files(document, file.parent)
    scenario = parse_scenario(document, str(path))
    has_objects = scenario.objects or scenario.setup.object_section
    for index, entry in enumerate(scenario.table_objects if has_objects else ()):
        if entry.stated_height is None:
            key = f"objects[{index}]" if scenario.objects else "object"
            logging.getLogger("patch_sliding").warning(
                f"{path}: {key}.height is not given, so {1000 * entry.height:g} mm is assumed; "
                "the finger looks for the object's top there"
            )
    return scenario


def parse_text(text: str, source: str) -> Scenario:
    """The scenario in YAML text. `source` names it in errors."""
    with located(source, ScenarioError):
        mapping = parse_document(text, _SCENARIO)
    return parse_scenario(mapping, source)


def parse_object(name: str, text: str) -> TableObject:
    """The object of this name, from YAML with the other keys of an entry of `objects`."""
    with located(words(name, "name") or "object", ScenarioError):
        entry = section(_ENTRY, _table_object, _NEEDED)(parse_document(text, _ENTRY), "")
    return replace(entry, name=name)


def find_scenario(path: str | os.PathLike[str]) -> Path:
    """The file that a path or an example's name stands for."""
    given = Path(path)
    if given.exists() and not given.is_dir():
        return given
    examples = {
        file.stem: file for file in sorted(share_path("config", "scenarios").glob("*.yaml"))
    }
    if str(path) not in examples:
        raise ScenarioError(f"{path}: no such file; the shipped examples are {', '.join(examples)}")
    return examples[str(path)]
