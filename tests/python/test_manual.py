"""Runs the Python examples of the README and the manual."""

import re

import pytest

from e2e.harness import ROOT

EXAMPLE = re.compile(r"^```python\n(.*?)^```", re.MULTILINE | re.DOTALL)
PAGES = [p for p in [*ROOT.glob("*.md"), *ROOT.glob("docs/*.md")] if EXAMPLE.search(p.read_text())]


def test_the_python_page_is_among_them():
    assert ROOT / "docs/python.md" in PAGES


@pytest.mark.filterwarnings("error::UserWarning")
@pytest.mark.parametrize("page", sorted(PAGES), ids=lambda page: page.name)
def test_a_pages_examples_run_in_order(page, lab):
    text = re.sub(r"localhost:\d+", lab.address, page.read_text())
    names = {}
    for example in EXAMPLE.finditer(text):
        # Blank lines in front make a traceback point into the page.
        padding = "\n" * text.count("\n", 0, example.start(1))
        exec(compile(padding + example[1], str(page), "exec"), names)
