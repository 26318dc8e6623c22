"""A program written against a release keeps working: nothing that `surface.txt` lists may go or
change.

After a release, add what is new with ``python test/released/test_surface.py``. Never take a line
out.
"""

import argparse
import contextlib
import dataclasses
import enum
import functools
import importlib
import inspect
import io
import json
import re
import tempfile
from pathlib import Path

import pytest

from patch_sliding.cli.main import build_parser, main
from patch_sliding.scenario import share_path

LISTED = Path(__file__).with_name("surface.txt")
PACKAGES = (
    "mechanics scenario planning control hardware mock analysis.identification analysis.plots "
    "analysis.report nodes"
)
NODES = "model planner force_controller optitrack_bridge mock_hardware recorder player"
SCENARIO = """
object: {shape: {box: [0.156, 0.236]}, mass: 0.45, friction: 0.2}
finger: {patch: {disc: 0.02}, friction: 0.8}
goal: [0.03, 0, 0.1]
drag: {place: [-0.03, 0.07], twist: [0.01, 0, 0], force: 4, duration: 5}
"""
POINTS = "x_camera,y_camera,z_camera,x_table,y_table,z_table\n" + "".join(
    f"{x},0,{-y},{x},{y},0\n" for x in (-0.2, 0.2) for y in (-0.1, 0.1)
)


def arguments(name, function):
    """One line for each, so that adding an optional one changes no line.

    The count of required ones must not grow.
    """
    parameters = inspect.signature(function).parameters.values()
    for place, each in enumerate(parameters):
        where = "by keyword" if each.kind == each.KEYWORD_ONLY else f"at {place}"
        yield f"{name}: takes {each.name} {where}"
    yield (
        f"{name}: requires "
        f"{', '.join(each.name for each in parameters if each.default is each.empty) or 'nothing'}"
    )


def members(name, kind):
    if issubclass(kind, enum.Enum):
        yield from (f"{name}.{each.name} = {each.value}" for each in kind)
        return
    if dataclasses.is_dataclass(kind):
        yield from (
            f"{name}.{field.name}" for field in dataclasses.fields(kind) if field.name[0] != "_"
        )
    if not (issubclass(kind, Exception) or getattr(kind, "_is_protocol", False)):
        yield from arguments(name, kind)
    for member, value in inspect.getmembers(kind):
        if member[0] != "_" and isinstance(value, property | functools.cached_property):
            yield f"{name}.{member}"
        elif member[0] != "_" and inspect.isfunction(value):
            yield from arguments(f"{name}.{member}", value)


def names():
    for package in PACKAGES.split():
        module = importlib.import_module(f"patch_sliding.{package}")
        for short in module.__all__:
            name, value = f"{package}.{short}", getattr(module, short)
            yield name
            if inspect.isclass(value):
                yield from members(name, value)
            elif inspect.isfunction(value):
                yield from arguments(name, value)


def attributes():
    """Those of the objects in the loop that `mock/rehearsal.py` shows."""
    from patch_sliding.mock import Rehearsal
    from patch_sliding.scenario import parse_scenario
    from patch_sliding.scenario.document import parse_document

    rehearsal = Rehearsal(parse_scenario(parse_document(SCENARIO, ())))
    rehearsal.slide((0.0, 0.0, 0.0))
    controller = rehearsal.controller
    for value in (
        rehearsal,
        rehearsal.rig,
        rehearsal.rig.world,
        rehearsal.supervisor,
        controller,
        controller.inputs,
    ):
        name = type(value).__name__
        yield from (f"{name}.{member}" for member in dir(value) if member[0] != "_")
    yield from members("Inputs", type(controller.inputs))


def flags(parser=None, prefix="patch-sliding"):
    for action in (parser or build_parser())._actions:
        if isinstance(action, argparse._SubParsersAction):
            for name, command in action.choices.items():
                yield from flags(command, f"{prefix} {name}")
            continue
        for flag in action.option_strings or [action.dest]:
            yield f"{prefix} {flag}"
            yield from (f"{prefix} {flag} {choice}" for choice in action.choices or ())


def keys(prefix, value):
    if isinstance(value, list):
        for entry in value:
            yield from keys(f"{prefix}[]", entry)
    elif isinstance(value, dict):
        for key, entry in value.items():
            yield f"{prefix}.{key}"
            yield from keys(f"{prefix}.{key}", entry)


def json_keys():
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "s.yaml").write_text(SCENARIO)
        Path(folder, "points.csv").write_text(POINTS)
        Path(folder, "rig.yaml").write_text("/**: {ros__parameters: {finger_length: 0.15}}\n")
        for command in (
            "plan @s.yaml",
            "plan @missing.yaml",
            "simulate @s.yaml",
            "plot cones @s.yaml --out @cones.png",
            "rehearse @s.yaml --out @run",
            "analyze @run/bag --csv @table.csv --out @again",
            "identify @run/bag --scenario @s.yaml --out @fitted.yaml --fit frictions patch --model "
            "ellipsoid",
            "calibrate cameras @points.csv --config @rig.yaml",
        ):
            with contextlib.redirect_stdout(io.StringIO()) as printed:
                main([*(word.replace("@", f"{folder}/") for word in command.split()), "--json"])
            yield from keys(command.split()[0], json.loads(printed.getvalue()))


def message_fields():
    """With their places, since a field that is not added at the end would spoil old bags."""
    for path in (
        path for kind in ("msg", "srv", "action") for path in share_path(kind).glob(f"*.{kind}")
    ):
        for part, text in enumerate(path.read_text().split("\n---")):
            lines = [" ".join(line.partition("#")[0].split()) for line in text.splitlines()]
            yield from (f"{path.name} {part}: {line}" for line in lines if " = " in line)
            fields = [line for line in lines if line and " = " not in line]
            yield from (f"{path.name} {part}.{place}: {line}" for place, line in enumerate(fields))


def parameters():
    pytest.importorskip("rclpy", reason="needs ROS: run make setup")
    for node in NODES.split():
        module = importlib.import_module(f"patch_sliding.nodes.{node}")
        yield f"{node}: {module.main.__name__}"
        for each in module.PARAMETERS:
            yield (
                f"{node} {each.name}: {each.type.__name__}, length {each.length}, "
                f"required {each.required}"
            )
            yield from (f"{node} {each.name}: may be {choice}" for choice in each.choices)


def topics():
    """And launch arguments. test/nodes/test_reference.py holds the page to what the nodes really
    have.
    """
    for section in re.split(
        r"\n#+ ", (Path(__file__).parents[2] / "docs" / "nodes.md").read_text()
    ):
        title = section.partition("\n")[0]
        for row in re.findall(
            r"^\| (publishes|subscribes|service|action) \| `(\S+)` \| `(\S+)`", section, re.M
        ):
            yield f"{title} {' '.join(row)}"
        if title.endswith(".launch.py"):
            yield from (f"{title} {name}" for name in re.findall(r"^\| `(\w+)`", section, re.M))


PARTS = (names, attributes, flags, json_keys, message_fields, parameters, topics)


def listed(part):
    lines = LISTED.read_text().splitlines() if LISTED.exists() else []
    return {line.partition("\t")[2] for line in lines if line.partition("\t")[0] == part.__name__}


@pytest.mark.parametrize("part", PARTS)
def test_nothing_that_was_released_is_gone(part):
    assert listed(part)
    assert listed(part) - set(part()) == set()


if __name__ == "__main__":
    LISTED.write_text(
        "".join(
            f"{part.__name__}\t{line}\n"
            for part in PARTS
            for line in sorted({*part(), *listed(part)})
        )
    )
