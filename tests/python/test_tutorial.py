"""The tutorial's code gives the numbers and the answer that its text reports."""

import io
import re
from pathlib import Path

import pandas as pd
import pytest

from e2e.harness import ROOT

PAGE = ROOT / "docs/tutorial.md"


def blocks(language):
    return re.findall(rf"^```{language}\n(.*?)^```", PAGE.read_text(), re.MULTILINE | re.DOTALL)


def assert_agree(first, second, value, error):
    """Within five standard errors of the difference, since a CPU without FMA has other noise."""
    rounding = 0.0005
    allowed = 5 * (first[error] ** 2 + second[error] ** 2) ** 0.5 + rounding
    assert ((first[value] - second[value]).abs() <= allowed).all(), value


def test_the_tutorial_finds_what_it_says(lab, monkeypatch):
    monkeypatch.setenv("HEMINODE_SERVER", lab.address)
    names = {}
    exec("".join(blocks("python")), names)
    summary = names["summary"]

    shown_tree, shown_summary = (pd.read_csv(io.StringIO(t), sep=r"\s+") for t in blocks("text"))
    assert_agree(shown_tree, names["one_tree"], "rate_hz", "rate_se_hz")
    assert_agree(shown_tree, names["one_tree"], "cv", "cv_se")
    shown_summary["mean_rate_se_hz"] = summary["mean_rate_se_hz"]
    assert_agree(shown_summary, summary, "mean_rate_hz", "mean_rate_se_hz")
    assert_agree(shown_summary, summary, "rate_variability", "rate_variability_se")

    assert len(names["trees"]) == 25
    assert summary.query("kappa <= 30")["rate_variability"].max() < 0.03
    strong = names["rates"].query("kappa == 1000")
    assert strong["rate_hz"].max() / strong["rate_hz"].min() == pytest.approx(10, rel=0.5)
    assert strong["rate_hz"].corr(strong["leaves"] / strong["nodes"]) > 0.9
    strongest = summary.tail(1).reset_index()
    assert_agree(strongest, names["repeat"], "rate_variability", "rate_variability_se")

    assert Path("tutorial.png").read_bytes().startswith(b"\x89PNG")
    again = names["client"].run(spec="spec.json")
    assert list(again["mean_rate_hz"]) == list(summary["mean_rate_hz"])
