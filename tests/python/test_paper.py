"""The quick paper from end to end, and the rules by which it judges."""

import math
import re
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from PIL import Image

from heminode import HeminodeError
from heminode.paper import _firing_claims, _reductions

PANELS = {
    "fig02": "ab", "fig03": "abc", "fig04": [""], "fig05": "ab", "fig06": "ab", "fig07": [""],
    "fig08": "abcd", "fig09": "abcdef", "fig10": "abcd", "fig11": "abcd", "fig12": "ab",
    "fig13": "abc", "fig14": "ab", "exact-uniform": "abc", "reduced-models": "abc",
}  # fmt: skip


def test_the_quick_paper(tmp_path):
    out = tmp_path / "out"
    command = [sys.executable, "-W", "error", "-m", "heminode.paper", "--quick", "--out", out]
    subprocess.run(command, check=True)

    for figure, letters in PANELS.items():
        assert np.asarray(Image.open(out / f"{figure}.png")).std() > 0
        for letter in letters:
            assert len(pd.read_csv(out / f"{figure}{letter}.csv")) > 0
    sizes = pd.read_csv(out / "exact-uniforma.csv")
    assert len(sizes) == 8852
    assert sizes["probability"] @ sizes["nodes"] == pytest.approx(56.625)

    claims = pd.read_csv(out / "claims.csv", index_col="key")
    # The paper miscounts these trees; the others are beyond the reach of a short run's noise.
    assert not claims["holds"]["count-general-binary-tuple-50"]
    assert claims["numbers"]["count-general-binary-tuple-50"] == "51."
    certain = ["hopf", "threshold-limit", "closed-forms", "count-full-binary-tuple-25"]
    certain += ["rate-peaks-tree17", "rate-rises-with-p0", "variability-rises"]
    certain += ["variability-falls-with-current"]
    assert claims["holds"][certain].all()

    report = (out / "report.html").read_text()
    assert report.count("<img") == len(PANELS)
    assert report.count("does not hold") == (~claims["holds"]).sum()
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
    ("rates", "peaks"), [([10, 20, 10], True), ([10, 20, 30], False), ([10, 20, 18], False)]
)
def test_a_peak_must_stand_clear_on_both_sides(rates, peaks):
    curve = pd.DataFrame({"rate": rates, "se": 1})
    assert _firing_claims.has_inner_extreme(curve, "rate", "se", 1) == peaks


@pytest.mark.parametrize(
    ("values", "rises"),
    [([1, 2, 3], True), ([2, 2, 2], False), ([1, 3, 2], False), ([1, math.nan, 3], False)],
)
def test_a_rise_must_be_clear_and_unbroken(values, rises):
    assert _firing_claims.rises_steadily(pd.Series(values)) == rises


@pytest.mark.parametrize(
    ("spreads", "holds", "deciding"),
    [
        ([0.122, 0.114, 0.087], True, "by 29% to 90%, and never rises"),
        ([0.122, 0.12, 0.116], False, "by 5% to 90%"),
        ([0.122, 0.15, 0.087], False, "rise at any step is 0.028"),
        ([math.nan, 0.114, 0.087], False, "by nan%"),
    ],
)
def test_a_fall_is_judged_and_shown_at_its_worst_p0(spreads, holds, deciding):
    rows = pd.DataFrame(
        {
            "p0": [0.5] * 3 + [0.975] * 3,
            "current": [26, 50, 74] * 2,
            "rate_variability": [1, 0.5, 0.1, *spreads],
            "mean_rate_hz": 20,
            "mean_rate_se_hz": 0.1,
        }
    )
    claim = _firing_claims.falls_with_current({"general-binary": rows})
    assert claim.holds == holds
    assert deciding in claim.numbers


def test_a_tree_without_a_reduced_model_is_no_agreement():
    network = pd.DataFrame({"leaves": [1, 2], "nodes": 3, "rate_hz": 10})
    with pytest.raises(HeminodeError, match="no rate"):
        _reductions.matched(network, network[:1], "effective")
