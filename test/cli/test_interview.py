"""The questions of init, which a person answers at a terminal."""

import io

import pytest

from patch_sliding.cli.interview import Interview
from patch_sliding.errors import InputError
from patch_sliding.scenario.values import quantity


@pytest.fixture
def typing(monkeypatch):
    return lambda *lines: monkeypatch.setattr(
        "sys.stdin", io.StringIO("".join(f"{each}\n" for each in lines))
    )


def test_what_can_be_seen_or_was_given_is_not_asked(typing):
    typing()
    interview = Interview(["mass = 170 g"], ["mass", "topic"])
    assert interview.choose("topic", "the sensor", ["/ft"]) == "/ft"
    assert interview.ask("mass", "Mass?", quantity("mass", 0.001, 50)) == pytest.approx(0.17)


def test_a_wrong_answer_is_explained_and_asked_for_again(typing, capsys):
    typing("170", "170 g", "3", "2")
    interview = Interview([], [])
    assert interview.ask("mass", "Mass?", quantity("mass", 0.001, 50)) == pytest.approx(0.17)
    assert interview.choose("topic", "the sensor", ["/a", "/b"]) == "/b"
    assert "170 kg" in capsys.readouterr().err


def test_a_missing_driver_an_unknown_key_and_a_closed_input_are_named(typing):
    typing()
    with pytest.raises(RuntimeError, match="nothing gives the sensor"):
        Interview([], []).choose("topic", "the sensor", [])
    with pytest.raises(InputError, match='did you mean "mass"'):
        Interview(["mas=1"], ["mass"])
    with pytest.raises(InputError, match="no answer came"):
        Interview([], []).choose("topic", "the sensor", ["/a", "/b"])


def test_init_overwrites_nothing(tmp_path, command):
    (config := tmp_path / "rig.yaml").write_text("mine")
    status, _ = command("init", "--config", config, "--scenario", tmp_path / "object.yaml")
    assert (status, config.read_text()) == (2, "mine")
