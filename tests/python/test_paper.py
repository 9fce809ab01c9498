"""The quick paper from end to end, and how it compares the reduced models."""

import math
import re
import runpy
import sys

import numpy as np
import pandas as pd
import pytest
from matplotlib.collections import PathCollection
from matplotlib.figure import Figure
from PIL import Image

from heminode import HeminodeError
from heminode.paper import _reductions, _report_figure

PANELS = {
    "fig02": "ab", "fig03": "abc", "fig04": [""], "fig05": "ab", "fig06": "ab", "fig07": [""],
    "fig08": "abcd", "fig09": "abcdef", "fig10": "abcd", "fig11": "abcd", "fig12": "ab",
    "fig13": "abc", "fig14": "ab", "exact-uniform": "abc", "reduced-models": "abc",
}  # fmt: skip


def hidden_points(ax):
    """How many points of the lines and marks lie off the axes."""
    points = [line.get_transform().transform(line.get_xydata()) for line in ax.lines]
    for marks in ax.collections:
        if isinstance(marks, PathCollection):
            points.append(marks.get_offset_transform().transform(marks.get_offsets()))
    box = ax.bbox.padded(0.5)
    return sum(int(((xy < box.min) | (xy > box.max)).any(axis=1).sum()) for xy in points)


def test_a_line_or_mark_off_the_axes_is_found():
    ax = Figure().subplots()
    ax.set(xlim=(0, 1), ylim=(0, 1.25))
    ax.axhline(1.3)
    ax.scatter([0.5, 2], [1, 1])
    assert hidden_points(ax) == 3


@pytest.mark.filterwarnings("error")
def test_the_quick_paper(tmp_path, monkeypatch):
    out = tmp_path / "out"
    hidden, save = {}, _report_figure.ReportFigure.save

    def save_and_inspect(report_figure, folder):
        save(report_figure, folder)
        hidden[report_figure.name] = sum(map(hidden_points, report_figure.figure.axes))

    monkeypatch.setattr(_report_figure.ReportFigure, "save", save_and_inspect)
    monkeypatch.setattr(sys, "argv", ["paper", "--quick", "--out", str(out)])
    with pytest.raises(SystemExit, match="^0$"):
        runpy.run_module("heminode.paper", run_name="__main__")
    assert hidden == dict.fromkeys(PANELS, 0)

    for figure, letters in PANELS.items():
        top = np.asarray(Image.open(out / f"{figure}.png").convert("RGB"))[:40]
        assert (top == (0xA8, 0x4A, 0)).all(axis=2).any(), "the colour of the quick run's mark"
        assert _report_figure.QUICK_MARK in (out / f"{figure}.svg").read_text()
        assert (out / f"{figure}.pdf").read_bytes().startswith(b"%PDF")
        for letter in letters:
            assert len(pd.read_csv(out / f"{figure}{letter}.csv")) > 0
    sizes = pd.read_csv(out / "exact-uniforma.csv")
    assert len(sizes) == 8852
    assert sizes["probability"] @ sizes["nodes"] == pytest.approx(56.625)

    claims = pd.read_csv(out / "claims.csv", index_col="key")
    assert list(claims) == ["figure", "statement", "holds", "numbers", "rule", "verdict"]
    assert claims["holds"].equals(claims["verdict"] == "holds")
    # The paper miscounts these trees; the others are beyond the reach of a short run's noise.
    assert claims["verdict"]["count-general-binary-tuple-50"] == "does not hold"
    assert claims["numbers"]["count-general-binary-tuple-50"] == "51."
    certain = ["hopf", "threshold-limit", "closed-forms", "count-full-binary-tuple-25"]
    certain += ["rate-peaks-tree17", "variability-peaks-full-binary"]
    assert claims["holds"][certain].all()
    # Runs this short cannot tell an SD of 8.7 Hz from one of 8.0 Hz.
    assert claims["verdict"]["distribution-broadens"] == "undecided"
    assert not claims["numbers"].str.contains(r"\b0(?:\.0+)?%|\bnan\b|\binf\b|unknown").any()

    report = (out / "report.html").read_text()
    assert report.count("<img") == len(PANELS)
    for verdict, count in claims["verdict"].value_counts().items():
        assert report.count(f" {verdict}</td>") == count
    assert not re.search(r'(src|href)="(?!data:|#)', report)
    assert "tree17" in report and "quick run" in report


def test_noise_does_not_pass_for_a_models_error():
    random = np.random.default_rng(1)
    count, rate, error = 40_000, 20, 1

    def runs(mean):
        rates = random.normal(mean, error, count)
        return pd.DataFrame({"probability": 1 / count, "rate_hz": rates, "rate_se_hz": error})

    for offset in (0, 1):
        found = _reductions.rate_error(runs(rate), runs(rate + offset))["rms_error"] * rate
        # A squared difference has a variance of 8 + 8·offset².
        assert found**2 == pytest.approx(offset, abs=5 * math.sqrt(16 / count))


@pytest.mark.parametrize(
    ("errors", "kappa"),
    [([0.01, 0.01, 0.01], 0), ([0.01, 0.07, 0.03], 10**1.5), ([0.01, 0.01, 0.06], math.inf)],
)
def test_a_model_is_good_only_past_its_last_bad_coupling(errors, kappa):
    curve = pd.DataFrame({"kappa": [1, 10, 100], "rms_error": errors})
    assert _reductions.good_from(curve) == pytest.approx(kappa)


@pytest.mark.parametrize(
    ("error", "verdict", "finding"),
    [
        (0.03, "holds", "good above κ ≈ 32"),
        (0.03, "undecided", "good above κ ≈ 32 (undecided)"),
        (0.06, "undecided", "not good by κ = 10⁴ (undecided)"),
        (0.06, "does not hold", "not good by κ = 10⁴"),
    ],
)
def test_a_models_limit_is_undecided_if_noise_hides_it(error, verdict, finding):
    curve = pd.DataFrame({"kappa": [1, 10, 100], "rms_error": [0.01, 0.07, error]})
    curve["verdict"] = ["holds", "does not hold", verdict]
    assert _reductions.finding(curve) == finding


def test_a_tree_without_a_reduced_model_is_no_agreement():
    network = pd.DataFrame({"leaves": [1, 2], "nodes": 3, "rate_hz": 10})
    with pytest.raises(HeminodeError, match="no rate"):
        _reductions.matched(network, network[:1], "effective")
