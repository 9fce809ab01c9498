"""The rules by which the paper's claims are judged, with numbers on either side of each limit."""

import math

import numpy as np
import pandas as pd
import pytest

from heminode.paper import _claims, _ensemble_claims, _firing_claims, _numbers, _reductions, _shapes
from heminode.paper._claim import all_of, any_of, exceeds, verdict

HOLDS, UNDECIDED, FAILS = "holds", "undecided", "does not hold"
NAN = math.nan


def spreads(values, error, **columns):
    return pd.DataFrame({"rate_variability": values, "rate_variability_se": error, **columns})


def runs(rates, error):
    return pd.DataFrame({"probability": 1 / len(rates), "rate_hz": rates, "rate_se_hz": error})


@pytest.mark.parametrize(
    ("margin", "error", "expected"),
    [
        (3.01, 1, HOLDS), (2.99, 1, UNDECIDED), (-2.99, 1, UNDECIDED), (-3.01, 1, FAILS),
        (1e-9, 0, HOLDS), (0, 0, FAILS), (100, NAN, UNDECIDED), (NAN, 1, UNDECIDED),
    ],
)  # fmt: skip
def test_three_standard_errors_decide(margin, error, expected):
    assert verdict(exceeds(margin, error)) == expected


def test_a_claim_of_many_parts_is_as_strong_as_its_weakest():
    assert verdict(all_of([3.1] * 1000)) == HOLDS
    assert verdict(all_of([50, 2.9])) == UNDECIDED
    assert verdict(all_of([50, 0, -4])) == FAILS
    assert verdict(all_of([math.inf, -math.inf])) == FAILS
    assert verdict(all_of([])) == UNDECIDED


def test_the_most_extreme_of_many_comparisons_does_not_decide_by_chance():
    draws = np.random.default_rng(1).normal(size=(2000, 500))
    # Half of these rows hold a score beyond 3. At most 0.135% may decide, which is 2.7 rows.
    assert sum(verdict(any_of(row)) == HOLDS for row in draws) <= 2.7 + 5 * math.sqrt(2.7)


@pytest.mark.parametrize(
    ("margin", "expected"),
    [(0.0021, HOLDS), (0.0019, UNDECIDED), (-0.0019, UNDECIDED), (-0.0021, FAILS)],
)
def test_a_threshold_is_undecided_within_the_accuracy_of_its_search(margin, expected):
    assert verdict(_claims.beyond_search_error(margin)) == expected


@pytest.mark.parametrize(
    ("rates", "expected"),
    [
        ([10, 20, 15.7], HOLDS), ([10, 20, 15.8], UNDECIDED), ([10, 20, 24.2], UNDECIDED),
        ([10, 20, 24.3], FAILS), ([30, 20, 10], FAILS), ([10, NAN, 20, 10], HOLDS),
        ([10, NAN, 10], UNDECIDED), ([NAN, 30, 20, 10], UNDECIDED), ([30, 20, 10, NAN], FAILS),
    ],
)  # fmt: skip
def test_a_peak_must_stand_clear_on_both_sides(rates, expected):
    assert verdict(_shapes.inner_peak(rates, [1] * len(rates))) == expected


@pytest.mark.parametrize(
    ("values", "expected"),
    [
        ([4, 8, 8.43], HOLDS), ([4, 8, 8.42], UNDECIDED), ([4, 8, 7.6], UNDECIDED),
        ([4, 8, 7.5], FAILS), ([100, 102, 104], FAILS), ([4, NAN, 8], UNDECIDED),
    ],
)  # fmt: skip
def test_a_distribution_broadens_only_if_each_step_is_clear(values, expected):
    rows = spreads(values, 0.1, rate_sd_hz=values, rate_sd_se_hz=0.1).set_axis([10, 100, 1000])
    assert [claim.verdict for claim in _ensemble_claims.broadening(rows)] == [expected] * 2


@pytest.mark.parametrize(("rate", "expected"), [(14.3, HOLDS), (14.2, UNDECIDED), (5.7, FAILS)])
def test_a_change_of_weights_is_judged_by_the_noise_that_does_not_cancel(rate, expected):
    trees = runs([10, rate] * 2, 1).assign(
        p0=[0, 0, 1, 1], tuple=["a", "b"] * 2, probability=[0.5, 0.5, 0.49, 0.51]
    )
    (step,) = _shapes.rising_means(trees, "p0")
    assert verdict(step) == expected


@pytest.mark.parametrize(("peak", "expected"), [(0.3, HOLDS), (0.29, UNDECIDED), (0.2, FAILS)])
def test_a_peak_of_variability_beats_both_ends_by_its_margin(peak, expected):
    curve = spreads([0, peak, 0.2], 0.01).set_axis([0, 0.5, 1])
    assert _ensemble_claims.variability_peaks("full-binary", curve).verdict == expected


@pytest.mark.parametrize(
    ("spread", "expected"), [(0.25, HOLDS), (0.24, UNDECIDED), (0.16, UNDECIDED), (0.15, FAILS)]
)
def test_general_trees_must_vary_clearly_more_at_every_point(spread, expected):
    full, general = (
        spreads(v, 0.01, p0=[0.5, 0.9], current=40) for v in ([0.2] * 2, [0.6, spread])
    )
    assert _ensemble_claims.general_varies_more_above_30(full, general).verdict == expected
    curves = (rows.set_index("p0") for rows in (full, general))
    assert _ensemble_claims.general_varies_more(*curves).verdict == expected


@pytest.mark.parametrize(
    ("values", "expected", "deciding"),
    [
        ([0.122, 0.114, 0.087], HOLDS, "2 of 2 values of p₀."),
        ([0.122, 0.114, 0.108], UNDECIDED, "1 of 2 values of p₀, 1 within error"),
        ([0.122, 0.12, 0.118], FAILS, "1 of 2 values of p₀, 1 clearly not"),
        ([0.122, 0.133, 0.087], UNDECIDED, "3 of 4 steps, 1 within error"),
        ([0.122, 0.15, 0.087], FAILS, "3 of 4 steps, 1 clearly not"),
        ([NAN, 0.114, 0.087], UNDECIDED, "1 of 2 values of p₀, 1 within error"),
    ],
)
def test_a_fall_is_judged_at_its_worst_p0(values, expected, deciding):
    rows = spreads([1, 0.5, 0.1, *values], 0.001, mean_rate_hz=20, mean_rate_se_hz=0.1)
    rows = rows.assign(p0=[0.5] * 3 + [0.975] * 3, current=[26, 50, 74] * 2)
    claim = _ensemble_claims.falls_with_current({"general-binary": rows})
    assert claim.verdict == expected
    assert deciding in claim.numbers


@pytest.mark.parametrize(
    ("rate", "expected"), [(2.31, HOLDS), (2.29, UNDECIDED), (1.71, UNDECIDED), (1.6, FAILS)]
)
def test_the_slowest_tree_must_be_clearly_above_2_hz(rate, expected):
    trees = runs([20, rate], 0.1).assign(leaves=1, nodes=4)
    assert _firing_claims.above_2_hz({"general-binary": trees}).verdict == expected


@pytest.mark.parametrize(
    ("rate", "error", "expected", "words"),
    [
        (21, 0.1, HOLDS, "Rates differ by 4.9% (2.7% to 7.1%)"),
        (22, 0.1, UNDECIDED, "Rates differ by 10%"),
        (23, 0.1, FAILS, "Rates differ by 15%"),
        (20.01, 0.1, HOLDS, "cannot be told from sampling error; it is below 2.1%"),
        (20.01, 1, UNDECIDED, "cannot be told from sampling error; it is below 20%"),
        (21, NAN, UNDECIDED, "too short"),
    ],
)
def test_agreement_within_noise_is_neither_exact_nor_proof(rate, error, expected, words):
    score, text = _firing_claims.prediction(runs([20], error), runs([rate], error), sampled=False)
    assert verdict(score) == expected
    assert words in text


@pytest.mark.parametrize("sampled", [False, True])
def test_the_error_of_a_models_error_matches_its_scatter(sampled):
    random = np.random.default_rng(1)
    repeats, found, errors = 200, [], []
    for _ in range(repeats):
        # Forty trees share four effective nodes. Sampling, if any, outweighs the runs' noise.
        size = random.integers(4, size=40) if sampled else np.arange(40) % 4
        noise = 0.01 if sampled else 0.3
        network = runs(random.normal(10 + 5 * size, noise), noise)
        reduced = runs(random.normal([11, 17, 23, 29], noise)[size], noise)
        found.append(_reductions.rate_error(network, reduced)["observed_error"])
        errors.append(_reductions.rate_error_se(network, reduced, sampled))
    assert np.std(found) == pytest.approx(np.mean(errors), rel=5 / math.sqrt(2 * repeats))


def test_unequal_weights_count_in_the_error_of_a_models_error():
    random = np.random.default_rng(1)
    repeats, found, errors = 200, [], []
    weights = np.repeat([9, 1], [40, 360]) / 720
    for _ in range(repeats):
        network = runs(random.normal(20, 2, len(weights)), 0).assign(probability=weights)
        reduced = runs(network["rate_hz"] + random.uniform(0, 4, len(weights)), 0)
        found.append(_reductions.rate_error(network, reduced)["observed_error"])
        errors.append(_reductions.rate_error_se(network, reduced, sampled=True))
    assert np.std(found) == pytest.approx(np.mean(errors), rel=5 / math.sqrt(2 * repeats))


def test_small_numbers_are_not_rounded_to_zero():
    shares = [4e-7, 0.0004, 0.123, 2.5, NAN]
    assert list(map(_numbers.percent, shares)) == ["0.00004%", "0.04%", "12%", "250%", "undefined"]
    assert _numbers.with_error(0.00042, 0.000031) == "0.000420 ± 0.000031"
    assert _numbers.with_error(41.234, 1.26) == "41.2 ± 1.3"
    assert _numbers.with_error(41.234, NAN) == "41.2 (error unknown)"
