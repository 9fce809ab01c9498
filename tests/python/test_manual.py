"""Runs the Python examples of the README and the manual."""

import re
import runpy
from pathlib import Path

import pytest

from e2e.harness import ROOT

EXAMPLE = re.compile(r"^```python\n(.*?)^```", re.MULTILINE | re.DOTALL)
PAGES = [p for p in [*ROOT.glob("*.md"), *ROOT.glob("docs/*.md")] if EXAMPLE.search(p.read_text())]


def test_the_python_page_is_among_them():
    assert ROOT / "docs/python.md" in PAGES


def test_the_parameter_page_is_current():
    page = runpy.run_path(str(ROOT / "scripts/parameter_page.py"))["page"]()
    assert (ROOT / "docs/parameters.md").read_text() == page, "run ./dev reference"


@pytest.mark.filterwarnings("error::UserWarning")
@pytest.mark.parametrize("page", sorted(PAGES), ids=lambda page: page.name)
def test_a_pages_examples_run_in_order(page, lab):
    text = re.sub(r"localhost:\d+", lab.address, page.read_text())
    Path("examples").symlink_to(ROOT / "examples")
    names = {}
    for example in EXAMPLE.finditer(text):
        # Blank lines in front make a traceback point into the page.
        padding = "\n" * text.count("\n", 0, example.start(1))
        exec(compile(padding + example[1], str(page), "exec"), names)
