"""The parameters that can be fitted, as a vector that is zero at the scenario's values."""

from __future__ import annotations

import copy
from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import Any

from ...mechanics import CopShift, Finger, Slider
from ...mechanics.arrays import Array
from ...scenario import Scenario
from ..elastic.model import ElasticModel
from ..prediction import AnyModel, is_elastic
from . import keys

GROUPS = (
    "frictions",
    "patch",
    "support",
    "cop_shift",
    "center_of_mass",
    "mass",
    "rubber",
    "cameras",
)
_ELASTIC_GROUPS = {"mass", "rubber", "cameras"}
#: A guess is doubted once the data put it this many spreads off.
WRONG = 2.5
#: Its spread then grows by this factor.
WIDER = 4.0


class Space:
    """The scenarios that differ from the given one in the parameters of `groups`."""

    def __init__(
        self, scenario: Scenario, groups: Collection[str], has_wrench: bool, is_timed: bool = True
    ) -> None:
        self.given, self.slider = scenario, scenario.slider
        self.is_elastic = is_elastic(scenario) or not _ELASTIC_GROUPS.isdisjoint(groups)
        # A path depends only on the ratio of the frictions.
        hidden = [] if has_wrench else [keys.TABLE_FRICTION, keys.MASS]
        hidden += [] if is_timed else [*keys.CREEPS, keys.DELAY]
        hidden += [keys.SUPPORT] if scenario.fit.feet else []
        every = (keys.elastic_keys if self.is_elastic else keys.rigid_keys)(scenario)
        self.parameters = [e for e in every if e.group in groups and e.key not in hidden]

    @property
    def keys(self) -> list[str]:
        """Of each coordinate."""
        return [each.key for each in self.parameters]

    def only(self, wanted: Collection[str]) -> Space:
        """With all other parameters held at the scenario's values."""
        space = copy.copy(self)
        space.parameters = [each for each in self.parameters if each.key in wanted]
        return space

    def doubting(self, coordinates: Array) -> Space:
        """With a wider spread for each guess that these contradict."""
        space = copy.copy(self)
        space.parameters = [
            replace(each, spread=WIDER * each.spread)
            if not each.is_whole_range and abs(x) > WRONG * each.spread
            else each
            for each, x in zip(self.parameters, coordinates.tolist(), strict=False)
        ]
        return space

    def model(self, scenario: Scenario) -> AnyModel:
        """The same kind for every scenario of this space."""
        return ElasticModel(scenario) if self.is_elastic else scenario.setup.contact_model()

    def scenario(self, coordinates: Array) -> Scenario:
        """That at `coordinates`. Any beyond this space's are ignored."""
        values = {
            each.key: each.value(x)
            for each, x in zip(self.parameters, coordinates.tolist(), strict=False)
        }
        given = self.given
        x, y, angle = map(values.get, keys.CAMERAS, given.fit.camera_offset)
        along, across = map(values.get, keys.SLOPE, given.fit.slope)
        return (
            given.with_bodies(self._slider(values), self._finger(values))
            .with_setup(
                rubber=replace(
                    given.setup.rubber, **_named(values, "finger", vars(given.setup.rubber))
                )
            )
            .with_fit(
                camera_offset=(x, y, angle),
                camera_delay=values.get(keys.DELAY, given.fit.camera_delay),
                pull_height=values.get(keys.PULL, given.fit.pull_height),
                slope=(along, across),
                corner_load=values.get(keys.CORNERS, given.fit.corner_load),
            )
        )

    def _finger(self, values: Mapping[str, float]) -> Finger:
        finger = self.given.setup.finger
        field, key = keys.patch_names(finger)
        size: dict[str, Any] = {field: values[key]} if key in values else {}
        return Finger(
            replace(finger.patch, **size), values.get(keys.FINGER_FRICTION, finger.friction)
        )

    def _slider(self, values: Mapping[str, float]) -> Slider:
        slider = self.given.slider
        changes = _named(values, "object", ("friction", "support_scale", "mass"))
        if values.keys() & keys.LAW:
            law = keys.movable(slider.cop_shift)
            changes["cop_shift"] = CopShift(*map(values.get, keys.LAW, (law.c, law.delta)))
        if values.keys() & keys.CENTER:
            changes["center_of_mass"] = tuple(map(values.get, keys.CENTER, slider.center.tolist()))
        return replace(slider, **changes)


def _named(values: Mapping[str, float], section: str, names: Collection[str]) -> dict[str, Any]:
    return {name: values[key] for name in names if (key := f"{section}.{name}") in values}
