"""The tutorial's code gives the numbers and the answer that its text reports."""

import io
import re
import runpy
import shutil
from pathlib import Path

import pandas as pd
import pytest

from e2e.harness import ROOT

PAGE = ROOT / "docs/tutorial.md"


def blocks(language, page=PAGE):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(), re.MULTILINE | re.DOTALL)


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


def test_the_tutorial_on_tracings_finds_what_it_says(lab, monkeypatch):
    monkeypatch.setenv("HEMINODE_SERVER", lab.address)
    Path("examples").symlink_to(ROOT / "examples")
    page, names = ROOT / "docs/tutorial-tracings.md", {}
    exec("".join(blocks("python", page)), names)

    shown_summary, shown_fit = blocks("text", page)
    shown_summary = pd.read_csv(io.StringIO(shown_summary), sep=r"\s+")
    assert_agree(shown_summary, names["summary"], "mean_rate_hz", "mean_rate_se_hz")
    fit = names["fit"]
    table = fit.probabilities.query("count > 0").round(2).to_string(index=False)
    assert shown_fit.split() == f"{table} {fit.verdict}".split()

    assert names["rates"]["rate_hz"].corr(names["rates"]["nodes"]) < -0.8
    for panel in "BC":
        (band,), (_, cells) = names["axes"][panel].collections, names["axes"][panel].lines
        corners = band.get_paths()[0].vertices
        for x, share in cells.get_xydata():
            edges = corners[corners[:, 0] == x, 1]
            assert edges.min() - 1e-9 <= share <= edges.max() + 1e-9
    for picture in "tutorial-tracings.png", "lesions.png":
        assert Path(picture).read_bytes().startswith(b"\x89PNG")


def test_the_tutorial_on_stimuli_finds_what_it_says(lab, monkeypatch):
    monkeypatch.setenv("HEMINODE_SERVER", lab.address)
    page, names = ROOT / "docs/tutorial-stimuli.md", {}
    exec("".join(blocks("python", page)), names)
    summary, value = names["summary"], "mean_information_bits_per_s"

    (shown,) = (pd.read_csv(io.StringIO(text), sep=r"\s+") for text in blocks("text", page))
    assert_agree(shown, summary, value, "mean_information_se_bits_per_s")
    weak, strong = summary.iloc[0], summary.iloc[-1]
    assert strong[value] > 2 * weak[value]
    assert strong["mean_rate_hz"] / weak["mean_rate_hz"] == pytest.approx(1 / 3, abs=0.05)
    allowed = 0.005 + 5 * strong["information_variability_se"]
    assert strong["information_variability"] == pytest.approx(0.08, abs=allowed)
    trees = names["trees"].query("kappa >= 100")
    assert trees["information_bits_per_s"].corr(trees["leaves"] / trees["nodes"]) < -0.5
    assert list(names["ax"].containers[-1][0].get_ydata()) == list(summary[value])
    assert Path("tutorial-stimuli.png").read_bytes().startswith(b"\x89PNG")


def test_the_example_cells_are_those_of_their_script(tmp_path):
    (tmp_path / "cells").mkdir()
    runpy.run_path(shutil.copy(ROOT / "examples/make_cells.py", tmp_path), run_name="__main__")
    made, shipped = (
        {file.name: file.read_text() for file in (folder / "cells").iterdir()}
        for folder in (tmp_path, ROOT / "examples")
    )
    assert made == shipped
