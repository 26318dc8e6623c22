"""Scenarios with several objects."""

import pytest
import yaml

from patch_sliding.scenario import ScenarioError, load_scenario
from patch_sliding.scenario.reading import parse_object, parse_scenario
from patch_sliding.scenario.writing import dump_object, dump_scenario


def tile(name, x, **more):
    return {
        "name": name,
        "shape": {"disc": 0.04},
        "mass": 0.1,
        "friction": 0.2,
        "start": [x, 0, 0],
        **more,
    }


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"objects": [tile("a", 0), tile("a", 0.2)]}, 'two objects are named "a"'),
        ({"objects": [tile("a", 0), tile("b", 0.05)]}, "the starts of a and b overlap"),
        (
            {"objects": [tile("a", 0, goal=[1, 0, 0]), tile("b", 0.2, goal=[1, 0, 1])]},
            "the goals of a and b",
        ),
        ({"objects": [tile(str(n), n) for n in range(21)]}, "1 to 20 items"),
        ({"objects": [tile("", 0)]}, r"objects\[0\].name: must not be empty"),
        ({"objects": [tile("a", 0)], "goal": [0, 0, 0]}, "goal: `objects` takes its place"),
        ({"objects": [tile("a", 0, gaol=[0, 0, 0])]}, 'did you mean "goal"'),
    ],
)
def test_a_mistake_is_named(keys, words):
    with pytest.raises(ScenarioError, match=words):
        parse_scenario(keys)


def test_an_unknown_or_missing_name_lists_the_known_ones():
    with pytest.raises(ScenarioError, match='no object "fone"; did you mean "phone"'):
        load_scenario("swap").for_object("fone")
    with pytest.raises(ScenarioError, match="name one of phone, wallet, coaster"):
        load_scenario("swap").for_object("")


def test_they_read_back_as_they_were_written():
    marked = tile("=1+1: é", 0, tracked_as="tag:1", markers=[0.01, 0, 0, 0, 0, 1], corner_load=0.5)
    for scenario in (load_scenario("swap"), parse_scenario({"objects": [marked]})):
        assert parse_scenario(yaml.safe_load(dump_scenario(scenario))) == scenario
        for each in scenario.objects:
            assert parse_object(each.name, dump_object(each)) == each


def test_the_objects_differ_on_one_and_the_same_rig():
    phone, wallet = (
        load_scenario("swap").for_object(name).truth().mock for name in ("phone", "wallet")
    )
    assert (phone.finger, phone.sensor, phone.cameras) == (
        wallet.finger,
        wallet.sensor,
        wallet.cameras,
    )
    assert phone.object["corner_load"] != wallet.object["corner_load"]
