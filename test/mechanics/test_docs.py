import doctest
import importlib
import re
from pathlib import Path

import numpy as np
import pytest

DOCS = Path(__file__).resolve().parents[2] / "docs"


def test_the_library_pages_examples_print_what_it_shows(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    blocks = re.findall(
        r"```pycon\n(.*?)```", (DOCS / "library.md").read_text(encoding="utf-8"), re.DOTALL
    )
    examples = doctest.DocTestParser().get_doctest("\n".join(blocks), {}, "library.md", None, 0)
    with np.printoptions():  # the page sets its own
        results = doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE).run(examples)
    assert results.attempted > 20
    assert not results.failed


@pytest.mark.parametrize(
    "package", ["mechanics", "scenario", "planning", "control", "mock", "bringup", "analysis.plots"]
)
def test_every_exported_name_is_in_the_docs(package):
    names = importlib.import_module(f"patch_sliding.{package}").__all__
    text = "".join((DOCS / page).read_text(encoding="utf-8") for page in ("model.md", "library.md"))
    assert [name for name in names if not re.search(rf"`{name}\b", text)] == []
