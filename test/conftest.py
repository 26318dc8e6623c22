"""Fixtures shared by every test."""

import contextlib
import json
import lzma
import os
import shutil
import time
from pathlib import Path

import pytest
import yaml

from patch_sliding.cli.main import main
from patch_sliding.scenario.reading import parse_scenario
from patch_sliding.scenario.share import share_path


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
def released(tmp_path_factory):
    """The files that each release wrote, unpacked, in a folder that is named after its commit."""
    folder = tmp_path_factory.mktemp("released")
    shutil.copytree(Path(__file__).parent / "released" / "files", folder, dirs_exist_ok=True)
    for packed in list(folder.rglob("*.xz")):
        packed.with_suffix("").write_bytes(lzma.decompress(packed.read_bytes()))
        packed.unlink()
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


@pytest.fixture(scope="session")
def fenced():
    """Makes a scenario whose phone should end against a fence at x = 0.15, with `more` obstacles.

    The sections of the object and the finger are merged, and others are replaced.
    """
    fence = {"name": "fence", "shape": {"box": [0.02, 0.3]}, "pose": [0.16, 0, 0], "height": 0.02}
    merged = {
        "object": {"shape": {"box": [0.07, 0.15]}, "height": 0.009, "mass": 0.18, "friction": 0.25},
        "finger": {"patch": {"disc": 0.01}, "friction": 0.9},
    }
    task = {"start": [0.09, 0, 0], "goal": {"pose": [0.115, 0, 0], "against": ["fence"]}}

    def make(more=(), **sections):
        sections |= {name: keys | sections.get(name, {}) for name, keys in merged.items()}
        return parse_scenario(task | {"table": {"obstacles": [fence, *more]}} | sections)

    return make


@pytest.fixture
def command(capsys):
    """Runs patch-sliding with --json, and returns its exit status and its object."""

    def run(*arguments):
        status = main([*map(str, arguments), "--json"])
        return status, json.loads(capsys.readouterr().out)

    return run


@pytest.fixture(scope="module")
def browser():
    api = pytest.importorskip(
        "playwright.sync_api", reason="the browser tests need: pip install playwright"
    )
    path = next(
        filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None
    )
    if path is None:
        pytest.skip("the browser tests need chromium on PATH")
    with api.sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path)
        yield browser
        browser.close()


FEW_FRAMES = """
window.requestAnimationFrame = (draw) => setTimeout(() => draw(performance.now()), 250);
window.cancelAnimationFrame = clearTimeout;
"""


@pytest.fixture
def visit(browser):
    """Opens the live page. It must raise no error, and ask no other host for anything."""
    context, requests, errors = browser.new_context(viewport={"width": 900, "height": 700}), [], []
    context.set_default_timeout(90_000)
    context.add_init_script(FEW_FRAMES)
    context.on("request", lambda request: requests.append(request.url))
    context.on("weberror", lambda failure: errors.append(failure.error))

    def visit(address):
        page = context.new_page()
        # Without a graphics card, a few coarse pictures leave the cores to the nodes.
        page.goto(f"{address}{'&' if '?' in address else '?'}fixedDpr=0.1")
        return page

    yield visit
    context.close()
    local = ("http://127.0.0.1:", "blob:", "data:")
    assert ([url for url in requests if not url.startswith(local)], errors) == ([], [])


@pytest.fixture(scope="session")
def type_until():
    """Types into a field until something shows. A page that is still loading drops its input."""

    def type_until(field, value, shown):
        deadline = time.monotonic() + 90
        while True:
            field.fill("")
            field.fill(str(value))
            with contextlib.suppress(AssertionError):
                return expect(shown).to_be_visible(timeout=10_000)
            assert time.monotonic() < deadline, field.page.inner_text("body")

    expect = pytest.importorskip("playwright.sync_api").expect
    return type_until
