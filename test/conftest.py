"""Fixtures shared by every test."""

import os
from pathlib import Path

import pytest
import yaml

from patch_sliding.scenario import parse_scenario, share_path


@pytest.fixture(scope="session")
def reference_data():
    """The folder of measurements and captures made by others, which is not part of this
    repository.
    """
    default = Path(__file__).resolve().parents[2] / "shared" / "data"
    folder = Path(os.environ.get("PATCH_SLIDING_REFERENCE_DATA", default))
    if not folder.is_dir():
        pytest.skip(f"no reference data in {folder}; set PATCH_SLIDING_REFERENCE_DATA")
    return folder


@pytest.fixture(scope="session")
def book():
    """Makes the shipped book scenario with some sections replaced.

    Those of the object and the finger are merged.
    """
    shipped = yaml.safe_load(share_path("config", "scenarios", "book.yaml").read_text())

    # An ideal rig, so that a test sees only the flaws that it names.
    shipped["mock"] = {
        "object": {"friction": 0.26},
        "finger": {"friction": 0.6},
        "arm_gain": 0.2,
        "seed": 1,
    }

    def make(**sections):
        for name in ("object", "finger"):
            sections[name] = shipped[name] | sections.get(name, {})
        return parse_scenario(shipped | sections, "book.yaml")

    return make
