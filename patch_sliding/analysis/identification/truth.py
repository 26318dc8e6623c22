"""Keeping a mock rig as it was, when the scenario around it changes."""

from dataclasses import fields, replace

from ...scenario import Scenario
from ...scenario.truth import Mock


def keep_truth(before: Scenario, after: Scenario) -> Scenario:
    """`after` on the same mock rig as `before`.

    A mock section names only differences, so it would follow the fit.
    """
    if before.mock == Mock():
        return after
    truth, pinned = before.truth(), {}
    for name, true, told in (
        ("object", truth.slider, after.slider),
        ("finger", truth.setup.finger, after.setup.finger),
    ):
        changed = [
            field.name
            for field in fields(true)
            if getattr(true, field.name) != getattr(told, field.name)
        ]
        values = {
            key: tuple(truth.slider.center) if key == "center_of_mass" else getattr(true, key)
            for key in changed
        }
        pinned[name] = {**getattr(truth.mock, name), **values}
    if after.setup.stiffness != truth.setup.stiffness:
        pinned["finger"]["stiffness"] = truth.setup.stiffness
    for name in ("friction_exponent", "patch_exponent"):
        if getattr(after.setup.rubber, name):
            pinned["finger"].setdefault(name, 0.0)
    return replace(
        after, mock=replace(truth.mock, object=pinned["object"], finger=pinned["finger"])
    )
