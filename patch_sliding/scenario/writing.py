"""Writing a `Scenario` as YAML that reads back to the same values."""

import math
from collections.abc import Mapping
from dataclasses import MISSING, fields, is_dataclass
from typing import Any

import numpy as np
import yaml

from ..errors import InputError
from ..mechanics import Box, Disc, DiscPatch, Polygon, Slider, SpherePatch, SquarePatch
from ..mechanics.contacts.shapes import Holed, solid_of
from .fit import CAMERA_TERMS, OBJECT_TERMS, TABLE_TERMS
from .objects import TableObject
from .scenario import Scenario
from .task import EdgeGoal, TrackingGoal
from .truth import Fault

_TAGGED = {
    Box: lambda box: {"box": (box.length, box.width)},
    Disc: lambda disc: {"disc": disc.radius},
    Polygon: lambda polygon: {"polygon": polygon.vertices},
    DiscPatch: lambda patch: {"disc": patch.radius},
    SquarePatch: lambda patch: {"square": patch.side},
    SpherePatch: lambda patch: {"sphere": _entries(patch)},
    EdgeGoal: lambda goal: {"edge": _entries(goal)},
    TrackingGoal: lambda goal: {"track": _entries(goal)},
    TableObject: lambda entry: {"name": entry.name} | _object_keys(entry),
    Fault: lambda fault: {
        "for" if key == "duration" else key: value for key, value in _entries(fault).items()
    },
}


def dump_scenario(scenario: Scenario) -> str:
    """The whole scenario as YAML, in SI.

    Optional keys that have their default value are left out.
    """
    setup, task, fit = _entries(scenario.setup), _entries(scenario.task), _entries(scenario.fit)
    document: dict[str, Any] = {"model": scenario.setup.model}
    if scenario.setup.object_section:
        document["object"] = (
            _slider_keys(scenario.slider)
            | _take(setup, "height", "height_tolerance", "has_angle")
            | _take(fit, *OBJECT_TERMS)
        )
    if scenario.setup.finger_section:
        document["finger"] = (
            _entries(scenario.setup.finger)
            | {"force_range": scenario.setup.force_range}
            | _take(setup, "stiffness", "stiffness_tolerance", "stroke", "preload", "body_radius")
            | _entries(scenario.setup.rubber)
        )
    if not scenario.objects:
        document["start"] = scenario.task.start
    document |= _take(setup, "friction_uncertainty")
    document["table"] = _entries(scenario.setup.table) | _take(fit, *TABLE_TERMS)
    document |= _take(task, "goal", "tolerance", "drag") | _take(setup, "control")
    document |= {"mock": scenario.mock} | _take(fit, *CAMERA_TERMS)
    if scenario.objects:
        document["objects"] = scenario.objects
    return _as_yaml(document)


def dump_object(entry: TableObject) -> str:
    """The YAML that `parse_object` reads."""
    return _as_yaml(_object_keys(entry))


def _object_keys(entry: TableObject) -> dict[str, Any]:
    entries = _entries(entry)
    _take(entries, "name", "slider")
    return _slider_keys(entry.slider) | _take(entries, "height") | {"start": entry.start} | entries


def _slider_keys(slider: Slider) -> dict[str, Any]:
    holes = {"holes": slider.shape.holes} if isinstance(slider.shape, Holed) else {}
    return _entries(slider) | {"shape": solid_of(slider.shape)} | holes


def _as_yaml(document: Mapping[str, Any]) -> str:
    plain = {key: value for key, value in _plain(document).items() if value != {}}
    return yaml.safe_dump(
        plain, sort_keys=False, allow_unicode=True, default_flow_style=None, width=120
    )


def _take(entries: dict[str, Any], *keys: str) -> dict[str, Any]:
    return {key: entries.pop(key) for key in keys if key in entries}


def _entries(value: Any) -> dict[str, Any]:
    """The fields that differ from their defaults, by the keys that a file has for them."""
    entries = {}
    for field in fields(value):
        entry = getattr(value, field.name)
        if field.init and entry != {} and (field.default is MISSING or entry != field.default):
            entries[field.name.removeprefix("stated_")] = entry
    return entries


def _plain(value: Any) -> Any:
    if type(value) in _TAGGED:
        return _plain(_TAGGED[type(value)](value))
    if is_dataclass(value):
        return _plain(_entries(value))
    if isinstance(value, Mapping):
        return {key: _plain(entry) for key, entry in value.items()}
    if isinstance(value, list | tuple | np.ndarray):
        return [_plain(entry) for entry in value]
    if isinstance(value, float | np.floating) and not math.isfinite(value):
        raise InputError("a scenario can hold only finite numbers")
    return value.item() if isinstance(value, np.generic) else value
